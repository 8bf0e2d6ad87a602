"""A table of invented people and a census with their relatives and namesakes, ready to be spoiled."""

from random import Random

from benchmarks.files import write
from benchmarks.spoilers import Case
from tests.support.synthetic import CLASSES, SOURCE, TARGET, people, resident

MATCHED, UNMATCHED, STRANGERS, RELATIVES, NAMESAKES = 60, 12, 10, 15, 6


def club(folder):
    """Relatives have the family name and the address of a row, and namesakes its whole name."""
    dice, rows = Random(3), MATCHED + UNMATCHED
    everyone = people(rows + STRANGERS + RELATIVES + NAMESAKES)
    for person in everyone:
        del person["phone"]  # It would identify everyone, however the rest is spoiled.
        # Names of one length could not be cut to a width.
        person["name"] += dice.choice(("", "n", "ck", "son", "berg", "stein"))
    members, others = everyone[:rows], everyone[rows:]
    for other, member in zip(others[:RELATIVES], dice.sample(members, RELATIVES), strict=True):
        name = f"{other['name'].split()[0]} {member['name'].split()[1]}"
        other.update(name=name, street=member["street"], town=member["town"])
    for other, member in zip(others[-NAMESAKES:], dice.sample(members, NAMESAKES), strict=True):
        other.update(name=member["name"])
    # Shuffled, or the order of the IRIs would give the answer away.
    numbers = dice.sample(range(1000, 10_000), len(everyone))
    listed = (n for n in range(len(everyone)) if not MATCHED <= n < rows)
    return Case(
        rows={f"{SOURCE}m/{n}": member for n, member in enumerate(members)},
        names=("name",),
        target=write(folder / "census.nt.gz", (resident(numbers[n], everyone[n]) for n in listed)),
        target_class=CLASSES["target_class"],
        gold=tuple((f"{SOURCE}m/{n}", f"{TARGET}r/{numbers[n]}") for n in range(MATCHED)),
    )
