"""Fitting the mixture to two data sets, by expectation and maximisation.

Each source chooses among its candidates and none. With N targets, and R a class's likelihood ratio
against strangers, the likelihood of a source is

    (1 - π) · (1 - Σ λ + Σ λ · R_lookalike / N)  +  π · Σ v · (R_match + ε · R_stand-in) / N

where the sums run over its candidates and the classes. π is the share of the sources with a counterpart,
λ that of each class of lookalike, and v says how far the other sources leave a target free.

There are two objectives, each a log likelihood with a Dirichlet prior:

- `match_objective`, for m and π, is that of the sources;
- `lookalike_objective`, for the lookalikes' tables and λ, is that of the decoys: each source again, with
  its best candidate left out, so that it has no counterpart. This is the target-decoy method of Elias
  and Gygi (2007). Learnt from all candidates, the lookalikes could swallow the matches.

Each round raises both, given the other's parameters and the rivals as they stand. It stops when their
sum no longer rises. The lookalikes go first: what is common among decoys must not be taken for a sign
of a match.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparqlcoref.judging.estimation import variants
from sparqlcoref.judging.estimation.mixture import (
    LOOKALIKE_SHARES,
    NAMESAKE,
    SIBLING,
    Likelihoods,
    Mixture,
    Priors,
    log_prior,
    stand_ins_among,
)
from sparqlcoref.judging.estimation.patterns import LASTING, NAMING, Patterns
from sparqlcoref.judging.estimation.rivals import beliefs, leaders, sum_of_group
from sparqlcoref.judging.priors import PRIOR_PAIRS, least_contradiction
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask, log_of

MOST_ROUNDS = 60
SETTLED = 1e-3  # A rise of the objectives, in nats, that is not worth another round.
LOOKALIKE_ROUNDS = 10  # In which m stays at its prior.
_SWEEPS = 3  # Of belief propagation in a round, which goes on from the last round's.
_DUPLICATES = 0.01  # Before any is seen: the share of the links that have a second at one end.
_KNOWN = 1e40  # A factor on the odds of a pair that is known to be right.


@dataclass(frozen=True)
class Candidates:
    """Pair `n` is of source `i[n]` and target `j[n]`."""

    patterns: Patterns
    i: Indices
    j: Indices
    targets: int
    target_names: Indices
    """For each pair, a number that targets with one name share; 0 if it has none."""
    same: Mask
    different: Mask
    """What the user or the data has settled."""
    of_the_record: Mask | None = None
    """Within one set, for each field: it describes the record, so a clash in it marks no lookalike."""

    @cached_property
    def firsts(self) -> Indices:
        """The position of each source's first pair."""
        return np.unique(self.i, return_index=True)[1]

    @property
    def sources(self) -> int:
        return len(self.firsts)


class Odds(NamedTuple):
    """Of each pair, as its source's only link and as a further one."""

    first: Floats
    further: Floats


@dataclass(frozen=True)
class Fit:
    mixture: Mixture
    overlap: float
    """π: the share of the sources with candidates that have a counterpart or a stand-in."""
    sharing: float
    """How readily a source takes a target that has a source already, from 0 to 1."""
    linked: Floats
    vacancy: Floats
    """The beliefs about each pair."""
    shared: float = 0.0
    """The share of the links whose target has another."""
    rises: tuple[float, ...] = ()
    """Of the objectives, in each round."""

    @property
    def vacant(self) -> float:
        """The share of the targets that the other sources leave for a source."""
        return self.overlap / (1 - self.overlap) / self.mixture.odds


class Expectation(NamedTuple):
    """What one round holds fixed while it maximises. Each has a value for each pair."""

    likelihoods: Likelihoods
    linked: Floats
    vacancy: Floats
    first: Floats
    """The probability that the pair is its source's first link."""
    further: Floats
    decoy: Floats
    """How far the pair remains a candidate of its source's decoy."""
    trust: Floats
    """The probability that this decoy holds no further match."""
    beaten: Floats
    """The probability that it is the best of a source whose target went to another. It is a decoy too."""
    is_outdone: Mask
    """Its source is no duplicate of the target's best one, so the two cannot share the target."""
    signs: variants.Signs


def odds_of(mixture: Mixture, found: Likelihoods, i: Indices, is_named_apart: Mask) -> Odds:
    strangers, lookalikes = 1 - mixture.shares.sum(), found.related
    none = strangers + sum_of_group(i, lookalikes + mixture.odds * found.stand_ins)
    further = np.where(is_named_apart, mixture.odds, mixture.further)
    no_further = strangers + lookalikes + further * found.stand_ins
    return Odds(mixture.odds * found.match / none, further * found.match / no_further)


