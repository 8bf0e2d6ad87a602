import numpy as np
import pytest
from sklearn.feature_extraction.text import TfidfTransformer

from sparqlcoref.deciding.assignment import assign
from sparqlcoref.deciding.cardinality import Cardinality
from sparqlcoref.judging.estimation.rivals import beliefs
from sparqlcoref.values.vectors import Weighting, trigram_counts


def chances(pairs, odds, cardinality):
    (i, j), odds, limits = np.array(pairs).T, np.array(odds, float), Cardinality.parse(cardinality)
    return beliefs(
        i, j, odds, odds * (not limits.one_target), not limits.one_source
    ).linked.tolist()


def test_the_probabilities_of_rivals_sum_to_less_than_1():
    rivals = [(0, 0), (0, 1)]
    assert chances(rivals, [9, 9], "1:1") == pytest.approx([9 / 19, 9 / 19])
    assert chances(rivals, [9, 9], "n:1") == pytest.approx([9 / 19, 9 / 19])
    assert chances(rivals, [9, 9], "1:n") == pytest.approx([0.9, 0.9])


def test_a_rival_that_is_taken_elsewhere_hardly_counts():
    # The matchings weigh 1, 9, 9, 99 and 9 * 99, and a tree has no loops to mislead the sweeps.
    assert chances([(0, 0), (0, 1), (1, 1)], [9, 9, 99], "1:1") == pytest.approx(
        [900 / 1009, 9 / 1009, 990 / 1009]
    )


def test_the_greedy_choice_frees_what_a_loser_wanted():
    i, j = np.array([(0, 0), (1, 0), (1, 1), (2, 1), (2, 2)]).T
    assert assign(i, j, np.array([5.0, 4, 3, 2, 1]), Cardinality.parse("1:1")).tolist() == [
        True,
        False,
        True,
        False,
        True,
    ]


def test_the_weighting_is_scikit_learns():
    counts = trigram_counts(["banana bread", "bandana", "", "bread"])
    expected = TfidfTransformer(sublinear_tf=True).fit_transform(counts)
    assert abs(Weighting(counts)(counts) - expected).max() < 1e-6
