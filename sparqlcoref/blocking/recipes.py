"""The terms by which `link` asks the target for a source: its names first, and then its other keys."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.spellings import Probe, probes
from sparqlcoref.blocking.survey import FEW_LANGUAGES, Survey
from sparqlcoref.blocking.titles import Titles, joinings
from sparqlcoref.describing.profiles import Profiles, comparable, key_paths
from sparqlcoref.describing.readings import name_reading
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.terms import DATE_TYPES, NUMBER_TYPES, XSD, Literal, Term
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.name_spellings import without_capitals
from sparqlcoref.values.text import without_qualifier

_KEY_PATHS = 8
_VALUES = 8  # Of one path of one entity.
_SECOND_VALUES = 2


class Recipe(NamedTuple):
    """One way to ask for a source's value. `form` is `@language`, a datatype, or empty."""

    key: str
    spelling: str
    form: str
    is_name: bool

    def __str__(self) -> str:
        form = "typed" if self.form.startswith(XSD) else self.form * self.form.startswith("@")
        return f"{self.key} {self.spelling} {form}".rstrip()


class Recipes:
    """The target's examples show its language tags, its datatypes and the shapes of its names."""

    def __init__(self, sources: Profiles, target: Survey, scope: Scope, respell: bool) -> None:
        self._respell = respell
        self._names, named = name_reading(sources), name_reading(target.profiles)
        self._joinings = joinings(sources)
        self._titles = Titles(sources, target, scope.classes)
        self._has_parts_only = bool(named.joined and not named.paths)
        # Half a name is worth asking for only where the target has halves too.
        idle = {
            ValueKind.PROSE,
            *([ValueKind.NAME_PART] * bool(self._joinings and not named.joined)),
        }
        keys = [key for key in key_paths(sources) if key.kind not in idle]
        if self._names.paths + self._names.joined and not scope.classes:
            # With no class to keep them out, a town's region would find the region.
            keys = [k for k in keys if k.kind is not ValueKind.TEXT or k.could_be_a_name]
        keys = keys[:_KEY_PATHS] + [key for key in keys[_KEY_PATHS:] if key.kind is ValueKind.NAME]
        self._kinds = {key.path: key.kind for key in keys}
        self._others = {p.path: p.kind for p in sources.values() if p.kind is ValueKind.CATEGORY}
        facts = [(p, t) for e in target.examples for p, t in e.facts() if isinstance(t, Literal)]
        self._tags = _tags((term for _, term in facts), target)
        self._name_tags = _tags((term for path, term in facts if path in named.all_paths), target)
        if not named.paths:
            self._name_tags = self._tags
        if scope.store.schema.is_wikibase:
            self._name_tags = list(dict.fromkeys([*self._name_tags, "mul"]))
        self._spoken = {term.language for _, term in facts} | set(target.languages)
        self._datatypes = sorted({term.datatype for _, term in facts} & (NUMBER_TYPES | DATE_TYPES))

    def terms(self, source: Entity) -> Iterator[tuple[Recipe, Term]]:
        values = comparable(source)
        for parts in self._joinings:
            if all(path in values for path in parts):
                name = Literal(self._names.joined_text(source, parts))
                yield from self._of_name(source, " + ".join(map(show_path, parts)), name)
        for path, kind in self._kinds.items():
            for term in sorted(values.get(path, ()), key=self._is_foreign)[:_VALUES]:
                if kind is ValueKind.NAME and isinstance(term, Literal):
                    yield from self._of_name(source, show_path(path), term)
                else:
                    for spelling, form, spelt in self._probes(term, kind):
                        yield (
                            Recipe(show_path(path), spelling, form, kind is ValueKind.NAME_PART),
                            spelt,
                        )

    def second_values(self, source: Entity) -> list[list[Term]]:
        """The spellings of the values that could tell the source from its namesakes."""
        others = (
            [probe.term for probe in self._probes(term, kind)]
            for path, kind in (self._kinds | self._others).items()
            if path not in self._names.all_paths
            for term in source.values.get(path, ())[:1]
        )
        return list(others)[:_SECOND_VALUES]

    def _of_name(self, source: Entity, key: str, name: Literal) -> Iterator[tuple[Recipe, Term]]:
        for spelling, form, spelt in self._probes(name, ValueKind.NAME):
            yield Recipe(key, spelling, form, True), spelt
        if self._respell and (calm := without_capitals(name.value)) != name.value:
            for spelling, form, spelt in self._probes(name._replace(value=calm), ValueKind.NAME):
                yield Recipe(key, f"{spelling}, not in capitals", form, True), spelt
        titles = list(self._titles.of(source, name.value)) if self._respell else []
        if self._has_parts_only and len(words := without_qualifier(name.value).split()) > 1:
            titles.append(
                ("by its family name", words[0][:-1] if words[0][-1] == "," else words[-1])
            )
        for spelling, title in (one for one in titles if one[1] != name.value):
            for tag in self._name_tags[:2]:
                yield Recipe(key, spelling, tag and f"@{tag}", True), Literal(title, "", tag)

    def _probes(self, term: Term, kind: ValueKind) -> Iterator[Probe]:
        own = {term.language} & self._spoken if isinstance(term, Literal) else ()
        tags = self._name_tags if kind is ValueKind.NAME else self._tags
        if not kind.is_verbal and "" in tags:
            tags = [""]
        languages = list(dict.fromkeys([*tags, *own]))
        return probes(
            term, kind, languages=languages, datatypes=self._datatypes, respell=self._respell
        )

    def _is_foreign(self, term: Term) -> bool:
        return isinstance(term, Literal) and term.language not in ("", *self._tags)


def _tags(literals: Iterable[Literal], target: Survey) -> list[str]:
    """The commonest language tags of these literals, and all that the survey chose."""
    counts = Counter(term.language for term in literals if not term.datatype)
    common = sorted(counts, key=lambda tag: (tag not in ("", "en", "mul"), -counts[tag], tag))
    return common[: None if target.languages else FEW_LANGUAGES] or [""]
