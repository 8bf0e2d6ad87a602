"""Finding an entity, a class or a property by the start of its name, and showing what it is."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from sparqlcoref.blocking.by_name import exactly_named
from sparqlcoref.blocking.classes import classes_of_things
from sparqlcoref.describing.captions import Captions, labels_of
from sparqlcoref.describing.vocabulary import definitions
from sparqlcoref.jobs.search import best_bearers
from sparqlcoref.jobs.standing import Connection
from sparqlcoref.model import wikibase
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.evidence import clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.terms import is_iri, local_name
from sparqlcoref.model.vocabulary import SUBCLASS_PROPERTIES, TYPE_PROPERTIES, words_of
from sparqlcoref.sources.store import Store
from sparqlcoref.values.text import normalise

_MOST_CLASSES = 1000  # The largest ones, whose names are read.
_MAIN_CLASSES = 10
_EXAMPLES = 30  # Members of a class, whose properties stand for those of all.


class Card(NamedTuple):
    """What a person needs in order to recognise something."""

    iri: str
    name: str
    description: str = ""
    classes: tuple["Card", ...] = ()


def described(store: Store, iris: Collection[str]) -> dict[str, Entity]:
    """Those that the store says anything about, by their own statements."""
    found = store.outgoing(iris, direct=store.schema.is_wikibase) if iris else {}
    return {
        iri: Entity.of(iri, (((p,), value) for p, value in edges), store.name)
        for iri, edges in found.items()
        if edges
    }


def cards_of(entities: Sequence[Entity], store: Store) -> dict[str, Card]:
    captions = Captions(entities)
    classes = {entity.iri: captions.classes(entity) for entity in entities}
    named = _class_cards(store, set().union(*classes.values()))
    kinds = {iri: tuple(named[cls] for cls in own) for iri, own in classes.items()}
    return {
        e.iri: Card(e.iri, e.label or shorten(e.iri), clip(e.summary), kinds[e.iri])
        for e in entities
    }


def _class_cards(store: Store, classes: Collection[str]) -> dict[str, Card]:
    labels = labels_of(store, classes)
    return {cls: Card(cls, labels.get(cls) or local_name(cls), shorten(cls)) for cls in classes}


def suggest_entities(typed: str, connection: Connection) -> list[Card]:
    store = connection.store
    found = list(described(store, as_iri(typed, connection)).values())
    if not found and normalise(typed):
        found = best_bearers(store, typed, connection.run)
    return list(cards_of(found, store).values())


def classes(connection: Connection) -> list[Card]:
    """The largest first."""

    def read() -> list[Card]:
        largest = list(classes_of_things(connection.store))[:_MOST_CLASSES]
        return list(_class_cards(connection.store, largest).values())

    return connection.once("classes", read)


def suggest_classes(typed: str, connection: Connection) -> list[Card]:
    """A class may be too rare to be listed, or have only subclasses, so its name is looked up too."""
    store = connection.store
    iris = [*as_iri(typed, connection), *sorted(_bearers(typed, connection))]
    pointed_at = store.holders(iris, TYPE_PROPERTIES | SUBCLASS_PROPERTIES, each=1)
    unlisted = [iri for iri in iris if pointed_at.get(iri) != []]
    return _best(typed, classes(connection), _class_cards(store, unlisted).values())


def properties(cls: str, connection: Connection) -> list[Card]:
    """Those of some members of the class, or of the main classes; the commonest first."""

    def read() -> list[Card]:
        store = connection.store
        wanted = [cls] if cls else [card.iri for card in classes(connection)[:_MAIN_CLASSES]]
        members = [
            m for one in wanted for m in store.members(connection.scope([one]).listed, _EXAMPLES)
        ]
        counts = Counter(path[0] for e in described(store, members).values() for path in e.values)
        return _property_cards(store, sorted(counts, key=lambda p: (-counts[p], p)))

    return connection.once(("properties", cls), read)


def suggest_properties(typed: str, cls: str, connection: Connection) -> list[Card]:
    """A rare property is found by its IRI, and in a Wikibase by its whole label."""
    store = connection.store
    items = _bearers(typed, connection) if store.schema.is_wikibase else ()
    claims = store.outgoing(items, [wikibase.DIRECT_CLAIM]).values()
    rare = sorted(value for edges in claims for _, value in edges or () if is_iri(value))
    exact = _property_cards(store, [*as_iri(typed, connection), *rare])
    return _best(typed, properties(cls, connection), exact)


def _property_cards(store: Store, iris: Sequence[str]) -> list[Card]:
    found = definitions(store, iris)
    return [Card(p, (p in found and found[p].label) or local_name(p), shorten(p)) for p in iris]


def as_iri(typed: str, connection: Connection) -> list[str]:
    """The IRI that was typed, or none if it is a name."""
    try:
        return [connection.run.iri(typed)]
    except UsageError:
        return []


def _bearers(typed: str, connection: Connection) -> set[str]:
    return exactly_named(connection.store, typed.strip(), "en")[0] if normalise(typed) else set()


def _spelt(iri: str) -> str:
    return " ".join(words_of(iri))


def _best(typed: str, listed: Iterable[Card], exact: Iterable[Card]) -> list[Card]:
    """The exact ones, and then those of the list in which a word starts as was typed."""
    wanted = normalise(typed)
    names = {
        card: " / ".join(
            f" {normalise(n)}" for n in (card.name, _spelt(card.iri), card.description)
        )
        for card in listed
    }
    fitting = sorted(
        (card for card, name in names.items() if f" {wanted}" in name),
        key=lambda card: (normalise(card.name) != wanted, not names[card].startswith(f" {wanted}")),
    )
    return list(dict.fromkeys([*exact, *fitting]))
