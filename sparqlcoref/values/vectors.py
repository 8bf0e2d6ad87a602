"""TF-IDF vectors of character trigrams and words, and a search for the nearest ones."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias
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
_POSTINGS = 6000  # Index entries that one search may touch, so that time is linear in the searches.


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
    columns = np.array([crc32(t.encode()) >> (32 - _BITS) for bag in bags for t in bag], np.int32)
    rows = np.repeat(np.arange(len(bags), dtype=np.int32), [len(bag) for bag in bags])
    return _counts(rows, columns, len(bags))


def _counts(rows: NDArray[np.int32], columns: NDArray[np.int32], size: int) -> Matrix:
    return csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape=(size, 1 << _BITS))


class Weighting:
    """Sublinear TF-IDF with smoothed frequencies, learnt once and then applied to any batch.

    It equals scikit-learn's TfidfTransformer, whose import alone is a sixth of a typical run.
    """

    def __init__(self, *counts: Matrix) -> None:
        texts = sum(some.shape[0] for some in counts)
        self._idf = 1 + np.log((1 + texts) / (1 + frequencies(*counts).astype(np.float32)))

    def __call__(self, counts: Matrix) -> Matrix:
        weights = (1 + np.log(counts.data)) * self._idf[counts.indices]
        rows = np.repeat(np.arange(counts.shape[0]), np.diff(counts.indptr))
        weights /= np.sqrt(np.bincount(rows, weights**2))[rows]
        return csr_array((weights, counts.indices, counts.indptr), shape=counts.shape)


def frequencies(*counts: Matrix) -> Indices:
    """In how many rows each feature occurs."""
    return np.bincount(np.concatenate([some.indices for some in counts]), minlength=1 << _BITS)


def paired_dot(left: Matrix, right: Matrix, i: Indices, j: Indices) -> Floats:
    """The dot product of rows `left[i]` and `right[j]`, pair by pair."""
    dots = np.zeros(len(i))
    for start in range(0, len(i), 5 * _CHUNK):
        some = slice(start, start + 5 * _CHUNK)
        dots[some] = left[i[some]].multiply(right[j[some]]).sum(axis=1)
    return dots


class TextIndex:
    """Finds the indexed texts that are nearest to a query."""

    def __init__(self, texts: Sequence[str]) -> None:
        counts = self._features(texts)
        self._weighting = Weighting(counts)
        self._vectors = self._weighting(counts)
        self._postings = csr_array(self._vectors.T)
        self._frequency = np.diff(self._postings.indptr)

    @staticmethod
    def _features(texts: Sequence[str]) -> Matrix:
        return csr_array(trigram_counts(texts) + token_counts([text.split() for text in texts]))

    def nearest(self, texts: Sequence[str], count: int) -> Iterator[dict[int, float]]:
        """For each text, the best `count` that share its rarest features, with their cosines."""
        for start in range(0, len(texts), 250):
            queries = self._weighting(self._features(texts[start : start + 250]))
            rough = csr_array(self._rarest(queries) @ self._postings)
            rough.sort_indices()
            shortlists = [
                rough.indices[a:b][_best(rough.data[a:b], 4 * count)]
                for a, b in zip(rough.indptr[:-1], rough.indptr[1:], strict=True)
            ]
            sizes = [len(shortlist) for shortlist in shortlists]
            rows = np.repeat(np.arange(len(sizes)), sizes)
            cosines = paired_dot(queries, self._vectors, rows, np.concatenate(shortlists))
            for shortlist, scores in zip(
                shortlists, np.split(cosines, np.cumsum(sizes)), strict=False
            ):
                best = _best(scores, count)
                yield dict(zip(shortlist[best].tolist(), scores[best].tolist(), strict=True))

    def _rarest(self, queries: Matrix) -> Matrix:
        rare = queries.copy()
        for a, b in zip(rare.indptr[:-1], rare.indptr[1:], strict=True):
            frequency = self._frequency[rare.indices[a:b]]
            order = np.argsort(frequency, kind="stable")
            spent_before = np.cumsum(frequency[order]) - frequency[order]
            rare.data[a:b][order[spent_before > _POSTINGS]] = 0
        rare.eliminate_zeros()
        return rare


def _best(scores: NDArray[np.floating], count: int) -> Indices:
    """The positions of the highest scores. Ties go to the earliest."""
    if len(scores) <= count:
        return np.arange(len(scores))
    good = np.flatnonzero(scores >= np.partition(scores, -count)[-count])
    return good[np.argsort(-scores[good], kind="stable")[:count]]
