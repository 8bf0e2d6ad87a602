"""Measures that compare two columns for many pairs at once. NaN means that a value is missing."""

from abc import ABC, abstractmethod
from math import log1p
from weakref import WeakKeyDictionary

import numpy as np
from rapidfuzz.distance import OSA
from rapidfuzz.process import cpdist

from sparqlcoref.judging.pairs import Column, Pairs
from sparqlcoref.model.terms import Path
from sparqlcoref.values.typed import distance_km
from sparqlcoref.values.vectors import Floats, Matrix, Weighting, frequencies, paired_dot

_LONGEST_SPELLING = 60  # Characters. An edit distance says little about longer text.
_SAME_SPOT_KM, _ANTIPODES_KM = 0.05, 20_000
_MOST_COMPARISONS = 40  # Of values, for an average pair.


class Measure(ABC):
    """Made from the training pairs, whose statistics it keeps for every later batch."""

    def __init__(self, left: tuple[Path, ...], right: tuple[Path, ...], training: Pairs) -> None:
        self.left, self.right = left, right
        self.fit(training)

    def columns(self, pairs: Pairs) -> tuple[Column, Column]:
        return pairs.left.column(*self.left), pairs.right.column(*self.right)

    def fit(self, training: Pairs) -> None:  # noqa: B027
        """Take what statistics the measure needs."""

    @staticmethod
    def suits(a: Column, b: Column) -> bool:
        """Whether the measure is worth trying on these columns."""
        return True

    @abstractmethod
    def __call__(self, pairs: Pairs) -> Floats:
        """A similarity from 0 to 1 for each pair."""


class Trigrams(Measure):
    """The TF-IDF cosine of all the values' trigrams, in which rare ones count most."""

    def counts(self, column: Column) -> Matrix:
        return column.trigrams

    def fit(self, training: Pairs) -> None:
        self._weighting = Weighting(*map(self.counts, self.columns(training)))
        self._weighted: WeakKeyDictionary[Column, Matrix] = WeakKeyDictionary()

    def _vectors(self, column: Column) -> Matrix:
        if column not in self._weighted:
            self._weighted[column] = self._weighting(self.counts(column))
        return self._weighted[column]

    def __call__(self, pairs: Pairs) -> Floats:
        a, b = map(self._vectors, self.columns(pairs))
        known = (np.diff(a.indptr) > 0)[pairs.i] & (np.diff(b.indptr) > 0)[pairs.j]
        return np.where(known, paired_dot(a, b, pairs.i, pairs.j), np.nan)


class Codes(Trigrams):
    """The same for words with digits, which are what tells variants of one product apart."""

    def counts(self, column: Column) -> Matrix:
        return column.codes

    @staticmethod
    def suits(a: Column, b: Column) -> bool:
        return all(not c.is_numeric and c.codes.nnz > 0.2 * c.present.sum() for c in (a, b))


class SharedValue(Measure):
    """Whether a whole value is shared, and the more so the rarer it is."""

    def fit(self, training: Pairs) -> None:
        columns = self.columns(training)
        self._holders = frequencies(*(column.whole_values for column in columns)).astype(np.int32)
        self._size = sum(int(column.present.sum()) for column in columns) + 2

    def __call__(self, pairs: Pairs) -> Floats:
        a, b = self.columns(pairs)
        rare = a.whole_values.copy()
        holders = np.maximum(self._holders[rare.indices], 2)
        rare.data = (np.log(self._size / holders) / np.log(self._size)).astype(np.float32)
        shared = np.minimum(paired_dot(rare, b.whole_values, pairs.i, pairs.j), 1)
        return np.where(a.present[pairs.i] & b.present[pairs.j], shared, np.nan)


class Spelling(Measure):
    """The edit similarity of the closest two values, with a swap of neighbours as one edit."""

    @staticmethod
    def suits(a: Column, b: Column) -> bool:
        lengths = [[len(value) for values in c.values for value in values] for c in (a, b)]
        comparisons = len(lengths[0]) * len(lengths[1]) / max(a.present.sum() * b.present.sum(), 1)
        return comparisons <= _MOST_COMPARISONS and all(
            np.median(some or [0]) <= _LONGEST_SPELLING for some in lengths
        )

    def __call__(self, pairs: Pairs) -> Floats:
        a, b = self.columns(pairs)
        scores = np.full(len(pairs), np.nan)
        known = np.flatnonzero(a.present[pairs.i] & b.present[pairs.j])
        for start in range(0, len(known), 10_000):
            some = known[start : start + 10_000]
            ends = zip(pairs.i[some].tolist(), pairs.j[some].tolist(), strict=True)
            bags = [(a.values[i], b.values[j]) for i, j in ends]
            firsts = [x for xs, ys in bags for x in xs for _ in ys]
            seconds = [y for xs, ys in bags for _ in xs for y in ys]
            alike = cpdist(firsts, seconds, scorer=OSA.normalized_similarity)
            sizes = np.array([len(xs) * len(ys) for xs, ys in bags])
            scores[some] = np.maximum.reduceat(alike, np.cumsum(sizes) - sizes)
        return scores


class Magnitude(Measure):
    """How close two numbers are, on the scale of how far apart two chance ones are."""

    @staticmethod
    def suits(a: Column, b: Column) -> bool:
        return a.is_numeric and b.is_numeric

    def _gaps(self, pairs: Pairs) -> Floats:
        a, b = self.columns(pairs)
        gaps: Floats = np.arcsinh(a.numbers[pairs.i]) - np.arcsinh(b.numbers[pairs.j])
        return np.abs(gaps)

    def fit(self, training: Pairs) -> None:
        gaps = self._gaps(training.shuffled())
        self._scale = float(np.median(gaps[gaps > 0])) / 3 if (gaps > 0).any() else 1.0

    def __call__(self, pairs: Pairs) -> Floats:
        return np.exp(-self._gaps(pairs) / self._scale)


class Distance(Measure):
    """Nearness on the globe, on a logarithmic scale, so that it serves shops and cities alike."""

    def __call__(self, pairs: Pairs) -> Floats:
        ends = pairs.left.points[pairs.i].tolist(), pairs.right.points[pairs.j].tolist()
        km = np.array(list(map(distance_km, *ends)), dtype=float)
        far: Floats = np.log1p(km / _SAME_SPOT_KM) / log1p(_ANTIPODES_KM / _SAME_SPOT_KM)
        return 1 - far


MEASURES: tuple[type[Measure], ...] = (Trigrams, Spelling, SharedValue, Codes, Magnitude)
"""What is tried on each pair of aligned paths."""
