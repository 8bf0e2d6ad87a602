"""What the types of a pair's two ends say, where the sources are of several classes."""

from collections.abc import Sequence

import numpy as np

from sparqlcoref.model.entity import Entity
from sparqlcoref.values.joins import codes_of, sums
from sparqlcoref.values.vectors import Floats, Indices

_PRIOR = 0.5  # Links that are added to both counts, so that rare types say nothing.


def type_numbers(things: Sequence[Entity]) -> Indices:
    """A number that things with the same types share."""
    numbers: dict[tuple[str, ...], int] = {}
    return np.array([numbers.setdefault(tuple(t.types), len(numbers)) for t in things], np.intp)


def type_weights(ours: Indices, theirs: Indices, sources: Indices, linked: Floats) -> Floats:
    """How much oftener the other sources' links join each pair's types than chance would."""

    def of_others(keys: Indices) -> Floats:
        which = np.unique(keys, return_inverse=True)[1]
        own = np.unique(codes_of(sources, which), return_inverse=True)[1]
        found: Floats = sums(which, linked, 0)[which] - sums(own, linked, 0)[own]
        return np.maximum(found, 0)

    expected = of_others(ours) * of_others(theirs) / np.maximum(of_others(0 * ours), _PRIOR)
    weights: Floats = np.log((of_others(codes_of(ours, theirs)) + _PRIOR) / (expected + _PRIOR))
    return weights
