import numpy as np
import pytest
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.linear_model import LogisticRegression

from sparqlcoref.deciding.assignment import assign, confidences
from sparqlcoref.deciding.cardinality import Cardinality
from sparqlcoref.judging.regression import logistic_regression
from sparqlcoref.values.vectors import Weighting, trigram_counts


def chances(pairs, odds, cardinality):
    i, j = np.array(pairs).T
    return confidences(i, j, np.log(odds), Cardinality.parse(cardinality)).tolist()


def test_rivals_share_one_chance():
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


def test_the_regression_is_scikit_learns_but_for_the_bound():
    dice = np.random.default_rng(0)
    features = dice.normal(size=(300, 2))
    positive = features @ [2, 1] + dice.normal(size=300) > 1
    with_bias = np.column_stack([features, np.ones(300)])
    zeros, ones = np.zeros(3), np.ones(3)
    expected = LogisticRegression(fit_intercept=False).fit(with_bias, positive)
    assert logistic_regression(with_bias, positive, zeros, ones) == pytest.approx(
        expected.coef_[0], abs=0.01
    )
    assert logistic_regression(with_bias * [1, -1, 1], positive, zeros, ones)[1] == 0


def test_without_examples_the_regression_is_its_prior():
    prior = np.array([1.0, 0.5, -4.0])
    assert logistic_regression(np.empty((0, 3)), np.empty(0), prior, np.ones(3)) == pytest.approx(
        prior
    )
