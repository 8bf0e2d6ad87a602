"""Which entities were found to match, and which to differ."""

from collections.abc import Iterator

import numpy as np

from sparqlcoref.values.vectors import Indices, Mask


class Votes:
    """Entities go by their positions. The first vote on a pair stands."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._codes = self._others = np.zeros(0, dtype=np.intp)
        self._same = np.zeros(0, dtype=bool)
        self._starts = [0] * (size + 1)

    def add(self, ends: Indices, same: Mask) -> None:
        a, b = ends
        codes = np.concatenate([self._codes, a * self._size + b, b * self._size + a])
        self._codes, firsts = np.unique(codes, return_index=True)
        self._same = np.concatenate([self._same, same, same])[firsts]
        self._others = self._codes % self._size
        self._starts = np.searchsorted(self._codes, np.arange(self._size + 1) * self._size).tolist()

    def of(self, n: int) -> Iterator[tuple[int, bool]]:
        own = slice(self._starts[n], self._starts[n + 1])
        return zip(self._others[own].tolist(), self._same[own].tolist(), strict=True)
