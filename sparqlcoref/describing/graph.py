"""The part of a store's graph that a job has come to need. It is read by keyed queries alone."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.edges import Edges
from sparqlcoref.describing.readings import Reading
from sparqlcoref.describing.vocabulary import Vocabulary, concepts_of
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Term, is_iri, is_valid_iri
from sparqlcoref.model.vocabulary import (
    BOOKKEEPING,
    IDENTITY_PROPERTIES,
    TITLES,
    TYPE_PROPERTIES,
    names_something,
)
from sparqlcoref.sources.store import Classes, Store
from sparqlcoref.values.vectors import Indices, Mask

HUB = 200  # Around a thing with more members next to it, none is read.
_POPULAR = 30  # More incoming statements show only that a member is popular.
_WIDEST = 100  # Values of one property. More are a list of links, which costs much and says little.
_AT_ONCE = 10_000  # Nodes, which bounds the answers that are held.

_Statement = tuple[Term, str, Term]


class Naming(NamedTuple):
    """How one side names its things and their properties."""

    names: Reading
    """Those of the members."""
    properties: frozenset[str]
    """Those that hold the names of members and of their neighbours."""
    vocabulary: Vocabulary
    languages: Collection[str] = ()

    @classmethod
    def seen_in(
        cls, entities: Iterable[Entity], names: Reading, vocabulary: Vocabulary
    ) -> "Naming":
        steps = {path[-1] for entity in entities for path in entity.values}
        own = {path[0] for path in names.all_paths if len(path) == 1}
        properties = TITLES | own | {p for p in steps if p[0] != "^" and _is_title(p)}
        return cls(names, properties, vocabulary)


def _is_title(predicate: str) -> bool:
    return names_something(predicate) and "alias" not in concepts_of(predicate)


class Graph:
    """Nodes are numbered as they turn up. Each has an outline: its names, types and stated links.

    The members are those of the class that is linked. Every edge that is kept has a member at one end.
    """

    def __init__(self, store: Store, is_member: Callable[[Entity], bool], naming: Naming) -> None:
        self.store, self.naming, self._is_member = store, naming, is_member
        self.nodes: list[Entity] = []
        self.labels: list[str] = []
        self.members: Mask = np.zeros(0, dtype=bool)
        self.number: dict[str, int] = {}
        self._properties: dict[str, int] = {}
        self._statements: set[tuple[int, int, int]] = set()
        self._read: set[int] = set()
        self._read_around: set[int] = set()
        self._edges: Edges | None = None

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def edges(self) -> Edges:
        if self._edges is None:
            stratum = self.members.astype(np.intp)
            stratum[sorted(self._read)] += 1
            statements = np.array(list(self._statements), dtype=np.intp).reshape(-1, 3)
            self._edges = Edges.of(statements, stratum)
        return self._edges

    @property
    def relations(self) -> list[str]:
        """Each by its number, as a step of a path."""
        return [f"{mark}{predicate}" for predicate in self._properties for mark in ("", "^")]

    def numbers(self, iris: Sequence[str]) -> Indices:
        """Those of the nodes, whose outlines are read if they are new."""
        new = sorted(set(iris) - self.number.keys())
        for start in range(0, len(new), _AT_ONCE):
            self._outline(new[start : start + _AT_ONCE])
        return np.array([self.number[iri] for iri in iris], dtype=np.intp)

    def read(self, nodes: Indices) -> None:
        """What the members among these point at, and what points at those that are not popular."""
        new = sorted(set(nodes[self.members[nodes]].tolist()) - self._read)
        for some in (new[start : start + _AT_ONCE] for start in range(0, len(new), _AT_ONCE)):
            pointed = [] if self.store.schema.is_wikibase else self._incoming(some, _POPULAR)
            self._add([*self._outgoing(some), *pointed])
            self._read.update(some)
            self._edges = None

    def read_around(self, nodes: Indices, classes: Classes) -> None:
        """The members next to these, unless they are hubs. `classes` are those of the members."""
        new = sorted(set(nodes.tolist()) - self._read_around)
        outside = [n for n in new if not self.members[n]]
        self._add([*self._incoming(new, HUB, classes), *self._outgoing(outside, HUB)])
        self._read_around.update(new)

    def _outline(self, iris: Sequence[str]) -> None:
        store, (names, naming, _, languages) = self.store, self.naming
        properties = {*naming, *TYPE_PROPERTIES, *IDENTITY_PROPERTIES}
        found = store.outgoing(iris, properties, languages=languages)
        facts = {iri: [((p,), value) for p, value in found.get(iri) or ()] for iri in iris}
        are_members = [self._is_member(Entity.of(iri, facts[iri])) for iri in iris]
        outside = [iri for iri, is_member in zip(iris, are_members, strict=True) if not is_member]
        for iri, stating in store.holders(outside, IDENTITY_PROPERTIES, _POPULAR).items():
            facts[str(iri)] += (((f"^{p}",), subject) for p, subject in stating or ())
        nodes = [Entity.of(iri, facts[iri], store.name) for iri in iris]
        self.number |= {iri: n for n, iri in enumerate(iris, len(self.nodes))}
        self.nodes += nodes
        self.labels += map(names.label, nodes)
        self.members, self._edges = np.append(self.members, are_members), None

    def _outgoing(self, nodes: Sequence[int], each: int | None = None) -> list[_Statement]:
        found = self.store.relations([self.nodes[n].iri for n in nodes], BOOKKEEPING, each)
        return [(s, p, value) for s, edges in found.items() for p, value in _narrow(edges or ())]

    def _incoming(self, nodes: Sequence[int], each: int, classes: Classes = ()) -> list[_Statement]:
        iris = [self.nodes[n].iri for n in nodes]
        found = self.store.holders(iris, each=each, cls=classes, without=BOOKKEEPING)
        return [(s, p, iri) for iri, edges in found.items() for p, s in edges or ()]

    def _add(self, statements: Iterable[_Statement]) -> None:
        kept = sorted(
            (str(s), p, str(o)) for s, p, o in statements if s != o and _is_node(s) and _is_node(o)
        )
        ends = self.numbers([end for s, _, o in kept for end in (s, o)]).reshape(-1, 2).tolist()
        for (subject, value), (_, predicate, _) in zip(ends, kept, strict=True):
            if self.members[subject] or self.members[value]:
                number = self._properties.setdefault(predicate, len(self._properties))
                self._statements.add((subject, number, value))
                self._edges = None


def _is_node(term: Term) -> bool:
    return is_iri(term) and is_valid_iri(term)


def _narrow(edges: Collection[tuple[str, Term]]) -> list[tuple[str, Term]]:
    widths = Counter(predicate for predicate, _ in edges)
    return [edge for edge in edges if widths[edge[0]] <= _WIDEST]
