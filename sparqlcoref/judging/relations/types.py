"""What the types of a pair's two ends say, where the sources are of several classes."""

from collections.abc import Sequence

import numpy as np

from sparqlcoref.model.entity import Entity
from sparqlcoref.values.joins import codes_of, sums
from sparqlcoref.values.vectors import Floats, Indices

_PRIOR = 2  # Links, for the belief that the types of a source say nothing of its counterpart's.


def type_numbers(things: Sequence[Entity]) -> Indices:
    """A number that things with the same types share."""
    numbers: dict[tuple[str, ...], int] = {}
    return np.array([numbers.setdefault(tuple(t.types), len(numbers)) for t in things], np.intp)


def type_weights(ours: Indices, theirs: Indices, sources: Indices, linked: Floats) -> Floats:
    """How much likelier the other sources' links make each target's types, given the source's."""

    def of_others(keys: Indices) -> Floats:
        which = np.unique(keys, return_inverse=True)[1]
        own = np.unique(codes_of(sources, which), return_inverse=True)[1]
        found: Floats = sums(which, linked, 0)[which] - sums(own, linked, 0)[own]
        return np.maximum(found, 0)

    usual = (of_others(theirs) + 1) / (of_others(0 * theirs) + 2)
    given = (of_others(codes_of(ours, theirs)) + _PRIOR * usual) / (of_others(ours) + _PRIOR)
    weights: Floats = np.log(given / usual)
    return weights
