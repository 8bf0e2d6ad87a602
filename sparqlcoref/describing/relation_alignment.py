"""Which relations of two graphs correspond: those that lead from linked pairs to linked pairs.

This is the probability of a sub-relation in PARIS (Suchanek et al. 2011), with a prior.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.edges import Edges
from sparqlcoref.values.joins import best_of_each, codes_of, ends_of, looked_up
from sparqlcoref.values.vectors import Floats, Indices

PRIOR_EDGES = 2  # The prior, that any two relations correspond by their usage, counts as so many.


class Trials(NamedTuple):
    """For each relation of one side: how many of its edges lead from a link to a link."""

    counts: Floats
    usage: Floats
    """Its share of all edges."""

    def of(self, relations: Indices) -> tuple[Floats, Floats]:
        """Their counts and their usage. A relation that has turned up since is as rare as any."""
        known = np.minimum(relations, len(self.usage))
        return np.append(self.counts, 0)[known], np.append(self.usage, self.usage.min(initial=1))[
            known
        ]


@dataclass(frozen=True)
class RelationAlignment:
    codes: Indices
    """Of pairs of relations, in order."""
    agreed: Floats
    """How often both lead from one link to one link."""
    left: Trials
    right: Trials

    def shares(self, p: Indices, q: Indices) -> tuple[Floats, Floats]:
        """That `q` leads to a neighbour's counterpart if `p` leads to it, and the other way round."""
        agreed = looked_up(codes_of(p, q), self.codes, self.agreed)
        (p_count, p_usage), (q_count, q_usage) = self.left.of(p), self.right.of(q)
        return (
            (agreed + PRIOR_EDGES * q_usage) / (p_count + PRIOR_EDGES),
            (agreed + PRIOR_EDGES * p_usage) / (q_count + PRIOR_EDGES),
        )

    def weights(self, p: Indices, q: Indices, u_left: Floats, u_right: Floats) -> Floats:
        """The log likelihood ratio of an agreement, as the mean of its two directions."""
        forward, backward = self.shares(p, q)
        weights: Floats = np.log(forward / u_right * backward / u_left) / 2
        return weights

    def partners(self, side: int, edges: Edges) -> Indices:
        """For each relation of a side, the other's that agrees with it most; -1 if none does."""
        ends, found = ends_of(self.codes), np.full(len(edges.usage), -1)
        best = best_of_each(ends[side], self.agreed)
        found[ends[side][best]] = ends[1 - side][best]
        return found
