import pytest

from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.numbers import TOLERANCE, parse_number
from tests.support.values import level


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("94", "94.0", Level.EQUAL),
        ("$1,250.00", "1250", Level.EQUAL),
        ("1.25e3", "1250", Level.EQUAL),
        ("48200", "48000", Level.NEAR),
        ("48200", "96000", Level.UNRELATED),
        ("5", "-5", Level.UNRELATED),
    ],
)
def test_numbers_are_compared_by_value(a, b, expected):
    assert level(ValueKind.NUMBER, a, b, TOLERANCE) is expected


@pytest.mark.parametrize("text", ["12 Dock Road", "1,25", "1e999", "nan", ""])
def test_other_text_is_no_number(text):
    assert parse_number(text) is None
