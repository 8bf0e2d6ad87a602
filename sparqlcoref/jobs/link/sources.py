"""How the sources of `link` are described."""

from collections.abc import Sequence
from dataclasses import dataclass

from sparqlcoref.describing.describer import Describer
from sparqlcoref.model.entity import Entity
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web


@dataclass(frozen=True)
class Sources:
    """With `documents`, what the sources' own documents say is added to their descriptions."""

    describer: Describer
    documents: Web | None
    are_here: bool
    """Whether only this process can describe them."""

    def describe(self, iris: Sequence[str]) -> list[Entity]:
        described = self.describer.describe(iris)
        if not self.documents:
            return list(described.values())
        self.documents.dereference(iris)
        ((_, fetched),) = self.documents.ask(lambda store: Describer(store).describe(iris))
        return [Entity.merged(iri, (described[iri], fetched[iri])) for iri in iris]


def sources_in(store: Store, documents: Web | None) -> Sources:
    describer = Describer(store, wikibase=store.schema.is_wikibase)
    return Sources(describer, documents, are_here=not store.is_remote or documents is not None)
