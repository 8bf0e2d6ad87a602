"""What says that two IRIs are not the same thing, or that one is no thing at all."""

from collections.abc import Iterable

from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.prefixes import expand, iris, shorten
from sparqlcoref.model.results import Decision
from sparqlcoref.model.terms import Statement, text_of
from sparqlcoref.model.vocabulary import DIFFERENT_FROM

_DISAMBIGUATES = expand("dbo:wikiPageDisambiguates")
_PAGE_CLASSES = iris("wd:Q4167410 wd:Q22808320 wd:Q13406463")  # Disambiguation pages and lists.


def not_an_entity(entity: Entity) -> Evidence | None:
    """Evidence that the IRI is a disambiguation page or a list."""
    name = text_of(entity.iri)
    if (
        (_DISAMBIGUATES,) in entity.values
        or _PAGE_CLASSES.intersection(entity.types)
        or name.endswith("_(disambiguation)")
        or (name.startswith("List_of_") and "dbpedia.org/" in entity.iri)
    ):
        reason = f"{shorten(entity.iri)} is a disambiguation page or a list, not a thing"
        return Evidence(
            Kind.NOT_AN_ENTITY, entity.iri, entity.iri, reason, -1, endpoint=entity.source
        )
    return None


def decided(decisions: Iterable[Decision]) -> list[Evidence]:
    """A person's decisions as evidence. A "no" stands, whatever else was said about the pair."""
    given = list(decisions)
    refused = {frozenset((d.source, d.target)) for d in given if not d.same}
    return [
        Evidence(Kind.DECISION, d.source, d.target, "you confirmed this pair", 1)
        if d.same
        else Evidence(Kind.DECISION, d.source, d.target, "you rejected this pair", -1)
        for d in dict.fromkeys(given)
        if d.source != d.target and not (d.same and frozenset((d.source, d.target)) in refused)
    ]


def denial(statement: Statement) -> Evidence:
    subject, predicate, other, source = statement
    reason = f"{shorten(subject)} {shorten(predicate)} {shorten(str(other))}"
    return Evidence(
        Kind.DIFFERENT_FROM, subject, str(other), reason, -1, predicate, endpoint=source
    )


def stated_different(a: Entity, b: Entity) -> Evidence | None:
    """owl:differentFrom or Wikidata's "different from", in either direction."""
    for one, other in ((a, b), (b, a)):
        for predicate in sorted(DIFFERENT_FROM):
            if other.iri in one.values.get((predicate,), ()):
                return denial(Statement(one.iri, predicate, other.iri, one.source))
    return None
