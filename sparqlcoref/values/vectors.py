"""TF-IDF vectors of character trigrams and words, and a search for the nearest ones."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias
from zlib import crc32

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = "csr_array[np.float32, tuple[int, int]]"

_BITS = 18
_CHUNK = 2000  # Rows at a time, which bounds the temporary arrays.
_SEARCHES = 500  # At a time.


def trigram_counts(texts: Sequence[str]) -> Matrix:
    """Hashed counts, computed on whole arrays: scikit-learn's analyser is ten times slower."""
    parts = []
    for start in range(0, max(len(texts), 1), _CHUNK):
        padded = [f" {text} " if text else "" for text in texts[start : start + _CHUNK]]
        codes = np.frombuffer("\0".join(padded).encode("utf-32-le"), np.uint32).astype(np.uint64)
        a, b, c = codes[:-2], codes[1:-1], codes[2:]
        inside = (a != 0) & (b != 0) & (c != 0) & (b != ord(" "))
        mixed = ((a << np.uint64(42)) | (b << np.uint64(21)) | c) * np.uint64(0x9E3779B97F4A7C15)
        columns = (mixed >> np.uint64(64 - _BITS))[inside].astype(np.int32)
        rows = np.cumsum(codes == 0, dtype=np.int32)[:-2][inside]
        parts.append(_counts(rows, columns, len(padded)))
    return csr_array(vstack(parts, format="csr"))


def token_counts(bags: Sequence[Sequence[str]]) -> Matrix:
    """Hashed counts of whole tokens."""
    hashes = np.array([crc32(token.encode()) for bag in bags for token in bag], np.uint32)
    columns = (hashes >> (32 - _BITS)).astype(np.int32)
    rows = np.repeat(np.arange(len(bags), dtype=np.int32), [len(bag) for bag in bags])
    return _counts(rows, columns, len(bags))


def _counts(rows: NDArray[np.int32], columns: NDArray[np.int32], size: int) -> Matrix:
    return csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape=(size, 1 << _BITS))


def summed(counts: Sequence[Matrix], rows: int) -> Matrix:
    if len(counts) > 1:
        half = len(counts) // 2
        return csr_array(summed(counts[:half], rows) + summed(counts[half:], rows))
    return counts[0] if counts else _counts(np.zeros(0, np.int32), np.zeros(0, np.int32), rows)


class Weighting:
    """Sublinear TF-IDF with smoothed frequencies, learnt once and then applied to any batch.

    It equals scikit-learn's TfidfTransformer, whose import alone is a sixth of a typical run.
    """

    _texts: int
    _features: Indices
    _holders: Indices

    def __init__(self, *counts: Matrix) -> None:
        self._texts, holders = sum(some.shape[0] for some in counts), frequencies(*counts)
        self._features, self._holders = np.flatnonzero(holders), holders[holders > 0]

    @cached_property
    def _idf(self) -> NDArray[np.float32]:
        holders = np.zeros(1 << _BITS, np.float32)
        holders[self._features] = self._holders
        return 1 + np.log((1 + self._texts) / (1 + holders))

    def __call__(self, counts: Matrix) -> Matrix:
        weights = (1 + np.log(counts.data)) * self._idf[counts.indices]
        sizes = np.diff(counts.indptr)
        squares = np.add.reduceat(weights**2, counts.indptr[:-1][sizes > 0])
        weights /= np.repeat(np.sqrt(squares), sizes[sizes > 0])
        return csr_array((weights, counts.indices, counts.indptr), shape=counts.shape)


def frequencies(*counts: Matrix) -> Indices:
    """In how many rows each feature occurs."""
    found: Indices = np.sum([np.bincount(c.indices, minlength=1 << _BITS) for c in counts], axis=0)
    return found


def paired_dot(left: Matrix, right: Matrix, i: Indices, j: Indices) -> Floats:
    """The dot product of rows `left[i]` and `right[j]`, pair by pair."""
    dots = np.zeros(len(i))
    for start in range(0, len(i), 5 * _CHUNK):
        some = slice(start, start + 5 * _CHUNK)
        dots[some] = left[i[some]].multiply(right[j[some]]).sum(axis=1)
    return dots


class Near(NamedTuple):
    """Query `queries[n]` has `cosines[n]` with the indexed text `texts[n]`."""

    queries: Indices
    texts: Indices
    cosines: Floats


class _Reach(NamedTuple):
    shortlist: int
    """Texts whose whole cosine is worked out, for each that is asked for."""
    postings: int
    """Index entries that one search may touch, so that time is linear in the searches."""


_ACROSS = _Reach(4, 6000)
WITHIN = _Reach(2, 3000)  # Among the indexed texts, either end of a pair may find the other.
_SHORTER = (750, 1000, 1500, 2000)  # Postings that may do in its place.
_CLOSE = 1 / 2  # The cosine from which a neighbour may well be a duplicate.
_LEAST_CLOSE = 200  # With fewer such neighbours, a sample cannot show that a shorter reach will do.
_MOST_LOST = (
    0.015  # Their share that it may miss. Most of those are still found from the other end.
)


