"""Neighbours that are one thing under several IRIs, so that descriptions can agree on them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.terms import Pair, Term, is_iri, is_valid_iri, local_name
from sparqlcoref.model.vocabulary import BOOKKEEPING, IDENTITY_PROPERTIES
from sparqlcoref.sources.store import Store
from sparqlcoref.values.text import texts

_MOST_LINKS = 200  # Stated of one neighbour, in either direction.


def neighbours_of(entities: Iterable[Entity]) -> set[str]:
    return {
        value
        for entity in entities
        for path, values in entity.values.items()
        if path[-1].removeprefix("^") not in BOOKKEEPING
        for value in values
        if is_iri(value) and is_valid_iri(value)
    }


def stated_links(store: Store, iris: Collection[str]) -> list[Pair]:
    """Each of the IRIs with those that the store states to be the same thing."""
    forward = store.outgoing(iris, IDENTITY_PROPERTIES, _MOST_LINKS)
    backward = store.holders(iris, IDENTITY_PROPERTIES, _MOST_LINKS)
    return sorted(
        (str(iri), other)
        for iri, edges in (*forward.items(), *backward.items())
        for _, other in edges or ()
        if is_iri(other)
    )


class SameNeighbours:
    """Gives all IRIs of one thing the same one, which is among the `preferred` if any is."""

    def __init__(self, links: Iterable[Pair], preferred: Collection[str] = ()) -> None:
        groups: dict[str, set[str]] = {}
        for a, b in links:
            small, large = sorted((groups.setdefault(a, {a}), groups.setdefault(b, {b})), key=len)
            if small is not large:
                large |= small
                groups |= dict.fromkeys(small, large)
        self._canonical: dict[Term, str] = {}
        for group in {id(group): group for group in groups.values()}.values():
            first = min(group, key=lambda iri: (iri not in preferred, iri))
            self._canonical |= dict.fromkeys(group, first)

    def __bool__(self) -> bool:
        return bool(self._canonical)

    def canonical(self, iri: str) -> str:
        return self._canonical.get(iri, iri)

    def applied(self, entity: Entity) -> Entity:
        """The entity, with each neighbour under its canonical IRI."""
        if not any(self.canonical(iri) != iri for iri in neighbours_of([entity])):
            return entity
        facts = (
            (path, v if path[-1].removeprefix("^") in BOOKKEEPING else self._canonical.get(v, v))
            for path, v in entity.facts()
        )
        return Entity.of(entity.iri, facts, entity.source)

    def explained(self, evidence: Evidence, entities: Mapping[str, Entity]) -> Evidence:
        """An agreement on a canonical IRI, with the two that the `entities` really have."""
        if evidence.kind is not Kind.AGREEMENT:
            return evidence
        a, b = (
            self._original(entities.get(iri), text)
            for iri, text in (
                (evidence.left, evidence.left_value),
                (evidence.right, evidence.right_value),
            )
        )
        if not (a and b) or a == b or self.canonical(a) != self.canonical(b):
            return evidence
        reason = same_neighbour(
            (evidence.left_property, evidence.right_property), shorten(a), shorten(b)
        )
        return replace(evidence, reason=reason, left_value=a, right_value=b)

    def _original(self, entity: Entity | None, text: str) -> str:
        """The neighbour whose canonical IRI reads as the text."""
        for iri in sorted(neighbours_of([entity] if entity else [])):
            canonical = self.canonical(iri)
            if text in map(clip, (canonical, local_name(canonical), *texts([canonical]))):
                return iri
        return ""


def same_neighbour(relations: Pair, *names: str) -> str:
    """A reason. Of the two sides' relations, it takes one that leads forwards if there is one.

    >>> same_neighbour(("director", "^made"), "A", "B"), same_neighbour(("^made", "^made"), "A")
    ('same director: A = B', 'both are values of made for A')
    """
    relation, both = min(relations[::-1], key=lambda r: r.startswith("^")), " = ".join(names)
    if relation.startswith("^"):
        return f"both are values of {relation[1:]} for {both}"
    return f"same {relation}: {both}"
