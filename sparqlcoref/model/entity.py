"""An entity, described by the values at the ends of its paths."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from hashlib import blake2b
from heapq import nsmallest

from sparqlcoref.model.terms import Literal, Path, Term, is_iri, sort_key
from sparqlcoref.model.vocabulary import (
    ALT_LABEL,
    SUMMARIES,
    TITLES,
    TYPE_PROPERTIES,
    is_name,
    is_name_part,
)


@dataclass(slots=True)
class Entity:
    """Values are in a fixed order, so nothing computed from them depends on the order of rows."""

    iri: str
    values: dict[Path, tuple[Term, ...]] = field(default_factory=dict)
    source: str = ""

    @classmethod
    def of(cls, iri: str, facts: Iterable[tuple[Path, Term]], source: str = "") -> "Entity":
        grouped: dict[Path, set[Term]] = {}
        for path, term in facts:
            grouped.setdefault(path, set()).add(term)
        values = {
            path: tuple(sorted(terms, key=sort_key) if len(terms) > 1 else terms)
            for path, terms in sorted(grouped.items())
        }
        return cls(iri, values, source)

    @classmethod
    def merged(cls, iri: str, parts: Iterable["Entity"]) -> "Entity":
        known = [part for part in parts if part.values]
        sources = ", ".join(dict.fromkeys(part.source for part in known))
        return cls.of(iri, (fact for part in known for fact in part.facts()), sources)

    def with_aliases(self, names: Iterable[Term]) -> "Entity":
        return Entity.of(
            self.iri, [*self.facts(), *(((ALT_LABEL,), name) for name in names)], self.source
        )

    def facts(self) -> Iterator[tuple[Path, Term]]:
        return ((path, term) for path, terms in self.values.items() for term in terms)

    def objects(self, predicates: Iterable[str]) -> list[Term]:
        return [term for p in sorted(predicates) for term in self.values.get((p,), ())]

    @property
    def types(self) -> list[str]:
        return [term for term in self.objects(TYPE_PROPERTIES) if is_iri(term)]

    @property
    def label(self) -> str:
        """The best name to show, or an empty string."""
        if title := _preferred(self.objects(TITLES)):
            return title
        names = [path for path in self.values if path and is_name(path)]
        if names:
            return _preferred(self.values[min(names, key=lambda path: len(path[0]))])
        parts = [path for path in self.values if is_name_part(path)]
        parts.sort(
            key=lambda path: [w not in path[0] for w in ("given", "first", "fore", "middle")]
        )
        return " ".join(_preferred(self.values[path]) for path in parts).strip()

    @property
    def summary(self) -> str:
        return _preferred(self.objects(SUMMARIES))


def _preferred(terms: Iterable[Term]) -> str:
    literals = [term for term in terms if isinstance(term, Literal)]
    rank = {"en": 0, "": 1, "mul": 2}
    best = min(literals, key=lambda term: rank.get(term.language, 3), default=None)
    return " ".join(best.value.split()) if best else ""


def sample(iris: Iterable[str], size: int) -> list[str]:
    """A random-looking sample that is the same on every run, and a prefix of any larger one."""
    return nsmallest(size, iris, key=lambda iri: blake2b(iri.encode(), digest_size=8).digest())
