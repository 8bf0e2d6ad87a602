from datetime import date, timedelta
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from sparqlcoref.judging.comparison.seeds import likely_matches
from sparqlcoref.judging.doubts import doubts
from sparqlcoref.judging.training import train_to_link
from sparqlcoref.values.levels import Level
from tests.support.synthetic import people
from tests.support.tables import all_pairs


def trained_on(left, right):
    pairs = all_pairs(left, right)
    unknown = np.zeros(len(pairs), dtype=bool)
    return pairs, *train_to_link(pairs, unknown, unknown)


def only(rows, *columns):
    return [{column: row[column] for column in columns} for row in rows]


def test_confidence_grows_by_degrees_with_the_number_of_matches():
    least = []
    for count in (1, 3, 7, 8, 30):
        rows = only(people(count), "name", "born")
        pairs, _, fit = trained_on(rows, rows)
        assert fit.linked[pairs.i != pairs.j].max(initial=0) < 0.1
        least.append(fit.linked[pairs.i == pairs.j].min())
    assert least[0] > 0.9
    assert all(abs(a - b) < 0.05 for a, b in pairwise(least))


def test_a_disagreement_costs_less_where_matches_often_disagree():
    everyone = people(120)
    left, others = everyone[:60], everyone[60:]
    moved = [
        p | {"phone": other["phone"]} if n % 2 else p
        for n, (p, other) in enumerate(zip(left, others, strict=True))
    ]

    def m(right):
        model = trained_on(left, right)[1].model
        (n,) = (n for n, field in enumerate(model.fields) if str(field.left) == "phone")
        return model.mixture.m[n, Level.UNRELATED]

    assert m(left) < 0.02
    assert m(moved) == pytest.approx(0.5, abs=0.15)


def test_a_rare_value_counts_for_more_than_a_common_one():
    rows = [
        p | {"town": "Tiny" if n == 0 else "Large" if n % 2 else p["town"]}
        for n, p in enumerate(people(40))
    ]
    pairs, trained, _ = trained_on(rows, rows)
    rare, common = (
        next(e.weight for e in evidence if e.left_property == "town")
        for evidence in trained.model.score(pairs).explain(np.flatnonzero(pairs.i == pairs.j)[:2])
    )
    assert rare > common + 2


def test_duplicates_on_either_side_are_estimated():
    rows = people(60)
    plain, sources, targets = (
        trained_on(*sides)[2] for sides in ((rows, rows), (rows * 3, rows), (rows, rows * 3))
    )
    assert max(plain.shared, plain.mixture.further, sources.mixture.further, targets.shared) < 0.05
    assert min(sources.shared, targets.mixture.further) > 1


def test_likely_matches_are_found_before_any_property_is_aligned():
    rows = people(10)
    pairs = all_pairs(rows, [{"all": " ".join(row.values())} for row in rows])
    assert likely_matches(pairs).tolist() == (pairs.i == pairs.j).tolist()


def doubts_on(left, right):
    _, trained, fit = trained_on(left, right)
    return doubts(trained, fit, fit.linked, np.zeros(len(fit.linked), dtype=bool))


def test_a_good_fit_raises_no_doubt():
    rows = people(30)
    assert list(doubts_on(rows, rows)) == []


def test_a_fit_with_nothing_to_learn_from_says_so():
    rows = people(60)
    (doubt,) = doubts_on(rows[:30], rows[30:])
    assert "No pair was likely enough to learn from" in doubt


def test_equal_rare_names_without_a_link_are_reported_with_what_holds_them_apart():
    rows = only(people(60), "name", "born")
    # Each has two namesakes on the other side, and nothing tells which is meant.
    others = [
        row | {"born": f"{1800 + 50 * k + n}-05-05"}
        for k in (0, 1)
        for n, row in enumerate(rows[:30])
    ]
    doubt = next(doubts_on(rows[:30], others))
    assert "30 sources have a candidate with the same rare name, and no link" in doubt
    assert "born differs" in doubt


def test_a_fact_stays_aligned_where_only_a_few_of_the_likely_pairs_are_sure():
    rows = people(8)
    left = [{"name": p["name"], "x": p["phone"]} for p in rows]
    # Only the phone bears out the names that are cut to an initial, and the sure pairs have none.
    right = [{"name": p["name"][0] + ". Z.", "y": p["phone"]} for p in rows[:3]]
    right += [{"name": p["name"]} for p in rows[3:]]
    fields = trained_on(left, right)[1].model.fields
    assert [str(field.right).rpartition("/")[2] for field in fields] == ["name", "y"]


def test_dates_a_year_apart_say_little_where_all_are_of_a_few_years():
    dice = Random(0)
    rows = [
        {"name": p["name"], "born": str(date(2015, 1, 1) + timedelta(dice.randrange(4 * 365)))}
        for p in people(100)
    ]
    patterns = trained_on(rows, rows)[1].candidates.patterns
    is_similar = patterns.levels[:, 1] == Level.SIMILAR
    assert is_similar.mean() > 0.5
    assert patterns.u[is_similar, 1] == pytest.approx(is_similar.mean(), abs=0.1)
