"""How alike two things are as wholes: in spelling, in translation, in their relations, in meaning."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import StrEnum

import numpy as np
from scipy.sparse import csr_array, vstack

from sparqlcoref.describing.graph import Graph
from sparqlcoref.values.joins import codes_of
from sparqlcoref.values.names.pieces import sound_pieces, written_pieces
from sparqlcoref.values.spaces import DIMENSIONS, Dense, Space, predicted, projected, unit
from sparqlcoref.values.text import LONGEST_KEY
from sparqlcoref.values.vectors import (
    Floats,
    Indices,
    Mask,
    Matrix,
    Weighting,
    token_counts,
)

LEAST_LINKS = 100  # Fewer teach no translation.
# The margin that a wrong pair reaches now and then, and the one that singles out a target among all.
BY_CHANCE, SINGLING_OUT = 0.1, 1 / 3
_FOLDS = 3
_WORTH_LEARNING = 0.1  # The share of the links that must have changed.


Embed = Callable[[Sequence[str]], Dense]


class Likeness(StrEnum):
    """Each with its reason, which takes the names of the source and the target."""

    SPELLING = '"{1}" sounds like "{0}"'
    TRANSLATION = '"{1}" corresponds to "{0}", going by the names of the other links'
    RELATIONS = "the two have corresponding properties"
    MEANING = '"{1}" is close in meaning to "{0}"'


def is_translated(margins: Mapping[Likeness, Floats], size: int) -> Mask:
    """The pairs that the meaning of their names singles out."""
    return margins.get(Likeness.MEANING, np.zeros(size)) >= SINGLING_OUT


class Names:
    """The labels of a graph's nodes as sparse vectors, which grow with it."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._counts = token_counts([]), token_counts([])

    def vectors(self) -> tuple[Matrix, Matrix]:
        """The counts of their pieces as they are written, and as they sound."""
        new = [label[:LONGEST_KEY] for label in self._graph.labels[self._counts[0].shape[0] :]]
        written, spoken = (
            csr_array(vstack([counts, token_counts(list(map(pieces, new)))]))
            for counts, pieces in zip(self._counts, (written_pieces, sound_pieces), strict=True)
        )
        self._counts = written, spoken
        return self._counts


def by_spelling(left: Matrix, right: Matrix) -> Space:
    weighted = Weighting(left, right)
    return Space(projected(weighted(left)), projected(weighted(right)))


def relation_counts(graph: Graph) -> Matrix:
    edges = graph.edges
    ends = edges.node.astype(np.int32), edges.relation.astype(np.int32)
    shape = len(graph), token_counts([]).shape[1]
    return csr_array((np.ones(len(edges.node), dtype=np.float32), ends), shape=shape)


def taught_by(links: tuple[Indices, Indices], left: Matrix, right: Matrix) -> Space:
    """The right's vectors, and what each left one should become, going by the links.

    The map for a thing is learnt without that thing's own link (cross-fitting), or a wrong link would
    teach its own excuse.
    """
    (i, j), ours = links, Weighting(left)(left)
    theirs = projected(Weighting(right)(right))
    theirs = unit(theirs - theirs.mean(axis=0) * theirs.any(axis=1, keepdims=True))
    mapped = np.zeros((left.shape[0], DIMENSIONS), dtype=np.float32)
    for fold in range(_FOLDS):
        others = i % _FOLDS != fold
        mapped[fold::_FOLDS] = predicted(ours[i[others]], theirs[j[others]], ours[fold::_FOLDS])
    return Space(mapped, theirs)


class Likenesses:
    """The spaces in which two graphs' nodes are compared. They follow the graphs as those grow."""

    def __init__(self, left: Graph, right: Graph, embed: Embed | None = None) -> None:
        self._graphs, self._names, self._embed = (left, right), (Names(left), Names(right)), embed
        self._links: tuple[Indices, Indices] = np.zeros(0, np.intp), np.zeros(0, np.intp)
        self._spaces: dict[Likeness, Space] = {}

    def learn(self, i: Indices, j: Indices) -> None:
        """From these links, unless they are much the same as the last."""
        new = np.setxor1d(codes_of(i, j), codes_of(*self._links))
        if len(i) >= LEAST_LINKS and len(new) > _WORTH_LEARNING * len(i):
            self._links, self._spaces = (i, j), {}

    def spaces(self, i: Indices, j: Indices) -> Mapping[Likeness, Space]:
        """Those that hold these nodes of either side."""
        held = self._spaces.get(Likeness.SPELLING)
        if not held or i.max(initial=0) >= len(held.left) or j.max(initial=0) >= len(held.right):
            self._spaces = {}  # Frees them first.
            self._spaces = dict(self._made())
        return self._spaces

    def margins(self, i: Indices, j: Indices) -> dict[Likeness, Floats]:
        return {kind: space.margins(i, j) for kind, space in self.spaces(i, j).items()}

    def _made(self) -> Iterator[tuple[Likeness, Space]]:
        pieces, sounds = zip(*(names.vectors() for names in self._names), strict=True)
        yield Likeness.SPELLING, by_spelling(*sounds)
        if len(self._links[0]):
            yield Likeness.TRANSLATION, taught_by(self._links, *pieces)
            yield Likeness.RELATIONS, taught_by(self._links, *map(relation_counts, self._graphs))
        if self._embed:
            yield Likeness.MEANING, Space(*(self._embed(graph.labels) for graph in self._graphs))