def log_odds_of(mixture: Mixture, found: Likelihoods, i: Indices, patterns: Patterns) -> Odds:
    return Odds(*map(log_of, odds_of(mixture, found, i, patterns.context.is_named_apart)))


def fit(candidates: Candidates, priors: Priors, lookalike_rounds: int = LOOKALIKE_ROUNDS) -> Fit:
    start = Mixture.from_priors(priors, candidates.targets, candidates.sources / 2)
    nothing = np.zeros(len(candidates.i))
    found = Fit(replace(start, further=_DUPLICATES), 1 / 2, _DUPLICATES, nothing, nothing + 1)
    signs = priors.signs_of(candidates.patterns)
    for number in range(MOST_ROUNDS if len(nothing) else 0):
        seen = expectation(found, candidates, signs)
        before, found = found, maximisation(found, candidates, seen, number >= lookalike_rounds)
        rise = objective(found, candidates, seen, before) - objective(
            before, candidates, seen, before
        )
        found = replace(found, rises=(*found.rises, rise))
        if number >= lookalike_rounds and rise < SETTLED:
            break
    return found


def expectation(fit: Fit, candidates: Candidates, signs: variants.Signs) -> Expectation:
    i, patterns = candidates.i, candidates.patterns
    found = fit.mixture.likelihoods(patterns, signs)
    found = found._replace(match=found.match * _labels(candidates))
    odds = odds_of(fit.mixture, found, i, patterns.context.is_named_apart)
    is_outdone = _are_outdone(candidates, leaders(candidates.j, odds.first))
    sharing = np.where(is_outdone, 0.0, fit.sharing)
    believed = beliefs(i, candidates.j, *odds, sharing, fit.vacancy, _SWEEPS)
    linked, vacancy = believed.linked, believed.vacancy
    best = leaders(i, odds.first * vacancy)
    leads = best == np.arange(len(i))
    first = odds.first * vacancy / (1 + sum_of_group(i, odds.first * vacancy))
    has_link = sum_of_group(i, first)

    is_duplicate = (
        patterns.fit_but_for_slips | patterns.context.is_named_apart
    ) & ~candidates.different
    is_copy = is_duplicate | _are_copies(candidates, best)
    further = np.where(is_copy, 1, odds.further * vacancy / (1 + odds.further * vacancy))
    # Of two targets that agree in nothing but the name, nothing shows that they are one.
    further *= has_link * ~leads * patterns.borne_out

    decoy = np.where(
        candidates.different, 1, ~(leads | is_duplicate | (is_copy & (further > 1 / 2)))
    )
    trust = 1 - np.minimum(sum_of_group(i, further * ~is_copy * patterns.without_names.anchored), 1)
    beaten = leads * ~is_duplicate * (1 - has_link) * (1 - vacancy)
    return Expectation(
        found, linked, vacancy, first, further, decoy, trust, beaten, is_outdone, signs
    )


def maximisation(fit: Fit, candidates: Candidates, seen: Expectation, with_m: bool = True) -> Fit:
    patterns, i, found = candidates.patterns, candidates.i, seen.likelihoods
    strangers = 1 - fit.mixture.shares.sum()
    decoys = seen.decoy * found.lookalikes
    chances = seen.trust * decoys / (strangers + sum_of_group(i, decoys.sum(axis=0)))
    chances += seen.beaten * found.lookalikes / (strangers + found.lookalikes.sum(axis=0))
    trials = seen.trust[candidates.firsts].sum() + seen.beaten.sum()
    mixture = fit.mixture.with_lookalikes(patterns, chances, trials)
    if with_m:
        mixture = mixture.with_matches(patterns.counts(seen.first + seen.further))
    matches = float(seen.first.sum())
    overlap = (matches + 1) / (candidates.sources + 2)
    claims = np.bincount(candidates.j, seen.linked)
    by_copies = np.bincount(candidates.j, seen.linked * ~seen.is_outdone)
    taken, extra = float(np.minimum(claims, 1).sum()), float(np.maximum(by_copies - 1, 0).sum())
    shared = (extra + PRIOR_PAIRS * _DUPLICATES) / (taken + PRIOR_PAIRS)
    sharing = min(shared * max(candidates.targets - taken, 1) / max(taken, 1), 1)
    # A source's counterpart is one of the targets that the other sources leave.
    left = (candidates.targets - taken * (1 - sharing) + 1) / (candidates.targets + 2)
    alike = np.minimum(seen.first * (1 + found.variants), 1)
    stand_ins = stand_ins_among(matches)
    stand_ins[NAMESAKE] += mixture.shares[NAMESAKE]
    # Where most things have siblings, many are parted from theirs, with one on each side.
    stand_ins[SIBLING] += mixture.shares[SIBLING] ** 2 / 2
    mixture = replace(
        mixture,
        odds=overlap / (1 - overlap) / left,
        further=(seen.further.sum() + PRIOR_PAIRS * _DUPLICATES) / (matches + PRIOR_PAIRS),
        stand_ins=stand_ins,
        variant_rates=variants.estimated(seen.signs, alike, mixture.priors.related),
        lone_siblings=_lone_siblings(chances[SIBLING].sum(), trials, candidates, seen),
    )
    return Fit(mixture, overlap, sharing, seen.linked, seen.vacancy, shared, fit.rises)


