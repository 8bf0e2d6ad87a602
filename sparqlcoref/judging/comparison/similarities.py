"""Graded similarities for many pairs at once. NaN means that a value is missing.

Levels say how two values differ. These say by how much, which parts the close candidates of long names.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import log1p, pi

import numpy as np

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.model.terms import Path
from sparqlcoref.values import numbers, positions
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Value
from sparqlcoref.values.vectors import Floats, Weighting, paired_dot


class Similarity(ABC):
    """Made from the training pairs, whose statistics it keeps for every later batch."""

    def __init__(self, left: tuple[Path, ...], right: tuple[Path, ...], training: Pairs) -> None:
        self.left, self.right = left, right
        self.fit(training)

    def fit(self, training: Pairs) -> None:  # noqa: B027
        """Take what statistics it needs."""

    @abstractmethod
    def __call__(self, pairs: Pairs) -> Floats:
        """A similarity from 0 to 1 for each pair."""


class Trigrams(Similarity):
    """The TF-IDF cosine of all the values' trigrams, in which rare ones count most."""

    of_figures = False

    def fit(self, training: Pairs) -> None:
        a, b = training.left.bag(self.left), training.right.bag(self.right)
        counts = a.trigrams(self.of_figures)
        self._weighting = Weighting(counts, counts if a is b else b.trigrams(self.of_figures))

    def __call__(self, pairs: Pairs) -> Floats:
        bags = pairs.left.bag(self.left), pairs.right.bag(self.right)
        a, b = (bag.vectors(self._weighting, self.of_figures) for bag in bags)
        known = (np.diff(a.indptr) > 0)[pairs.i] & (np.diff(b.indptr) > 0)[pairs.j]
        cosines = np.full(len(pairs), np.nan)
        cosines[known] = paired_dot(a, b, pairs.i[known], pairs.j[known])
        return cosines


class Figures(Trigrams):
    """The same for the words with digits: model numbers, opus numbers, years."""

    of_figures = True


class Closeness(Similarity):
    """How close two numbers or two positions are, on a logarithmic scale."""

    def __init__(self, left: Reading, right: Reading, training: Pairs) -> None:
        self._readings = left, right
        super().__init__(left.all_paths, right.all_paths, training)

    def __call__(self, pairs: Pairs) -> Floats:
        left, right = pairs.left.read(self._readings[0]), pairs.right.read(self._readings[1])
        ends = zip(left.ids[pairs.i].tolist(), right.ids[pairs.j].tolist(), strict=True)
        return np.array(
            [
                self._between(left.distinct[a][0], right.distinct[b][0]) if a and b else np.nan
                for a, b in ends
            ]
        )

    def _between(self, a: Value, b: Value) -> float:
        if self._readings[0].kind is ValueKind.NUMBER:
            return 1 / (1 + numbers.gap(a, b) / numbers.TOLERANCE / 2)
        return 1 - log1p(positions.distance_km(a, b)) / log1p(pi * positions.EARTH_RADIUS_KM)


def similarities_for(fields: Sequence[Field], pairs: Pairs) -> list[tuple[int | None, Similarity]]:
    """Those that suit each field, with its number, and those of all fields together."""
    found: list[tuple[int | None, Similarity]] = []
    for n, field in enumerate(fields):
        if field.kind in (ValueKind.NUMBER, ValueKind.POSITION):
            found.append((n, Closeness(field.left, field.right, pairs)))
        elif field.kind is not ValueKind.CATEGORY:
            kind = Figures if field.left.codes_within else Trigrams
            found.append((n, kind(field.left.all_paths, field.right.all_paths, pairs)))
    worded = [field for field in fields if field.kind is not ValueKind.POSITION]
    if len(worded) > 1:
        left = tuple(sorted({path for field in worded for path in field.left.all_paths}))
        right = tuple(sorted({path for field in worded for path in field.right.all_paths}))
        found += [(None, Trigrams(left, right, pairs)), (None, Figures(left, right, pairs))]
    return found


def measured(similarities: Sequence[Similarity], pairs: Pairs) -> Floats:
    """A row for each pair, and a column for each similarity."""
    return (
        np.array([similarity(pairs) for similarity in similarities])
        .reshape(len(similarities), len(pairs))
        .T
    )
