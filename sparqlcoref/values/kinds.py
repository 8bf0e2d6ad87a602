"""The kinds of value, and the one way to parse, compare and spell a value of any kind."""

from collections.abc import Callable
from enum import StrEnum
from functools import lru_cache

from sparqlcoref.model.terms import DATE_TYPES, Literal, Term, local_name, shown
from sparqlcoref.values import codes, dates, names, numbers, phones, positions
from sparqlcoref.values.levels import MISSING, Level, Match, NameStyle, Spellings, Value
from sparqlcoref.values.mending import mended
from sparqlcoref.values.names.people import forms_of
from sparqlcoref.values.names.spellings import SPELLINGS
from sparqlcoref.values.text import is_placeholder, listed, readable_name


class ValueKind(StrEnum):
    NAME = "name"
    NAME_PART = "name part"
    CODE = "code"
    DATE = "date"
    POSITION = "position"
    NUMBER = "number"
    TEXT = "text"
    CATEGORY = "category"
    PROSE = "prose"

    @property
    def is_verbal(self) -> bool:
        """Whether its values are words."""
        return self not in _PARSERS


_PARSERS = {
    ValueKind.CODE: codes.parse,
    ValueKind.DATE: dates.parse,
    ValueKind.POSITION: positions.parse,
    ValueKind.NUMBER: numbers.parse,
}
_UNLISTED = {ValueKind.PROSE, ValueKind.POSITION}
_SPELT = {ValueKind.CODE: codes.compare, ValueKind.DATE: dates.compare}
_MEASURED: dict[ValueKind, Callable[[Value, Value, float], Match]] = {
    ValueKind.NUMBER: numbers.compare,
    ValueKind.POSITION: positions.compare,
}
_CHANCES = {
    ValueKind.CODE: codes.chance,
    ValueKind.DATE: dates.chance,
    ValueKind.NUMBER: numbers.chance,
}
_SPELLINGS: dict[ValueKind, Spellings] = {
    ValueKind.CODE: codes.SPELLINGS,
    ValueKind.DATE: dates.SPELLINGS,
    ValueKind.NUMBER: {},
    ValueKind.POSITION: {},
}


def texts_of(term: Term, kind: ValueKind, style: NameStyle = NameStyle.ANY) -> list[str]:
    """The term as text: none for a placeholder, several for a list. Among words, an IRI is its name."""
    if is_placeholder(term, is_title=style is NameStyle.WORK):
        return []
    if isinstance(term, str):
        return [readable_name(term) or local_name(term) if kind.is_verbal else term]
    text = mended(shown(term) if term.datatype else term.value).strip()
    return [text] if kind in _UNLISTED else listed(text)


def kind_by_shape(term: Term) -> ValueKind:
    """What one value looks like. Its property's other values may correct this."""
    if isinstance(term, str):
        name = readable_name(term)
        is_code = not name or "@" in name or codes.looks_like(name.rpartition(":")[2])
        return ValueKind.CODE if is_code else ValueKind.TEXT
    text = mended(shown(term)).strip()
    if positions.looks_like(text):
        return ValueKind.POSITION
    text = listed(text)[0]
    if term.datatype in DATE_TYPES or dates.looks_like(text):
        return ValueKind.DATE
    if numbers.parse(text) and not phones.looks_international(text):
        return ValueKind.NUMBER
    return ValueKind.CODE if codes.looks_like(text) else ValueKind.TEXT


def parse(
    term: Term, kind: ValueKind, is_alias: bool = False, style: NameStyle = NameStyle.ANY
) -> list[Value]:
    """What the term may mean. A value that cannot be read gives nothing, and so is missing."""
    values = []
    for text in texts_of(term, kind, style):
        values += _readings(text, kind, style)
    language = term.language if isinstance(term, Literal) and term.language != "mul" else ""
    if language or is_alias:
        return [value.tagged(language.partition("-")[0], is_alias) for value in values]
    return values


def _readings(text: str, kind: ValueKind, style: NameStyle) -> list[Value]:
    if kind is ValueKind.POSITION:
        return positions.readings(text)
    if kind is ValueKind.DATE:
        return dates.readings(text)
    if not kind.is_verbal:
        return [value] if (value := _PARSERS[kind](text)) else []
    is_personal = kind is ValueKind.NAME and style in (NameStyle.PERSON, NameStyle.ANY)
    if not is_personal:
        return [value] if (value := names.parse(text, style)) else []
    parsed = (names.parse(form, style) for form in forms_of(text))
    return [name._replace(is_alias=True) if n else name for n, name in enumerate(parsed) if name]


def compare(a: Value, b: Value, kind: ValueKind, scale: float) -> Match:
    """`scale` is how far apart two numbers or two positions may be, and still be near."""
    if kind in _MEASURED:
        return _MEASURED[kind](a, b, scale)
    if kind in _SPELT:
        return _SPELT[kind](a, b)
    match = names.compare(a, b)
    if not (a.is_alias or b.is_alias):
        return match
    if match.level is Level.EQUAL:
        return Match(Level.EQUIVALENT, match.shared)
    # An alias may be any other name of the thing, so one that is unrelated shows nothing.
    return MISSING if match.level is Level.UNRELATED else match


def chance(part: str, kind: ValueKind) -> float:
    """That a stranger's value has this part too, judged by its shape alone."""
    return _CHANCES.get(kind, names.chance)(part)


@lru_cache(1 << 14)
def spellings(text: str, kind: ValueKind) -> tuple[tuple[str, str], ...]:
    """Each different way in which a store may spell the text, by name, likeliest first."""
    trimmed = " ".join(text.split())
    found = {"": "", text: "as written"}
    found.setdefault(trimmed, "trimmed")
    for name, spell in _SPELLINGS.get(kind, SPELLINGS).items():
        found.setdefault(spell(trimmed), name)
    return tuple((name, spelt) for spelt, name in found.items() if spelt)


def typed(text: str, kind: ValueKind) -> dict[str, str]:
    """The text's lexical form in each datatype in which a store may hold it."""
    as_date = dates.typed(text) if kind is ValueKind.DATE else {}
    return as_date | ({} if kind.is_verbal else numbers.typed(text))
