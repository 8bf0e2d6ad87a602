"""From a name to the IRIs that bear it."""

from collections.abc import Iterable

from rapidfuzz import fuzz

from sparqlcoref.blocking.by_name import named
from sparqlcoref.blocking.redirects import follow_redirects
from sparqlcoref.describing.captions import labels_of
from sparqlcoref.identity.constraints import not_an_entity
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.evidence import clip, printable
from sparqlcoref.model.options import RunOptions, check_range
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Hit, SearchResult
from sparqlcoref.model.terms import Literal, is_blank, local_name
from sparqlcoref.model.vocabulary import is_name, words_of
from sparqlcoref.model.wikibase import is_item
from sparqlcoref.sources.endpoint import EndpointLike
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web
from sparqlcoref.values.text import normalise, without_qualifier


def search(
    name: str,
    endpoints: EndpointLike | Iterable[EndpointLike],
    *,
    language: str = "en",
    limit: int = 20,
    options: RunOptions | None = None,
) -> SearchResult:
    """List the entities that bear a name, with their types and descriptions.

    >>> search("beijing", "demo").hits[0].iri
    'http://dbpedia.org/resource/Beijing'
    """
    check_range("limit", limit, 1)
    if not normalise(name) or printable(name) != name:
        raise UsageError("Give a name in UTF-8, on one line, with at least one letter or digit.")
    with Run(options) as run:
        web = Web.open(endpoints, run, dereference=False)
        answers = web.ask(lambda store: _bearers(store, name, language, run))
        best = _ranked((entity for _, entities in answers for entity in entities), name)
        if len(best) > limit:
            run.note(f"{limit} of {len(best)} are listed; --limit shows more.")
        if not best:
            run.note(f"Nothing is called {name!r}.{web.graph_hint()}")
        best = best[:limit]
        names = _class_names(web, {cls for entity in best for cls in entity.types})
        hits = (
            Hit(
                e.iri,
                e.label,
                types,
                clip(e.summary),
                e.source,
                tuple(map(names.__getitem__, types)),
            )
            for e in best
            for types in [tuple(e.types)]
        )
        return SearchResult(hits=tuple(hits), **run.remarks())


def _class_names(web: Web, classes: set[str]) -> dict[str, str]:
    """Each class for people to read: "city (Q515)", unless its IRI says as much as its label."""
    names = {cls: shorten(cls) for cls in classes}
    for _, labels in reversed(web.ask(lambda store: labels_of(store, classes))):
        names |= {
            cls: f"{label} ({local_name(cls) if is_item(cls) else shorten(cls)})"
            for cls, label in labels.items()
            if normalise(label).split() != list(words_of(cls))
        }
    return names


def best_bearers(store: Store, name: str, run: Run) -> list[Entity]:
    return _ranked(_bearers(store, name, "en", run), name)


def _ranked(entities: Iterable[Entity], name: str) -> list[Entity]:
    """Each IRI once, as the store describes it in which it fits best."""
    ranks = [
        (rank, entity)
        for entity in entities
        if (rank := _rank(entity, normalise(name)))[0] and not not_an_entity(entity)
    ]
    best: dict[str, Entity] = {}
    for _, entity in sorted(ranks, key=lambda found: (found[0], found[1].iri)):
        best.setdefault(entity.iri, entity)
    return list(best.values())


def _bearers(store: Store, name: str, language: str, run: Run) -> list[Entity]:
    """A redirect's title counts as another name of what it leads to."""
    found = _described(store, named(store, name, language, run))
    leads_to, targets = follow_redirects(
        found.values(),
        lambda iris: (
            _described(store, iris - found.keys()) | {i: found[i] for i in iris & found.keys()}
        ),
    )
    return [entity for iri, entity in (found | targets).items() if leads_to.get(iri) not in targets]


def _described(store: Store, iris: Iterable[str]) -> dict[str, Entity]:
    return {
        iri: Entity.of(iri, (((p,), v) for p, v in edges or () if not is_blank(v)), store.name)
        for iri, edges in store.outgoing(iris).items()
    }


def _rank(entity: Entity, wanted: str) -> tuple[float, int]:
    """Closest name first; among equals, the best described, which is usually the best known."""
    names = [
        (normalise(without_qualifier(term.value)), is_name(path))
        for path, term in entity.facts()
        if isinstance(term, Literal)
    ]
    fits = (
        fuzz.ratio(wanted, text) / (1 if naming else 4)
        for text, naming in names
        if naming or text == wanted
    )
    return -max(fits, default=0), -sum(map(len, entity.values.values()))
