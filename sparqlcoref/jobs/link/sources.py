"""The sources of `link`: how they are described, and which of them come first."""

from collections.abc import Sequence

from sparqlcoref.describing.describer import Describer
from sparqlcoref.model.entity import Entity
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web


class Sources:
    """With `documents`, what the sources' own documents say is added to their descriptions."""

    def __init__(self, store: Store, documents: Web | None) -> None:
        self.describer = Describer(store, wikibase=store.schema.is_wikibase)
        self._documents = documents
        self.are_here = not store.is_remote or documents is not None
        """Whether only this process can describe them."""

    def describe(self, iris: Sequence[str]) -> list[Entity]:
        described = self.describer.describe(iris)
        if not self._documents:
            return list(described.values())
        self._documents.dereference(iris)
        ((_, fetched),) = self._documents.ask(lambda store: Describer(store).describe(iris))
        return [Entity.merged(iri, (described[iri], fetched[iri])) for iri in iris]
