"""Dates, as precise as they are known, before the common era too."""

import re

from rapidfuzz.distance import OSA

from sparqlcoref.model.terms import XSD
from sparqlcoref.values.levels import UNRELATED, Level, Match, Spellings, Value

_YEARS = 30  # Over which the dates of one data set are spread, until it shows otherwise.
_MONTHS, _DAYS = 12, 30

_ISO = re.compile(
    r"\+?(?P<y>-?\d{4})(?:-(?P<m>\d\d)(?:-(?P<d>\d\d)(?:[T ]\d\d:.*)?)?)?(?:Z|[-+]\d\d:\d\d)?"
)
_COMPACT = re.compile(r"(?P<y>1[5-9]\d\d|20\d\d)(?P<m>0[1-9]|1[0-2])(?P<d>[0-2]\d|3[01])")
_SHORT_YEAR = re.compile(r"(?P<y>-?\d{1,3})(?:-(?P<m>\d\d)-(?P<d>\d\d))?")
_DAMAGED = re.compile(r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)")
_ERA = re.compile(r"(?:AD )?(\d{1,4}) ?(?:(B\.?C\.?(?:E\.?)?|v\. ?Chr\.|av\. J\.-C\.)|AD|CE)", re.I)
_RECENT_YEAR = re.compile(r"1\d{3}|20\d\d")


def looks_like(text: str) -> bool:
    """Whether the text is a date wherever it stands. A bare number is one only if it is a recent year."""
    if text.lstrip("-+").isdigit():
        return bool(_RECENT_YEAR.fullmatch(text) or _COMPACT.fullmatch(text))
    return bool(_ISO.fullmatch(text) or _ERA.fullmatch(text))


def parse(text: str) -> Value | None:
    """Stores pad a bare year with 1 January, so that day is read as the year alone.

    >>> [parse(text).key for text in ("1916-04-16T00:00:00Z", "19160416", "1916-01-01", "44 BC")]
    ['1916-04-16', '1916-04-16', '1916', '-0044']
    """
    if era := _ERA.fullmatch(text):
        known = [-int(era[1]) if era[2] else int(era[1])]
    elif found := _ISO.fullmatch(text) or _DAMAGED.fullmatch(text) or _SHORT_YEAR.fullmatch(text):
        year, month, day = (int(part or 0) for part in found.groups())
        known = [year] if not month or month == day == 1 else [year, month, day][: 2 + bool(day)]
    else:
        return None
    pieces = [f"{known[0]:+05}".lstrip("+"), *(f"{part:02}" for part in known[1:])]
    # A date's rarity is its year's, and then that of the rest within the year.
    parts = (pieces[0], "/" + "-".join(pieces[1:]))[: len(known)]
    return Value(text, "-".join(pieces), parts, tuple(known))


def chance(part: str) -> float:
    if not part.startswith("/"):
        return 1 / _YEARS
    return 1 / (_MONTHS * _DAYS if "-" in part else _MONTHS)


def compare(a: Value, b: Value) -> Match:
    if a.key == b.key:
        return Match(Level.EQUAL, a.parts)
    rough, fine = sorted((a, b), key=lambda date: len(date.figures))
    (year, *rest), (other_year, *other_rest) = rough.figures, fine.figures
    gap = abs(year - other_year)
    if rest == other_rest[: len(rest)]:
        if not gap:
            return Match(Level.PARTIAL, rough.parts)
        # Historians have no year 0 and ISO 8601 has one, so 44 BC is written both -44 and -43.
        if gap == 1 and max(year, other_year) <= 0:
            return Match(Level.EQUIVALENT, rough.parts)
    if len(rest) == 2:
        swapped = not gap and rest == other_rest[::-1]
        next_day = not gap and rest[0] == other_rest[0] and abs(rest[1] - other_rest[1]) == 1
        if swapped or next_day or OSA.distance(a.key, b.key) == 1:
            return Match(Level.NEAR, (rough.parts[0], "/"))
    return Match(Level.SIMILAR) if gap <= 1 else UNRELATED


def typed(text: str) -> dict[str, str]:
    """The date's lexical form in each datatype in which a store may hold it."""
    if not (date := parse(text)):
        return {}
    if len(date.figures) == 2:
        return {XSD + "gYearMonth": date.key}
    day = date.key if len(date.figures) > 1 else f"{date.key}-01-01"
    year = {XSD + "gYear": date.key} if len(date.figures) == 1 else {}
    return year | {XSD + "date": day, XSD + "dateTime": f"{day}T00:00:00Z"}


SPELLINGS: Spellings = {"as ISO 8601": lambda text: typed(text).get(XSD + "date", text)}
