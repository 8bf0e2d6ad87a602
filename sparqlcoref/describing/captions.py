"""What a person needs in order to recognise a target: its description and its class."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from sparqlcoref.model import wikibase
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import clip
from sparqlcoref.model.prefixes import expand, shorten
from sparqlcoref.model.results import Link
from sparqlcoref.model.terms import local_name
from sparqlcoref.model.vocabulary import LABEL, ROW, TITLES
from sparqlcoref.sources.store import Edge, Store
from sparqlcoref.sources.web import Web

_SHOWN = 2
_USUAL = ("en", "mul")
IDLE_CLASSES = {expand("owl:Thing"), ROW}


class Captions:
    """DBpedia gives a thing dozens of classes, of which the rarest among `entities` say most."""

    def __init__(self, entities: Iterable[Entity], web: Web | None = None) -> None:
        """Without a `web` to name them, classes stay IRIs for `with_class_names`."""
        self._sizes = Counter(cls for entity in entities for cls in entity.types)
        self._names = class_names(web, self._sizes) if web else {}

    def of(self, target: Entity) -> tuple[str, tuple[str, ...]]:
        """Its description and its classes."""
        return clip(target.summary), tuple(self._names.get(c, c) for c in self.classes(target))

    def classes(self, target: Entity) -> list[str]:
        classes = set(target.types) - IDLE_CLASSES
        return sorted(classes, key=lambda cls: ("yago" in cls, self._sizes[cls], cls))[:_SHOWN]

    def added(self, link: Link, target: Entity) -> Link:
        description, classes = self.of(target)
        return replace(link, target_description=description, target_classes=classes)


def with_class_names(links: Sequence[Link], web: Web) -> tuple[Link, ...]:
    names = class_names(web, {cls for link in links for cls in link.target_classes})
    return tuple(
        replace(x, target_classes=tuple(map(names.__getitem__, x.target_classes))) for x in links
    )


def class_names(web: Web, classes: Collection[str]) -> dict[str, str]:
    """Each class for people to read. A Wikibase's goes by its label: "city (Q515)"."""
    names = {cls: shorten(cls) for cls in classes}
    for _, labels in reversed(web.ask(lambda store: item_labels(store, classes))):
        names |= {cls: f"{label} ({local_name(cls)})" for cls, label in labels.items()}
    return names


def item_labels(store: Store, iris: Iterable[str]) -> dict[str, str]:
    """The labels of those that are a Wikibase's items, and so read as nothing."""
    return _labels(store.outgoing(filter(wikibase.is_item, iris), [LABEL], languages=_USUAL))


def labels_of(store: Store, iris: Collection[str]) -> dict[str, str]:
    """The best label of each IRI that has any. Other languages are fetched only for want of English."""
    found = _labels(store.outgoing(iris, TITLES, languages=_USUAL))
    return found | _labels(store.outgoing(set(iris) - found.keys(), TITLES))


def _labels(found: Mapping[str, list[Edge] | None]) -> dict[str, str]:
    described = (
        Entity.of(iri, (((p,), v) for p, v in edges or ())) for iri, edges in found.items()
    )
    return {entity.iri: entity.label for entity in described if entity.label}
