"""An entity, described by the values at the ends of its paths."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import blake2b
from heapq import nsmallest
from itertools import groupby
from operator import itemgetter

from sparqlcoref.model.terms import Literal, Path, Term, is_iri, sort_key
from sparqlcoref.model.vocabulary import (
    ALT_LABEL,
    SUMMARIES,
    TITLES,
    TYPE_PROPERTIES,
    is_name,
    is_name_part,
)

_LANGUAGES = {"en": 0, "": 1, "mul": 2}
_PATH, _TERM = itemgetter(0), itemgetter(1)


@dataclass(slots=True)
class Entity:
    """Values are in a fixed order, so nothing computed from them depends on the order of rows."""

    iri: str
    values: dict[Path, tuple[Term, ...]] = field(default_factory=dict)
    source: str = ""

    @classmethod
    def of(cls, iri: str, facts: Iterable[tuple[Path, Term]], source: str = "") -> "Entity":
        listed = sorted(facts, key=_PATH)
        values: dict[Path, tuple[Term, ...]] = {path: (term,) for path, term in listed}
        for path, group in groupby(listed, _PATH) if len(values) < len(listed) else ():
            if (terms := tuple(map(_TERM, group)))[1:]:
                values[path] = tuple(sorted(set(terms), key=sort_key))
        return cls(iri, values, source)

    @classmethod
    def merged(cls, iri: str, parts: Iterable["Entity"]) -> "Entity":
        known = [part for part in parts if part.values]
        sources = ", ".join(dict.fromkeys(part.source for part in known))
        held: dict[Path, set[Term]] = defaultdict(set)
        for part in known:
            for path, terms in part.values.items():
                held[path].update(terms)
        values = {p: tuple(sorted(held[p], key=sort_key)) for p in sorted(held) if held[p]}
        return cls(iri, values, sources)

    def with_aliases(self, names: Iterable[Term]) -> "Entity":
        return Entity.of(
            self.iri, [*self.facts(), *(((ALT_LABEL,), name) for name in names)], self.source
        )

    def typed(self) -> "Entity":
        """The entity with nothing but its types."""
        paths = (path for path in _paths(TYPE_PROPERTIES) if path in self.values)
        return Entity(
            self.iri, {p: tuple(filter(is_iri, self.values[p])) for p in paths}, self.source
        )

    def facts(self) -> Iterator[tuple[Path, Term]]:
        return ((path, term) for path, terms in self.values.items() for term in terms)

    def objects(self, predicates: Iterable[str]) -> list[Term]:
        found, values = list[Term](), self.values
        for path in _paths(frozenset(predicates)):
            if path in values:
                found += values[path]
        return found

    @property
    def types(self) -> list[str]:
        return [term for term in self.objects(TYPE_PROPERTIES) if is_iri(term)]

    @property
    def label(self) -> str:
        """The best name to show, or an empty string."""
        if (titles := self.objects(TITLES)) and (title := _preferred(titles)):
            return title
        return " ".join([_preferred(self.values[p]) for p in _naming(tuple(self.values))]).strip()

    @property
    def summary(self) -> str:
        return _preferred(self.objects(SUMMARIES))


@lru_cache(256)
def _paths(predicates: frozenset[str]) -> list[Path]:
    return [(predicate,) for predicate in sorted(predicates)]


@lru_cache(1024)
def _naming(paths: tuple[Path, ...]) -> list[Path]:
    """The one that holds a whole name, or else those that hold its parts, in order."""
    if names := [path for path in paths if path and is_name(path)]:
        return [min(names, key=lambda path: len(path[0]))]
    return sorted(
        filter(is_name_part, paths),
        key=lambda path: [word not in path[0] for word in ("given", "first", "fore", "middle")],
    )


def _preferred(terms: Iterable[Term]) -> str:
    literals = [term for term in terms if isinstance(term, Literal)]
    if literals[1:]:
        literals.sort(key=lambda term: _LANGUAGES.get(term.language, len(_LANGUAGES)))
    return " ".join(literals[0].value.split()) if literals else ""


def sample(iris: Iterable[str], size: int) -> list[str]:
    """A random-looking sample that is the same on every run, and a prefix of any larger one."""
    return nsmallest(size, iris, key=lambda iri: blake2b(iri.encode(), digest_size=8).digest())
