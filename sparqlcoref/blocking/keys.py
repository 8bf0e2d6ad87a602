"""Blocking keys: which of a source's values to ask a store for, and in which spellings."""

from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from sparqlcoref.blocking.conventions import Conventions
from sparqlcoref.blocking.spellings import AS_WRITTEN, Probe, probes
from sparqlcoref.blocking.titles import Titles, joinings, names_are_strings
from sparqlcoref.describing.profiles import Profiles, comparable, key_paths
from sparqlcoref.describing.readings import name_reading
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.terms import XSD, Literal, Path, Term, shown
from sparqlcoref.values.kinds import ValueKind, texts_of
from sparqlcoref.values.levels import NameStyle
from sparqlcoref.values.names import parts
from sparqlcoref.values.names.acronyms import acronym_of
from sparqlcoref.values.names.spellings import without_capitals
from sparqlcoref.values.text import without_qualifier

_KEY_PATHS = 8
_VALUES = 8  # Of one path of one entity.
_SECOND_VALUES = 2


class BlockingKey(NamedTuple):
    """One way to ask for a field's value. `form` is `@language`, a datatype, or empty."""

    field: str
    spelling: str
    form: str
    is_name: bool

    def __str__(self) -> str:
        form = (
            "with a datatype"
            if self.form.startswith(XSD)
            else self.form * self.form.startswith("@")
        )
        return f"{self.field} {self.spelling} {form}".rstrip()


class KeyValue(NamedTuple):
    """One value of a source. A name that is joined from parts has several paths."""

    paths: tuple[Path, ...]
    kind: ValueKind
    term: Term


class Ask(NamedTuple):
    """A term to look up for a source."""

    source: str
    key: BlockingKey
    term: Term


Idle = Mapping[str, Collection[str]]
"""For each field, the spellings that are asked for in no form, and so need not be made."""


def idle_spellings(tried: Iterable[BlockingKey], dropped: Collection[BlockingKey]) -> Idle:
    idle: dict[str, set[str]] = {}
    kept = {key[:2] for key in tried if key not in dropped}
    for field, spelling in {key[:2] for key in dropped} - kept:
        idle.setdefault(field, set()).add(spelling)
    return idle


@cache
def _field_name(paths: tuple[Path, ...]) -> str:
    return " + ".join(map(show_path, paths))


def key_fields(sources: Profiles, target: Conventions, has_class: bool) -> dict[Path, ValueKind]:
    """The paths whose values best single out one of many sources, and all their names."""
    names = name_reading(sources)
    # Half a name is worth asking for only where the target has halves too.
    halves_are_idle = bool(joinings(sources)) and not target.has_name_parts
    idle = {ValueKind.PROSE, *[ValueKind.NAME_PART] * halves_are_idle}
    keys = [key for key in key_paths(sources) if key.kind not in idle]
    if names.paths + names.joined and not has_class:
        # With no class to keep them out, a town's region would find the region.
        keys = [k for k in keys if k.kind is not ValueKind.TEXT or k.could_be_a_name]
    keys = keys[:_KEY_PATHS] + [key for key in keys[_KEY_PATHS:] if key.kind is ValueKind.NAME]
    kinds = {key.path: key.kind for key in keys}
    if has_class and target.has_short_names:
        # What seemed to be a given name may be all that the target calls the thing.
        kinds |= {p.path: ValueKind.NAME for p in sources.values() if p.may_be_whole}
    return kinds


