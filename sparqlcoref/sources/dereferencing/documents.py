"""Dereferencing: the RDF that an IRI leads to, gathered into a store of its own."""

from collections import defaultdict
from collections.abc import Iterable
from threading import Lock

import pyoxigraph as ox

from sparqlcoref.model.errors import BudgetError, SparqlCorefError
from sparqlcoref.model.terms import Term, canonical
from sparqlcoref.sources.declarations import Declarations
from sparqlcoref.sources.dereferencing.document import Document, document_url
from sparqlcoref.sources.dereferencing.fetching import Fetcher, FetchError, origin_of
from sparqlcoref.sources.dereferencing.memory import Memory
from sparqlcoref.sources.dereferencing.reading import read_document
from sparqlcoref.sources.files.embedded import Embedded
from sparqlcoref.sources.files.rdf_syntax import term_of
from sparqlcoref.sources.files.safe_markup import MarkupError
from sparqlcoref.sources.net.http import DEFAULT_CONCURRENCY, host_of
from sparqlcoref.sources.net.threads import side_by_side
from sparqlcoref.sources.run import Run

_HOSTS_AT_ONCE = 100  # Most are dead, and their timeouts should run side by side.
_NAMED = 3  # In one note.


class Documents:
    """Documents that cannot be had are a note, one for each host and cause, and never a gap."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._memory = Memory(run)
        self._fetcher = Fetcher(run, self._memory)
        self._embedded = Embedded()
        self.store = self._embedded.as_store("dereferenced documents", run)
        self.moved: dict[str, str] = {}
        """The visited IRIs that have moved for good, each with its new IRI."""
        self._read: dict[str, Document] = {}
        self._visited: set[str] = set()
        self._origins: dict[tuple[str, str, Term], str] = {}
        self._failed: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._declarations: dict[str, Declarations] = {}
        self._lock = Lock()

    def visit(self, iris: Iterable[str]) -> None:
        """Dereference these IRIs, and add what their documents say to `store`."""
        new = sorted(set(iris) - self._visited)
        self._visited.update(new)
        self.prefetch(new)
        for iri in new:
            document = self.read(iri)
            if successor := document.successor_of(iri):
                self.moved[iri] = successor
            quads = document.quads if successor else document.respelled(iri)
            self._embedded.add(ox.Quad(q.subject, q.predicate, q.object) for q in quads)
            for quad in quads:
                key = (
                    str(term_of(quad.subject)),
                    quad.predicate.value,
                    canonical(term_of(quad.object)),
                )
                self._origins.setdefault(key, document_url(iri))

    def origin(self, subject: str, predicate: str, value: Term) -> str:
        """The document that first stated the triple."""
        return self._origins.get((subject, predicate, canonical(value)), self.store.name)

    def declarations(self, term: str) -> Declarations | None:
        """The axioms in the term's own vocabulary, or None if that cannot be reached."""
        quads, url = self.read(term).quads, document_url(term)
        if not quads:
            return None
        if url not in self._declarations:
            vocabulary = Embedded()
            vocabulary.add(quads)
            self._declarations[url] = vocabulary.as_store(url, self._run).declarations
        return self._declarations[url]

    def prefetch(self, iris: Iterable[str]) -> None:
        """Each host has a lane of its own, so that a dead one holds up no other."""
        urls = sorted(filter(_is_on_the_web, set(map(document_url, iris)) - self._read.keys()))
        by_host: dict[str, list[str]] = defaultdict(list)
        for url in urls:
            by_host[origin_of(url)].append(url)
        done: list[Document] = []

        def read(url: str) -> None:
            document = self.read(url)
            with self._lock:
                done.append(document)
                self._run.progress("Fetching documents", len(done), len(urls))

        def read_all(some: list[str]) -> None:
            side_by_side(read, some, DEFAULT_CONCURRENCY)

        if urls:
            self._run.progress("Fetching documents", 0, len(urls))
        side_by_side(read_all, by_host.values(), _HOSTS_AT_ONCE)

    def read(self, iri: str) -> Document:
        url = document_url(iri)
        if url not in self._read and _is_on_the_web(url):
            self._read[url] = self._memory.document(url) or self._fetch(url)
            if failure := self._read[url].failure:
                self._note(url, failure)
        return self._read.get(url) or Document()

    def absence(self, iri: str) -> str:
        """The HTTP status by which the IRI's host has said that it has no such thing, if it has."""
        document = self._read.get(document_url(iri))
        return document.failure if document and document.is_gone else ""

    def _fetch(self, url: str) -> Document:
        warnings: list[str] = []
        try:
            document = read_document(url, self._fetcher, warnings.append)
            is_lasting = not warnings
        except BudgetError as error:
            self._run.gap(str(error))
            return Document()
        except (FetchError, MarkupError, SparqlCorefError, ValueError) as error:
            document = Document(failure=str(error).rstrip("."))
            is_lasting = isinstance(error, FetchError) and error.is_lasting
        for warning in warnings:
            self._run.note(warning)
        if is_lasting:
            self._memory.keep_document(url, document)
        return document

    def _note(self, url: str, failure: str) -> None:
        topic = host_of(url), failure
        with self._lock:
            failed = self._failed[topic]
            failed.append(url)
            named = ", ".join(sorted(failed)[:_NAMED])
            if len(failed) > _NAMED:
                named += f" and {len(failed) - _NAMED:,} more"
            verb = "were" if failed[1:] else "was"
            self._run.note(f"{named} {verb} not dereferenced: {failure}.", topic)


def _is_on_the_web(url: str) -> bool:
    return url.lower().startswith(("http://", "https://"))
