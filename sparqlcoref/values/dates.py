"""Dates and times, as precise as they are known, before the common era too."""

import re
from collections.abc import Sequence
from datetime import datetime
from math import inf

from rapidfuzz.distance import OSA

from sparqlcoref.model.terms import XSD
from sparqlcoref.values.levels import MISSING, UNRELATED, Level, Match, Spellings, Value
from sparqlcoref.values.text import ROUGHLY, normalise, without_qualifier

_YEARS = 30  # Over which the dates of one data set are spread, until it shows otherwise.
_MONTHS, _DAYS = 12, 30
_CIRCA = 3  # Years on either side of "c. 1980" or "1980?".
_SAME_TIME = 120  # Seconds by which two clocks, or two roundings of one, may differ.
_LONGEST = 40  # Characters.

_ISO = re.compile(
    r"\+?(?P<y>-?\d{4})(?:-(?P<m>\d\d)(?:-(?P<d>\d\d)(?:[T ]\d\d:.*)?)?)?(?:Z|[-+]\d\d:\d\d)?"
)
_COMPACT = re.compile(r"(?P<y>1[5-9]\d\d|20\d\d)(?P<m>0[1-9]|1[0-2])(?P<d>[0-2]\d|3[01])")
_SHORT_YEAR = re.compile(r"(?P<y>-?\d{1,3})(?:-(?P<m>\d\d)-(?P<d>\d\d))?")
_DAMAGED = re.compile(r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)")
_ERA = re.compile(r"(?:AD )?(\d{1,4}) ?(?:(B\.?C\.?(?:E\.?)?|v\. ?Chr\.|av\. J\.-C\.)|AD|CE)", re.I)
_YEAR = r"(1\d{3}|20\d\d)"
_RECENT_YEAR = re.compile(_YEAR)
_ANY_YEAR = re.compile(rf"(?<!\d){_YEAR}(?!\d)")
_CITED = re.compile(rf"[(\[]?{_YEAR}[)\]]?[.,:;]?")
_DOUBTED = re.compile(
    rf"(?:{ROUGHLY}|\?) ?{_YEAR}\??|[\[(]?{_YEAR} ?(?:\(?\?\)?|頃|ca\.?)[\])]?", re.I
)
_DECADE = re.compile(r"(1\d\d|20\d)(?:0(?:'?s|er|-?е|年代)|[xX?u-])")
_RANGE = re.compile(rf"{_YEAR} ?[-–/] ?(?:{_YEAR}|(\d\d))")
_YEAR_FIRST = re.compile(rf"{_YEAR}[./年년] ?(\d\d?)(?:[./月월] ?(?:(\d\d?)[日일.]?)?)?")
_YEAR_MONTH_DAY = re.compile(rf"{_YEAR}(?:[./]\d\d?[./]\d\d?|[年년].*\d[月월日일])")
_YEAR_LAST = re.compile(rf"(\d\d?)([./-]) ?(\d\d?)\2 ?{_YEAR}")
_WITHOUT_CENTURY = re.compile(r"(\d\d?)[- ]([^\W\d]{3,9})\.?[- ](\d\d)")
_CLOCK = re.compile(
    r"(?:T|,? (?:at |um |à |- )?)(\d\d?)[:h](\d\d)(?::(\d\d)(?:\.\d+)?)? ?(?:([ap])\.?m\.?|Uhr)?"
    r" ?(Z|UTC|[-+]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_UNKNOWN = re.compile(r"0000|9999-|0001-01-01")  # The ends of a database's range.
# How each month's name begins, in English and the commonest other languages.
_MONTH_NAMES = (
    ("jan", "ene", "gen", "янв"),
    ("feb", "fev", "фев"),
    ("mar", "maa", "mrz", "мар"),
    ("apr", "avr", "abr", "апр"),
    ("may", "mai", "mag", "mei", "maj", "мая", "маи"),
    ("jun", "juin", "giu", "июн"),
    ("jul", "juil", "lug", "июл"),
    ("aug", "aou", "ago", "авг"),
    ("sep", "set", "сен"),
    ("oct", "okt", "ott", "out", "окт"),
    ("nov", "ноя"),
    ("dec", "dez", "dic", "дек"),
)


def looks_like(text: str) -> bool:
    """Whether the text is a date wherever it stands. A bare number is one only if it is a recent year."""
    if text.lstrip("-+").isdigit():
        return bool(_RECENT_YEAR.fullmatch(text) or _COMPACT.fullmatch(text))
    if _ISO.fullmatch(text) or _ERA.fullmatch(text) or _in_each_century(text):
        return True
    text, shapes = _CLOCK.sub("", text), (_DOUBTED, _DECADE, _YEAR_LAST, _YEAR_MONTH_DAY)
    return len(text) <= _LONGEST and (
        any(shape.fullmatch(text) for shape in shapes) or len(_in_words(text)) > 2
    )


def month_of(word: str) -> int:
    """Its number, or 0 if the word names no month."""
    plain = normalise(word)
    return next((n for n, starts in enumerate(_MONTH_NAMES, 1) if plain.startswith(starts)), 0)


def readings(text: str) -> list[Value]:
    """A year of two digits, as a spreadsheet shows it, may be of this century or of the last.

    >>> [value.key for value in readings("23-Mar-12")]
    ['2012-03-23', '1912-03-23']
    """
    found = map(parse, _in_each_century(text) or [text])
    return [value._replace(text=text) for value in found if value]


def _in_each_century(text: str) -> list[str]:
    if not (found := _WITHOUT_CENTURY.fullmatch(text)) or not month_of(found[2]):
        return []
    return [f"{found[1]} {found[2]} {century}{found[3]}" for century in (20, 19)]


def parse(text: str) -> Value | None:
    """Stores pad a bare year with 1 January and a day with midnight, so those are not read.

    >>> [parse(text).key for text in ("1916-04-16T00:00:00Z", "16 avril 1916", "1916-01-01", "44 BC")]
    ['1916-04-16', '1916-04-16', '1916', '-0044']
    """
    if _UNKNOWN.match(text) or len(bare := without_qualifier(text)) > _LONGEST:
        return None
    if text.endswith("(?)") or not (known := _known(_CLOCK.sub("", bare))):
        return _vague(text, text if text.endswith("(?)") else bare)
    pieces = [f"{known[0]:+05}".lstrip("+"), *(f"{part:02}" for part in known[1:])]
    # A date's rarity is its year's, and then that of the rest within the year.
    parts = (pieces[0], "/" + "-".join(pieces[1:]))[: len(known)]
    time = _time(bare, known)
    key = "-".join(pieces) + (f"T{time:%H:%M}" if time else "")
    return Value(text, key, parts, tuple(known))


def _known(text: str) -> list[int]:
    """The year, month and day, as far as they are stated."""
    if era := _ERA.fullmatch(text):
        return [-int(era[1]) if era[2] else int(era[1])]
    if cited := _CITED.fullmatch(text):
        return [int(cited[1])]
    shapes = (_ISO, _DAMAGED, _SHORT_YEAR, _YEAR_FIRST)
    if found := next(filter(None, (shape.fullmatch(text) for shape in shapes)), None):
        year, month, day = (int(part or 0) for part in found.groups())
        if not day and month > _MONTHS:  # "1980-85" is a range.
            return []
        return [year] if not month or month == day == 1 else [year, month, day][: 2 + bool(day)]
    if found := _YEAR_LAST.fullmatch(text):
        year, day, month = int(found[4]), int(found[1]), int(found[3])
        if found[2] == "." or day > _MONTHS or day == month:
            return [year, month, day]
        return [year, day, month] if month > _MONTHS else [year]
    return _in_words(text)


def _in_words(text: str) -> list[int]:
    """As in "14 de marzo de 1931" or "March 1931"."""
    if len(years := _ANY_YEAR.findall(text)) != 1:
        return []
    months = [month for word in re.findall(r"[^\W\d]{3,}", text) if (month := month_of(word))]
    days = [int(day) for day in re.findall(r"(?<![\d:])\d\d?(?![\d:])", text)]
    return [int(years[0]), *months, *days[: len(days) == 1]] if len(months) == 1 else []


def _vague(text: str, bare: str) -> Value | None:
    """A year with a margin. Beside words that are not understood, such as "before", it has no bound."""
    years = [float(year) for year in _ANY_YEAR.findall(bare)]
    if _DOUBTED.fullmatch(bare):
        first, last = years[0] - _CIRCA, years[0] + _CIRCA
    elif decade := _DECADE.fullmatch(bare):
        first, last = int(decade[1]) * 10, int(decade[1]) * 10 + 9
    elif span := _RANGE.fullmatch(bare):
        first, last = sorted((years[0], float(span[2] or span[1][:2] + span[3])))
    elif len(years) == 1:
        return Value(text, f"{years[0]:g}?", (f"{years[0]:g}",), (years[0],), margin=inf)
    else:
        return None
    middle = (first + last) / 2
    return Value(text, f"{first:g}/{last:g}", (f"{middle:g}",), (middle,), margin=last - middle)


def _time(text: str, day: Sequence[float]) -> datetime | None:
    """None at midnight, and on a day that no calendar has."""
    if len(day) < 3 or not (clock := _CLOCK.search(text)):
        return None
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    hour = hour % 12 + 12 * (clock[4] in "pP") if clock[4] else hour
    zone = (clock[5] or "").upper().replace("UTC", "Z")
    written = (
        "{:04.0f}-{:02.0f}-{:02.0f}".format(*day) + f"T{hour:02}:{minute:02}:{second:02}{zone}"
    )
    try:
        return datetime.fromisoformat(written) if hour or minute else None
    except ValueError:
        return None


def chance(part: str) -> float:
    if not part.startswith("/"):
        return 1 / _YEARS
    return 1 / (_MONTHS * _DAYS if "-" in part else _MONTHS)


def compare(a: Value, b: Value) -> Match:
    if a.key == b.key:
        return Match(Level.EQUAL, a.parts)
    if a.margin or b.margin:
        return _compare_vague(a, b)
    have_times = "T" in a.key and "T" in b.key
    if have_times and (apart := _seconds_apart(a, b)) <= _SAME_TIME:
        return Match(Level.NEAR if apart >= _SAME_TIME / 2 else Level.EQUIVALENT, a.parts)
    if a.figures == b.figures:
        # Another time of the same day is another performance, flight or earthquake.
        return Match(Level.CONTRASTING if have_times else Level.EQUAL, a.parts)
    return _compare_days(*sorted((a, b), key=lambda date: len(date.figures)))


def _seconds_apart(a: Value, b: Value) -> float:
    """Where only one names its time zone, both are taken to be in it."""
    x, y = (_time(without_qualifier(date.text), date.figures) for date in (a, b))
    if not (x and y):
        return inf
    if not (x.tzinfo and y.tzinfo):
        x, y = x.replace(tzinfo=None), y.replace(tzinfo=None)
    return abs((x - y).total_seconds())


def _compare_vague(a: Value, b: Value) -> Match:
    gap, margin = abs(a.figures[0] - b.figures[0]), a.margin + b.margin
    if gap <= (_CIRCA if margin == inf else margin):
        return Match(Level.PARTIAL, () if gap else a.parts[:1])
    return MISSING if margin == inf else Match(Level.SIMILAR) if gap <= 2 * margin else UNRELATED


def _compare_days(rough: Value, fine: Value) -> Match:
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
        if swapped or next_day or OSA.distance(_day(rough), _day(fine)) == 1:
            return Match(Level.NEAR, (rough.parts[0], "/"))
    return Match(Level.SIMILAR) if gap <= 1 else UNRELATED


def _day(date: Value) -> str:
    return date.key.partition("T")[0]


def typed(text: str) -> dict[str, str]:
    """The date's lexical form in each datatype in which a store may hold it."""
    if not (date := parse(text)) or date.margin:
        return {}
    if len(date.figures) == 2:
        return {XSD + "gYearMonth": date.key}
    day = _day(date) if len(date.figures) > 1 else f"{date.key}-01-01"
    year = {XSD + "gYear": date.key} if len(date.figures) == 1 else {}
    time = _time(text, date.figures)
    moment = time.isoformat().replace("+00:00", "Z") if time else f"{day}T00:00:00Z"
    return year | {XSD + "date": day, XSD + "dateTime": moment}


SPELLINGS: Spellings = {"as ISO 8601": lambda text: typed(text).get(XSD + "date", text)}
