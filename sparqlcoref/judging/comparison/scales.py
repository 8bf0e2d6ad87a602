"""What "near" means for a field's numbers or positions. Shops are not cities."""

from dataclasses import replace

import numpy as np

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.describing.property_kinds import MOSTLY
from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.values import numbers, positions
from sparqlcoref.values.kinds import ValueKind

_NARROWER = 5  # A near value is this many times closer than a typical neighbour or stranger.


def scaled(field: Field, likely: Pairs) -> Field:
    """The field with its scale: the kind's widest, unless the data's own things lie closer together."""
    sides = (likely.left, field.left), (likely.right, field.right)
    if field.kind is ValueKind.NUMBER:
        return replace(field, scale=min(numbers.TOLERANCE, _spread(*sides[1]) / _NARROWER))
    if field.kind is not ValueKind.POSITION:
        return field
    # Two sources may mean different centres of one thing, but one source agrees with itself.
    widest = positions.REACH_KM / (_NARROWER**2 if likely.left is likely.right else 1)
    return replace(field, scale=min(widest, max(_spacing(*side) for side in sides) / 2))


def with_right_axes(field: Field, likely: Pairs) -> Field:
    """The field with the target's axes swapped, if that brings most likely matches together."""
    left, right = likely.left.read(field.left), likely.right.read(field.right)
    mended = [
        positions.are_swapped(a, b)
        for i, j in zip(likely.i[:SAMPLE], likely.j[:SAMPLE], strict=True)
        for a in left.of(i)[:1]
        for b in right.of(j)[:1]
    ]
    if not mended or sum(mended) < MOSTLY / 2 * len(mended):
        return field
    # Only the side that is wrong can hold a latitude beyond the poles.
    if any(positions.is_impossible(a) for some in left.distinct for a in some):
        return replace(field, left=field.left.corrected(are_axes_swapped=True))
    return replace(field, right=field.right.corrected(are_axes_swapped=True))


def _spread(side: Side, reading: Reading) -> float:
    """The typical gap between two strangers' numbers."""
    values = [some[0] for some in side.read(reading).distinct[1:SAMPLE]]
    gaps = list(map(numbers.gap, values, values[len(values) // 2 :] + values))
    return float(np.median(gaps)) if len(values) > _NARROWER else np.inf


def _spacing(side: Side, reading: Reading) -> float:
    """The typical distance in kilometres from a thing to the nearest one with another name."""
    places, names = side.read(reading), side.read(side.names)
    placed = np.flatnonzero(places.ids)
    if len(placed) <= 2:
        return np.inf
    latitudes, longitudes = np.radians([places.of(n)[0].figures for n in placed]).T
    across = np.cos(latitudes)
    points = np.column_stack(
        [across * np.cos(longitudes), across * np.sin(longitudes), np.sin(latitudes)]
    )
    nearest = []
    for n in range(0, len(placed), -(-len(placed) // SAMPLE)):
        chords = np.linalg.norm(points - points[n], axis=1)
        name = names.ids[placed[n]]
        others = chords[(chords > 0) & ((names.ids[placed] != name) | (name == 0))]
        nearest.append(others.min(initial=2))
    return float(np.median(nearest)) * positions.EARTH_RADIUS_KM
