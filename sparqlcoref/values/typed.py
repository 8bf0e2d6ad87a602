"""Numbers, dates and coordinates, recognised by their look, since many stores drop datatypes."""

import re
from functools import cache
from math import asin, cos, radians, sin, sqrt
from typing import TypeAlias

from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Path
from sparqlcoref.model.vocabulary import words_of

Date: TypeAlias = tuple[int, ...]
"""Year, month and day, as far as they are known."""
Point: TypeAlias = tuple[float, float]
"""Latitude and longitude in degrees."""

_DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_NUMBER = re.compile(rf"[$€£¥]? ?({_DECIMAL}(?:[eE][-+]?\d{{1,2}})?)")
_GROUPED = re.compile(r"[$€£¥]? ?-?\d{1,3}(?:,\d{3})+(?:\.\d+)?")
_DATE = re.compile(r"\+?(-?\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ]\d\d:.*)?)?)?(?:Z|[-+]\d\d:\d\d)?")
_COMPACT_DATE = re.compile(r"(1[5-9]\d\d|20\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])")
_WKT = re.compile(rf"(?:<[^>]*CRS84> )?point ?\( ?({_DECIMAL}) ({_DECIMAL}) ?\)", re.IGNORECASE)
_LAT_LONG = re.compile(rf"({_DECIMAL}),? ({_DECIMAL})")
_AXES = {"lat": "lat", "latitude": "lat"} | dict.fromkeys(
    ("long", "lon", "lng", "longitude"), "long"
)
_POINT_WORDS = frozenset({"point", "wkt", "geometry", "coordinates", "coords", "coordinate"})
_EARTH_RADIUS_KM = 6371.0


def parse_number(text: str) -> float | None:
    """The number that the whole text spells, with or without a currency sign.

    >>> parse_number("$1,299.50"), parse_number("12 Main Street")
    (1299.5, None)
    """
    if len(text) > 32:
        return None
    if "," in text and _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    found = _NUMBER.fullmatch(text)
    return float(found[1]) if found else None


def parse_date(text: str) -> Date | None:
    """An ISO 8601 date, down to the day.

    >>> parse_date("1916-04-16T00:00:00Z"), parse_date("19160416"), parse_date("1916")
    ((1916, 4, 16), (1916, 4, 16), (1916,))
    """
    found = _DATE.fullmatch(text) or _COMPACT_DATE.fullmatch(text)
    return tuple(int(part) for part in found.groups() if part) if found else None


def dates_agree(a: Date, b: Date) -> bool:
    """Whether they are equal as far as both go. Stores pad a bare year with 1 January."""
    known = min(len(a), len(b))
    return a[:known] == b[:known] or (a[0] == b[0] and (1, 1) in (a[1:], b[1:]))


def distance_km(a: Point, b: Point) -> float:
    """The great-circle distance."""
    lat_a, lat_b = radians(a[0]), radians(b[0])
    across = sin(radians(b[1] - a[1]) / 2) ** 2 * cos(lat_a) * cos(lat_b)
    return 2 * _EARTH_RADIUS_KM * asin(min(sqrt(sin((lat_b - lat_a) / 2) ** 2 + across), 1.0))


@cache
def axis_of(path: Path) -> str:
    """`lat`, `long` or `point` where the path holds coordinates, else an empty string."""
    words = (
        [w for w in words_of(path[-1]) if w not in ("geo", "as", "has", "decimal")] if path else []
    )
    if len(words) != 1:
        return ""
    return _AXES.get(words[0], "point" if words[0] in _POINT_WORDS else "")


@cache
def _is_own_position(path: Path) -> bool:
    own = {"geo", "geometry", "location", "address", "coordinates", "position"}
    return bool(axis_of(path)) and all(own.intersection(words_of(step)) for step in path[:-1])


def point_of(entity: Entity) -> Point | None:
    """The entity's own position, or that of its geometry or address. A birthplace's is not."""
    parts: dict[tuple[Path, str], float] = {}
    for path in sorted(filter(_is_own_position, entity.values), key=len):
        axis = axis_of(path)
        text = next((t.value.strip() for t in entity.values[path] if isinstance(t, Literal)), "")
        point = None
        if axis == "point":
            if found := _WKT.fullmatch(text):
                point = (float(found[2]), float(found[1]))
            elif found := _LAT_LONG.fullmatch(text):
                point = (float(found[1]), float(found[2]))
        elif (number := parse_number(text)) is not None:
            parts[path[:-1], axis] = number
            if (path[:-1], "lat") in parts and (path[:-1], "long") in parts:
                point = (parts[path[:-1], "lat"], parts[path[:-1], "long"])
        # Exporters write 0, 0 for a position that they do not know.
        if point and abs(point[0]) <= 90 and abs(point[1]) <= 360 and point != (0, 0):
            return point
    return None
