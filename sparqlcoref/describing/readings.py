"""Reading one fact, such as the name or the position, from the paths over which it is spread."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any

from sparqlcoref.describing.corrections import AS_WRITTEN, Corrections
from sparqlcoref.describing.name_halves import are_single_words
from sparqlcoref.describing.profiles import OWN_NAME, Profiles, PropertyProfile
from sparqlcoref.describing.property_kinds import NAME_PARTS
from sparqlcoref.describing.vocabulary import Vocabulary, path_name
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Path, Term, namespace, shown
from sparqlcoref.values import codes, kinds
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import NameStyle, Value
from sparqlcoref.values.names.people import forms_of, life_dates
from sparqlcoref.values.text import readable_name

MOST_VALUES = 300  # Of one path: the names of the largest cities in all languages.
_SAID = 8  # Names that a fact may repeat.
_DEGREES = re.compile(r"-?(?:1[0-7]|\d)?\d\.\d{3,}")

Values = tuple[Value, ...]

_parse = lru_cache(1 << 15)(kinds.parse)


class Within(StrEnum):
    """The part of a name that is read in the name's place."""

    NOTHING = ""
    CODES = "code in "
    BIRTH = "birth year in "
    DEATH = "death year in "

    def of(self, name: str) -> list[str]:
        return (
            codes.within(name) if self is Within.CODES else [life_dates(name)[self is Within.DEATH]]
        )


@dataclass(frozen=True)
class Reading:
    """Where a fact's values are, and as which kind they are parsed."""

    kind: ValueKind
    paths: tuple[Path, ...] = ()
    aliases: tuple[Path, ...] = ()
    joined: tuple[tuple[Path, ...], ...] = ()
    """Paths that make one value together, such as a given and a family name. `paths` go first."""
    within: Within = Within.NOTHING
    style: NameStyle = NameStyle.ANY
    corrections: Corrections = AS_WRITTEN
    earlier: tuple[Path, ...] = ()
    """Paths that hold an earlier surname."""
    joined_aliases: tuple[tuple[Path, ...], ...] = ()
    """Paths that make another name together, such as a nickname and a family name."""
    apart_from: "Reading | None" = None
    """Values that only repeat words of this other reading are left out."""
    vocabulary: Vocabulary = field(default_factory=dict, compare=False)

    def __hash__(self) -> int:
        return hash(self.all_paths)

    def __bool__(self) -> bool:
        return bool(self.all_paths)

    @cached_property
    def all_paths(self) -> tuple[Path, ...]:
        return tuple(
            dict.fromkeys(
                chain(self.paths, *self.joined, *self.joined_aliases, self.aliases, self.earlier)
            )
        )

    @property
    def paths_read(self) -> tuple[Path, ...]:
        """All on which an entity's values depend."""
        return self.all_paths + (self.apart_from.paths_read if self.apart_from else ())

    def corrected(self, **changes: Any) -> "Reading":
        return replace(self, corrections=replace(self.corrections, **changes))

    def read(self, entity: Entity) -> Values:
        """The different values, those of the main paths first."""
        return tuple(self.origins(entity))

    def origins(self, entity: Entity) -> dict[Value, tuple[Path, ...]]:
        """The different values, each with the paths that hold it."""
        sourced = self._sourced(entity)
        if sourced[1:]:
            firsts: dict[tuple[str, str], tuple[Value, tuple[Path, ...]]] = {}
            for one in sourced:
                firsts.setdefault((one[0].text, one[0].language), one)
            sourced = list(firsts.values())
        if self.apart_from is not None and sourced:
            said = [set(value.parts) for value in self.apart_from.read(entity)[:_SAID]]
            sourced = [one for one in sourced if not any(s.issuperset(one[0].parts) for s in said)]
        return dict(sourced)

    def label(self, entity: Entity) -> str:
        """The name to show: the entity's own label, or else the first that is read here."""
        return entity.label or next((v.text for v in self.read(entity) if not v.is_alias), "")

    def __str__(self) -> str:
        if self.kind is ValueKind.POSITION:
            return "position"
        first = self.joined[0] if self.joined and not self.paths else self.all_paths[:1]
        return self.name_of(first)

    def name_of(self, paths: tuple[Path, ...]) -> str:
        return self.within + " + ".join(path_name(p, self.vocabulary) for p in paths)

    def joined_text(self, entity: Entity, parts: tuple[Path, ...]) -> str:
        """The first values of these paths, as one text."""
        return " ".join(
            t for p in parts for term in terms_of(entity, p)[:1] for t in self._texts(term)
        )

    def _sourced(self, entity: Entity) -> list[tuple[Value, tuple[Path, ...]]]:
        found: list[tuple[Value, tuple[Path, ...]]]
        found = [(v, (path,)) for path in self.paths for v in self._parsed(terms_of(entity, path))]
        for parts in () if found else self.joined:
            found += ((v, parts) for v in self._parsed((Literal(self.joined_text(entity, parts)),)))
        for parts in self.joined_aliases:
            if all(path in entity.values for path in parts):
                joined = (Literal(self.joined_text(entity, parts)),)
                found += ((v, parts) for v in self._parsed(joined, is_alias=True))
        for path in self.earlier if found else ():
            for surname in (text for term in terms_of(entity, path) for text in self._texts(term)):
                earlier = Literal(forms_of(f"{found[0][0].text} (née {surname})")[-1])
                found += ((v, (path,)) for v in self._parsed((earlier,), is_alias=True))
        for path in self.aliases:
            if path != OWN_NAME or not found:
                found += [(v, (path,)) for v in self._parsed(terms_of(entity, path), is_alias=True)]
        return found

    def _texts(self, term: Term) -> list[str]:
        return kinds.texts_of(term, self.kind)[:1]

    def _parsed(self, terms: tuple[Term, ...], is_alias: bool = False) -> list[Value]:
        if self.within:
            texts = (text for term in terms for text in kinds.texts_of(term, ValueKind.NAME))
            terms = tuple(Literal(part) for text in texts for part in self.within.of(text))
        values = [
            value for term in terms for value in _parse(term, self.kind, is_alias, self.style)
        ]
        return values if self.corrections is AS_WRITTEN else self.corrections.applied(values)