class TextIndex:
    """Finds the indexed texts that share a query's rarest features, and of those the nearest."""

    def __init__(self, texts: Sequence[str]) -> None:
        counts = self._features(texts)
        self._weighting = Weighting(counts)
        self._vectors = self._weighting(counts)
        self._postings = csr_array(self._vectors.T)
        self._frequency = np.diff(self._postings.indptr).astype(np.intp)

    @staticmethod
    def _features(texts: Sequence[str]) -> Matrix:
        return csr_array(trigram_counts(texts) + token_counts([text.split() for text in texts]))

    def nearest(self, texts: Sequence[str], count: int, least: float = 0) -> Near:
        """The best `count` for each text, as far as they have the `least` cosine."""
        return self._nearest(self._weighting(self._features(texts)), count, least, _ACROSS)

    def neighbours(self, own: Indices, count: int, postings: int) -> Near:
        """The same for some of the indexed texts themselves."""
        near = self._nearest(self._vectors[own], count, 0, WITHIN._replace(postings=postings))
        return near._replace(queries=own[near.queries])

    def postings_needed(self, sample: Indices, count: int) -> int:
        """The fewest with which these texts still find nearly all their close neighbours.

        Long texts have rare features to spare. Short ones, among many, need the whole reach.
        """

        def close(postings: int) -> Indices:
            queries, texts, cosines = self.neighbours(sample, count, postings)
            is_close = (cosines >= _CLOSE) & (queries != texts)
            codes: Indices = (queries * self._vectors.shape[0] + texts)[is_close]
            return codes

        wanted = close(WITHIN.postings)
        for postings in _SHORTER if len(wanted) >= _LEAST_CLOSE else ():
            if np.isin(wanted, close(postings)).mean() >= 1 - _MOST_LOST:
                return postings
        return WITHIN.postings

    def _nearest(self, queries: Matrix, count: int, least: float, reach: _Reach) -> Near:
        shortlists = np.full((queries.shape[0], reach.shortlist * count), -1)
        for start in range(0, queries.shape[0], _SEARCHES):
            rare = rarest(queries[start : start + _SEARCHES], self._frequency, reach.postings)
            rough = csr_array(rare @ self._postings)
            for n, (a, b) in enumerate(pairwise(rough.indptr.tolist()), start):
                best = _best(rough.indices[a:b], rough.data[a:b], reach.shortlist * count)
                shortlists[n, : len(best)] = best
        shortlists.sort(axis=1)
        rows, places = np.nonzero(shortlists >= 0)
        cosines = np.zeros(shortlists.shape)
        cosines[rows, places] = paired_dot(queries, self._vectors, rows, shortlists[rows, places])
        order = np.argsort(-cosines, axis=1, kind="stable")[:, :count]
        texts = np.take_along_axis(shortlists, order, axis=1)
        cosines = np.take_along_axis(cosines, order, axis=1)
        kept = (texts >= 0) & (cosines >= least)
        return Near(np.nonzero(kept)[0], texts[kept], cosines[kept])


def rarest(queries: Matrix, frequencies: Indices, postings: int) -> Matrix:
    """Each query with only as many of its rarest features as have `postings` index entries."""
    rows = np.repeat(np.arange(queries.shape[0]), np.diff(queries.indptr))
    frequency = frequencies[queries.indices]
    order = np.argsort((rows << 32) + frequency, kind="stable")
    spent = np.concatenate([[0], np.cumsum(frequency[order])])
    rare = queries.copy()
    rare.data[order[spent[:-1] - spent[queries.indptr[rows]] > postings]] = 0
    rare.eliminate_zeros()
    return rare


def _best(texts: NDArray[np.int32], scores: NDArray[np.float32], count: int) -> NDArray[np.int32]:
    """The texts with the highest scores. Ties go to the earliest."""
    if len(scores) <= count:
        return texts
    good = (scores >= np.partition(scores, -count)[-count]).nonzero()[0]
    if len(good) > count:
        good = good[np.lexsort((texts[good], -scores[good]))[:count]]
    best: NDArray[np.int32] = texts[good]
    return best


def distinct(codes: Indices) -> Indices:
    """As `np.unique`, which since NumPy 2.3 hashes, and takes twenty times as long on wide codes."""
    ordered = np.sort(codes)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def components(i: Indices, j: Indices, size: int) -> Indices:
    """For each of `size` positions, a number that it shares with all that the pairs connect it to."""
    from scipy.sparse.csgraph import connected_components  # Only `dedupe` waits for it.

    # Given wider indices, SciPy 1.11 prints an error and goes on with one component.
    ends = i.astype(np.int32), j.astype(np.int32)
    graph = csr_array((np.ones(len(i)), ends), shape=(size, size))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def log_of(odds: Floats) -> Floats:
    """Finite, even for odds of 0."""
    return np.log(np.maximum(odds, np.finfo(float).tiny))
