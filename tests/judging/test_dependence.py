"""Strangers of one country agree in many fields at once, and that is one fact about them."""

from itertools import product

import numpy as np
import pytest

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.dependence import given_the_earlier, lifts_in
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.training import train_to_cluster
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from tests.support.synthetic import people
from tests.support.tables import entities, path

TOWNS = ("Oslo", "Bergen", "Lima", "Cusco", "Kyoto", "Nara", "Accra", "Tema")
TRADES = ("snekker", "fisker", "tejedor", "minero", "daiku", "ryoshi", "weaver", "trader")
SIZE = 3200


def rows_of(towns_and_trades):
    """Each pair of a town and a trade equally often."""
    drawn = list(towns_and_trades)
    return [
        {"name": person["name"], "town": town, "trade": trade}
        for n, person in enumerate(people(SIZE))
        for town, trade in [drawn[n % len(drawn)]]
    ]


def four_countries():
    return rows_of(
        pair for n in range(0, 8, 2) for pair in product(TOWNS[n : n + 2], TRADES[n : n + 2])
    )


def lift_of_town_and_trade(rows):
    readings = (Reading(ValueKind.TEXT, (path(column),)) for column in ("name", "town", "trade"))
    lifts = lifts_in(Side(entities(rows)), [Field(one, one) for one in readings])
    return 1 if lifts is None else lifts[1, 2]


def test_in_four_countries_a_shared_town_makes_a_shared_trade_four_times_as_likely():
    assert 3.5 < lift_of_town_and_trade(four_countries()) <= 4


def test_independent_fields_stay_so():
    assert lift_of_town_and_trade(rows_of(product(TOWNS, TRADES))) == 1


def test_copies_of_one_record_show_no_dependence():
    rows = rows_of(product(TOWNS, TRADES))
    assert lift_of_town_and_trade(rows + rows[:1] * SIZE) == 1


def test_a_common_cause_counts_once_and_only_for_agreements():
    levels = np.array([[Level.EQUAL] * 3, [Level.UNRELATED, Level.EQUAL, Level.EQUAL]])
    u = given_the_earlier(np.full((2, 3), 0.01), levels, np.full((3, 3), 4))
    assert u.ravel() == pytest.approx([0.01, 0.04, 0.04, 0.01, 0.01, 0.04])


def test_a_model_for_clustering_knows_that_half_of_a_town_has_each_trade():
    side, first = Side(entities(four_countries())), np.arange(400)
    pairs, unknown = Pairs(side, side, first, first + 16), np.zeros(len(first), dtype=bool)
    trained = train_to_cluster(pairs, unknown, unknown)
    facts = [n for n, f in enumerate(trained.model.fields) if str(f.left) in ("town", "trade")]
    both = trained.candidates.patterns.u[:, facts].prod(axis=1)
    assert np.median(both) == pytest.approx(1 / 8 * 1 / 2, rel=0.25)