class Keys:
    """Without `respell`, values are asked only as they are written."""

    def __init__(
        self,
        sources: Profiles,
        fields: Mapping[Path, ValueKind],
        target: Conventions,
        respell: bool = True,
    ) -> None:
        self._fields, self._target, self._respell = fields, target, respell
        self._names, self._joinings = name_reading(sources), joinings(sources)
        self._family_names = {p.path for p in sources.values() if p.concepts == {"family"}}
        self._titles = Titles(sources, target.titles)
        self._has_strings = names_are_strings(sources)
        self._has_parts_only = target.has_name_parts and not target.has_whole_names
        self._categories = {
            p.path: p.kind for p in sources.values() if p.kind is ValueKind.CATEGORY
        }

    def values(self, source: Entity) -> Iterator[KeyValue]:
        values = comparable(source)
        for paths in self._joinings:
            if all(path in values for path in paths):
                name = Literal(self._names.joined_text(source, paths))
                yield KeyValue(paths, ValueKind.NAME, name)
        for earlier, paths in self._names.origins(source).items() if self._names.earlier else ():
            if paths[0] in self._names.earlier:
                yield KeyValue(paths, ValueKind.NAME, Literal(earlier.text))
        for path, kind in self._fields.items():
            for term in sorted(values.get(path, ()), key=self._is_foreign)[:_VALUES]:
                yield KeyValue((path,), kind, term)

    def asks(self, source: Entity, value: KeyValue, idle: Idle | None = None) -> Iterator[Ask]:
        """One of the source's values, in each way in which the target may write it."""
        paths, kind, term = value
        field = _field_name(paths)
        skipped = {*(idle or {}).get(field, ()), *self._senseless(value)}
        if kind is ValueKind.NAME and isinstance(term, Literal):
            is_name, spelt = True, self._of_name(source, term, skipped)
        else:
            is_name, spelt = kind is ValueKind.NAME_PART, self._probes(term, kind, skipped)
        for spelling, form, asked in spelt:
            yield Ask(source.iri, BlockingKey(field, spelling, form, is_name), asked)

    def may_be_among(self, value: KeyValue, texts: Container[str]) -> bool:
        """False for a name that is asked for only as it is written, and is none of the texts."""
        _, kind, term = value
        is_respelt = self._respell or self._has_strings or self._has_parts_only
        if is_respelt or kind is not ValueKind.NAME or isinstance(term, str):
            return True
        return term.value in texts or any(text in texts for text in texts_of(term, kind))

    def _senseless(self, value: KeyValue) -> Iterator[str]:
        """No store writes a name that is joined from its parts as "Ada-Voss" or "Ada, Voss"."""
        if value.paths[1:] and "-" not in shown(value.term):
            yield "hyphens swapped"
        if value.paths[1:] and value.paths[0] in self._family_names:
            yield "inverted"

    def is_unlikely(self, key: BlockingKey) -> bool:
        """Whether it spells a name as none of the target's examples is spelt."""
        target, spelling = self._target, key.spelling.partition(",")[0]
        is_stray = not key.form and "" not in target.name_tags and spelling != AS_WRITTEN
        return key.is_name and target.has_whole_names and (is_stray or spelling in target.unused)

    def second_values(self, source: Entity) -> list[list[Term]]:
        """The spellings of the values that could tell the source from its namesakes."""
        others = (
            [probe.term for probe in self._probes(term, kind)]
            for path, kind in {**self._fields, **self._categories}.items()
            if path not in self._names.all_paths
            for term in source.values.get(path, ())[:1]
        )
        return list(others)[:_SECOND_VALUES]

    def _of_name(self, source: Entity, name: Literal, idle: Container[str]) -> Iterator[Probe]:
        target = self._target
        yield from self._probes(name, ValueKind.NAME, idle)
        if self._respell and (calm := without_capitals(name.value)) != name.value:
            for probe in self._probes(name._replace(value=calm), ValueKind.NAME):
                yield probe._replace(spelling=f"{probe.spelling}, not in capitals")
        titles = list(self._titles.of(source, name.value)) if self._respell else []
        titles += parts.spellings(name.value) if self._has_strings else ()
        if self._respell and self._names.style is NameStyle.ORGANISATION and not self._has_strings:
            titles.append(("as an acronym", acronym_of(name.value)))
        if self._has_parts_only and len(words := without_qualifier(name.value).split()) > 1:
            titles.append(
                ("by its family name", words[0][:-1] if words[0][-1] == "," else words[-1])
            )
        for spelling, title in (
            one for one in titles if one[1] != name.value and one[0] not in idle
        ):
            for tag in target.name_tags[:2]:
                yield Probe(spelling, tag and f"@{tag}", Literal(title, "", tag))

    def _probes(self, term: Term, kind: ValueKind, idle: Container[str] = ()) -> Iterator[Probe]:
        target, spoken = self._target, self._target.spoken
        tags = target.text_tags if kind.is_verbal else target.figure_tags
        tags = target.name_tags if kind is ValueKind.NAME else tags
        if isinstance(term, Literal) and (spoken is None or term.language in spoken):
            tags = tuple(dict.fromkeys([*tags, term.language]))
        if isinstance(term, Literal) and spoken is None and term.datatype:
            yield Probe(AS_WRITTEN, term.datatype, term)  # An unknown store may use any datatype.
        yield from probes(
            term, kind, languages=tags, datatypes=target.datatypes, respell=self._respell, idle=idle
        )

    def _is_foreign(self, term: Term) -> bool:
        return isinstance(term, Literal) and term.language not in ("", *self._target.text_tags)
