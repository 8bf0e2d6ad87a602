"""Finding the things that lie nearest to a point on the globe."""

from collections.abc import Iterable

import numpy as np

from sparqlcoref.values import positions
from sparqlcoref.values.levels import Value
from sparqlcoref.values.vectors import Floats, Indices

Placed = Iterable[tuple[int, Value]]
"""Points, each after the number of the thing that lies there."""


class PositionIndex:
    """A k-d tree of points on the unit sphere, which has no seam at the date line or the poles."""

    def __init__(self, things: Placed) -> None:
        from scipy.spatial import KDTree  # Only data with positions waits for it.

        self._things, points = _on_the_sphere(things)
        self._tree = KDTree(points)

    def nearest(self, queries: Placed, count: int, km: float) -> list[tuple[int, int]]:
        """Each query's number with those of its `count` nearest things, as far as `km` away."""
        asking, points = _on_the_sphere(queries)
        chord = 2 * np.sin(km / positions.EARTH_RADIUS_KM / 2)
        found = self._tree.query(points, list(range(1, count + 1)), distance_upper_bound=chord)
        chords, nearest = map(np.asarray, found)
        rows, ranks = np.nonzero(np.isfinite(chords))
        things = self._things[nearest[rows, ranks]]
        return list(zip(asking[rows].tolist(), things.tolist(), strict=True))


def _on_the_sphere(placed: Placed) -> tuple[Indices, Floats]:
    """In a fixed order, so that ties do not depend on the order of a store's rows."""
    rows = sorted((n, *point.figures) for n, point in placed if not positions.is_impossible(point))
    numbers, *degrees = np.array(rows, dtype=float).reshape(-1, 3).T
    latitudes, longitudes = np.radians(degrees)
    across = np.cos(latitudes)
    axes = [across * np.cos(longitudes), across * np.sin(longitudes), np.sin(latitudes)]
    return numbers.astype(np.intp), np.column_stack(axes)
