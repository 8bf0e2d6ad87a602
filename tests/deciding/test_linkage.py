import numpy as np
import pytest

from sparqlcoref.deciding.linkage import Linkage
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.judging.scoring import Scores
from tests.support.tables import entities

ONE, OTHER = [0, 1, 2, 3], [4, 5, 6, 7]


class Constant:
    """Gives every pair that is compared afresh the same log likelihood ratio, at prior odds of e⁻⁵."""

    def __init__(self, ratio):
        self.ratio = ratio

    def score(self, pairs):
        ratios = np.full(len(pairs), self.ratio)
        return Scores(ratios - 5, list, ratios=ratios)


def linkage(ratio, matches, refuted=()):
    found = Linkage(Side(entities([{"name": "x"}] * 8)), Constant(ratio), threshold=0.6)
    is_refuted = np.arange(len(matches) + len(refuted)) >= len(matches)
    found.add(np.array([*matches, *refuted]).T, np.where(is_refuted, 0, 0.99), is_refuted)
    return found


@pytest.mark.parametrize(
    ("others", "joins"),
    [(-8.0, False), (0.0, True), (8.0, True)],
    ids=["differ", "have nothing to compare", "match too"],
)
def test_one_pair_joins_two_clusters_unless_the_other_members_differ(others, joins):
    assert (linkage(others, [(0, 4)]).objection(ONE, OTHER) is None) is joins


def test_clusters_whose_members_each_have_a_match_join_although_some_differ():
    assert linkage(-8.0, [(0, 4), (1, 5), (2, 6)]).objection(ONE, OTHER) is None


def test_matches_that_were_no_candidates_count_as_support():
    class OneDiffers(Constant):
        def score(self, pairs):
            ratios = np.where(pairs.i == 3, -8.0, self.ratio)
            return Scores(ratios - 5, list, ratios=ratios)

    found = Linkage(Side(entities([{"name": "x"}] * 8)), OneDiffers(8.0), threshold=0.6)
    found.add(np.array([[0], [4]]), np.array([0.99]), np.array([False]))
    assert found.objection(ONE, OTHER) is None


def test_a_record_joins_a_cluster_only_if_more_members_match_it_than_are_refuted():
    assert linkage(0.0, [(0, 4)], refuted=[(0, 5)]).objection([0], OTHER) == (0, 5)
    assert linkage(0.0, [(0, 4), (0, 6)], refuted=[(0, 5)]).objection([0], OTHER) is None
