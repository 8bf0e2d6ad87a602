"""Gathering FOAF profiles from the Web, along foaf:knows and rdfs:seeAlso."""

from collections import defaultdict

from sparqlcoref.model.errors import DataError
from sparqlcoref.model.terms import is_iri
from sparqlcoref.model.vocabulary import KNOWS, SEE_ALSO
from sparqlcoref.sources.dereferencing.document import document_url
from sparqlcoref.sources.dereferencing.documents import Documents
from sparqlcoref.sources.endpoint import FoafProfiles
from sparqlcoref.sources.files.rdf_syntax import term_of
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

Knows = list[tuple[str, list[str]]]

MAX_DOCUMENTS = 2000  # People know 50 to 100 others, so a third step would reach most of the Web.


def crawl(profiles: FoafProfiles, run: Run) -> tuple[Store, Knows]:
    """A store of all documents, and whom each person knows according to each single document."""
    documents = Documents(run)
    named = list(dict.fromkeys(document_url(run.iri(url)) for url in profiles.urls))
    for url in named:
        run.http.trust(url)
    circles: Knows = []
    seen, frontier = set(named), named
    for step in range(profiles.follow + 1):
        documents.visit(frontier)
        onward = set()
        for url in frontier:
            known: dict[str, list[str]] = defaultdict(list)
            for quad in documents.read(url).quads:
                target = term_of(quad.object)
                if quad.predicate.value == KNOWS and isinstance(target, str):
                    known[str(term_of(quad.subject))].append(target)
                if quad.predicate.value in (KNOWS, SEE_ALSO) and is_iri(target):
                    onward.add(document_url(target))
            circles += known.items()
        frontier = sorted(onward - seen)
        if step < profiles.follow and len(seen) + len(frontier) > MAX_DOCUMENTS:
            run.gap(f"Following stopped at {MAX_DOCUMENTS} documents.")
            frontier = frontier[: max(MAX_DOCUMENTS - len(seen), 0)]
        seen.update(frontier)
    missing = [url for url in named if not documents.read(url).quads]
    if len(missing) == len(named):
        raise DataError("None of the profiles could be read.")
    for url in missing:
        run.gap(f"The profile {url} could not be read.")
    return documents.store, circles
