"""Joins and groups on arrays of numbers."""

import numpy as np

from sparqlcoref.values.vectors import Floats, Indices, Mask


def codes_of(a: Indices, b: Indices) -> Indices:
    """One number for each pair of numbers, which sorts as the pairs do."""
    return (a << 32) | b


def ends_of(codes: Indices) -> tuple[Indices, Indices]:
    return codes >> 32, codes & 0xFFFFFFFF


def spans(starts: Indices, sizes: Indices) -> tuple[Indices, Indices]:
    """The positions within all the spans, each after the number of its span.

    >>> spans(np.array([7, 2]), np.array([1, 2]))
    (array([0, 1, 1]), array([7, 2, 3]))
    """
    rows = np.repeat(np.arange(len(sizes)), sizes)
    return rows, np.arange(len(rows)) + (starts - np.cumsum(sizes) + sizes)[rows]


def join(keys: Indices, ordered: Indices) -> tuple[Indices, Indices]:
    """Each position in `keys` with each position in `ordered` that holds the same number."""
    starts = np.searchsorted(ordered, keys)
    found = np.flatnonzero(_holds(ordered, starts, keys))
    rows, positions = spans(
        starts[found], np.searchsorted(ordered, keys[found], "right") - starts[found]
    )
    return found[rows], positions


def is_among(keys: Indices, ordered: Indices) -> Mask:
    return _holds(ordered, np.searchsorted(ordered, keys), keys)


def looked_up(keys: Indices, ordered: Indices, values: Floats) -> Floats:
    """The value of each key, or 0 if it is not among the `ordered` ones."""
    places = np.searchsorted(ordered, keys)
    return np.where(_holds(ordered, places, keys), np.append(values, 0)[places], 0)


def _holds(ordered: Indices, places: Indices, keys: Indices) -> Mask:
    found: Mask = np.append(ordered, -1)[places] == keys
    return found


def totals(keys: Indices, values: Floats) -> tuple[Indices, Floats]:
    """The different keys in order, and the sum of each one's values."""
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct, sums(which, values, len(distinct))


def sums(groups: Indices, values: Floats, size: int) -> Floats:
    return np.bincount(groups, values, size).astype(np.float64)


def best_of_each(groups: Indices, scores: Floats, count: int = 1) -> Indices:
    """The positions of each group's `count` highest scores, by group. Ties go to the earliest."""
    order = np.lexsort((-scores, groups))
    ordered = groups[order]
    return order[np.arange(len(order)) - np.searchsorted(ordered, ordered) < count]
