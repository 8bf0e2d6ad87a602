"""The statements between one side's things, as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparqlcoref.values.joins import codes_of, is_among, join, spans
from sparqlcoref.values.vectors import Floats, Indices, Mask


@dataclass(frozen=True)
class Edges:
    """Each statement comes twice, once from either end, in the order of `node` and `other`.

    A `relation` is twice its property's number, plus 1 if it is followed backwards.
    """

    node: Indices
    other: Indices
    relation: Indices
    stratum: Indices
    """For each node, a number for those among which its frequencies are counted."""

    @classmethod
    def of(cls, statements: Indices, stratum: Indices) -> "Edges":
        """`statements` has a row for each: the numbers of its subject, property and object."""
        subject, predicate, value = statements.T
        node, other = np.concatenate([subject, value]), np.concatenate([value, subject])
        relation = np.concatenate([2 * predicate, 2 * predicate + 1])
        order = np.lexsort((relation, other, node))
        return cls(node[order], other[order], relation[order], stratum)

    @cached_property
    def degree(self) -> Indices:
        return np.bincount(self.node, minlength=len(self.stratum))

    @cached_property
    def usage(self) -> Floats:
        """Each relation's share of the edges."""
        return np.bincount(self.relation) / max(len(self.relation), 1)

    @cached_property
    def fan(self) -> Indices:
        """For each edge, how many its node has under that relation."""
        return _counts(codes_of(self.node, self.relation))

    @cached_property
    def chance(self) -> Floats:
        """For each edge, the share of its node's stratum that has that relation to that neighbour."""
        return self._shares(self.node, self.other)

    @cached_property
    def reverse_chance(self) -> Floats:
        """The `chance` of each edge as it is seen from its other end."""
        return self._shares(self.other, self.node)

    def _shares(self, nodes: Indices, neighbours: Indices) -> Floats:
        stratum, sizes = self.stratum[nodes], np.bincount(self.stratum)
        shares: Floats = (
            _counts(codes_of(neighbours, self.relation * len(sizes) + stratum)) / sizes[stratum]
        )
        return shares

    def leaving(self, nodes: Indices) -> tuple[Indices, Indices]:
        """Each position in `nodes` with each edge of that node."""
        return spans(np.cumsum(self.degree)[nodes] - self.degree[nodes], self.degree[nodes])

    def between(self, nodes: Indices, others: Indices) -> tuple[Indices, Indices]:
        """Each position with each edge from its node to its other."""
        return join(codes_of(nodes, others), codes_of(self.node, self.other))

    def have(self, nodes: Indices, relations: Indices) -> Mask:
        return is_among(codes_of(nodes, relations), np.sort(codes_of(self.node, self.relation)))

    def only(self, kept: Mask) -> tuple["Edges", Indices]:
        """Some of the edges, and their positions here."""
        some = np.flatnonzero(kept)
        return Edges(self.node[some], self.other[some], self.relation[some], self.stratum), some


def _counts(keys: Indices) -> Indices:
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[which]
