"""The ways in which a target may write a source's name: joined from parts, or with a qualifier."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparqlcoref.blocking.survey import Survey
from sparqlcoref.describing.profiles import Profiles
from sparqlcoref.describing.readings import Reading, name_reading
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.terms import Path, shown
from sparqlcoref.model.vocabulary import words_of
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import NameStyle
from sparqlcoref.values.names.parts import have_parts
from sparqlcoref.values.names.spellings import in_headline_case
from sparqlcoref.values.names.words import FILLERS
from sparqlcoref.values.text import without_qualifier

_MOST = 4  # Qualifiers, and columns that may hold a region.
_BEFORE_SUBTITLE = re.compile(r" [-–] |: ")
_YEAR = re.compile(r"\b\d{4}\b")


def joinings(profiles: Profiles) -> list[tuple[Path, ...]]:
    """The parts that may make up a whole name, likeliest first."""
    reading, found = name_reading(profiles), []
    for parts in reading.joined:
        role = {min(profiles[path].concepts): path for path in parts}
        for roles in ("given family", "given middle family", "family given", "middle family"):
            if role.keys() >= set(roles.split()):
                found.append(tuple(role[name] for name in roles.split()))
        found += [parts] * (len(parts) > 1)
    return list(dict.fromkeys([*found, *reading.joined_aliases]))


def names_are_strings(profiles: Profiles) -> bool:
    """Whether many names have several parts, any of which may be what the target calls the thing."""
    reading = name_reading(profiles)
    names = [shown(term) for path in reading.paths for term in profiles[path].examples]
    return reading.style not in (NameStyle.PERSON, NameStyle.WORK) and have_parts(names)


class TitleStyle(NamedTuple):
    """DBpedia tells namesakes apart as "Name (qualifier)" and "Name, Region".

    The defaults are for a store that has not been surveyed.
    """

    brackets: tuple[str, ...] = ()
    patterns: tuple[str, ...] = ("{}, {}", "{} ({})")
    """Of a name and its region."""
    has_subtitles: bool = True
    endings: tuple[str, ...] = ()
    articles: tuple[str, ...] = ()


def title_style(target: Survey, classes: Sequence[str]) -> TitleStyle:
    """As the target's examples show it."""
    reading = name_reading(target.profiles)
    titles = [v.text for e in target.examples for v in reading.read(e) if not v.is_alias]
    brackets = Counter(
        _YEAR.sub("YEAR", title[len(bare) :].strip())
        for title in titles
        if (bare := without_qualifier(title)) != title
    )
    is_wiki = any("dbpedia.org/" in example.iri for example in target.examples)
    named = [f"({' '.join(words_of(cls))})" for cls in classes if is_wiki]
    usual = [bracket for bracket, count in brackets.most_common(_MOST) if count > 1]
    patterns = ["{}, {}"] * (is_wiki or any(", " in title for title in titles))
    patterns += ["{} ({})"] * (is_wiki or bool(brackets))
    firsts = Counter(title.partition(" ")[0] for title in titles).most_common(_MOST)
    return TitleStyle(
        brackets=tuple(dict.fromkeys([*usual, *named, *(f"(YEAR {b[1:]}" for b in named)])),
        patterns=tuple(patterns),
        has_subtitles=sum(": " in title for title in titles) > 1,
        endings=tuple(sorted({title[-1] for title in titles} & {"!", "?"})),
        articles=tuple(word for word, count in firsts if count > 1 and word.lower() in FILLERS),
    )


class Titles:
    """The titles in one style for sources with these profiles."""

    def __init__(self, sources: Profiles, style: TitleStyle) -> None:
        self._style = style
        own = sorted(
            (p for p in sources.values() if p.path and p.is_own), key=lambda p: -p.coverage
        )
        regions = (p.path for p in own if p.kind in (ValueKind.TEXT, ValueKind.CATEGORY))
        self._regions = [Reading(ValueKind.TEXT, (path,)) for path in regions][:_MOST]
        self._dates = Reading(
            ValueKind.DATE, tuple(p.path for p in own if p.kind is ValueKind.DATE)
        )

    def of(self, source: Entity, name: str) -> Iterator[tuple[str, str]]:
        """Each title that the source may have, after what it is made of."""
        name = without_qualifier(name)
        yield from self._repunctuated(name)
        name = in_headline_case(name)
        years = [date.parts[0] for date in self._dates.read(source)][:2]
        for bracket in self._style.brackets:
            for year in years if "YEAR" in bracket else [""]:
                yield f"with {bracket}", f"{name} {bracket.replace('YEAR', year)}"
        for region in self._regions if self._style.patterns else ():
            for value in region.read(source)[:1]:
                for pattern in self._style.patterns:
                    recipe = pattern.format("", show_path(region.paths[0])).strip()
                    yield f'with "{recipe}"', pattern.format(name, value.text)

    def _repunctuated(self, name: str) -> Iterator[tuple[str, str]]:
        title = in_headline_case(name)
        yield "without final punctuation", title.rstrip(".!?")
        if self._style.has_subtitles:
            yield "with a colon for a dash", _BEFORE_SUBTITLE.sub(": ", title)
            yield "with no colon", _BEFORE_SUBTITLE.sub(" ", title)
        if title.startswith(tuple(f"{article} " for article in self._style.articles)):
            yield "without its article", title.partition(" ")[2]
        for article in self._style.articles:
            yield f'after "{article}"', f"{article} {title}"
            yield f'with "{article}" in its subtitle', title.replace(": ", f": {article} ", 1)
        for ending in self._style.endings:
            yield f'with "{ending}"', title + ending
        words = _BEFORE_SUBTITLE.sub(" ", title).split()
        for n in range(1, min(len(words), _MOST + 2)) if self._style.has_subtitles else ():
            subtitle = " ".join(words[n:])
            yield (
                f"with a colon after word {n}",
                f"{' '.join(words[:n])}: {subtitle[0].upper()}{subtitle[1:]}",
            )
