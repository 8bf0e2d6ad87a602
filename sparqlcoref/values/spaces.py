"""Two sides' things as unit vectors in one space, and a map between two spaces that links teach."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sparqlcoref.values.vectors import Floats, Indices, Matrix

Dense: TypeAlias = NDArray[np.float32]

DIMENSIONS = 256  # A cosine is then off by about 0.06.
_HASHES = (0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F)
_CELLS = 10_000_000  # Of a temporary array.
_SAMPLE = 1000  # Things of the other side, against which a cosine is held.
_CLOSEST = 0.005  # The share of them whose cosines show how near a stranger may come.
_RIDGE, _STEPS = 0.5, 10


@dataclass(frozen=True)
class Space:
    """A thing of which nothing is known has zeros."""

    left: Dense
    right: Dense

    def cosines(self, i: Indices, j: Indices) -> Floats:
        cosines, step = np.zeros(len(i)), _CELLS // (10 * self.left.shape[1])
        for some in (slice(start, start + step) for start in range(0, len(i), step)):
            cosines[some] = np.einsum("nd,nd->n", self.left[i[some]], self.right[j[some]])
        return cosines

    def margins(self, i: Indices, j: Indices) -> Floats:
        """The cosines, less those of each end's closest strangers: CSLS (Conneau et al. 2018).

        Some vectors are near to very many, and would otherwise be everybody's best candidate.
        """
        ours, theirs = self._crowding
        return self.cosines(i, j) - (ours[i] + theirs[j]) / 2

    def nearest(self, rows: Indices, columns: Indices, count: int) -> tuple[Indices, Indices]:
        """For each of the left's `rows`, the `count` with the best margins among the right's `columns`."""
        rows, columns = rows[self.left[rows].any(axis=1)], columns[self.right[columns].any(axis=1)]
        count, right = min(count, len(columns)), self.right[columns].T
        crowding = (self._crowding[1][columns] / 2).astype(np.float32)
        best, step = np.zeros((len(rows), count), dtype=np.intp), _CELLS // max(len(columns), 1) + 1
        for start in range(0, len(rows) * bool(count), step):
            distances = crowding - self.left[rows[start : start + step]] @ right
            for rank in range(count):  # For so few, this is several times faster than a partition.
                best[start : start + step, rank] = found = distances.argmin(axis=1)
                distances[np.arange(len(found)), found] = np.inf
        return np.repeat(rows, count), columns[best.ravel()]

    @cached_property
    def _crowding(self) -> tuple[Floats, Floats]:
        return _closest(self.left, self.right), _closest(self.right, self.left)


def _closest(vectors: Dense, others: Dense) -> Floats:
    """Each vector's cosine with a near stranger. The very nearest may be its counterpart."""
    sample = np.unique(others[:: len(others) // _SAMPLE + 1], axis=0).T  # Namesakes count once.
    if not sample.size:
        return np.zeros(len(vectors))
    rank, step = min(max(round(_CLOSEST * _SAMPLE), 2), sample.shape[1]), _CELLS // _SAMPLE
    parts = (vectors[start : start + step] @ sample for start in range(0, len(vectors), step))
    return np.concatenate([np.zeros(0), *(np.partition(part, -rank)[:, -rank] for part in parts)])


def projected(vectors: Matrix) -> Dense:
    """Sparse vectors in few dimensions, by feature hashing (Weinberger et al. 2009)."""
    rows = np.repeat(np.arange(vectors.shape[0]), np.diff(vectors.indptr))
    dense = np.zeros((vectors.shape[0], DIMENSIONS), dtype=np.float32)
    for factor in _HASHES:
        mixed = ((vectors.indices.astype(np.int64) + 1) * factor) >> 15
        signed = (vectors.data * (1 - 2 * (mixed & 1))).astype(np.float32)
        dense += csr_array((signed, (rows, (mixed >> 1) % DIMENSIONS)), shape=dense.shape).toarray()
    return unit(dense)


def unit(vectors: Dense) -> Dense:
    found: Dense = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9)
    return found


def predicted(examples: Matrix, answers: Dense, asked: Matrix) -> Dense:
    """What ridge regression on the examples answers for `asked`. It is solved by conjugate gradients."""
    used = np.unique(examples.indices)
    x = csr_array(examples[:, used])
    transposed = csr_array(x.T)
    residual = transposed @ (answers - answers.mean(axis=0))
    direction, weights = residual.copy(), np.zeros_like(residual)
    error = _column_dots(residual, residual)
    for _ in range(_STEPS):
        image = transposed @ (x @ direction) + np.float32(_RIDGE) * direction
        step = error / _column_dots(direction, image)
        weights += step * direction
        residual -= step * image
        before, error = error, _column_dots(residual, residual)
        direction *= error / before
        direction += residual
    return unit(asked[:, used] @ weights)


def _column_dots(a: Dense, b: Dense) -> Dense:
    dots: Dense = np.einsum("nd,nd->d", a, b) + np.float32(1e-12)
    return dots
