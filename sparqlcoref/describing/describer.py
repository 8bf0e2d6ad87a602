"""Describing entities by their paths: forward, backward and through blank nodes, not past hubs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from functools import lru_cache
from typing import NamedTuple

from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Path, Term, is_blank, is_iri, is_valid_iri, sort_key
from sparqlcoref.model.vocabulary import ALIASES, BOOKKEEPING, LABEL, TITLES, TYPE, leads_to_part
from sparqlcoref.model.wikibase import is_statement_node
from sparqlcoref.sources.store import Edge, Store

HUB = 60  # Of a neighbour with more statements, such as a country, only names and codes are read.
# More incoming statements show only that an entity is popular, so none of them is read.
_MOST_INCOMING = 30
_MOST_ROUTES = 16  # On each level, the ones that most entities have.
# Neighbours per entity. Wider ones are lists of links, which cost much and say little.
_WIDEST_ROUTE = 8
_MOST_SHARED = 50_000  # Neighbours that are remembered from one batch to the next.

Facts = dict[str, list[tuple[Path, Term]]]


class _Step(NamedTuple):
    root: str
    path: Path
    node: str


class Describer:
    """Learns from the first entities which routes are worth following, and keeps to them.

    A route leads to a part of the entity, such as its address, which is followed further; or to
    something that entities share, such as their city, which gives its literals only.
    """

    def __init__(
        self,
        store: Store,
        depth: int = 3,
        *,
        routes: int = _MOST_ROUTES,
        backward: bool = True,
        hub_names: bool = True,
        languages: Collection[str] = (),
        wikibase: bool = False,
        favoured: Collection[str] = (),
        apart: Collection[str] = (),
    ) -> None:
        """In a `wikibase` every neighbour is a thing of its own, of which only names and codes are read.

        The `favoured` properties are followed, however few entities have them. Those `apart` are fetched
        by a query of their own, which suits properties whose values are in the cache already.
        """
        self._favoured = {(predicate,): False for predicate in sorted(favoured)}
        self._store, self._apart = store, apart
        self._depth = min(depth, 2) if wikibase else depth
        self._most_routes = routes
        self._backward = backward and not wikibase
        self._hub_names = hub_names
        self._languages, self._wikibase = languages, wikibase
        self._only: Collection[str] = ()
        self._without: Collection[str] = ()
        self._tails: Collection[str] | None = None
        self._routes: dict[Path, bool] | None = None
        """Each route, and whether it leads to a part."""
        self._shared: dict[str, list[Edge] | None] = {}
        """What was read about neighbours that entities share."""

    @property
    def is_whole(self) -> bool:
        """Whether it fetches all that an entity states."""
        return not (self._only or self._without)

    def narrowed(self, paths: Collection[Path], without: Collection[str]) -> "Describer":
        """One that follows only the routes to these paths, and leaves some properties out."""
        other, starts = copy(self), {path[:n] for path in paths for n in range(1, len(path))}
        other._routes = {r: part for r, part in (self._routes or {}).items() if r in starts}
        other._backward = any(path[0].startswith("^") for path in paths if path)
        other._without = without
        other._tails = {path[-1] for path in paths if len(path) > 1}
        return other

    def settled(self) -> "Describer":
        """One for which no description depends on those before it."""
        other = copy(self)
        other._routes = self._routes or {}
        return other

    def limited_to(self, properties: Collection[str]) -> "Describer":
        """One that fetches only these of an entity's own properties."""
        other = copy(self)
        other._only = properties
        return other

    def describe(self, iris: Sequence[str]) -> dict[str, Entity]:
        if (whole := self._store.whole_entities(iris, self._only, self._without)) is not None:
            return whole
        facts = self._first_level(iris)
        learning = self._routes is None and bool(iris)
        routes = self._routes or {}
        for level in range(1, self._depth) if learning or routes else ():
            steps = [
                _Step(root, path, node)
                for root, found in facts.items()
                for path, node in found
                if isinstance(node, str) and len(path) == level and is_iri(node) and node != root
            ]
            if learning:
                routes |= self._favoured | _worth_following(steps, self._most_routes)
            self._follow([step for step in steps if step.path in routes], routes, facts)
        if learning:
            self._routes = routes
            self._backward &= any(p[0][0] == "^" for found in facts.values() for p, _ in found)
        name = self._store.name
        return {iri: Entity.of(iri, _named(found), name) for iri, found in facts.items()}

    def _first_level(self, iris: Sequence[str]) -> Facts:
        facts: Facts = {iri: [] for iri in iris}
        without = {*self._without, *self._apart}
        stated = self._store.outgoing(
            iris, self._only, None, without, self._languages, direct=self._wikibase
        )
        cached = self._store.outgoing(iris, self._apart) if self._apart else {}
        for iri, edges in (*stated.items(), *cached.items()):
            facts[iri] += [
                (_step(p), v)
                for p, v in edges or ()
                if not (isinstance(v, str) and is_statement_node(v))
            ]
        if self._backward:
            for node, holders in self._store.holders(iris, each=_MOST_INCOMING).items():
                facts[str(node)] += (((f"^{p}",), subject) for p, subject in holders or ())
        blanks = [
            (iri, path[0].startswith("^"))
            for iri, found in facts.items()
            for path, v in found
            if isinstance(v, str) and is_blank(v)
        ]
        for backward in (False, True):
            roots = {iri for iri, is_backward in blanks if is_backward == backward}
            deeper = set()
            for iri, found in self._store.through_blanks(roots, (backward, False)).items():
                facts[iri] += (((b.first, b.second), b.value) for b in found if b.value != iri)
                if not backward and any(is_blank(b.value) for b in found):
                    deeper.add(iri)
            for iri, deep in self._store.through_two_blanks(deeper).items():
                facts[iri] += deep
        return facts

    def _follow(self, steps: list[_Step], routes: dict[Path, bool], facts: Facts) -> None:
        nodes = {step.node for step in steps if is_valid_iri(step.node)}
        found = {node: self._shared[node] for node in nodes & self._shared.keys()}
        found |= self._neighbours(nodes - found.keys())
        if len(self._shared) < _MOST_SHARED:
            self._shared |= {
                s.node: found[s.node] for s in steps if s.node in found and not routes[s.path]
            }
        nested = [n for n, edges in found.items() if any(is_blank(v) for _, v in edges or ())]
        blanks = self._store.through_blanks(nested)
        for root, path, node in steps:
            reached: list[tuple[Path, Term]] = [((p,), value) for p, value in found.get(node) or ()]
            reached += (((b.first, b.second), b.value) for b in blanks.get(node, ()))
            facts[root] += (
                (path + tail, value)
                for tail, value in reached
                if tail[-1] not in BOOKKEEPING
                and value != root
                and (routes[path] or isinstance(value, Literal))
            )

    def _neighbours(self, nodes: set[str]) -> dict[str, list[Edge] | None]:
        if self._wikibase:
            return self._called(nodes, [LABEL])
        found = dict(self._store.outgoing(nodes, each=HUB, languages=self._languages))
        hubs = [node for node, edges in found.items() if edges is None and self._hub_names]
        return found | self._called(hubs, TITLES)

    def _called(
        self, nodes: Collection[str], titles: Collection[str]
    ) -> dict[str, list[Edge] | None]:
        """Their names, aliases and codes. Once it is known which are compared, those and the titles."""
        if self._tails is None:
            return dict(self._store.designations(nodes, {*titles, *ALIASES}, self._languages))
        return dict(self._store.outgoing(nodes, {*titles, *self._tails}, languages=self._languages))


