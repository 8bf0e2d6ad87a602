"""Parsing a name, and comparing two: their words, scripts, qualifiers and acronyms."""

import re

from sparqlcoref.values.levels import MISSING, Level, Match, NameStyle, Value
from sparqlcoref.values.names import acronyms, by_words, qualifiers, words
from sparqlcoref.values.names.by_words import joined
from sparqlcoref.values.names.scripts import ALPHABETS, script_of, sound
from sparqlcoref.values.text import LONGEST_KEY, in_latin, without_qualifier

_LETTER_CHANCE = 0.3  # That a stranger's word goes on with the same letter; words are predictable.
_FOOTNOTE = re.compile(r"\[\w{1,3}\]")


def parse(text: str, style: NameStyle = NameStyle.ANY) -> Value | None:
    """The key ignores case, accents, punctuation, spacing and a qualifier.

    >>> parse("Ha Noi (city)").key, parse("Flat 1, 23").key
    ('hanoi', 'flat1 23')
    """
    bare = without_qualifier(text)
    if not (parts := words.words_in(bare[:LONGEST_KEY])):
        return None
    rest = text[len(bare) :][:LONGEST_KEY]
    qualifier = words.words_in(_FOOTNOTE.sub("", rest)) if rest else ()
    return Value(text, joined(parts), parts, qualifier=qualifier, style=style)


def without(name: Value, ignored: frozenset[str]) -> Value:
    """The name as it compares when these words do not count."""
    parts = tuple(word for word in name.parts if word not in ignored)
    if not parts or parts == name.parts:
        return name
    return name._replace(key=joined(parts), parts=parts)


def chance(word: str) -> float:
    """That a stranger's name has the word too, judged by its length alone."""
    letters = words.SHORT if words.is_unspaced(word) else min(len(word), 2 * words.SHORT)
    return _LETTER_CHANCE**letters


def compare(a: Value, b: Value) -> Match:
    style = a.style or b.style
    if a.key == b.key:
        match = Match(Level.EQUAL, min(a.parts, b.parts, key=len))
    elif (a.key.isascii() and b.key.isascii()) or script_of(a.key) == script_of(b.key):
        match = by_words.compare(a.parts, b.parts, style)
    else:
        match = _across_scripts(a, b)
    if match.level >= Level.PARTIAL and match.shared and bool(a.qualifier) != bool(b.qualifier):
        # "Perth (Scotland)" and "Perth, Scotland".
        whole = by_words.compare(a.parts + a.qualifier, b.parts + b.qualifier, style)
        if whole.level <= Level.EQUIVALENT or _are_numbered_apart(a, b):
            return whole
    if match.level is Level.PARTIAL:
        levels = (qualifiers.with_region(a, b), qualifiers.with_region(b, a), match.level)
        return match._replace(level=next(level for level in levels if level is not None))
    if match.level <= Level.NEAR and (a.qualifier or b.qualifier):
        return match._replace(level=max(match.level, qualifiers.compare(a, b)))
    return _compare_unrelated(a, b, match) if not match.shared else match


def _compare_unrelated(a: Value, b: Value, match: Match) -> Match:
    for short, long in ((a, b), (b, a)):
        is_acronym = len(short.key) < len(long.key) and acronyms.is_written_as_one(short.text)
        if is_acronym and acronyms.abbreviates(
            short.key, words.words_in(without_qualifier(long.text))
        ):
            return Match(Level.NEAR, short.parts)
    is_translation = a.language and b.language and a.language != b.language
    return MISSING if is_translation and match.level is Level.UNRELATED else match


def _are_numbered_apart(a: Value, b: Value) -> bool:
    """Whether each has a small number that the other lacks, in brackets or not."""
    x, y = ({w for w in v.parts + v.qualifier if w.isdigit() and len(w) <= 2} for v in (a, b))
    return bool(x - y and y - x)


def _across_scripts(a: Value, b: Value) -> Match:
    x, y = (parse(in_latin(value.text)) for value in (a, b))
    if not (x and y):
        return MISSING
    match = Match(Level.EQUAL, x.parts)
    if x.key != y.key:
        match = by_words.compare(x.parts, y.parts, a.style or b.style)
    alphabetic = {script_of(a.key), script_of(b.key)} <= ALPHABETS
    if match.level > Level.NEAR and sound(x.parts, alphabetic) == sound(y.parts, alphabetic):
        return Match(Level.NEAR, y.parts)
    if match.level > Level.PARTIAL and not alphabetic:
        # These scripts have many readings, so a failed transliteration shows nothing.
        return MISSING
    return match._replace(level=max(match.level, Level.EQUIVALENT))
