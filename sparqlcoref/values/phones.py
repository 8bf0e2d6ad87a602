"""Phone numbers, with or without their country's dialling code, by Google's libphonenumber."""

import re

_PHONE = re.compile(r"(?:tel:)?\(?\+?[\d ()./‑–-]{6,}(?:(?:x|ext\.?|#) ?\d{1,5})?", re.IGNORECASE)
_INTERNATIONAL = re.compile(r"(?:tel:)?\(?(?:\+|00)(?=[1-9])")
_LEAST_DIGITS = 9  # Of a number with its dialling code.
_LOCAL_DIGITS = 6  # Those at the end, which no dialling or trunk code changes.


def looks_international(text: str) -> bool:
    """Whether it can only be a phone number, and no signed quantity."""
    is_long = sum(map(str.isdigit, text)) >= _LEAST_DIGITS
    return (
        text.startswith("+") and is_long and text.count(".") != 1 and bool(_PHONE.fullmatch(text))
    )


def are_one(a: str, b: str) -> bool:
    """Whether the two reach the same line, if they are dialled in the same country.

    >>> are_one("+7 495 123-45-67", "8 (495) 1234567"), are_one("+44 20 7946 0123", "+33 2 0794 60123")
    (True, False)
    """
    if not (_PHONE.fullmatch(a) and _PHONE.fullmatch(b)):
        return False
    ends = {
        re.sub(r"\D", "", re.split(r"(?<=[\d ])[xeXE#]", text)[0])[-_LOCAL_DIGITS:]
        for text in (a, b)
    }
    if len(ends) > 1 or not (_INTERNATIONAL.match(a) or _INTERNATIONAL.match(b)):
        return False
    from phonenumbers import MatchType, is_number_match  # Only such data waits for it.

    match = is_number_match(*(_INTERNATIONAL.sub("+", text, 1) for text in (a, b)))
    return match in (MatchType.EXACT_MATCH, MatchType.NSN_MATCH, MatchType.SHORT_NSN_MATCH)
