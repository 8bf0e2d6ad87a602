"""A latitude or a longitude in degrees, minutes and seconds, or with its hemisphere."""

import re
from typing import NamedTuple

LATITUDE, LONGITUDE = "latitude", "longitude"

_HEMISPHERES = {
    "N": r"N|с\.? ?ш\.?|北[緯纬]?",
    "S": r"S|ю\.? ?ш\.?|南[緯纬]?",
    "E": r"E|в\.? ?д\.?|[東东][経經经]?",
    "W": r"W|з\.? ?д\.?|西[経經经]?",
    "O": "O",  # East in German and Dutch, and west in French, Spanish and Italian.
}
_HEMISPHERE = "|".join(_HEMISPHERES.values())
_PART = r"\d{1,3}(?:[.,]\d+)?"
_FIGURES = (
    rf"[-−]?{_PART}(?: ?[°º˚d度](?: ?{_PART} ?['′’´m分]?(?: ?{_PART} ?(?:[\"″”s秒]|['′’´]{{2}})?)?)?"
    rf"|(?:[ :]{_PART}){{1,2}})?"
)
_BEFORE, _AFTER = rf"(?:{_HEMISPHERE}) ?{_FIGURES}", rf"{_FIGURES} ?(?:{_HEMISPHERE})"
_BARE = rf"(?=[^,;/ ]*[°º˚度]){_FIGURES}"
_ANGLE = re.compile(f"{_BEFORE}|{_AFTER}|{_BARE}")
_PAIRS = [re.compile(rf"({one}) ?[,;/]? ?({one})") for one in (_BEFORE, _AFTER, _BARE)]
_MINUTES = 60


class Angle(NamedTuple):
    """`axis` is empty where no hemisphere is named."""

    degrees: float
    axis: str = ""
    is_signed: bool = True
    """False if it may lie east or west."""


def parse(text: str) -> Angle | None:
    """
    >>> parse("33°51′S"), parse("33.85")
    (Angle(degrees=-33.85, axis='latitude', is_signed=True), None)
    """
    if not _ANGLE.fullmatch(text):
        return None
    whole, *parts = (float(part.replace(",", ".")) for part in re.findall(_PART, text))
    if any(part > _MINUTES for part in parts):
        return None
    degrees = whole + sum(part / _MINUTES**n for n, part in enumerate(parts, 1))
    side = next((letter for letter, form in _HEMISPHERES.items() if re.search(form, text)), "")
    sign = -1 if side in ("S", "W") or text.startswith(("-", "−")) else 1
    return Angle(sign * degrees, side and (LATITUDE if side in "NS" else LONGITUDE), side != "O")


def parse_pair(text: str) -> tuple[Angle, Angle] | None:
    """A latitude and a longitude, in that order whichever is written first."""
    for pair in _PAIRS:
        if (found := pair.fullmatch(text)) and (a := parse(found[1])) and (b := parse(found[2])):
            return None if a.axis == b.axis != "" else (b, a) if a.axis == LONGITUDE else (a, b)
    return None
