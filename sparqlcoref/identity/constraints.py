"""What says that two IRIs are not the same thing, or that one is no thing at all."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from sparqlcoref.model import wikibase
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.prefixes import expand, iris, shorten
from sparqlcoref.model.terms import Path, Statement, is_iri, namespace
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.model.vocabulary import (
    ABOUT,
    DIFFERENT_FROM,
    DISAMBIGUATES,
    HOMEPAGE,
    REDIRECTS,
    SAME_AS,
)

PAGE_CLASSES = {
    **dict.fromkeys(iris("wd:Q4167410 wd:Q22808320"), "a disambiguation page"),
    **dict.fromkeys(iris("wd:Q4167836 wd:Q15647814"), "a category"),
    expand("wd:Q13406463"): "a list",
    expand("wd:Q11266439"): "a template",
}
_DBPEDIA_PAGES = {
    "a disambiguation page": re.compile(r".*_\(disambiguation\)"),
    "a category": re.compile(
        r".*dbpedia\.org/resource/(?:Categor(?:y|[ií]a)|Kategorie|Catégorie):.*"
    ),
    "a list": re.compile(r".*dbpedia\.org/resource/Lists?_of_.*"),
    "a template": re.compile(r".*dbpedia\.org/resource/Template:.*"),
}
_NODE = "a statement or a reference"
SIGNS_OF_PAGES = frozenset({DISAMBIGUATES, ABOUT})
"""With an entity's types, the properties that `not_an_entity` reads."""


def kind_of_page(iri: str) -> str:
    """What the IRI is, if its shape shows that it names no thing; or else an empty string."""
    if wikibase.is_statement_node(iri):
        return _NODE
    if "dbpedia.org/" not in iri and not iri.endswith(")"):
        return ""
    return next((kind for kind, shape in _DBPEDIA_PAGES.items() if shape.fullmatch(iri)), "")


def not_an_entity(entity: Entity) -> Evidence | None:
    """Evidence that the IRI belongs to a wiki's own workings, and names no thing."""
    about = [
        term for term in entity.values.get((ABOUT,), ()) if is_iri(term) and wikibase.is_item(term)
    ]
    kinds = (
        kind_of_page(entity.iri),
        _NODE * _has_node_property(tuple(entity.values)),
        "a disambiguation page" * ((DISAMBIGUATES,) in entity.values),
        "a page about an item" * bool(about and "/wiki/" in entity.iri),
        *(PAGE_CLASSES.get(cls, "") for cls in entity.types),
    )
    if not (kind := next(filter(None, kinds), "")):
        return None
    reason = f"{shorten(entity.iri)} is {kind}, not a thing"
    return Evidence(Kind.NOT_AN_ENTITY, entity.iri, entity.iri, reason, -1, endpoint=entity.source)


@lru_cache(1024)
def _has_node_property(paths: tuple[Path, ...]) -> bool:
    return any(wikibase.is_node_property(path[0]) for path in paths if path)


def redirect_of(entity: Entity) -> str | None:
    """Where a DBpedia redirect or a merged Wikibase item leads."""
    merged = entity.objects([SAME_AS]) if wikibase.is_item(entity.iri) else []
    targets = entity.objects([REDIRECTS]) + [
        term for term in merged if is_iri(term) and namespace(term) == namespace(entity.iri)
    ]
    return next((term for term in targets if is_iri(term) and term != entity.iri), None)


def subtopic_links(links: Sequence[Evidence]) -> list[Evidence]:
    """Those that may join a subtopic. On DBpedia, "Economy of X" redirects to X or has its homepage."""
    by_homepage = [
        x for x in links if x.kind is Kind.INVERSE_FUNCTIONAL and x.left_property == HOMEPAGE
    ]
    articles: dict[str, set[str]] = defaultdict(set)
    for link in by_homepage:
        articles[link.left_value].update(filter(is_dbpedia, (link.left, link.right)))
    return [link for link in links if link.kind is Kind.DBPEDIA_REDIRECT] + [
        link
        for link in by_homepage
        if len(articles[link.left_value]) > 1 and any(map(is_dbpedia, (link.left, link.right)))
    ]


def is_dbpedia(iri: str) -> bool:
    return "dbpedia.org/resource/" in iri


def decided(decisions: Iterable[Decision]) -> list[Evidence]:
    """A person's decisions as evidence. A "no" stands, whatever else was said about the pair."""
    given = list(decisions)
    refused = {frozenset((d.source, d.target)) for d in given if not d.same}
    alone = {d.source for d in given if not d.target}
    return [
        Evidence(Kind.DECISION, d.source, d.target, *_said(d))
        for d in dict.fromkeys(given)
        if d.source != d.target
        if not (d.same and (frozenset((d.source, d.target)) in refused or d.source in alone))
    ]


def _said(decision: Decision) -> tuple[str, int]:
    if not decision.target:
        return "you said that it has no counterpart", -1
    return ("you confirmed this pair", 1) if decision.same else ("you rejected this pair", -1)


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
