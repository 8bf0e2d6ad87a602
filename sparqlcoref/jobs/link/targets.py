"""The candidates of `link` as described so far, fetched no more fully than the judge needs."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from sparqlcoref.blocking.index import Found
from sparqlcoref.blocking.lookups import LookupMatch
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.survey import Survey
from sparqlcoref.describing.describer import Describer
from sparqlcoref.identity.axioms import IDENTITY_PROPERTIES
from sparqlcoref.identity.constraints import (
    SIGNS_OF_PAGES,
    kind_of_page,
    not_an_entity,
    redirect_of,
)
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path, is_valid_iri, sort_key
from sparqlcoref.model.vocabulary import (
    ALT_LABEL,
    DIFFERENT_FROM,
    REDIRECTS,
    SUMMARIES,
    TITLES,
    TYPE_PROPERTIES,
    names_something,
)

ALWAYS_READ = (
    TITLES | TYPE_PROPERTIES | DIFFERENT_FROM | SIGNS_OF_PAGES | IDENTITY_PROPERTIES.keys()
)
BULKY, _LIST = 2, 3  # Values for each entity: of a property worth leaving out, and of a list.
_KEPT = 10_000  # Up to so many descriptions are kept for the next batch.


@dataclass
class Described:
    """The candidates of one batch."""

    entities: dict[str, Entity] = field(default_factory=dict)
    leads_to: dict[str, str] = field(default_factory=dict)
    """Each redirect among them, with its target."""


class Targets:
    def __init__(self, scope: Scope, survey: Survey, favoured: Collection[str]) -> None:
        self._scope, self._are_pages = scope, survey.is_of_pages
        store = scope.store
        self._describer = Describer(
            store, languages=survey.languages, wikibase=store.schema.is_wikibase, favoured=favoured
        )
        self._matches_only: set[str] = set()
        self._kept: dict[str, Entity] | None = None

    def describe(
        self, found: Found, matches: Mapping[str, list[LookupMatch]], into: Described
    ) -> Found:
        """Fetch the candidates. Returns them with each redirect replaced by its target."""
        known, leads_to = into.entities, into.leads_to
        iris = set[str]().union(*found.values()) - known.keys()
        new = self._fetch({iri for iri in iris if self._are_pages or not kind_of_page(iri)})
        redirects = {
            iri: to for iri, e in new.items() if (to := redirect_of(e)) and is_valid_iri(to)
        }
        known |= new
        known |= self._fetch(set(redirects.values()) - known.keys())
        leads_to |= redirects
        for iri, target in redirects.items():
            known[target] = known[target].with_aliases(new[iri].objects(TITLES))
        self._add_matches((match for source in found for match in matches.get(source, ())), known)
        return {source: {leads_to.get(iri, iri) for iri in some} for source, some in found.items()}

    def _fetch(self, iris: set[str]) -> dict[str, Entity]:
        kept = self._kept or {}
        new = self._describer.describe(sorted(iri for iri in iris if iri not in kept))
        if self._kept is not None and len(kept) < _KEPT:
            self._kept |= new
        return {iri: new.get(iri) or kept[iri] for iri in sorted(iris)}

    def admitted(self, entities: Iterable[Entity], judged: Collection[str]) -> list[Entity]:
        """The things of the scope among these, and whatever a person has judged."""
        return [entity for entity in entities if entity.iri in judged or self._admits(entity)]

    def _admits(self, entity: Entity) -> bool:
        is_thing = self._are_pages or not not_an_entity(entity)
        return bool(entity.values) and is_thing and self._scope.admits(entity.types)

    def keep_to(
        self,
        paths: Collection[Path],
        entities: Sequence[Entity],
        matches: Mapping[str, list[LookupMatch]],
        described: Described,
    ) -> None:
        """From now on follow only the routes to these paths, and leave out what is bulky and unused."""
        everything = [match for some in matches.values() for match in some]
        # Alternative names in a hundred languages are most of a description. Only those that a
        # look-up has matched are compared, so the rest are no longer fetched.
        lists = set(filter(names_something, bulky(entities, _LIST)))
        self._matches_only = (lists & {match.predicate for match in everything}) - TITLES
        unused = bulky(entities, BULKY) - {path[0] for path in paths if path} - ALWAYS_READ
        self._describer.keep_to(paths, unused | self._matches_only)
        for entity in described.entities.values():
            entity.values = {
                p: v for p, v in entity.values.items() if p[0] not in self._matches_only
            }
        self._add_matches(everything, described.entities)

    def fetch_only(self, properties: Collection[str]) -> None:
        """From now on fetch only these, and what the report and the checks read. With none, all again."""
        self._describer.fetch_only(properties and {*properties, *ALWAYS_READ, *SUMMARIES})

    def settle(self, first: Described) -> None:
        """From now on an IRI has one description, so a small class need not be fetched again."""
        self._describer.stop_learning()
        self._kept = dict(first.entities) if len(first.entities) <= _KEPT else {}

    def _add_matches(self, matches: Iterable[LookupMatch], known: dict[str, Entity]) -> None:
        """Add the names that look-ups matched, and that descriptions lack. A redirect's is an alias."""
        for _, holder, predicate, value in matches:
            if (predicate in self._matches_only or predicate == REDIRECTS) and holder in known:
                entity, path = known[holder], (ALT_LABEL if predicate == REDIRECTS else predicate,)
                if value not in entity.values.get(path, ()):
                    # Other batches may be reading the entity, so it is replaced.
                    terms = tuple(sorted([*entity.values.get(path, ()), value], key=sort_key))
                    known[holder] = Entity(holder, entity.values | {path: terms}, entity.source)


def bulky(entities: Sequence[Entity], least: int) -> set[str]:
    """The properties with at least so many values for an average entity."""
    counts = Counter(path[0] for e in entities for path, _ in e.facts() if len(path) == 1)
    return {p for p, count in counts.items() if count >= least * len(entities) and p[0] != "^"}
