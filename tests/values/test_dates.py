import pytest

from sparqlcoref.model.terms import XSD
from sparqlcoref.values import dates
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from tests.support.values import level


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("1931-08-14", "1931-08-14T00:00:00Z", Level.EQUAL),
        ("1931-08-14", "19310814", Level.EQUAL),
        ("-0300", "300 BCE", Level.EQUAL),
        ("-0299", "300 BC", Level.EQUIVALENT),
        ("1931", "1931-08-14", Level.PARTIAL),
        ("1931-08", "1931-08-14", Level.PARTIAL),
        ("1931-01-01", "1931-08-14", Level.PARTIAL),
        ("1931-08-04", "1931-04-08", Level.NEAR),
        ("1931-08-19", "1931-08-20", Level.NEAR),
        ("1931-08-14", "1931-11-02", Level.SIMILAR),
        ("1931", "1932", Level.SIMILAR),
        ("1931-08-14", "1958-03-02", Level.UNRELATED),
        ("300 BC", "300 AD", Level.UNRELATED),
        ("-0300", "0300", Level.UNRELATED),
    ],
)
def test_dates_agree_as_far_as_both_are_known(a, b, expected):
    assert level(ValueKind.DATE, a, b) is expected


@pytest.mark.parametrize(
    ("text", "is_date"), [("1931", True), ("44 BC", True), ("7340", False), ("12", False)]
)
def test_a_bare_number_is_a_date_only_if_it_is_a_recent_year(text, is_date):
    assert dates.looks_like(text) is is_date


def test_a_year_is_asked_for_as_stores_pad_it():
    assert dates.typed("1931") == {
        XSD + "gYear": "1931",
        XSD + "date": "1931-01-01",
        XSD + "dateTime": "1931-01-01T00:00:00Z",
    }
