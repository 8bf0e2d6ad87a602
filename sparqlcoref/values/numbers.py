"""Quantities, recognised by their look, since many stores drop datatypes."""

import re
from math import asinh

from sparqlcoref.model.terms import INTEGER_TYPES, NUMBER_TYPES
from sparqlcoref.values.levels import UNRELATED, Level, Match, Value

TOLERANCE = 0.12  # The widest relative gap that is near: prices and head counts drift this much.
_DIGIT_CHANCE = 0.3  # That a stranger's number has the same next digit. Small numbers are common.

DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_NUMBER = re.compile(rf"[$€£¥]? ?({DECIMAL}(?:[eE][-+]?\d{{1,2}})?)")
_GROUPED = re.compile(r"[$€£¥]? ?-?\d{1,3}(?:,\d{3})+(?:\.\d+)?")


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


def parse(text: str) -> Value | None:
    if (number := parse_number(text)) is None:
        return None
    key = f"{number:.12g}"
    return Value(text, key, (key,), (number,))


def chance(key: str) -> float:
    return _DIGIT_CHANCE ** max(len(key.replace(".", "").strip("-0")), 1)


def gap(a: Value, b: Value) -> float:
    """About the relative difference of two large numbers, and the plain one of two near zero."""
    return abs(asinh(a.figures[0]) - asinh(b.figures[0]))


def compare(a: Value, b: Value, tolerance: float = TOLERANCE) -> Match:
    if a.key == b.key:
        return Match(Level.EQUAL, a.parts)
    return Match(Level.NEAR) if gap(a, b) <= tolerance else UNRELATED


def typed(text: str) -> dict[str, str]:
    """The number's lexical form in each datatype in which a store may hold it."""
    if (number := parse_number(text)) is None:
        return {}
    return dict.fromkeys(
        NUMBER_TYPES if number.is_integer() else NUMBER_TYPES - INTEGER_TYPES, text
    )
