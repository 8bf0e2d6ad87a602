"""Graded similarities for many pairs at once. NaN means that a value is missing."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import log1p, pi

import numpy as np

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.model.terms import Path
from sparqlcoref.values import positions
from sparqlcoref.values.levels import Value
from sparqlcoref.values.vectors import Floats, Mask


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


class Closeness(Similarity):
    """How close two positions are, on a logarithmic scale."""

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
        return 1 - log1p(positions.distance_km(a, b)) / log1p(pi * positions.EARTH_RADIUS_KM)


def measured(similarities: Sequence[Similarity], pairs: Pairs) -> Floats:
    """A row for each pair, and a column for each similarity."""
    return (
        np.array([similarity(pairs) for similarity in similarities])
        .reshape(len(similarities), len(pairs))
        .T
    )


def midpoints(values: Floats, matches: Mask) -> Floats:
    """For each column, the point halfway between its mean for the matches and for the rest."""
    return (_means(values[matches]) + _means(values[~matches])) / 2


def _means(values: Floats) -> Floats:
    means: Floats = np.nansum(values, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1)
    return means
