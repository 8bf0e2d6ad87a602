"""Fitting the mixture to one data set, in which a record may have any number of duplicates.

Candidates are no rivals here, so each pair is a draw of its own, and no candidate is a decoy because
another is better. Two things take the place of decoys:

- transitivity: a pair that sure matches join is a match, however little its own values agree;
- the data's noise: where the rest of the data is clean, a clash marks a lookalike.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparqlcoref.judging.estimation import variants
from sparqlcoref.judging.estimation.linking import MOST_ROUNDS, Candidates
from sparqlcoref.judging.estimation.mixture import (
    Likelihoods,
    Mixture,
    Priors,
    stand_ins_among,
)
from sparqlcoref.judging.estimation.patterns import LASTING, Patterns
from sparqlcoref.judging.priors import PRIOR_PAIRS
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Mask, components

_SURE = 0.95  # The probability from which a pair joins its two records while the model is fitted.
_SETTLED = 1e-3  # The mean change of a match's probability that is not worth another round.
_FILLED = 0.2  # A field that fewer of the close pairs have says little about the data's noise.
_SLIPS = 3  # Values that only resemble each other, at most, for each that is mistyped or cut short.
_RARER = 0.2  # Errors of each worse kind, for each of the kind before it.


class Fit(NamedTuple):
    mixture: Mixture
    linked: Floats


def odds_of(mixture: Mixture, found: Likelihoods) -> Floats:
    return mixture.odds * found.match / (1 + against(mixture, found))


def against(mixture: Mixture, found: Likelihoods) -> Floats:
    """The odds of a lookalike or a stand-in, against a stranger."""
    odds: Floats = found.related + mixture.odds * found.stand_ins
    return odds


def fit(candidates: Candidates, priors: Priors) -> Fit:
    patterns, records = candidates.patterns, candidates.sources
    mixture = replace(Mixture.from_priors(priors, candidates.targets, records / 2), odds=1 / 2)
    clashes = _clashes(patterns, priors)
    if candidates.of_the_record is not None:
        clashes[candidates.of_the_record] = False
    is_suspect = patterns.at(clashes.astype(np.float64), 0).any(axis=1)
    differs = patterns.clashes.any(axis=1)
    # A neighbour has another name. With the same one, it could come to describe the matches that moved.
    is_renamed = patterns.name_levels > Level.PARTIAL
    teaches = np.array([is_suspect | differs, is_suspect, is_suspect & is_renamed])
    linked, signs = np.zeros(len(patterns)), priors.signs_of(patterns)
    for _ in range(MOST_ROUNDS if len(patterns) else 0):
        found = mixture.likelihoods(patterns, signs)
        odds, others = odds_of(mixture, found), 1 + against(mixture, found)
        before, linked = linked, _with_transitivity(odds / (1 + odds), candidates)
        lookalikes = teaches * (1 - linked) * found.lookalikes / others
        close = patterns.counts(1 - 1 / (others + mixture.odds * found.match))
        counts = patterns.counts(linked)
        counts = np.where(clashes, np.minimum(counts, _noise(patterns, counts, close)), counts)
        # Each pair comes twice, once from either end.
        alike = np.minimum(linked * (1 + found.variants), 1) / 2
        mixture = replace(
            mixture.with_matches(counts).with_lookalikes(patterns, lookalikes, records),
            odds=(linked.sum() + 1) / (records + 2),
            stand_ins=stand_ins_among(linked.sum()),
            variant_rates=variants.estimated(signs, alike, priors.related),
        )
        if np.abs(linked - before).sum() < _SETTLED * (linked.sum() + 1):
            break
    return Fit(mixture, linked)


def _with_transitivity(chances: Floats, candidates: Candidates) -> Floats:
    i, j, size = candidates.i, candidates.j, candidates.targets
    sure = ((chances > _SURE) | candidates.same) & ~candidates.different
    things = components(i[sure], j[sure], size)
    return np.select([candidates.different, things[i] == things[j]], [0.0, 1.0], chances)


def _clashes(patterns: Patterns, priors: Priors) -> Mask:
    """For each field and level, whether it tells two things apart. A phone number may change."""
    is_essential = priors.is_own | patterns.of_kind(ValueKind.DATE, ValueKind.POSITION)
    return is_essential[:, None] & (np.arange(Level.MISSING) >= Level.SIMILAR)


def _noise(patterns: Patterns, matches: Floats, close: Floats) -> Floats:
    """How many of the matches' clashes the data's errors explain, for each field and level.

    Where values are often mistyped, some are garbled. Where every other field is sometimes wrong among
    the `close` pairs, which are no strangers, this one is too.
    """
    filled = close.sum(axis=1)
    wrong = close[:, Level.SIMILAR :].sum(axis=1) / (filled + PRIOR_PAIRS)
    is_witness = patterns.of_kind(*LASTING, ValueKind.TEXT) & (
        filled > _FILLED * filled.max(initial=0)
    )
    others = is_witness & ~np.eye(len(filled), dtype=bool)
    rate = np.where(others, wrong, 1).min(axis=1, initial=1) * (others.sum(axis=1) >= 2)
    general = rate * matches.sum(axis=1)
    # A near position is no error, and neither is a year in the place of a day.
    slips = matches[:, Level.NEAR] * ~patterns.of_kind(ValueKind.POSITION)
    slips += matches[:, Level.PARTIAL] * ~patterns.of_kind(ValueKind.DATE)
    most = np.zeros_like(matches)
    most[:, Level.SIMILAR] = np.minimum(general + _SLIPS * slips, close[:, Level.SIMILAR])
    most[:, Level.ALTERED] = most[:, Level.UNRELATED] = general + _RARER * most[:, Level.SIMILAR]
    most[:, Level.CONTRASTING] = _RARER * most[:, Level.ALTERED]
    return most