@lru_cache(1 << 12)
def _step(predicate: str) -> Path:
    """One tuple for each property, not one for each statement."""
    return (predicate,)


def _named(facts: list[tuple[Path, Term]]) -> list[tuple[Path, Term]]:
    return [fact for fact in facts if not (isinstance(fact[1], str) and is_blank(fact[1]))]


def _worth_following(steps: Iterable[_Step], most: int) -> dict[Path, bool]:
    by_path: dict[Path, set[tuple[str, str]]] = defaultdict(set)
    for root, path, node in steps:
        if path[-1].removeprefix("^") not in BOOKKEEPING:
            by_path[path].add((root, node))
    ranked = []
    for path, edges in by_path.items():
        roots, nodes = (len(set(ends)) for ends in zip(*edges, strict=True))
        if len(edges) <= _WIDEST_ROUTE * roots:
            ranked.append(
                (not leads_to_part(path[-1]), -roots, len(edges), path, nodes >= len(edges) / 2)
            )
    return {path: is_part for *_, path, is_part in sorted(ranked)[:most]}


def with_blank_members(
    entities: dict[str, Entity], store: Store, cls: str
) -> tuple[dict[str, Entity], dict[str, str]]:
    """The entities and the class's blank nodes, with the name given to each blank node's label.

    A store's labels change from answer to answer, so they are numbered by their descriptions.
    """
    edges: dict[str, list[tuple[str, Term]]] = defaultdict(list)
    for subject, predicate, value in store.blank_members(cls):
        edges[subject].append((predicate, value))
        if isinstance(value, str):
            edges[value].append((f"^{predicate}", subject))

    def content(node: str, depth: int = 1) -> list[object]:
        named = sorted((p, *sort_key(v)) for p, v in edges[node] if not is_blank(v))
        return [
            named,
            sorted(repr(content(str(v), 0)) for _, v in edges[node] if depth and is_blank(v)),
        ]

    blanks = [n for n, found in edges.items() if is_blank(n) and (TYPE, cls) in found]
    names = {node: f"_:b{n}" for n, node in enumerate(sorted(blanks, key=content), 1)}
    described = dict(entities)
    for node in [*names, *(iri for iri in entities if iri in edges)]:
        facts = list(entities[node].facts()) if node in entities else []
        for predicate, value in edges[node]:
            if not is_blank(value) or value in names:
                facts.append(
                    ((predicate,), names.get(value, value) if isinstance(value, str) else value)
                )
            if is_blank(value) and not predicate.startswith("^"):
                facts += (
                    ((predicate, p), v) for p, v in edges[str(value)] if isinstance(v, Literal)
                )
        described[names.get(node, node)] = Entity.of(names.get(node, node), facts, store.name)
    return described, names
