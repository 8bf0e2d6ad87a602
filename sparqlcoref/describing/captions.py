"""What a person needs in order to recognise a target: its description and its class."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from sparqlcoref.model import wikibase
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import clip
from sparqlcoref.model.prefixes import expand, shorten
from sparqlcoref.model.results import Link
from sparqlcoref.model.terms import local_name
from sparqlcoref.model.vocabulary import LABEL, ROW
from sparqlcoref.sources.web import Web

_SHOWN = 2
_IDLE = {expand("owl:Thing"), ROW}


class Captions:
    """DBpedia gives a thing dozens of classes, of which the rarest among `entities` say most."""

    def __init__(self, entities: Iterable[Entity]) -> None:
        self._sizes = Counter(cls for entity in entities for cls in entity.types)

    def added(self, link: Link, target: Entity) -> Link:
        """The link with its target's description, and its classes as IRIs for `with_class_names`."""
        classes = sorted(
            set(target.types) - _IDLE, key=lambda cls: ("yago" in cls, self._sizes[cls], cls)
        )
        return replace(
            link, target_description=clip(target.summary), target_classes=tuple(classes[:_SHOWN])
        )


def with_class_names(links: Sequence[Link], web: Web) -> tuple[Link, ...]:
    names = class_names(web, {cls for link in links for cls in link.target_classes})
    return tuple(
        replace(x, target_classes=tuple(map(names.__getitem__, x.target_classes))) for x in links
    )


def class_names(web: Web, classes: Collection[str]) -> dict[str, str]:
    """Each class for people to read. A Wikibase's goes by its label: "city (Q515)"."""
    names = {cls: shorten(cls) for cls in classes}
    items = list(filter(wikibase.is_item, classes))
    answers = web.ask(lambda store: store.outgoing(items, [LABEL], languages=["en", "mul"]))
    for _, found in reversed(answers):
        for cls, edges in found.items():
            if label := Entity.of(cls, (((p,), value) for p, value in edges or ())).label:
                names[cls] = f"{label} ({local_name(cls)})"
    return names
