"""How the candidates of `link` are described: no more fully than their comparison needs."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sparqlcoref.blocking.lookups import LookupMatch
from sparqlcoref.blocking.redirects import follow_redirects
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.survey import Survey
from sparqlcoref.describing.describer import Describer
from sparqlcoref.describing.readings import name_reading
from sparqlcoref.identity.constraints import SIGNS_OF_PAGES, kind_of_page, not_an_entity
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path, sort_key
from sparqlcoref.model.vocabulary import (
    ALT_LABEL,
    DIFFERENT_FROM,
    IDENTITY_PROPERTIES,
    REDIRECTS,
    SUMMARIES,
    TITLES,
    TYPE_PROPERTIES,
    names_something,
)

ALWAYS_READ = (
    TITLES | TYPE_PROPERTIES | DIFFERENT_FROM | SIGNS_OF_PAGES | IDENTITY_PROPERTIES.keys()
)
_BULKY, _LIST = 2, 3  # Values for each entity: of a property worth leaving out, and of a list.
_KEPT = 10_000  # Up to so many descriptions are kept for the next batch.


@dataclass(frozen=True)
class Described:
    """The candidates of one batch."""

    entities: Mapping[str, Entity] = field(default_factory=dict)
    leads_to: Mapping[str, str] = field(default_factory=dict)
    """Each redirect among them, with its target."""


@dataclass(frozen=True)
class Targets:
    scope: Scope
    are_pages: bool
    describer: Describer
    titles: frozenset[str]
    """The naming properties that are read in any language, if the chosen ones give no name."""
    matches_only: frozenset[str] = frozenset()
    """Properties of which only the values that a look-up has matched are kept."""
    cache: dict[str, Entity] | None = None
    population: int = 0
    """From how many things the candidates are drawn."""

    def describe(
        self, iris: Collection[str], matches: Iterable[LookupMatch], earlier: Described
    ) -> Described:
        """The `earlier` candidates and these, with the targets of the redirects among them."""
        wanted = {iri for iri in iris if self.are_pages or not kind_of_page(iri)}
        new = self._fetch(wanted - earlier.entities.keys())
        known = {**earlier.entities, **new}
        leads_to, targets = follow_redirects(
            new.values(),
            lambda some: (
                {i: known[i] for i in some & known.keys()} | self._fetch(some - known.keys())
            ),
        )
        entities = self._with_matches(known | targets, matches)
        return Described(entities, {**earlier.leads_to, **leads_to})

    def admitted(self, entities: Iterable[Entity], judged: Collection[str]) -> list[Entity]:
        """The things of the scope among these, and whatever a person has judged."""
        return [entity for entity in entities if entity.iri in judged or self.admits(entity)]

    def narrowed(
        self, paths: Collection[Path], examples: Sequence[Entity], matches: Iterable[LookupMatch]
    ) -> "Targets":
        """Following only the routes to these paths, and without what is bulky and unused."""
        # Alternative names in a hundred languages are most of a description. Only those that a
        # look-up has matched are compared, so the rest are no longer fetched.
        lists = frozenset(filter(names_something, _bulky(examples, _LIST)))
        matches_only = (lists & {match.predicate for match in matches}) - TITLES
        describer = self.describer.narrowed(paths, unused(examples, paths) | matches_only)
        return replace(self, describer=describer, matches_only=matches_only)

    def trimmed(self, described: Described, matches: Iterable[LookupMatch]) -> Described:
        """Earlier descriptions, with no more alternative names than the later ones will have."""
        entities = {
            iri: replace(
                e, values={p: v for p, v in e.values.items() if p[0] not in self.matches_only}
            )
            for iri, e in described.entities.items()
        }
        return replace(described, entities=self._with_matches(entities, matches))

    def limited_to(self, properties: Collection[str]) -> "Targets":
        """Fetching only these, and what the report and the checks read."""
        describer = self.describer.limited_to({*properties, *ALWAYS_READ, *SUMMARIES})
        return replace(self, describer=describer)

    def settled(self, first: Described) -> "Targets":
        """Now an IRI has one description, so a small class need not be fetched again."""
        cache = dict(first.entities) if len(first.entities) <= _KEPT else {}
        return replace(self, describer=self.describer.settled(), cache=cache)

    def _fetch(self, iris: set[str]) -> dict[str, Entity]:
        cache = self.cache or {}
        new = self.describer.describe(sorted(iri for iri in iris if iri not in cache))
        unnamed = [iri for iri, e in new.items() if e.values and not e.objects(self.titles)]
        for iri, edges in self.scope.store.outgoing(
            unnamed if self.titles else (), self.titles
        ).items():
            names = (((predicate,), name) for predicate, name in edges or ())
            new[iri] = Entity.of(iri, [*new[iri].facts(), *names], new[iri].source)
        if self.cache is not None and len(cache) < _KEPT:
            self.cache.update(new)
        return {iri: new.get(iri) or cache[iri] for iri in sorted(iris)}

    def admits(self, entity: Entity) -> bool:
        is_thing = self.are_pages or not not_an_entity(entity)
        return bool(entity.values) and is_thing and self.scope.admits(entity.types)

    def _with_matches(
        self, entities: dict[str, Entity], matches: Iterable[LookupMatch]
    ) -> dict[str, Entity]:
        """Add the names that look-ups matched, and that descriptions lack. A redirect's is an alias."""
        for _, iri, predicate, value in matches:
            if (predicate in self.matches_only or predicate == REDIRECTS) and iri in entities:
                entity, path = entities[iri], (ALT_LABEL if predicate == REDIRECTS else predicate,)
                if value not in entity.values.get(path, ()):
                    # Other batches may be reading the entity, so it is replaced.
                    terms = tuple(sorted([*entity.values.get(path, ()), value], key=sort_key))
                    entities[iri] = Entity(iri, entity.values | {path: terms}, entity.source)
        return entities


def targets_in(scope: Scope, survey: Survey, favoured: Collection[str]) -> Targets:
    """Described in full. The routes to follow are learnt from the first that are fetched."""
    store, languages = scope.store, survey.languages
    # Where no query can name the classes, the types of what look-ups find have been read already.
    typing = TYPE_PROPERTIES if scope.classes and not scope.filter and store.client.shelf else ()
    describer = Describer(
        store,
        languages=languages,
        wikibase=store.schema.is_wikibase,
        favoured=favoured,
        apart=typing,
    )
    titles = frozenset(path[0] for path in name_reading(survey.profiles).paths if languages)
    return Targets(scope, survey.is_of_pages, describer, titles, population=survey.size)


def unused(entities: Sequence[Entity], paths: Collection[Path]) -> set[str]:
    """The bulky properties that none of these paths starts with."""
    return _bulky(entities, _BULKY) - {path[0] for path in paths if path} - ALWAYS_READ


def _bulky(entities: Sequence[Entity], least: int) -> set[str]:
    """The properties with at least so many values for an average entity."""
    counts = Counter(path[0] for e in entities for path, _ in e.facts() if len(path) == 1)
    return {p for p, count in counts.items() if count >= least * len(entities) and p[0] != "^"}
