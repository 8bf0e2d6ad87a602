"""Invented tasks in which many things have a relative that stands in for a missing counterpart.

They show the scorer what kinds of trap there are. Real tasks seldom have enough of one kind.
"""

from itertools import product
from pathlib import Path
from random import Random

from benchmarks.tasks import ROW, write_task
from tests.support.hard_negatives import FAMILIES, restated, word, write_table

X = "http://x.example/"
SIZES = (6, 25, 150)  # Families in a task.
TRAPS = (
    0.15,
    0.4,
)  # The share of them that have different members on each side. The first has typos too.


def subsidiaries(dice):
    name, sector = f"{word(dice, 3)} {word(dice, 2)}", dice.choice(["Steel", "Food", "Banking"])
    arms = ["", *dice.sample([" Holdings", " Europe", " Finance", " Foundation", " Labs"], 2)]
    return [{"name": name + arm, "sector": sector, "city": word(dice, 3)} for arm in arms]


def branches(dice):
    name, site = f"{word(dice, 2)} Bakery", f"https://{word(dice, 3).lower()}.example/"
    return [
        {
            "name": name,
            "website": site,
            "street": f"{dice.randint(1, 99)} {word(dice, 3)} Street",
            "phone": f"555-{dice.randint(10**6, 10**7 - 1)}",
        }
        for _ in range(3)
    ]


def versions(dice):
    title, artist = f"{word(dice, 2)} {word(dice, 3)}", f"{word(dice, 2)} {word(dice, 2)}"
    return [
        {"title": title + version, "artist": artist, "seconds": dice.randint(120, 480)}
        for version in ("", *dice.sample([" (Demo)", " (Dub Mix)", " - Acoustic", " (Reprise)"], 2))
    ]


def editions(dice):
    title, year = " ".join(word(dice, 3) for _ in range(5)), dice.randint(1980, 2015)
    authors = ", ".join(f"{word(dice, 2)} {word(dice, 3)}" for _ in range(2))
    venues = dice.sample(["Annals", "Letters", "Proceedings", "Review", "Transactions"], 2)
    return [
        {"title": title, "authors": authors, "venue": venue, "year": year + 2 * n}
        for n, venue in enumerate(venues)
    ]


def flats(dice):
    name, house = f"{word(dice, 2)} Court", f"{dice.randint(1, 99)} {word(dice, 3)} Lane"
    town, floor = word(dice, 3), dice.randint(1, 9)
    return [
        {"name": name, "address": f"Unit {floor}{door}, {house}", "town": town} for door in "ABC"
    ]


def hills(dice):
    name = f"{word(dice, 3)} Hill"
    return [{"name": name, "height": dice.randint(200, 3000)} for _ in range(2)]


def regions(dice):
    name = word(dice, 3)
    return [
        {"name": f"{side} {name}"} for side in dice.choice([("East", "West"), ("Upper", "Lower")])
    ]


def mistyped(row, dice):
    """One in four loses a letter of its first word."""
    label, gap = next(iter(row)), dice.randrange(1, 4)
    return row | {label: row[label][:gap] + row[label][gap + (dice.random() < 1 / 4) :]}


def two_sides(kind, size, traps, dice):
    """Half of the families that have a match have their other members on the two sides too."""
    left, right, gold = {}, {}, []
    for n in range(size):
        one, *others = dice.sample(members := kind(dice), len(members))
        left[f"a{n}"] = one
        if n < traps * size:
            right[f"b{n}"] = others[0]
            continue
        right[f"b{n}"] = restated(mistyped(one, dice) if traps == TRAPS[0] else one, dice)
        gold.append((f"{X}a{n}", f"{X}b{n}"))
        for m, row in enumerate(others * (n % 2)):
            (left, right)[m % 2][f"{'ab'[m % 2]}{n}-{m}"] = row
    return left, right, gold


def family(folder):
    kinds = (*FAMILIES, subsidiaries, branches, versions, editions, flats, hills, regions)
    for kind, size, traps in product(kinds, SIZES, TRAPS):
        name = f"hard-{kind.__name__}-{size}-{traps * 100:.0f}"
        left, right, gold = two_sides(kind, size, traps, Random(name))
        (place := Path(folder, name)).mkdir(parents=True)
        write_table(place / "source.csv", left)
        write_table(place / "target.csv", right)
        classes = {"source_class": ROW, "target_class": ROW}
        yield write_task(place, gold, {"job": "link", "gold": "complete", **classes})
