"""Where two graphs agree: a pair, a pair of its neighbours, and the edge on each side between them."""

from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.edges import Edges
from sparqlcoref.values.joins import join
from sparqlcoref.values.vectors import Indices, Mask


class Leads(NamedTuple):
    """One end of `pair` has the `edge` to a neighbour that the pair `witness` gives a counterpart."""

    pair: Indices
    edge: Indices
    witness: Indices
    is_met: Mask
    """Whether the pair's other end has an edge to that counterpart."""

    def at(self, some: Indices) -> "Leads":
        return Leads(self.pair[some], self.edge[some], self.witness[some], self.is_met[some])


class Squares(NamedTuple):
    """The leads that are met, once for each edge that meets them."""

    pair: Indices
    witness: Indices
    left: Indices
    right: Indices
    """The edges."""


def leads_from(
    ours: Edges, theirs: Edges, i: Indices, j: Indices, witnesses: Indices
) -> tuple[Leads, Squares]:
    """Pair `n` is of the nodes `i[n]` among our edges and `j[n]` among theirs."""
    witnesses = witnesses[np.argsort(i[witnesses], kind="stable")]
    useful, positions = ours.only(np.isin(ours.other, i[witnesses]))
    pair, edge = useful.leaving(i)
    rows, places = join(useful.other[edge], i[witnesses])
    pair, edge, witness = pair[rows], positions[edge[rows]], witnesses[places]
    met, their_edge = theirs.between(j[pair], j[witness])
    is_met = np.bincount(met, minlength=len(pair)) > 0
    return Leads(pair, edge, witness, is_met), Squares(
        pair[met], witness[met], edge[met], their_edge
    )
