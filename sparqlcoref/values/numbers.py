"""Quantities, recognised by their look, since many stores drop datatypes."""

import re
from decimal import Decimal
from math import asinh

from sparqlcoref.model.terms import INTEGER_TYPES, NUMBER_TYPES
from sparqlcoref.values import angles
from sparqlcoref.values.levels import MISSING, UNRELATED, Level, Match, Value
from sparqlcoref.values.text import ROUGHLY, without_qualifier
from sparqlcoref.values.units import Unit, unit_of

TOLERANCE = 0.12  # The widest relative gap that is near: prices and head counts drift this much.
_DIGIT_CHANCE = 0.3  # That a stranger's number has the same next digit. Small numbers are common.
_LONGEST = 48  # Characters.

DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_NUMBER = re.compile(rf"[$€£¥]? ?({DECIMAL}(?:[eE][-+]?\d{{1,2}})?)")
_GROUPED = re.compile(r"[$€£¥]? ?-?\d{1,3}(?:,\d{3})+(?:\.\d+)?")
FIGURE = r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?(?!\d)|\d+(?:[.,]\d+)?|\.\d+"
"""An unsigned number beside a unit. A comma before three digits parts thousands."""
_QUANTITY = re.compile(rf"(?:{ROUGHLY})? ?[$€£¥]? ?([-−]?)({FIGURE}) ?(\D*[23]?)", re.IGNORECASE)
_TWO_UNITS = re.compile(r"(\d+ ?[^\d.,]+?) ?(\d+(?:\.\d+)? ?\D+)")
_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f](?=\d{3}\b)")
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,3}):([0-5]\d(?:\.\d+)?)")
_TIME_OF_DAY = re.compile(
    r"(\d\d?)(?:[:.h]([0-5]\d))? ?([ap])\.?m\.?|(\d\d?)(?:h([0-5]\d)|[:.]([0-5]\d) Uhr)", re.I
)
_DURATION = re.compile(r"PT(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_MULTIPLES = dict.fromkeys(["", "%", *"$€£¥"], 1.0) | {"million": 1e6, "billion": 1e9, "bn": 1e9}
_UNNAMED = "?"
_SECOND = Unit("s", "s", 1)


def parse_number(text: str) -> float | None:
    """The number that the whole text spells, with or without a currency sign.

    >>> parse_number("$1,299.50"), parse_number("12 Main Street")
    (1299.5, None)
    """
    if len(text) > _LONGEST:
        return None
    if "," in text and _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    found = _NUMBER.fullmatch(text)
    return float(found[1]) if found else None


def parse_figure(figure: str) -> Decimal:
    """A text of the form `FIGURE`."""
    return Decimal(
        figure.replace(",", "" if _GROUPED.fullmatch(figure) and figure[0] != "0" else ".")
    )


def parse(text: str) -> Value | None:
    """A number, a quantity in its base unit, a duration in seconds, or an angle in degrees.

    >>> [parse(text).figures[0] for text in ("1.5 km", "c. 48,000", "4:27", "5 ft 0 in")]
    [1500.0, 48000.0, 267.0, 1.524]
    """
    if (number := parse_number(text)) is not None:
        return _value(text, number, _half_step(text))
    if len(bare := without_qualifier(text)) > _LONGEST or not any(map(str.isdigit, bare)):
        return None
    if clock := _CLOCK.fullmatch(_on_24_hours(bare)) or _DURATION.fullmatch(bare):
        seconds = sum(float(part or 0) * 60**n for n, part in enumerate(clock.groups()[::-1]))
        return in_unit(_value(text, seconds, 1 / 2), _SECOND)
    if angle := angles.parse(bare):
        return _value(text, angle.degrees, 0)
    return _quantity(text, _THOUSANDS.sub("", bare)) or _sum_of_two(text, bare)


def _on_24_hours(text: str) -> str:
    """A time of day is read as "19:30" is, which nothing tells from a duration."""
    if not (time := _TIME_OF_DAY.fullmatch(text)):
        return text
    hour = int(time[4]) if time[4] else int(time[1]) % 12 + 12 * (time[3] in "pP")
    return f"{hour}:{time[2] or time[5] or time[6] or '00'}"


def _quantity(text: str, bare: str) -> Value | None:
    if not (found := _QUANTITY.fullmatch(bare)):
        return None
    figure, word = parse_figure(found[2]) * (-1 if found[1] else 1), found[3].strip()
    if multiple := _MULTIPLES.get(word.lower()):
        return _value(text, float(figure) * multiple, _half_step(str(figure)) * multiple)
    unit = unit_of(word)
    return unit and in_unit(_value(text, float(figure), _half_step(str(figure))), unit)


def _sum_of_two(text: str, bare: str) -> Value | None:
    """As in "6 ft 1 in" or "1 h 45 min"."""
    found = _TWO_UNITS.fullmatch(bare)
    a, b = (_quantity(text, part) for part in found.groups()) if found else (None, None)
    if not (a and b and a.unit and a.unit == b.unit):
        return None
    return _value(text, a.figures[0] + b.figures[0], b.margin)._replace(unit=a.unit)


def _value(text: str, number: float, margin: float) -> Value:
    key = f"{number:.12g}"
    return Value(text, key, (key,), (float(key),), margin=margin)


def _half_step(written: str) -> float:
    decimals = written.partition(".")[2]
    return 0.1 ** len(decimals) / 2


def in_unit(number: Value, unit: Unit) -> Value:
    return scaled(number, unit.factor)._replace(unit=unit.base)


def scaled(number: Value, factor: float) -> Value:
    """The number in a unit that may have no name. Its rarity stays that of the digits as written."""
    converted = _value(number.text, number.figures[0] * factor, number.margin * factor)
    return converted._replace(parts=number.parts, unit=number.unit or _UNNAMED)


def chance(key: str) -> float:
    return _DIGIT_CHANCE ** max(len(key.replace(".", "").strip("-0")), 1)


def gap(a: Value, b: Value) -> float:
    """About the relative difference of two large numbers, and the plain one of two near zero."""
    x, y = a.figures[0], b.figures[0]
    # A converted quantity is near zero only by the choice of its base unit.
    size = (min(abs(x), abs(y), 1) or 1) / 100 if a.unit or b.unit else 1
    return abs(asinh(x / size) - asinh(y / size))


def compare(a: Value, b: Value, tolerance: float = TOLERANCE) -> Match:
    if a.unit != b.unit and {a.unit, b.unit}.isdisjoint(("", _UNNAMED)):
        return MISSING
    coarser = a if a.margin >= b.margin else b
    if a.key == b.key:
        return Match(Level.EQUAL, coarser.parts)
    apart = gap(a, b)
    is_converted = (a.unit or b.unit) and a.margin != b.margin
    if (
        is_converted
        and abs(a.figures[0] - b.figures[0]) <= a.margin + b.margin
        and apart <= tolerance
    ):
        return Match(Level.EQUIVALENT, coarser.parts)
    return Match(Level.NEAR) if apart <= tolerance else UNRELATED


def typed(text: str) -> dict[str, str]:
    """The number's lexical form in each datatype in which a store may hold it."""
    if (number := parse_number(text)) is None:
        return {}
    return dict.fromkeys(
        NUMBER_TYPES if number.is_integer() else NUMBER_TYPES - INTEGER_TYPES, text
    )
