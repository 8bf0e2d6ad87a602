"""The ways in which a store may spell a name, for exact look-ups."""

import re
from collections.abc import Callable

from sparqlcoref.values.levels import Spellings
from sparqlcoref.values.names import words
from sparqlcoref.values.names.numerals import with_numerals_swapped
from sparqlcoref.values.names.people import forms_of
from sparqlcoref.values.names.scripts import script_of
from sparqlcoref.values.names.sizes import in_another_unit
from sparqlcoref.values.text import (
    LIFE_DATES,
    LONGEST_KEY,
    in_latin,
    without_accents,
    without_qualifier,
)

_MINOR_WORDS = words.FILLERS | {
    "a",
    "an",
    "at",
    "de",
    "for",
    "from",
    "in",
    "on",
    "to",
    "vs.",
    "with",
}
_ABBREVIATIONS = {"Saint": "St.", "Mount": "Mt.", "Fort": "Ft.", "Limited": "Ltd", "and": "&"}


def _reordered(text: str) -> str:
    last, comma, first = text.partition(", ")
    return f"{first} {last}" if comma and "," not in first else text


def _inverted(text: str) -> str:
    """As a catalogue files it: "Voss, Jan" and "Hobbit, The"."""
    first, *rest = text.split() or [""]
    if "," in text or not rest:
        return text
    if first.lower() in words.FILLERS:
        return f"{' '.join(rest)}, {first}"
    return f"{rest[-1]}, {' '.join([first, *rest[:-1]])}" if len(rest) <= 2 else text


def _abbreviations_swapped(text: str) -> str:
    swaps = _ABBREVIATIONS | {short.rstrip("."): long for long, short in _ABBREVIATIONS.items()}
    return " ".join(swaps.get(word.rstrip("."), word) for word in text.split())


def _without_honorific(text: str) -> str:
    first, _, rest = text.partition(" ")
    return rest if rest and first.rstrip(".").lower() in words.HONORIFICS else text


def _calmed(word: str) -> str:
    return word.title().replace("'S", "'s") if word.endswith("'S") else word.title()


def without_capitals(text: str) -> str:
    """
    >>> without_capitals("O'NEILL, Hal III")
    "O'Neill, Hal III"
    """
    shouted = (w.isupper() and len(w) > 1 and not set(w) <= set("IVX:,") for w in text.split())
    return " ".join(
        _calmed(w) if loud else w for w, loud in zip(text.split(), shouted, strict=True)
    )


def in_headline_case(text: str) -> str:
    """
    >>> in_headline_case("RETURN OF THE KESTREL II"), in_headline_case("Ebb And Flow: the BBC Years")
    ('Return of the Kestrel II', 'Ebb and Flow: The BBC Years')
    """
    cased: list[str] = []
    for word in (without_capitals(text) if text.isupper() else text).split():
        is_minor = cased and cased[-1][-1] not in ":-–" and word.lower() in _MINOR_WORDS
        cased.append(word.lower() if is_minor else word[0].upper() + word[1:])
    return " ".join(cased)


def _unspaced(text: str) -> str:
    return re.sub(r"[\W_]+", "", text) if words.has_digit(text) or words.is_unspaced(text) else text


def _recased(change: Callable[[str], str]) -> Callable[[str], str]:
    return lambda text: change(text) if len(text) <= LONGEST_KEY / 2 else text


SPELLINGS: Spellings = {
    "without accents": without_accents,
    "without qualifier": without_qualifier,
    "before the comma": lambda text: text.partition(", ")[0],
    "reordered": lambda text: _reordered(LIFE_DATES.sub("", text)),
    "inverted": _inverted,
    "hyphens swapped": lambda text: (
        text.replace("-", " ") if "-" in text else text.replace(" ", "-")
    ),
    "unspaced": _unspaced,
    "abbreviations swapped": _abbreviations_swapped,
    "numerals swapped": with_numerals_swapped,
    "under its other name": lambda text: forms_of(text)[-1],
    "in another unit": in_another_unit,
    "without honorific": _without_honorific,
    "transliterated": lambda text: text if script_of(text) == "LATIN" else in_latin(text),
    "lower case": _recased(str.lower),
    "title case": _recased(str.title),
    "headline case": _recased(in_headline_case),
    "upper case": _recased(str.upper),
}
HABITS: dict[str, Callable[[str], bool]] = {
    "inverted": lambda text: ", " in text,
    "lower case": str.islower,
    "upper case": str.isupper,
}
"""The spellings that few stores use, each with the test of a name that shows it."""
