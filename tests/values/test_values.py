from hashlib import sha1

import pytest

from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import expand
from sparqlcoref.model.terms import Literal
from sparqlcoref.values.strings import JaroWinklerTfidf, edit_similarity, jaccard
from sparqlcoref.values.text import is_placeholder
from sparqlcoref.values.typed import dates_agree, distance_km, point_of


@pytest.mark.parametrize(
    "value",
    [
        *(Literal(text) for text in ("", "  ", "n/a", "N/A", "none", "NULL", "private", "?", "-")),
        *(Literal(sha1(text).hexdigest()) for text in (b"", b"mailto:")),
        *("mailto:", "http://", "http://null", "http://www.google.com/", "https://facebook.com"),
    ],
)
def test_placeholders(value):
    assert is_placeholder(value)


@pytest.mark.parametrize(
    "value", [Literal("NA"), Literal("Nan"), Literal("0"), "http://google.com/x"]
)
def test_namibia_and_its_like_are_values(value):
    assert not is_placeholder(value)


def test_string_measures():
    assert edit_similarity("kitten", "sitting") == pytest.approx(1 - 3 / 7)
    assert jaccard("a b c", "b c d") == 0.5
    soft = JaroWinklerTfidf(["john smith", "john doe", "john roe", "jane smyth"])
    assert soft("smith john", "john smith") == pytest.approx(1)
    assert soft("john smith", "jane smith") > soft("john smith", "john doe")
    assert soft("martha", "marhta") == pytest.approx(0.9611, abs=1e-4)  # Winkler's example.


def test_a_quarter_meridian_is_ten_thousand_kilometres():
    assert distance_km((0, 5), (90, 5)) == pytest.approx(10_000, rel=0.001)


def test_dates_agree_as_far_as_both_go():
    assert dates_agree((1916,), (1916, 4, 16))
    assert dates_agree((1916, 1, 1), (1916, 4, 16))
    assert not dates_agree((1916, 4, 17), (1916, 4, 16))


@pytest.mark.parametrize(
    ("facts", "point"),
    [
        ({"geo:lat": "40", "geo:long": "116"}, (40, 116)),
        ({"wdt:P625": "Point(116 40)"}, (40, 116)),
        ({"georss:point": "40 116"}, (40, 116)),
        ({"schema:geo schema:latitude": "40", "schema:geo schema:longitude": "116"}, (40, 116)),
        ({"dbo:birthPlace geo:lat": "40", "dbo:birthPlace geo:long": "116"}, None),
        ({"geo:lat": "0", "geo:long": "0"}, None),
        ({"geo:lat": "116", "geo:long": "40"}, None),
    ],
)
def test_positions(facts, point):
    entity = Entity.of(
        "urn:x", ((tuple(map(expand, p.split())), Literal(v)) for p, v in facts.items())
    )
    assert point_of(entity) == point
