from itertools import pairwise

import numpy as np
import pytest
from scipy.special import expit

from sparqlcoref.deciding.referee import CardinalityReferee
from sparqlcoref.judging.comparison.seeds import likely_matches
from sparqlcoref.judging.learning import learn
from sparqlcoref.values.levels import Level
from tests.support.synthetic import people
from tests.support.tables import all_pairs


def taught(left, right):
    pairs = all_pairs(left, right)
    unknown, referee = np.zeros(len(pairs), dtype=bool), CardinalityReferee()
    judge, compared = learn(pairs, unknown, unknown, referee)
    return pairs, judge, judge.score(pairs, compared), referee


def test_confidence_grows_by_degrees_with_the_number_of_matches():
    least = []
    for count in (1, 3, 7, 8, 30):
        rows = [{"name": p["name"], "born": p["born"]} for p in people(count)]
        pairs, _, scores, _ = taught(rows, rows)
        chances = expit(scores.log_odds)
        assert chances[pairs.i != pairs.j].max(initial=0) < 0.1
        least.append(chances[pairs.i == pairs.j].min())
    assert least[0] > 0.9
    assert all(abs(a - b) < 0.05 for a, b in pairwise(least))


def test_a_disagreement_costs_less_where_matches_often_disagree():
    everyone = people(120)
    left, others = everyone[:60], everyone[60:]
    moved = [
        p | {"phone": other["phone"]} if n % 2 else p
        for n, (p, other) in enumerate(zip(left, others, strict=True))
    ]

    def likelihood(right):
        judge = taught(left, right)[1]
        (n,) = (n for n, field in enumerate(judge.fields) if str(field.left) == "phone")
        return judge.likelihoods[n, Level.UNRELATED]

    assert likelihood(left) < 0.02
    assert likelihood(moved) == pytest.approx(0.5, abs=0.15)


def test_a_rare_value_counts_for_more_than_a_common_one():
    rows = [
        p | {"town": "Tiny" if n == 0 else "Large" if n % 2 else p["town"]}
        for n, p in enumerate(people(40))
    ]
    pairs, _, scores, _ = taught(rows, rows)
    rare, common = (
        next(e.weight for e in evidence if e.left_property == "town")
        for evidence in scores.explain(np.flatnonzero(pairs.i == pairs.j)[:2])
    )
    assert rare > common + 2


def test_duplicate_sources_widen_the_cardinality():
    rows = people(20)
    assert str(taught(rows, rows)[3].cardinality) == "1:1"
    assert str(taught(rows * 3, rows)[3].cardinality) == "n:1"
    assert str(taught(rows, rows * 3)[3].cardinality) == "1:n"


def test_likely_matches_are_found_before_any_property_is_aligned():
    rows = people(10)
    pairs = all_pairs(rows, [{"all": " ".join(row.values())} for row in rows])
    assert likely_matches(pairs).tolist() == (pairs.i == pairs.j).tolist()
