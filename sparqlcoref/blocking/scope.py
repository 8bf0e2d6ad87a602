"""Which entities a job is about: the members of some classes and of their subclasses."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any, TypeVar

from sparqlcoref.model.terms import is_iri, is_valid_iri
from sparqlcoref.model.vocabulary import SUBCLASS_PROPERTIES, TYPE_PROPERTIES
from sparqlcoref.sources.store import Store

T = TypeVar("T")

MOST_SUBCLASSES = 200  # As many as fit in a query. Wikidata's "city" has thousands.


class Hierarchy:
    """A store's classes, by rdfs:subClassOf or a Wikibase's "subclass of". It is read upwards."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._parents: dict[str, set[str]] = {}

    def above(self, classes: Iterable[str], steps: float = float("inf")) -> set[str]:
        """The classes and their superclasses, up to so many steps above them."""
        frontier = set(classes)
        found = set(frontier)
        while frontier and steps > 0:
            self._parents |= self._store.superclasses(frontier - self._parents.keys())
            frontier = {parent for cls in frontier for parent in self._parents.get(cls, ())} - found
            found |= frontier
            steps -= 1
        return found


class Scope:
    """With no classes it holds every entity, but for the members of `unlike`."""

    def __init__(
        self, store: Store, classes: Sequence[str] = (), unlike: str | None = None
    ) -> None:
        self.store, self.classes, self._unlike = store, tuple(classes), unlike
        self._hierarchy = Hierarchy(store)
        self.listed, is_whole = _with_subclasses(store, classes)
        """The classes, and as many of their subclasses as a query can name."""
        self.filter = self.listed if is_whole else ()
        """The classes that a query may demand without losing a member."""
        self.memory: Callable[[Hashable, Callable[[], Any]], Any] | None = None
        """Where a scope that serves many jobs keeps what it has read of its members."""

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """What `make` gives, which must depend on nothing but the scope and the key."""
        made: T = self.memory(key, make) if self.memory else make()
        return made

    def admitted(self, iris: Collection[str]) -> set[str]:
        """Those in the scope, at the cost of reading their types."""
        if not (self.classes or self._unlike):
            return set(iris)
        found = self.store.outgoing(iris, TYPE_PROPERTIES)
        types = {
            iri: [cls for _, cls in edges or () if is_iri(cls)] for iri, edges in found.items()
        }
        if self.classes and not self.filter:
            self._hierarchy.above(set().union(*types.values()))  # All at once, a level at a time.
        return {iri for iri, own in types.items() if self.admits(own)}

    def admits(self, types: Collection[str]) -> bool:
        if not self.classes:
            return self._unlike not in types
        known = types if self.filter else self._hierarchy.above(types)
        return any(cls in known for cls in self.filter or self.classes)


def _with_subclasses(store: Store, classes: Sequence[str]) -> tuple[tuple[str, ...], bool]:
    """The classes with their nearest subclasses, and whether those are all."""
    found = dict.fromkeys(classes)
    frontier = list(found)
    if frontier and store.row_base is None:
        store.learn_schema()  # It names a Wikibase's own "subclass of".
    while frontier:
        below = store.holders(frontier, SUBCLASS_PROPERTIES, MOST_SUBCLASSES).values()
        named = {
            cls for edges in below for _, cls in edges or () if is_iri(cls) and is_valid_iri(cls)
        }
        frontier = sorted(named - found.keys())
        found |= dict.fromkeys(frontier)
        if None in below or len(found) > MOST_SUBCLASSES:
            return tuple(found)[:MOST_SUBCLASSES], False
    return tuple(found), True