def objective(fit: Fit, candidates: Candidates, seen: Expectation, held: Fit) -> float:
    """Both objectives. `seen` is the expectation at `held`, which gives all that they take as fixed."""
    matches = match_objective(fit.mixture.m, fit.overlap, candidates, seen, held)
    return matches + lookalike_objective(fit.mixture, candidates, seen)


def match_objective(
    m: Floats, overlap: float, candidates: Candidates, seen: Expectation, held: Fit
) -> float:
    i, found, mixture = candidates.i, seen.likelihoods, held.mixture
    ratios, priors = (
        candidates.patterns.ratios(m) * candidates.patterns.context.prior,
        mixture.priors,
    )
    match = seen.vacancy * ratios * _labels(candidates) / (held.vacant * mixture.targets)
    wrong = found.related + mixture.odds * found.stand_ins
    none = 1 - mixture.shares.sum() + np.bincount(i, wrong)
    sources = np.log((1 - overlap) * none + overlap * np.bincount(i, match))[np.unique(i)].sum()
    further = seen.further @ np.log(ratios)
    prior = log_prior(priors.match, m, priors.strength) + np.log(overlap * (1 - overlap))
    return float(sources + further + prior)


def lookalike_objective(mixture: Mixture, candidates: Candidates, seen: Expectation) -> float:
    i, strangers = candidates.i, 1 - mixture.shares.sum()
    lookalikes = mixture.of_lookalikes(candidates.patterns).sum(axis=0)
    each = seen.trust * np.log(strangers + sum_of_group(i, seen.decoy * lookalikes))
    decoys = each[candidates.firsts].sum()
    beaten = seen.beaten @ np.log(strangers + lookalikes)
    shares = np.append(LOOKALIKE_SHARES, 1 - LOOKALIKE_SHARES.sum())
    prior = log_prior(shares, np.append(mixture.shares, strangers))
    return float(decoys + beaten + prior + log_prior(mixture.priors.lookalikes, mixture.lookalikes))


def _lone_siblings(count: float, trials: float, candidates: Candidates, seen: Expectation) -> float:
    """The share λ of the sources that have a sibling, where many have no match and that is their best.

    The decoy of such a source shows a sibling only if there are two. So with a share s of sources that
    have a match of a like name, and Poisson counts, decoys show one at the rate s·λ + (1 - s)·λ²/2.
    """
    named_alike = seen.first @ (candidates.patterns.name_levels < Level.ALTERED)
    s = (named_alike + 1) / (candidates.sources + 2)
    rate = max(count - PRIOR_PAIRS, 0) / (trials + PRIOR_PAIRS)  # The root would magnify a few.
    return float((np.sqrt(s**2 + 2 * (1 - s) * rate) - s) / (1 - s))


def _labels(candidates: Candidates) -> Floats:
    return np.select([candidates.different, candidates.same], [0.0, _KNOWN], 1.0)


def _are_copies(candidates: Candidates, best: Indices) -> Mask:
    """The targets that have the name of their source's best one, and fit it no worse in any field."""
    levels, names = candidates.patterns.levels, candidates.target_names
    no_worse = ((levels <= levels[best]) | (levels == Level.MISSING)).all(axis=1)
    found: Mask = no_worse & (names == names[best]) & (names > 0) & ~candidates.different
    return found


def _are_outdone(candidates: Candidates, best: Indices) -> Mask:
    """The pairs that clash in a lasting fact on which their target's `best` pair agrees.

    Namesakes among the sources show in no source's decoy. If they could share a target as duplicates
    do, they would teach m that matches lie far apart.
    """
    patterns = candidates.patterns
    levels, is_fact = patterns.levels, patterns.of_kind(*LASTING) & ~patterns.of_kind(*NAMING)
    clashes = (levels >= list(map(least_contradiction, patterns.kinds))) & (levels != Level.MISSING)
    found: Mask = (is_fact & clashes & (levels[best] <= Level.NEAR)).any(axis=1)
    return found
