"""The candidates that linked pairs propose: their neighbours, under relations that may correspond."""

from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.edges import Edges
from sparqlcoref.describing.graph import HUB
from sparqlcoref.describing.relation_alignment import RelationAlignment
from sparqlcoref.values.joins import codes_of, ends_of, totals
from sparqlcoref.values.vectors import Floats, Indices

_AT_ONCE = 1_000_000  # Pairs of edges, which bounds the temporary arrays.


class Proposals(NamedTuple):
    i: Indices
    j: Indices
    weights: Floats
    """What all its proposers say for each pair, in nats."""


def proposed_by(
    graphs: tuple[Edges, Edges],
    alignment: RelationAlignment,
    links: tuple[Indices, Indices],
    beliefs: Floats,
) -> Proposals:
    """A hub proposes nobody under the relation that makes it one."""
    (left, ours), (right, theirs) = (edges.only(edges.fan <= HUB // 4) for edges in graphs)
    work = np.cumsum(left.degree[links[0]] * right.degree[links[1]]) // _AT_ONCE
    found = [(np.zeros(0, dtype=np.intp), np.zeros(0))]
    for some in np.split(np.arange(len(work)), np.flatnonzero(np.diff(work)) + 1):
        link, e = left.leaving(links[0][some])
        rows, f = right.leaving(links[1][some][link])
        link, e = some[link[rows]], e[rows]
        weights = alignment.weights(
            left.relation[e] ^ 1,
            right.relation[f] ^ 1,
            graphs[0].reverse_chance[ours[e]],
            graphs[1].reverse_chance[theirs[f]],
        )
        kept = weights > 0
        codes = codes_of(left.other[e], right.other[f])
        found.append(totals(codes[kept], (weights * beliefs[link])[kept]))
    codes, weights = totals(*map(np.concatenate, zip(*found, strict=True)))
    return Proposals(*ends_of(codes), weights)
