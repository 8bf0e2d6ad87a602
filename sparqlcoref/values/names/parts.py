"""A long string that names things among other facts: "Dept. of Physics, Lund University, Sweden"."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from sparqlcoref.values.levels import UNRELATED, Level, Match, Value
from sparqlcoref.values.names import by_words, words

_LONGEST = 600  # Characters that are read.
# A number that stands alone is a footnote's, a house's or a postcode.
_BREAK = re.compile(r"\s*(?:[,;:()/，、（）]|\s[-–—|]\s|(?<!\S)\d+(?![^\s,]))\s*")
_COORDINATION = re.compile(r"[;/]|\s(?:and|und|et|y|&)\s")
_MANY = 0.3
_LONGEST_RUN = 6  # Words at the start or end of a part that are looked up.


class Span(NamedTuple):
    """Where a name stands among the words of a string, and how well it fills that place."""

    start: int
    end: int
    level: Level
    """Equal if it fills whole parts, near if it nearly does, and partial if words are left on one side."""


class _Parted(NamedTuple):
    words: tuple[str, ...]
    breaks: tuple[int, ...]
    joints: frozenset[int]
    """The places at which "and" or the like stands between two words."""


def parts_of(text: str) -> list[str]:
    """
    >>> parts_of("Dept. of Physics, Lund University 2 , Lund (Sweden)")
    ['Dept. of Physics', 'Lund University', 'Lund', 'Sweden']
    """
    return [part for part in _BREAK.split(text[:_LONGEST]) if any(map(str.isalpha, part))]


def have_parts(texts: Sequence[str]) -> bool:
    """Whether in many more than one part could be a name. "Troy, New York" and "Voss, Ada" have one."""
    return sum(sum(" " in part for part in parts_of(text)) > 1 for text in texts) > _MANY * len(
        texts
    )


@lru_cache(1 << 13)
def _parted(text: str) -> _Parted:
    parts = [_telling(words.words_in(part)) for part in parts_of(text)]
    clauses = (
        sum(len(_telling(words.words_in(p))) for p in parts_of(c))
        for c in _COORDINATION.split(text)
    )
    breaks = (0, *accumulate(map(len, parts)))
    return _Parted(sum(parts, ()), breaks, frozenset(accumulate(clauses)))


def _telling(name: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(word for word in name if word not in words.FILLERS and not word.isdigit())


def span_of(string: Value, name: Value) -> Span | None:
    """The best place at which the string has the name; of equal ones, the last.

    A single word that is only an alias is seldom meant: it may be a town, a country or any acronym.
    """
    parted, sought = _parted(string.text), _telling(name.parts)
    if not sought or (len(sought) == 1 and name.is_alias):
        return None
    spans = [*_exact(parted, sought)] or [*_inexact(parted, sought, name)]
    return min(spans, key=lambda span: (span.level, -span.start), default=None)


def _exact(parted: _Parted, sought: tuple[str, ...]) -> Iterator[Span]:
    for start, word in enumerate(parted.words):
        if word == sought[0] and parted.words[start : (end := start + len(sought))] == sought:
            if {start, end} <= set(parted.breaks):
                yield Span(start, end, Level.EQUAL if sought[1:] else Level.NEAR)
            elif sought[1:]:
                is_clause = {start, end} <= parted.joints.union(parted.breaks)
                yield Span(start, end, Level.NEAR if is_clause else Level.PARTIAL)


def _inexact(parted: _Parted, sought: tuple[str, ...], name: Value) -> Iterator[Span]:
    """The parts that are the name with an error, or without one of its words."""
    for start, end in pairwise(parted.breaks):
        part = parted.words[start:end]
        if abs(len(part) - len(sought)) <= 1 and not set(part).isdisjoint(sought):
            level = by_words.compare(part, sought, name.style).level
            if level <= Level.NEAR or (level is Level.PARTIAL and 1 < len(part) < len(sought)):
                yield Span(start, end, Level.NEAR if level <= Level.NEAR else Level.ALTERED)


def are_coordinated(string: Value, first: Span, second: Span) -> bool:
    """Whether "and" or the like stands between two names. A comma leads from a part to its whole."""
    return not _parted(string.text).joints.isdisjoint({first.end, second.start})


def compare(string: Value, name: Value) -> Match:
    """Shared words alone show nothing, since a long string shares some with many names."""
    if string.key == name.key:
        return Match(Level.EQUAL, name.parts)
    span = span_of(string, name)
    return Match(span.level, name.parts) if span else UNRELATED


def spellings(text: str) -> Iterator[tuple[str, str]]:
    """The names that the string may hold, each after how it was cut out."""
    parts = parts_of(text)
    yield from (("as two of its parts", f"{a}, {b}") for a, b in pairwise(parts))
    for part in (part for part in parts if " " in part or part.isupper() or not part.isascii()):
        yield "as one of its parts", part
        yield (
            "as a part with another article",
            part[4:] if part.startswith("The ") else f"The {part}",
        )
        yield from (
            ("as a clause", clause) for clause in _COORDINATION.split(part) if " " in clause
        )
        run = part.removeprefix("The ").split()
        for n in range(2, min(len(run), _LONGEST_RUN + 1)):
            for where, some in (("start", run[:n]), ("end", run[-n:])):
                if some[0][0].isupper() and some[-1][0].isupper():
                    yield f"as the {where} of a part", " ".join(some)
