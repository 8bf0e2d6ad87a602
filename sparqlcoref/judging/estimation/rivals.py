"""The one rule for rivals: pairs that share a source or a target, and can seldom both be right."""

from typing import NamedTuple

import numpy as np

from sparqlcoref.values.vectors import Floats, Indices

_SWEEPS = 60  # Of belief propagation, by when it has settled.
_SETTLED = 1e-5


class Beliefs(NamedTuple):
    """For each pair."""

    odds: Floats
    vacancy: Floats
    """The probability that the other sources leave its target free for it."""

    @property
    def linked(self) -> Floats:
        """The probability that it is right."""
        return self.odds / (1 + self.odds)


def beliefs(
    i: Indices,
    j: Indices,
    first: Floats,
    further: Floats,
    sharing: float | Floats,
    start: Floats | None = None,
    sweeps: int = _SWEEPS,
) -> Beliefs:
    """Belief propagation over matchings (Williams and Lau 2014), with soft limits at both ends.

    A pair has the odds `first` if its source has no other link, and `further` if it has one. If its
    target has another link, they are multiplied by `sharing`. With `further` and `sharing` at 0 the
    matching is one to one, and two equal rivals get under a half each. `start` is an earlier `vacancy`.
    """

    def claims(vacancy: Floats) -> Floats:
        rivals = sum_of_others(i, first * vacancy)
        return first / (1 + rivals) + further * (rivals / (1 + rivals))

    vacancy = np.ones(len(i)) if start is None else start
    for _ in range(sweeps):
        before, vacancy = vacancy, sharing + (1 - sharing) / (1 + sum_of_others(j, claims(vacancy)))
        if np.abs(np.log(vacancy / before)).max(initial=0) < _SETTLED:
            break
    return Beliefs(claims(vacancy) * vacancy, vacancy)


def choice(log_odds: Floats) -> Floats:
    """The probabilities of one source's candidates, of which at most one is right."""
    each, odds = np.arange(len(log_odds)), np.exp(log_odds)
    return beliefs(0 * each, each, odds, 0 * odds, sharing=0).linked


def leaders(groups: Indices, values: Floats) -> Indices:
    """For each pair, the position of the pair with the highest value in its group."""
    highest = np.full(groups.max(initial=0) + 1, -np.inf)
    np.maximum.at(highest, groups, values)
    best = np.flatnonzero(values == highest[groups])[::-1]
    positions = np.zeros(len(highest), dtype=np.intp)
    positions[groups[best]] = best
    return positions[groups]


def sum_of_group(groups: Indices, values: Floats) -> Floats:
    return np.bincount(groups, values)[groups].astype(np.float64)


def sum_of_others(groups: Indices, values: Floats) -> Floats:
    """The largest value is kept apart, or the others would be lost in its rounding error."""
    best = leaders(groups, values)
    leads = best == np.arange(len(groups))
    rest = sum_of_group(groups, np.where(leads, 0, values))
    return np.where(leads, rest, np.maximum(rest - values, 0) + values[best])
