"""Strangers of one country or one chain agree in many fields at once, and that is one fact."""

import csv
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

import sparqlcoref
from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.dependence import Dependence, dependence_in
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from tests.support.synthetic import people
from tests.support.tables import entities, path

TOWNS = ("Oslo", "Bergen", "Lima", "Cusco", "Kyoto", "Nara", "Accra", "Tema")
TRADES = ("snekker", "fisker", "tejedor", "minero", "daiku", "ryoshi", "weaver", "trader")
SIZE, TOWN, TRADE = 1600, 2, 3


def rows_of(towns_and_trades):
    """Each pair of a town and a trade equally often."""
    drawn = list(towns_and_trades)
    return [
        {"name": f"n{n}", "phone": f"p{n}", "town": town, "trade": trade}
        for n in range(SIZE)
        for town, trade in [drawn[n % len(drawn)]]
    ]


def dependence_of(rows):
    readings = (Reading(ValueKind.TEXT, (path(column),)) for column in rows[0])
    return dependence_in(Side(entities(rows)), [Field(one, one) for one in readings])


def test_in_four_countries_a_shared_town_makes_a_shared_trade_four_times_as_likely():
    countries = (product(TOWNS[n : n + 2], TRADES[n : n + 2]) for n in range(0, 8, 2))
    found = dependence_of(rows_of(pair for country in countries for pair in country))
    assert found.lifts[TOWN, TRADE] == pytest.approx(4, rel=0.03)


def test_a_town_with_one_trade_implies_it_but_not_the_other_way_round():
    found = dependence_of(rows_of(zip(TOWNS * 2, TRADES[:2] * 8, strict=True)))
    assert found.implied[TOWN, TRADE] == pytest.approx(1, rel=0.03)
    assert found.implied[TRADE, TOWN] == 0


def test_independent_fields_stay_so():
    assert dependence_of(rows_of(product(TOWNS, TRADES))) is None


def test_copies_of_one_record_show_no_dependence_even_with_other_phones():
    rows = rows_of(product(TOWNS, TRADES))
    assert dependence_of(rows + [rows[0] | {"phone": f"q{n}"} for n in range(SIZE)]) is None


def test_a_common_cause_counts_once_and_only_for_agreements():
    levels = np.array([[Level.EQUAL] * 3, [Level.UNRELATED, Level.EQUAL, Level.EQUAL]])
    found = Dependence(np.full((3, 3), 4), np.zeros((3, 3)), [0, 1, 2])
    u = found.conditional(np.full((2, 3), 0.01), levels)
    assert u.ravel() == pytest.approx([0.01, 0.04, 0.04, 0.01, 0.01, 0.04])


def test_a_move_is_one_clash_however_many_fields_the_postcode_implies():
    implied = np.array([[0, 0, 0], [0, 0, 1], [0, 1, 0]])
    moved, mistaken = (
        [Level.EQUAL, postcode, Level.UNRELATED] for postcode in (Level.UNRELATED, Level.EQUAL)
    )
    found = Dependence(np.ones((3, 3)), implied, [0, 1, 2])
    repeated = found.repeated_clashes(np.array([moved, mistaken]))
    assert repeated.tolist() == [[False, False, True], [False, False, False]]


def test_people_who_move_often_keep_the_worth_of_a_name_with_a_birth_date():
    rows = [
        {
            "name": f"n{n % 40}",
            "born": f"{1940 + n % 40}-03-09",
            "phone": f"p{n}",
            "street": f"s{n}",
        }
        for n in range(400)
    ]
    kinds = ValueKind.NAME, ValueKind.DATE, ValueKind.TEXT, ValueKind.TEXT
    readings = (Reading(kind, (path(column),)) for kind, column in zip(kinds, rows[0], strict=True))
    assert dependence_in(Side(entities(rows)), [Field(one, one) for one in readings]) is None


def test_the_branches_of_chains_stay_apart_although_they_outnumber_the_duplicates(tmp_path):
    dice, names = Random(0), [person["name"] for person in people(1200)]
    shops = [
        {
            "name": (name := f"{names[n % 20 if n < 400 else n]} Bakery"),
            "street": f"{dice.randrange(1, 900)} {names[500 + n].split()[-1]} Road",
            "town": names[dice.randrange(1100, 1110)].split()[0] * (dice.random() > 0.2),
            "phone": f"+47 9{dice.randrange(10**6, 10**7)}" * (dice.random() > 0.2),
            "website": f"https://www.{name.replace(' ', '').lower()}.example",
        }
        for n in range(500)
    ]
    twice = dice.sample(range(500), 100)
    with (table := tmp_path / "shops.csv").open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, ["id", *shops[0]])
        writer.writeheader()
        writer.writerows(shop | {"id": f"s{n}-a"} for n, shop in enumerate(shops))
        for k, n in enumerate(twice):  # Each lacks a value, and some have another phone.
            other = {"phone": f"+47 4{dice.randrange(10**6, 10**7)}"} if k % 10 == 0 else {}
            lacking = ("town", "street", "phone")[k % 3]
            writer.writerow(shops[n] | other | {"id": f"s{n}-b", lacking: ""})
    clusters = sparqlcoref.dedupe(table).clusters
    joined = [(a[:-1], b[:-1]) for one in clusters for a, b in combinations(one.members, 2)]
    right = sum(a == b for a, b in joined)
    assert right >= 0.9 * max(len(joined), len(twice))
