"""From scores to links: how many each side may have, where to cut, and who competes with whom."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sparqlcoref.judging.pairs import Pairs, best_other
from sparqlcoref.values.vectors import Floats, Indices, Mask

_DUPLICATES = 0.2  # The share of seeds with a second match from which a side has duplicates.
_AS_GOOD = 0.5  # Of a typical seed's log odds: what such a second match must reach.
_LOWEST_CUT, _HIGHEST_CUT = -7.0, 4.0
_LEAST_UNMATCHED = 0.02  # Some sources always lack a counterpart, whatever the estimate.
# A wrong link forfeits a right one (1) and is penalised 1.5 times a missed link.
_WRONG_LINK = 2.5
_SWEEPS = 60


class Cardinality(NamedTuple):
    """Whether a source has at most one target, and a target at most one source."""

    one_target: bool
    one_source: bool

    @classmethod
    def parse(cls, cardinality: str) -> "Cardinality":
        """`1:n` is one source to many targets."""
        return cls(one_target=cardinality.endswith("1"), one_source=cardinality.startswith("1"))

    def __str__(self) -> str:
        return f"{'1' if self.one_source else 'n'}:{'1' if self.one_target else 'n'}"

    def groups(self, i: Indices, j: Indices) -> list[Indices]:
        """The ends that may occur in only one link."""
        return [ends for ends, single in ((i, self.one_target), (j, self.one_source)) if single]


ONE_TO_ONE, UNLIMITED = Cardinality(True, True), Cardinality(False, False)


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


def infer_cardinality(pairs: Pairs, scores: Floats, seeds: Mask) -> Cardinality:
    """A side has duplicates if the seeds often have a further good match there that nobody claims."""
    links = assign(pairs.i, pairs.j, scores, ONE_TO_ONE) & (scores > 0)
    good = scores > max(_AS_GOOD * float(np.median(scores[seeds])), 0)
    single = []
    for own, other in ((pairs.i, pairs.j), (pairs.j, pairs.i)):
        spare = good & np.isin(own, own[seeds]) & ~np.isin(other, other[links])
        single.append(len(np.unique(own[spare])) < max(_DUPLICATES * seeds.sum(), 3))
    return Cardinality(*map(bool, single))


def estimate_cut(pairs: Pairs, scores: Floats, limits: Cardinality) -> float:
    """The score above which a link is more likely right than wrong.

    Seeds are the easy pairs, so the model's own 0 is too strict. Instead, the runner-up of each
    sure link shows what that entity would have been linked to had its counterpart been missing.
    These decoys give the scores of wrong links, and the low scores give how many entities lack a
    counterpart (Storey's estimate). The cut is where right links less wrong ones is greatest.
    """
    if limits == UNLIMITED:
        return 0.0
    ends, others = (pairs.i, pairs.j) if limits.one_target else (pairs.j, pairs.i)
    links = assign(pairs.i, pairs.j, scores, limits)
    available = scores
    if limits == ONE_TO_ONE:
        held = np.full(others.max() + 1, -np.inf)
        held[others[links]] = scores[links]
        available = np.where(scores >= held[others], scores, -np.inf)
    # An entity whose only candidate went missing would not be among the pairs at all.
    contested = links & (scores > 0) & (np.bincount(ends)[ends] > 1)
    decoys = np.sort(best_other(ends, available, -np.inf)[contested])
    best = np.full(ends.max() + 1, -np.inf)
    best[ends[links]] = scores[links]
    best = np.sort(best[np.unique(ends)])
    if not len(decoys):
        return 0.0

    def at_most(values: Floats, cuts: Floats) -> Indices:
        return np.searchsorted(values, cuts, side="right")

    low = np.clip(decoys[[len(decoys) // 2, len(decoys) * 9 // 10]], _LOWEST_CUT, -1.0)
    unmatched = float(
        np.max(at_most(best, low) / np.maximum(at_most(decoys, low) / len(decoys), 0.1))
    )
    unmatched = min(max(unmatched, 2 + _LEAST_UNMATCHED * len(best)), len(best))
    # A few decoys are no ground for going far below the model's own 0.
    cuts = np.arange(_LOWEST_CUT * min(len(decoys) / 50, 1), _HIGHEST_CUT, 0.25)
    wrong = unmatched * (len(decoys) - at_most(decoys, cuts) + 0.5) / (len(decoys) + 1)
    gain = len(best) - at_most(best, cuts) - _WRONG_LINK * wrong
    # The middle of the cuts that do as well to within one link, so that no outlier can pull it.
    return float(np.median(cuts[gain >= gain.max() - 1]))


def confidences(i: Indices, j: Indices, log_odds: Floats, limits: Cardinality) -> Floats:
    """Each pair's probability, given that its rivals cannot all be right too.

    Belief propagation over matchings (Williams and Lau 2014). Two equal rivals get under a half.
    """
    groups = limits.groups(i, j)
    free = [np.zeros(len(i)) for _ in groups]  # The log of the chance that no rival takes this end.
    scores = np.clip(log_odds, -30, 30)
    for _ in range(_SWEEPS if len(groups) == 2 else 1):
        for side, ends in enumerate(groups):
            odds = np.exp(scores + sum(free) - free[side])
            free[side] = -np.log1p(np.maximum(np.bincount(ends, odds)[ends] - odds, 0))
    chances: Floats = expit(scores + sum(free))
    return chances
