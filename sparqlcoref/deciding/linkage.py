"""Whether one likely pair may join two clusters. A sparse record may fit the members of both."""

from collections.abc import Callable, Iterator, Sequence, Sized
from functools import cache
from itertools import product

import numpy as np
from scipy.special import expit

from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.required import ruled_out
from sparqlcoref.judging.scoring import Scorer
from sparqlcoref.judging.within import EVEN
from sparqlcoref.values.vectors import Floats, Indices, Mask, Matrix

_FEWER, _MORE = 10, 5  # Members of the smaller and the larger cluster that are compared afresh.

_LARGE, _AVERAGED = 4, 40  # Members of a cluster.
_LENIENCE = 0.9

Ends = tuple[int, int]


class Linkage:
    """Entities go by their positions. The first score of a pair stands."""

    def __init__(self, side: Side, scorer: Scorer, threshold: float) -> None:
        self._side, self._scorer, self._threshold = side, scorer, threshold
        self._codes = self._others = np.zeros(0, dtype=np.intp)
        self._chances = np.zeros(0)
        self._starts = [0] * (len(side) + 1)
        self._refuted: set[int] = set()
        self._found: dict[tuple[Ends, Ends], Ends | None] = {}

    def add(self, ends: Indices, chances: Floats, refuted: Mask) -> None:
        (a, b), size, signed = ends, len(self._side), np.where(refuted, -1, chances)
        codes = np.concatenate([self._codes, a * size + b, b * size + a])
        self._codes, firsts = np.unique(codes, return_index=True)
        self._chances = np.concatenate([self._chances, signed, signed])[firsts]
        self._others = self._codes % size
        self._starts = np.searchsorted(self._codes, np.arange(size + 1) * size).tolist()
        self._refuted = set(self._others[self._chances < 0].tolist())

    def is_undisputed(self, n: int) -> bool:
        """Whether no pair of this entity is refuted, so that alone it may join any cluster."""
        return n not in self._refuted

    def objection(self, one: Sequence[int], other: Sequence[int]) -> Ends | None:
        """Two members that differ, unless the other pairs across the clusters outweigh them.

        More pairs must match than are refuted, and the members of the smaller cluster must have a match
        each in the larger, on average.
        """
        fewer, more = sorted((one, other), key=len)
        known = dict(self._between(fewer, set(more)))
        refuted = [ends for ends, chance in known.items() if chance < 0]
        if refuted and len(refuted) >= sum(chance >= self._threshold for chance in known.values()):
            return min(refuted)
        if len(fewer) == 1 or self._is_supported(known, fewer):
            return None
        key = (fewer[0], len(fewer)), (more[0], len(more))
        if key not in self._found:
            self._found[key] = self._on_a_sample(fewer, more, known)
        return self._found[key]

    def _between(self, fewer: Sequence[int], more: set[int]) -> Iterator[tuple[Ends, float]]:
        for n in fewer:
            own = slice(self._starts[n], self._starts[n + 1])
            scored = zip(self._others[own].tolist(), self._chances[own].tolist(), strict=True)
            yield from (((n, other), chance) for other, chance in scored if other in more)

    def _is_supported(self, known: dict[Ends, float], fewer: Sequence[int]) -> bool:
        support = sum(max(chance, 0) for chance in known.values())
        return support >= self._threshold * min(len(fewer), _FEWER)

    def _on_a_sample(
        self, fewer: Sequence[int], more: Sequence[int], known: dict[Ends, float]
    ) -> Ends | None:
        """The members of a large cluster are candidates only for their nearest, so more are compared."""
        drawn = list(product(_spread(fewer, _FEWER), _spread(more, _MORE)))
        scores = self._scorer.score(Pairs(self._side, self._side, *np.array(drawn).T))
        fresh = dict(zip(drawn, expit(scores.log_odds).tolist(), strict=True))
        if scores.ratios is None or self._is_supported(fresh | known, fewer):
            return None
        return drawn[scores.ratios.argmin()] if scores.ratios.min() < 0 else None


class AverageLinkage:
    """Two clusters are one only if their records read alike on average.

    Where the fields decide, this stops a chain of branches. There it judges no small cluster, since a
    sparse record reads unlike its duplicates, and asks for a little less.
    """

    def __init__(self, vectors: Callable[[], Matrix], *, is_decisive: bool) -> None:
        self._vectors = cache(vectors)
        self._fewest, self._least = (1, EVEN) if is_decisive else (_LARGE, _LENIENCE * EVEN)
        self._found: dict[tuple[Ends, Ends], Ends | None] = {}

    def judges(self, one: Sized, other: Sized) -> bool:
        return min(len(one), len(other)) >= self._fewest and len(one) + len(other) > 2

    def objection(self, one: Sequence[int], other: Sequence[int]) -> Ends | None:
        """The two members that are least alike, if the clusters are not."""
        if (key := ((one[0], len(one)), (other[0], len(other)))) not in self._found:
            ours, theirs = _spread(one, _AVERAGED), _spread(other, _AVERAGED)
            cosines = _cosines(self._vectors(), ours, theirs)
            a, b = divmod(int(cosines.argmin()), len(theirs))
            self._found[key] = (ours[a], theirs[b]) if cosines.mean() < self._least else None
        return self._found[key]


class RequiredLinkage:
    """No cluster has two records that clash in a required field, whatever lies between them."""

    def __init__(self, side: Side, fields: Sequence[Field]) -> None:
        self._side, self._fields = side, fields

    def objection(self, one: Sequence[int], other: Sequence[int]) -> Ends | None:
        for field in self._fields:
            ids = self._side.read(field.left).ids
            ours, theirs = ({ids.item(n): n for n in some if ids[n]} for some in (one, other))
            if ends := [(ours[a], theirs[b]) for a, b in product(ours, theirs) if a != b]:
                clashes = ruled_out([field], Pairs(self._side, self._side, *np.array(ends).T))
                if clashes.any():
                    return ends[clashes.argmax()]
        return None


def _cosines(vectors: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Floats:
    """On the features that these records have, since a product over all would take far longer."""
    some = vectors[[*rows, *columns]]
    features, places = np.unique(some.indices, return_inverse=True)
    dense = np.zeros((some.shape[0], len(features)))
    dense[np.repeat(np.arange(len(dense)), np.diff(some.indptr)), places] = some.data
    return dense[: len(rows)] @ dense[len(rows) :].T


def _spread(members: Sequence[int], most: int) -> Sequence[int]:
    return members[:: max(len(members) // most, 1)][:most]
