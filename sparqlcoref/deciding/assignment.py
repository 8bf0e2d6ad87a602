"""Choosing among rivals: pairs that share an end, where that end may have only one link."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit, log_expit

from sparqlcoref.deciding.cardinality import Cardinality
from sparqlcoref.judging.comparison.outlines import Outline, contradict
from sparqlcoref.values.vectors import Floats, Indices, Mask

CERTAIN = 30.0  # In log odds. Beyond it, a sum of odds would lose its smaller terms.
_SWEEPS = 60  # Of belief propagation, by when it has settled.
_SETTLED = 1e-5


def assign(i: Indices, j: Indices, scores: Floats, limits: Cardinality) -> Mask:
    """The pairs that a greedy choice takes, best first."""
    taken = np.zeros(len(i), dtype=bool)
    open_ = np.argsort(-scores, kind="stable")
    while len(open_):
        # Each pass takes the pairs that are the best still open at all their limited ends.
        leading = np.ones(len(open_), dtype=bool)
        for ends in limits.groups(i, j):
            first = np.zeros(len(open_), dtype=bool)
            first[np.unique(ends[open_], return_index=True)[1]] = True
            leading &= first
        taken[open_[leading]] = True
        open_ = open_[~leading]
        for ends in limits.groups(i, j):
            open_ = open_[~np.isin(ends[open_], ends[taken])]
    return taken


def confidences(i: Indices, j: Indices, log_odds: Floats, limits: Cardinality) -> Floats:
    """Each pair's probability, given that its rivals cannot all be right too.

    Belief propagation over matchings (Williams and Lau 2014). Two equal rivals get under a half.
    """
    groups = limits.groups(i, j)
    free = [np.zeros(len(i)) for _ in groups]  # The log of the chance that no rival takes this end.
    scores = np.clip(log_odds, -CERTAIN, CERTAIN)
    for _ in range(_SWEEPS if len(groups) == 2 else 1):
        before = sum(free)
        for side, ends in enumerate(groups):
            odds = np.exp(scores + sum(free) - free[side])
            free[side] = -np.log1p(np.maximum(np.bincount(ends, odds)[ends] - odds, 0))
        if np.abs(sum(free) - before).max(initial=0) < _SETTLED:
            break
    chances: Floats = expit(scores + sum(free))
    return chances


def after_rivalry(
    i: Indices, j: Indices, log_odds: Floats, strength: Floats, limits: Cardinality
) -> Floats:
    """Each pair's own probability, reduced by the share that its rivals take by their `strength`."""
    # Strengths are squeezed, not cut off, so that the better of two very strong rivals still leads.
    bend = CERTAIN / 2
    strength = np.where(
        strength > bend, bend + np.sqrt(np.abs(strength - bend) + 0.25) - 0.5, strength
    )
    strength = np.maximum(strength, -CERTAIN)
    kept: Floats = confidences(i, j, strength, limits) * np.exp(
        log_expit(log_odds) - log_expit(strength)
    )
    return kept


def without_duplicate_rivals(
    j: Indices, strength: Floats, flawless: Mask, outline: Callable[[int], Outline]
) -> Indices:
    """The targets, renumbered so that sources which are duplicates of each other are no rivals.

    Such sources fit one target flawlessly, and do not contradict the strongest of them, which keeps
    the target against other rivals. `outline` gives that of a pair's source.
    """
    ranked = np.flatnonzero(flawless)[np.argsort(-strength[flawless], kind="stable")]
    leaders: dict[int, int] = {}
    further = [
        n
        for n, target in zip(ranked.tolist(), j[ranked].tolist(), strict=True)
        if (leader := leaders.setdefault(target, n)) != n
        and not contradict(outline(n), outline(leader))
    ]
    renumbered = j.copy()
    renumbered[further] = j.max(initial=0) + 1 + np.arange(len(further))
    return renumbered
