"""Dates and numbers in a table's cells, rewritten one way. A column is judged as a whole."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

from sparqlcoref.values.text import is_placeholder

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_TIME = r"(?:[ T]0?0:00(?::00)?(?: AM)?| 12:00(?::00)? AM)?"
_YEAR_LAST = re.compile(rf"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}")
_YEAR_FIRST = re.compile(rf"(\d{{4}})([./-])(\d\d?)\2(\d\d?){_TIME}")
_DAY_MONTH = re.compile(
    r"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[ -](?P<m>[a-z]{3,9})\.?,?[ -](?P<y>\d{4})"
)
_MONTH_DAY = re.compile(r"(?P<m>[a-z]{3,9})\.? (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{4})")
_SPACES = "[ \u00a0\u202f'’]"
_POWER = r"(?:E[-+]\d\d)?"
_NUMBER_FORMS = {
    ".": re.compile(rf"[-+−]?(?:[1-9]\d{{0,2}}(?:(?:,|{_SPACES})\d{{3}})+|\d+)(?:\.\d+)?{_POWER}"),
    ",": re.compile(rf"[-+−]?(?:[1-9]\d{{0,2}}(?:(?:\.|{_SPACES})\d{{3}})+|\d+)(?:,\d+)?{_POWER}"),
}


class AmbiguityError(Exception):
    """A column can be read in two ways. `value` shows it."""

    def __init__(self, value: str, advice: str) -> None:
        super().__init__(advice)
        self.value = value


def filled(column: Iterable[str]) -> list[str]:
    return [cell for cell in dict.fromkeys(column) if cell and not is_placeholder(cell)]


def date_orders(values: Sequence[str]) -> set[str]:
    """The orders, `dmy` and `mdy`, in which every value is a date."""
    return {o for o in ("dmy", "mdy") if values and all(_date(v, o) for v in values)}


def decimal_marks(values: Sequence[str]) -> set[str]:
    """The decimal marks with which every value is a number."""
    return {m for m, form in _NUMBER_FORMS.items() if values and all(map(form.fullmatch, values))}


def rewritten(values: Sequence[str], order: set[str], mark: set[str]) -> dict[str, str]:
    """Dates as ISO 8601 and numbers with a bare point.

    `order` and `mark` are what the user or the other columns say, where the values leave it open.
    """
    if orders := date_orders(values):
        if short := next(
            (v for v in values if (m := _YEAR_LAST.fullmatch(v)) and len(m[4]) == 2), ""
        ):
            raise AmbiguityError(short, "has a year of two digits. Write all four")
        readings = [[_date(v, o) for v in values] for o in sorted(orders & order or orders)]
        advice = "may be day-first or month-first. Say which with --date-order dmy or mdy"
    elif marks := decimal_marks(values):
        readings = [[_number(v, m) for v in values] for m in sorted(marks & mark or marks)]
        advice = "may hold a decimal or a thousands mark. Say which with --decimal . or ,"
    else:
        return {}
    for value, first, last in zip(values, readings[0], readings[-1], strict=True):
        if first != last:
            raise AmbiguityError(value, advice)
    return dict(zip(values, readings[0], strict=True))


def serial_dates(values: Sequence[str]) -> dict[str, str]:
    """A column of dates that a spreadsheet saved as its day numbers. Four digits could be years."""
    if not all(re.fullmatch(r"[0-9]{1,5}", v) for v in values) or all(len(v) < 5 for v in values):
        return {}
    return {v: (_SPREADSHEET_EPOCH + timedelta(int(v))).isoformat() for v in values}


@lru_cache(1 << 16)  # A column is read once to judge it, and again to rewrite it.
def _date(text: str, order: str) -> str:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = int(found[1]), int(found[3]), int(found[4])
    elif found := _YEAR_LAST.fullmatch(text):
        # Only day-first locales write points; with a short year, they are likelier a version.
        if (found[2] != "/" and len(found[4]) == 2) or (found[2] == "." and order == "mdy"):
            return ""
        year, month, day = int(found[4]) or 2000, int(found[1]), int(found[3])
        if order == "dmy":
            month, day = day, month
    elif (found := _DAY_MONTH.fullmatch(text.lower()) or _MONTH_DAY.fullmatch(text.lower())) and (
        found["m"][:3] in _MONTHS
    ):
        year, month, day = int(found["y"]), _MONTHS.index(found["m"][:3]) + 1, int(found["d"])
    else:
        return ""
    try:
        return date(year, month, day).isoformat()
    except ValueError:
        return ""


def _number(text: str, mark: str) -> str:
    """Without the zeros that spreadsheets add, but with those that a postcode starts with."""
    plain = re.sub(rf"[^-+E\d{mark}]", "", unicodedata.normalize("NFKC", text).replace("−", "-"))
    plain = plain.replace(",", ".")
    return format(Decimal(plain).normalize(), "f") if "." in plain or "E" in plain else plain
