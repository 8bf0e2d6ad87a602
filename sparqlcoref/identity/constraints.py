"""What says that two IRIs are not the same thing, or that one is no thing at all."""

from collections.abc import Collection, Iterable

from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.prefixes import expand, iris, shorten
from sparqlcoref.model.results import Decision
from sparqlcoref.model.terms import Statement, text_of
from sparqlcoref.model.vocabulary import DIFFERENT_FROM, words_of

_DISAMBIGUATES = expand("dbo:wikiPageDisambiguates")
_PAGE_CLASSES = iris("wd:Q4167410 wd:Q22808320 wd:Q13406463")  # Disambiguation pages and lists.

# Kinds of thing that do not overlap, by a class's own name or its Wikidata item. An organisation
# can be a place (a school, a city), so those two are not held apart.
_REALMS = {
    "person": "person human Q5",
    "organism": "animal mammal bird fish insect plant species taxon eukaryote Q16521",
    "place": "place city town village settlement country feature river mountain Q515 Q486972",
    "organisation": "organization organisation company corporation band brand Q43229 Q4830453",
    "work": "film movie book album song recording novel Q11424 Q482994 Q571",
    "software": "software application Q7397",
    "vehicle": "car automobile vehicle aircraft Q3231690",
}
_REALM_OF = {word.lower(): realm for realm, words in _REALMS.items() for word in words.split()}
# DBpedia files people under Animal and Species.
_OVERLAPPING = ({"place", "organisation"}, {"person", "organism"}, {"person", "organisation"})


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


def disjoint_types(a: Entity, b: Entity, axioms: Axioms | None = None) -> Evidence | None:
    """Types that a store declares disjoint, or that lie in realms which do not overlap."""
    classes = axioms.disjoint(a.types, b.types) if axioms else None
    if classes is None:
        left, right = _realms(a.types), _realms(b.types)
        apart = all(x != y and {x, y} not in _OVERLAPPING for x in left for y in right)
        if not (left and right and apart):
            return None
        classes = min(left.values()), min(right.values())
    first, second = map(shorten, classes)
    return Evidence(
        Kind.DISJOINT_TYPES,
        a.iri,
        b.iri,
        f"a {first} cannot be a {second}",
        -1,
        "rdf:type",
        "rdf:type",
        first,
        second,
        b.source,
    )


def _realms(types: Collection[str]) -> dict[str, str]:
    """Each realm with a class in it. A compound's last word names it: a FilmDirector is no film."""
    realms = {}
    for cls in types:
        words = words_of(cls)
        if realm := _REALM_OF.get("".join(words)) or (len(words) == 2 and _REALM_OF.get(words[1])):
            realms[realm] = cls
    return realms