NO_NAMES = Reading(ValueKind.NAME)


def terms_of(entity: Entity, path: Path) -> tuple[Term, ...]:
    if path == OWN_NAME:
        return (Literal(readable_name(entity.iri)),)
    return entity.values.get(path, ())[:MOST_VALUES]


def name_reading(profiles: Profiles) -> Reading:
    """All the entity's names. Where it has no whole name, the parts of one are joined."""
    whole = [p for p in profiles.values() if p.kind is ValueKind.NAME]
    parts = _by_vocabulary([p for p in profiles.values() if p.kind is ValueKind.NAME_PART])
    nicknames = [p.path for p in profiles.values() if p.concepts == {"nickname"} and p.is_own]
    joined, informal = [], []
    for some in parts:
        found = {min(p.concepts): p.path for p in some}
        joined.append(tuple(found[part] for part in NAME_PARTS if part in found))
        informal += [(nickname, found["family"]) for nickname in nicknames if "family" in found]
    return Reading(
        ValueKind.NAME,
        tuple(p.path for p in whole if not p.is_alias),
        tuple(sorted((p.path for p in whole if p.is_alias), key=lambda path: path == OWN_NAME)),
        tuple(joined),
        style=next((p.style for p in profiles.values()), NameStyle.ANY),
        joined_aliases=tuple(informal),
        earlier=tuple(
            p.path
            for p in profiles.values()
            if p.concepts == {"maiden"} and p.is_own and p.kind.is_verbal and (whole or joined)
        ),
    )


def has_short_names(profiles: Profiles) -> bool:
    """Whether its names are whole, and mostly one word."""
    paths = name_reading(profiles).paths
    return are_single_words(shown(term) for path in paths for term in profiles[path].examples)


def position_reading(profiles: Profiles) -> Reading:
    """The entity's own position, or that of its geometry or address. A birthplace's is not."""
    own = [p for p in profiles.values() if p.is_own]
    axes = ({p.axis: p.path for p in some} for some in _by_vocabulary([p for p in own if p.axis]))
    return Reading(
        ValueKind.POSITION,
        tuple(p.path for p in own if p.kind is ValueKind.POSITION),
        joined=tuple((a["latitude"], a["longitude"]) for a in axes if len(a) == 2),
    )


def guessed_position(profiles: Profiles) -> Reading:
    """Two columns that only their values show to be coordinates, if just two have such values."""
    axes = [
        p.path
        for p in profiles.values()
        if p.kind is ValueKind.NUMBER and len(p.path) == 1
        if sum(bool(_DEGREES.fullmatch(shown(term))) for term in p.examples) > len(p.examples) / 2
    ]
    return Reading(ValueKind.POSITION, joined=(tuple(axes),) if len(axes) == 2 else ())


def _by_vocabulary(profiles: list[PropertyProfile]) -> list[list[PropertyProfile]]:
    """Parts belong together if they hang on one node and come from one vocabulary."""
    groups: dict[tuple[Path, str], list[PropertyProfile]] = defaultdict(list)
    for profile in profiles:
        groups[profile.path[:-1], namespace(profile.path[-1])].append(profile)
    return list(groups.values())
