"""Points on the globe, as WKT or as a latitude and a longitude in any notation."""

import re
from math import asin, atan, cos, degrees, pi, radians, sin, sinh, sqrt

from sparqlcoref.values import angles
from sparqlcoref.values.levels import MISSING, UNRELATED, Level, Match, Value
from sparqlcoref.values.numbers import DECIMAL

EARTH_RADIUS_KM = 6371.0
REACH_KM = 30.0  # The farthest that is near. Gazetteers put one city's centre up to 25 km apart.
REGION_KM = 150.0  # The same for a thing that may be a whole region.
_STEP = 10  # A tenth of the reach is the same spot, and a few times the reach is the same region.
_POLE, _MERCATOR_RADIUS_M = 90, 6_378_137

_WKT = re.compile(
    r"(?:<(?P<crs>[^>]*)>\s*|SRID=(?P<srid>\d+);\s*)?"
    rf"point\s*(?:z|m|zm)?\s*\(\s*(?P<x>{DECIMAL})\s+(?P<y>{DECIMAL})(?:\s+{DECIMAL})*\s*\)",
    re.IGNORECASE,
)
_PAIR = re.compile(rf"(?:geo:)?\(?({DECIMAL})(?:\s*[,;]\s*|\s+)({DECIMAL})\)?")
_IN_DEGREES = frozenset({"4326", "4258", "4269", "4979"})  # WGS 84, and datums within metres of it.
_WEB_MERCATOR = frozenset({"3857", "900913"})


def looks_like(text: str) -> bool:
    """Whether the text is WKT, or two coordinates with decimals or hemispheres."""
    pair = _PAIR.fullmatch(text)
    return bool(
        _WKT.fullmatch(text)
        or (pair and "." in pair[1] and "." in pair[2])
        or angles.parse_pair(text)
    )


def parse(text: str) -> Value | None:
    """A point in a system that is not known here, such as a national grid or the Moon's, is None.

    >>> parse("<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(40 116)").figures
    (40.0, 116.0)
    >>> parse("SRID=4326;POINT(116 40)").figures
    (40.0, 116.0)
    """
    if pair := _PAIR.fullmatch(text):
        return _point(float(pair[1]), float(pair[2]))
    if not (wkt := _WKT.fullmatch(text)):
        both = angles.parse_pair(text)
        return both and _point(both[0].degrees, both[1].degrees)
    x, y = float(wkt["x"]), float(wkt["y"])
    system = wkt["srid"] or re.split(r"[/:]", wkt["crs"] or "CRS84")[-1]
    if system in _WEB_MERCATOR and max(abs(x), abs(y)) <= pi * _MERCATOR_RADIUS_M:
        return _point(degrees(atan(sinh(y / _MERCATOR_RADIUS_M))), degrees(x / _MERCATOR_RADIUS_M))
    # GeoSPARQL follows EPSG's own order, latitude first. CRS84 and PostGIS's SRID put it second.
    if system in _IN_DEGREES and wkt["crs"]:
        return _point(x, y)
    return _point(y, x) if system in _IN_DEGREES or system == "CRS84" else None


def readings(text: str) -> list[Value]:
    """The points that the text may mean: two if its longitude is "O", which is east or west."""
    if not (point := parse(text)):
        return []
    both = angles.parse_pair(text) if "O" in text else None
    west = both and not both[1].is_signed and _point(both[0].degrees, -both[1].degrees)
    return [point, west] if west else [point]


def _point(latitude: float, longitude: float) -> Value | None:
    # Exporters write 0, 0 for a position that they do not know.
    if min(abs(latitude), abs(longitude)) > _POLE or latitude == longitude == 0:
        return None
    text = f"{latitude:.7g}, {longitude:.8g}"
    return Value(text, text, (), (latitude, longitude))


def is_impossible(point: Value) -> bool:
    """Whether its latitude lies beyond a pole, as happens when the axes are swapped."""
    return abs(point.figures[0]) > _POLE


def swapped(point: Value) -> Value:
    return _point(*point.figures[::-1]) or point


def distance_km(a: Value, b: Value) -> float:
    """The great-circle distance."""
    (lat_a, long_a), (lat_b, long_b) = map(radians, a.figures), map(radians, b.figures)
    across = sin((long_b - long_a) / 2) ** 2 * cos(lat_a) * cos(lat_b)
    return 2 * EARTH_RADIUS_KM * asin(sqrt(min(abs(sin((lat_b - lat_a) / 2) ** 2 + across), 1.0)))


def chance(km: float) -> float:
    """That a stranger lies this close. Things cluster, so it grows with the distance, not the area."""
    return min(km / (pi * EARTH_RADIUS_KM), 1.0)


def are_swapped(a: Value, b: Value, reach: float = REACH_KM) -> bool:
    """Whether they are far apart as written, and near if the axes of one change places."""
    (latitude, longitude), other = a.figures, b.figures
    if abs(latitude - other[1]) > 1 or abs(longitude - other[0]) > 1:
        return False
    mended = distance_km(swapped(a), b) if is_impossible(a) else distance_km(a, swapped(b))
    return mended <= reach < distance_km(a, b)


def gap_km(a: Value, b: Value) -> float:
    """The distance, with the axes put right if they are swapped."""
    if not are_swapped(a, b):
        return distance_km(a, b)
    return distance_km(swapped(a), b) if is_impossible(a) else distance_km(a, swapped(b))


def compare(a: Value, b: Value, reach: float = REACH_KM) -> Match:
    if (is_impossible(a) or is_impossible(b)) and not are_swapped(a, b):
        return MISSING
    km = gap_km(a, b)
    if km <= reach:
        return Match(Level.EQUAL if km <= reach / _STEP else Level.NEAR)
    return Match(Level.SIMILAR) if km <= reach * sqrt(_STEP) else UNRELATED
