import pytest

from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.numbers import TOLERANCE, parse, parse_number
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
        ("1.5 km", "1500 metres", Level.EQUAL),
        ("0,5 l", "500 мл", Level.EQUAL),
        ("4:27", "PT4M27S", Level.EQUAL),
        ("1 h 45 min", "105 min", Level.EQUAL),
        ("c. 48,000", "48000", Level.EQUAL),
        ("1.2 million", "1200000", Level.EQUAL),
        ("1.85 m (6 ft 1 in)", "6′1″", Level.EQUIVALENT),
        ("2571 m", "8,435 ft", Level.EQUIVALENT),
        ("100 sq mi", "259 km²", Level.EQUIVALENT),
        ("2571 m", "2571 ft", Level.UNRELATED),
        ("5 mm", "50 mm", Level.UNRELATED),
        ("19:30", "7:30 PM", Level.EQUAL),
        ("19:30", "7:30 AM", Level.UNRELATED),
        ("4:27", "7:14", Level.UNRELATED),
        ("5 kg", "5 km", Level.MISSING),
    ],
)
def test_numbers_are_compared_by_value(a, b, expected):
    assert level(ValueKind.NUMBER, a, b, TOLERANCE) is expected


@pytest.mark.parametrize("text", ["12 Dock Road", "1,25", "1e999", "nan", ""])
def test_other_text_is_no_number(text):
    assert parse_number(text) is None


@pytest.mark.parametrize("text", ["12 Dock Road", "3 apples", "about average"])
def test_a_figure_beside_other_words_is_no_quantity(text):
    assert parse(text) is None
