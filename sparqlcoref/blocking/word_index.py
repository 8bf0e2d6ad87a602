"""Finding names that stand within a longer one, or around a shorter one, by their rare words.

A cosine misses these, because all the other words of the longer name count against it.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from sparqlcoref.values.vectors import (
    Floats,
    Indices,
    Matrix,
    frequencies,
    paired_dot,
    rarest,
    token_counts,
)

Named = Iterable[tuple[int, str]]
"""Normalised names, each after the number of the thing that bears it."""

_CONTAINED = 0.8  # Of the shorter name's weight. It leaves room for a frequent word such as "of".
_POSTINGS = 3000  # Index entries that one search may touch, so that time is linear in the searches.
_SHORTLIST = 20  # Names, for each search, whose frequent words are counted too.
_SEARCHES = 500  # At a time, which bounds the temporary arrays.


class WordIndex:
    """An inverted index of words, each weighted by its inverse document frequency."""

    def __init__(self, things: Named) -> None:
        self._things, self._names = _words(things)
        self._frequency = frequencies(self._names)
        self._idf = np.log((len(self._things) + 1) / (self._frequency + 0.5)).astype(np.float32)
        self._weights: Floats = np.asarray(self._names @ self._idf, float)
        self._postings = csr_array(self._names.T)

    def overlapping(self, queries: Named, count: int) -> list[tuple[int, int]]:
        """Each query's number with those of up to `count` things, whose names share most with it.

        The weighted overlap coefficient of the two names must be nearly 1.
        """
        asking, words = _words(queries)
        weighted, own = words.copy(), np.asarray(words @ self._idf, float)
        weighted.data = self._idf[words.indices]
        shortlists = list(self._shortlists(weighted, own))
        i = np.repeat(np.arange(len(asking)), list(map(len, shortlists)))
        j = np.concatenate([np.zeros(0, np.intp), *shortlists])
        shared = paired_dot(weighted, self._names, i, j)
        kept = shared >= _CONTAINED * np.minimum(own[i], self._weights[j])
        order = np.lexsort((j, -_merit(shared, own[i], self._weights[j])))
        order = order[kept[order]]
        found: dict[int, dict[int, None]] = {}
        for query, thing in zip(
            asking[i[order]].tolist(), self._things[j[order]].tolist(), strict=True
        ):
            found.setdefault(query, {})[thing] = None
        return [(query, thing) for query, things in found.items() for thing in [*things][:count]]

    def _shortlists(self, queries: Matrix, own: Floats) -> Iterator[Indices]:
        for start in range(0, queries.shape[0], _SEARCHES):
            rare = rarest(queries[start : start + _SEARCHES], self._frequency, _POSTINGS)
            rough = csr_array(rare @ self._postings)
            uncounted = own[start : start + _SEARCHES] - rare.sum(axis=1)
            for n, (a, b) in enumerate(pairwise(rough.indptr.tolist()), start):
                names, shared = rough.indices[a:b].astype(np.intp), rough.data[a:b].astype(float)
                weights = self._weights[names]
                may_do = shared + uncounted[n - start] >= _CONTAINED * np.minimum(own[n], weights)
                merits = _merit(shared, own[n], weights) * may_do
                yield names[np.lexsort((names, -merits))[:_SHORTLIST]]


def _merit(shared: Floats, left: Floats, right: Floats) -> Floats:
    """The shared weight, times the shares of the shorter and of the longer name that it makes up."""
    merit: Floats = shared * (shared / left) * (shared / right) * shared / np.minimum(left, right)
    return merit


def _words(named: Named) -> tuple[Indices, Matrix]:
    rows: Sequence[tuple[int, str]] = sorted({row for row in named if row[1]})
    counts = token_counts([name.split() for _, name in rows])
    counts.data[:] = 1
    return np.array([n for n, _ in rows], dtype=np.intp), counts
