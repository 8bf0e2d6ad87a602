"""Describing entities from several stores at once, with what the stores say of their properties."""

from collections.abc import Callable, Collection, Iterable
from functools import cache

from sparqlcoref.describing.describer import Describer
from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.describing.vocabulary import Definition, Definitions
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Term
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web

_ROUTES = 4  # To neighbours. Each costs rows for every candidate.

Ahead = Callable[[list[Entity]], Callable[[], None]]


class WebDescriber:
    """Asks about each entity and each property once."""

    def __init__(self, web: Web) -> None:
        self._web = web
        self._definitions = cache(Definitions)
        self.entities: dict[str, Entity] = {}
        self.vocabulary: dict[str, Definition] = {}
        self.samples: dict[str, list[Term]] = {}
        """Some values of a property, which show what one entity cannot: whether they repeat."""

    def describe(self, iris: Collection[str], ahead: Ahead | None = None) -> list[Entity]:
        """What all stores say about the IRIs and their nearest neighbours.

        `ahead` gives a question about them, to be asked while their properties are defined.
        """
        new = sorted(set(iris) - self.entities.keys())

        def describe(store: Store) -> dict[str, Entity]:
            describer = Describer(store, 2, routes=_ROUTES, backward=False, hub_names=False)
            return describer.describe(new)

        answers = self._web.ask(describe)
        self.entities |= {i: Entity.merged(i, (found[i] for _, found in answers)) for i in new}
        found = [self.entities[iri] for iri in iris]
        questions = [ahead(found)] if ahead and new else []
        self._web.together(lambda: self.define(self.entities[iri] for iri in new), *questions)
        return found

    def define(self, entities: Iterable[Entity]) -> None:
        """Add the entities' properties to `vocabulary`."""
        listed = list(entities)
        for _, found in reversed(self._web.ask(lambda store: self._definitions(store).of(listed))):
            self.vocabulary |= found

    def sample(self, predicates: Iterable[str]) -> None:
        """Add the properties to `samples`."""
        for predicate in sorted(set(predicates) - self.samples.keys()):
            self.samples[predicate] = self._sample(predicate)

    def _sample(self, predicate: str) -> list[Term]:
        answers = self._web.ask(lambda store: store.some_uses(predicate, SAMPLE))
        return [value for _, value in max((uses for _, uses in answers), key=len, default=[])]
