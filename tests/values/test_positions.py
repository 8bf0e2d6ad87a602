import pytest

from sparqlcoref.values import positions
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from tests.support.values import level

EPSG = "<http://www.opengis.net/def/crs/EPSG/0/{}>".format


@pytest.mark.parametrize(
    "text",
    [
        "45 10",
        "45.0, 10.0",
        "geo:45,10",
        "45°N 10°E",
        "10°00′00″E, 45°00′00″N",
        "N 44° 60.0' E 10° 0.0'",
        "45° с. ш. 10° в. д.",
        "北緯45度0分0秒 東経10度0分0秒",
        "Point(10 45)",
        "POINT Z (10 45 120)",
        "SRID=4326;POINT(10 45)",
        "<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT(10 45)",
        f"{EPSG(4326)} POINT(45 10)",
        "SRID=3857;POINT(1113194.91 5621521.49)",
    ],
)
def test_each_notation_has_its_own_order_of_axes(text):
    assert positions.parse(text).figures == pytest.approx((45, 10), abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "0 0",
        f"{EPSG(27700)} POINT(53 18)",
        "<http://www.wikidata.org/entity/Q405> Point(10 45)",
        "200 100",
    ],
)
def test_unknown_systems_and_placeholders_are_no_positions(text):
    assert positions.parse(text) is None


def test_a_quarter_meridian_is_ten_thousand_kilometres():
    equator, pole = map(positions.parse, ("0 5", "90 5"))
    assert positions.distance_km(equator, pole) == pytest.approx(10_000, rel=0.001)


@pytest.mark.parametrize(
    ("other", "reach", "expected"),
    [
        ("45.01 10", 30, Level.EQUAL),
        ("45.1 10", 30, Level.NEAR),
        ("47 10", 30, Level.UNRELATED),
        ("45.01 10", 0.1, Level.UNRELATED),
        ("110 45", 30, Level.MISSING),
        ("10 45", 30, Level.EQUAL),
        ("10 47", 30, Level.UNRELATED),
        ("45°00′30″N 10°00′30″E", 30, Level.EQUAL),
        ("45°00′30″S 10°00′30″E", 30, Level.UNRELATED),
        ("45°00′30″N 10°00′30″W", 30, Level.UNRELATED),
    ],
)
def test_what_is_near_depends_on_the_reach(other, reach, expected):
    assert level(ValueKind.POSITION, "45 10", other, reach) is expected


@pytest.mark.parametrize("other", ["45 10", "45 -10"])
def test_an_o_is_east_in_german_and_west_in_french(other):
    assert level(ValueKind.POSITION, "45° N, 10° O", other, 30) is Level.EQUAL
