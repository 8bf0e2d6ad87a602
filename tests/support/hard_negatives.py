"""Seeded families of things that are alike and not the same. Each function gives one family's rows."""

import csv
from random import Random


def word(dice, syllables):
    return (
        "".join(
            dice.choice("bdfgklmnprstvz") + dice.choice("aeiou") for _ in range(syllables)
        ).title()
        + "n"
    )


def _date(dice, year):
    return f"{year}-{dice.randint(1, 12):02}-{dice.randint(2, 28):02}"


def household(dice):
    """A couple and their twins."""
    family, year = word(dice, 3), dice.randint(1940, 1980)
    home = {
        "street": f"{dice.randint(1, 99)} {word(dice, 3)} Road",
        "phone": f"555-{dice.randint(10**6, 10**7 - 1)}",
    }
    births = [_date(dice, year), _date(dice, year + 3), *[_date(dice, year + 28)] * 2]
    given = [word(dice, 2) for _ in births]
    # Twins whose names are one letter apart cannot be told from a typing error.
    while sum(a != b for a, b in zip(*given[2:], strict=True)) < 2:
        given[-1] = word(dice, 2)
    return [
        {"name": f"{name} {family}", "born": born} | home
        for name, born in zip(given, births, strict=True)
    ]


def twins(dice):
    return household(dice)[2:]


def dynasty(dice):
    name, town, year = (
        f"{word(dice, 2)} {word(dice, 3)}",
        word(dice, 3),
        dice.randint(1800, 1920),
    )
    suffixes = enumerate(("Sr.", "Jr.", "III"))
    return [
        {"name": f"{name} {s}", "born": _date(dice, year + 27 * n), "town": town}
        for n, s in suffixes
    ]


def series(dice):
    title, director, year = (
        f"The {word(dice, 3)}",
        f"{word(dice, 2)} {word(dice, 3)}",
        dice.randint(1950, 2010),
    )
    parts = enumerate(("", " II", " III"))
    return [{"title": title + part, "director": director, "year": year + n} for n, part in parts]


def namesakes(dice):
    name = word(dice, 4)
    return [
        {
            "name": name,
            "lat": round(dice.uniform(-60, 60), 3),
            "lon": round(dice.uniform(-170, 170), 3),
        }
        for _ in range(3)
    ]


def product_line(dice):
    name, line = f"{word(dice, 2)} kettle", f"{word(dice, 1).upper()}-{dice.randint(10, 99)}"
    return [
        {"name": f"{name} {line}{n}0", "price": round(dice.uniform(20, 90), 2)} for n in (1, 2, 4)
    ]


FAMILIES = (household, twins, dynasty, series, namesakes, product_line)


def restated(row, dice):
    """The row as another source has it: now and then in capitals, or with a fact left out."""
    label, *facts = row
    copy = dict(row)
    if dice.random() < 0.3:
        copy[label] = copy[label].upper()
    if len(facts) > 2 and dice.random() < 0.2:
        copy[dice.choice(facts)] = ""
    return copy


def with_errors(rows, seed):
    """People's rows with a letter missing from some names, and some phones and streets changed."""
    dice, changed = Random(seed), {}
    for key, row in rows.items():
        gap = dice.randrange(1, len(row["name"]) - 1)
        errors = household(dice)[0] | {"name": row["name"][:gap] + row["name"][gap + 1 :]}
        changed[key] = row | {
            c: errors[c] for c in ("name", "phone", "street") if dice.random() < 0.1
        }
    return changed


def write_table(file, rows):
    """`rows` maps each row's id to its cells."""
    with file.open("w", newline="", encoding="utf-8") as stream:
        table = csv.DictWriter(stream, ["id", *next(iter(rows.values()))])
        table.writeheader()
        table.writerows({"id": f"http://x.example/{key}"} | row for key, row in rows.items())
    return file


def two_sources(family, count, seed):
    """Two tables, and their true pairs. In each family one member is in both, and others in only one."""
    dice, left, right, gold = Random(seed), {}, {}, set()
    for n in range(count):
        shared, *others = dice.sample(members := family(dice), len(members))
        left[f"a{n}"], right[f"b{n}"] = shared, restated(shared, dice)
        gold.add((f"http://x.example/a{n}", f"http://x.example/b{n}"))
        for m, row in enumerate(others):
            (left, right)[m % 2][f"{'ab'[m % 2]}{n}-{m}"] = row
    return left, right, gold
