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
        ("14. März 1931", "March 14, 1931", Level.EQUAL),
        ("14 de agosto de 1931", "1931年8月14日", Level.EQUAL),
        ("１９３１－０８－１４", "1931-08-14", Level.EQUAL),
        ("14.08.1931", "8/14/1931", Level.EQUAL),
        ("04/08/1931", "1931-04-08", Level.PARTIAL),
        ("c. 1931", "1931-08-14", Level.PARTIAL),
        ("um 1931", "1933", Level.PARTIAL),
        ("1931?", "1930", Level.PARTIAL),
        ("1930s", "1939-08-14", Level.PARTIAL),
        ("1931-35", "1934", Level.PARTIAL),
        ("c. 1931", "1958", Level.UNRELATED),
        ("1930s", "1958", Level.UNRELATED),
        ("before 1931", "1850", Level.MISSING),
        ("2031-08-14T19:30:00", "2031-08-14", Level.EQUAL),
        ("2031-08-14T19:30:00", "2031-08-14 19:30", Level.EQUAL),
        ("14.08.2031 19:30", "8/14/2031 7:30 PM", Level.EQUAL),
        ("2031-08-14T23:30:00Z", "2031-08-15T01:30:00+02:00", Level.EQUIVALENT),
        ("2031-08-14T19:30:00", "2031-08-14T14:00:00", Level.CONTRASTING),
        ("14 août 2031, 19h30", "14.08.2031 14:00", Level.CONTRASTING),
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


@pytest.mark.parametrize(
    "text", ["0000-00-00", "9999-12-31", "0001-01-01", "Tuesday", "1931 or 1958"]
)
def test_what_is_no_date_is_missing(text):
    assert dates.parse(text) is None


def test_a_title_with_a_year_is_no_date():
    assert not dates.looks_like("Regatta 1931")
