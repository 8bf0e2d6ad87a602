"""A "name" beside a "last name" may be a person's given name, or the whole name of a ship."""

from random import Random

import pytest

import sparqlcoref
from tests.support.hard_negatives import word, write_table

GIVEN = """Abigail Agnes Alice Amelia Barbara Beatrice Bridget Caroline Catherine Charlotte Clara
Cordelia Deborah Dorothy Edith Eleanor Elizabeth Emily Esther Florence Frances Gertrude Harriet
Helen Isabella Jane Josephine Judith Lavinia Louisa Lucy Lydia Margaret Martha Matilda Mildred
Nancy Olivia Patience Penelope Phoebe Priscilla Prudence Rachel Rebecca Rosalind Sarah Sophia
Susannah Tabitha Theresa Ursula Victoria Virginia Wilhelmina Winifred"""
NAMES = GIVEN.split()
SAME = {(f"a{n}", f"b{n}") for n in range(len(NAMES))}
SHIP = "http://x.example/Ship"


@pytest.fixture
def ships():
    dice = Random(0)
    return [
        {"name": n, "last name": word(dice, 4), "year": dice.randrange(1850, 1858)} for n in NAMES
    ]


@pytest.fixture
def register(ships):
    """The ships with no master, and many more of the same years."""
    dice = Random(1)
    others = [{"name": word(dice, 4), "year": dice.randrange(1850, 1858)} for _ in range(300)]
    return [{"name": ship["name"], "year": ship["year"]} for ship in ships] + others


def table(folder, side, rows):
    return write_table(folder / f"{side}.csv", {f"{side}{n}": row for n, row in enumerate(rows)})


def links(source, target, **options):
    pairs = sparqlcoref.link(source, target, **options).pairs()
    return {tuple(sorted(iri.rpartition("/")[2] for iri in pair)) for pair in pairs}


@pytest.mark.parametrize("direction", [1, -1])
def test_a_name_is_whole_if_the_other_side_has_no_more(tmp_path, ships, register, direction):
    sides = table(tmp_path, "a", ships), table(tmp_path, "b", register)
    assert links(*sides[::direction]) == SAME


def test_a_store_is_asked_for_such_a_name_alone(tmp_path, turtle, ships, register):
    target = "".join(
        f'<http://x.example/b{n}> a <{SHIP}>; rdfs:label "{ship["name"]}"@en;'
        f" <http://x.example/year> {ship['year']}.\n"
        for n, ship in enumerate(register)
    )
    source = table(tmp_path, "a", ships)
    assert links(source, turtle(target), target_class=SHIP, scan_budget=0) == SAME


def test_strangers_who_share_only_a_given_name_are_not_linked(tmp_path, ships, register):
    dice = Random(2)
    strangers = [row | {"year": dice.randrange(1700, 1900)} for row in register]
    assert not links(table(tmp_path, "a", ships), table(tmp_path, "b", strangers))
