"""Choosing among rivals: pairs that share an end, where that end may have only one link."""

from collections.abc import Callable

import numpy as np

from sparqlcoref.deciding.cardinality import Cardinality
from sparqlcoref.judging.comparison.outlines import Outline, contradict
from sparqlcoref.judging.estimation.rivals import leaders
from sparqlcoref.values.vectors import Floats, Indices, Mask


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


def without_duplicate_rivals(
    j: Indices, log_odds: Floats, outline: Callable[[int], Outline]
) -> Indices:
    """The targets, renumbered so that sources which are duplicates of each other are no rivals.

    Such a source fits the target, and does not contradict the source that fits it best. That one
    keeps the target against other rivals. `outline` gives that of a pair's source.
    """
    best = leaders(j, log_odds)
    others = np.flatnonzero((best != np.arange(len(j))) & (log_odds > 0)).tolist()
    further = [n for n in others if not contradict(outline(n), outline(best.item(n)))]
    renumbered = j.copy()
    renumbered[further] = j.max(initial=0) + 1 + np.arange(len(further))
    return renumbered
