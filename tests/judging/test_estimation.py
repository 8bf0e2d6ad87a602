"""The estimator alone, on comparison vectors that are drawn from a known mixture."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from sparqlcoref.judging.doubts import doubts
from sparqlcoref.judging.estimation import clustering, linking
from sparqlcoref.judging.estimation.linking import Candidates
from sparqlcoref.judging.estimation.mixture import SIBLING, Priors, normalised
from sparqlcoref.judging.estimation.patterns import Patterns
from sparqlcoref.judging.priors import NAMESAKE, NEIGHBOUR, PRIOR_PAIRS, PRIORS
from sparqlcoref.judging.training import Trained
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level

KINDS = [ValueKind.NAME, ValueKind.DATE, ValueKind.TEXT]
TARGETS, STRANGERS = 20_000, 4


def row(**levels):
    return [levels.get(level.name.lower(), 0) for level in list(Level)[: Level.MISSING]]


M = np.array(
    [
        row(equal=0.6, near=0.25, partial=0.15),
        row(equal=0.7, partial=0.2, unrelated=0.1),
        row(equal=0.5, similar=0.2, unrelated=0.3),
    ]
)
U = normalised(np.array([row(unrelated=1)] * 3) + np.array([[1e-6], [1e-4], [1e-3]]))
NAMESAKES = np.array([row(equal=1), *U[1:]])


def priors():
    match, sibling = (
        normalised(np.array([getattr(PRIORS[kind], name) for kind in KINDS]))
        for name in ("match", "sibling")
    )
    others = (normalised(np.array([name, *U[1:]])) for name in (NAMESAKE, NEIGHBOUR))
    is_name, strength = np.array([True, False, False]), np.full((3, 1), PRIOR_PAIRS)
    marks = 1.0 - np.array([row(contrasting=1)] * 3)
    return Priors(
        match, next(others), sibling, next(others), is_name, strength, marks, np.eye(3, dtype=bool)
    )


def candidates_of(sources, tables, targets, dice):
    levels = np.array([[dice.choice(Level.MISSING, p=p) for p in table] for table in tables])
    patterns, unknown = (
        Patterns(KINDS, levels, U[np.arange(3), levels]),
        np.zeros(len(levels), bool),
    )
    i, j = np.array(sources), np.array(targets)
    return Candidates(patterns, i, j, TARGETS, 0 * i, unknown, unknown)


def drawn(sources, overlap, namesakes=0.0, further=0.0, seed=0):
    """Candidates, and which of them are matches."""
    dice, i, tables = np.random.default_rng(seed), [], []
    for source in range(sources):
        matches = (dice.random() < overlap) * (1 + (dice.random() < further))
        own = [M] * matches + [NAMESAKES] * (dice.random() < namesakes) + [U] * STRANGERS
        i += [source] * len(own)
        tables += own
    return candidates_of(i, tables, range(len(i)), dice), np.array([t is M for t in tables])


@pytest.mark.parametrize(("sources", "overlap"), [(5, 0.8), (300, 0.5), (300, 0.0)])
def test_every_round_raises_the_objective_until_the_fit_converges(sources, overlap):
    rises = linking.fit(drawn(sources, overlap, namesakes=0.2)[0], priors()).rises
    assert min(rises) > -1e-6
    assert rises[-1] < linking.SETTLED
    assert len(rises) < linking.MOST_ROUNDS - 1


@pytest.mark.parametrize("overlap", [0.3, 0.9])
def test_the_fit_recovers_the_parameters_that_the_data_was_drawn_with(overlap):
    found = linking.fit(drawn(1500, overlap)[0], priors())
    assert found.overlap == pytest.approx(overlap, abs=0.03)
    assert found.mixture.m == pytest.approx(M, abs=0.05)
    assert found.mixture.further < 0.01


def test_the_fit_recovers_how_common_namesakes_are_where_most_sources_have_a_match():
    found = linking.fit(drawn(1500, 0.9, namesakes=0.3)[0], priors())
    assert found.mixture.shares.sum() == pytest.approx(0.3, abs=0.06)
    assert found.mixture.m == pytest.approx(M, abs=0.06)


def test_second_counterparts_are_counted_but_never_too_many():
    # One that fits loosely cannot be told from a lookalike.
    assert 0.2 < linking.fit(drawn(1000, 0.8, further=0.4)[0], priors()).mixture.further < 0.4


def test_the_probabilities_are_calibrated():
    candidates, is_match = drawn(1500, 0.6, namesakes=0.3)
    chances = linking.fit(candidates, priors()).linked
    assert chances.sum() == pytest.approx(is_match.sum(), rel=0.05)
    assert is_match[chances > 0.9].mean() > 0.98


def test_one_match_among_hundreds_of_sources_is_found():
    dice = np.random.default_rng(0)
    exact = np.array([row(equal=1)] * 3)
    candidates = candidates_of(range(500), [exact] + [U] * 499, range(500), dice)
    assert (linking.fit(candidates, priors()).linked > 0.6).nonzero()[0].tolist() == [0]


def test_the_fit_for_one_data_set_recovers_m():
    dice, size = np.random.default_rng(0), 1000
    tables = [M] * size + [U] * size
    candidates = candidates_of([*range(size)] * 2, tables, range(size, 3 * size), dice)
    found = clustering.fit(candidates, priors())
    assert found.mixture.m[:, Level.EQUAL] == pytest.approx(M[:, Level.EQUAL], abs=0.1)
    assert (found.linked[size:] < 0.1).all()


def fitted(*groups, targets=TARGETS):
    """Each group is a number of sources and their candidates' tables. Gives each group's links."""
    i, tables, group_of = [], [], []
    for number, (count, own) in enumerate(groups):
        for _ in range(count):
            i += [i[-1] + 1 if i else 0] * len(own)
            tables, group_of = tables + own, group_of + [number] * len(own)
    candidates = candidates_of(i, tables, range(len(i)), np.random.default_rng(0))
    linked = linking.fit(replace(candidates, targets=targets), priors()).linked
    return np.bincount(group_of, linked >= 0.6).astype(int).tolist()


def pattern(*levels):
    return np.array([row(**{level: 1}) for level in levels])


EXACT = pattern("equal", "equal", "equal")


def test_where_nothing_matches_related_things_are_not_learnt_as_matches():
    same_authors = pattern("similar", "similar", "equal")
    assert fitted((60, [same_authors]), (940, [U])) == [0, 0]
    assert fitted((900, [same_authors]), (100, [U]))[0] == 900


def test_things_of_another_name_that_share_a_circumstance_are_not_learnt_as_matches():
    its_region = pattern("unrelated", "partial", "equal")
    assert fitted((20, [EXACT]), (80, [its_region]), (100, [U])) == [20, 0, 0]


def test_siblings_are_no_matches_although_few_sources_show_two_of_them():
    sibling = pattern("altered", "equal", "equal")
    groups = (25, [EXACT]), (130, [sibling]), (100, [sibling] * 2), (250, [U])
    assert fitted(*groups) == [25, 0, 0, 0]


def test_where_nearly_every_target_is_taken_the_last_sources_need_less_evidence():
    def chance(targets):
        loose = pattern("partial", "partial", "unrelated")
        candidates = candidates_of(
            range(100), [EXACT] * 99 + [loose], range(100), np.random.default_rng(0)
        )
        return linking.fit(replace(candidates, targets=targets), priors()).mixture.odds

    assert chance(100) > 10 * chance(TARGETS)


def test_a_candidate_whose_target_went_to_another_source_is_a_decoy():
    sibling, dice = pattern("altered", "equal", "equal"), np.random.default_rng(0)
    candidates = candidates_of(range(200), [EXACT] * 100 + [sibling] * 100, [*range(100)] * 2, dice)
    assert linking.fit(candidates, priors()).mixture.shares[SIBLING] > 0.2


RELATED = np.array(
    [
        row(similar=0.7, partial=0.2, equal=0.1),
        row(equal=0.3, similar=0.4, unrelated=0.3),
        row(equal=0.4, partial=0.4, similar=0.2),
    ]
)


def test_lookalikes_are_learnt_before_matches_and_the_other_start_raises_a_doubt():
    i = sorted([*range(1000), *range(60, 100)])
    tables = [RELATED if source < 100 else U for source in i]
    candidates = candidates_of(i, tables, range(len(i)), np.random.default_rng(0))
    found = linking.fit(candidates, priors())
    assert not (found.linked >= 0.6).any()
    model = SimpleNamespace(fields=[SimpleNamespace(left=kind.name) for kind in KINDS], views=None)
    *_, doubt = doubts(
        Trained(model, candidates, 0), found, found.linked, np.zeros(len(found.linked), dtype=bool)
    )
    assert "0 links from one start" in doubt


def test_only_a_further_match_with_an_anchor_spoils_its_sources_decoy():
    tables = [
        EXACT,
        pattern("partial", "equal", "equal"),
        EXACT,
        pattern("partial", "partial", "equal"),
    ]
    candidates = candidates_of([0, 0, 1, 1], tables, range(4), np.random.default_rng(0))
    found = linking.fit(candidates, priors())
    seen = linking.expectation(
        replace(found, mixture=replace(found.mixture, further=1)),
        candidates,
        priors().signs_of(candidates.patterns),
    )
    assert min(seen.further[[1, 3]]) > 0.1
    assert seen.trust[0] < 0.9
    assert seen.trust[2] == 1


def test_in_one_data_set_a_pair_that_matches_join_is_a_match():
    dice = np.random.default_rng(0)
    candidates = candidates_of([0, 1, 0], [EXACT, EXACT, U], [1, 2, 2], dice)
    assert clustering.fit(candidates, priors()).linked.tolist() == [1, 1, 1]
