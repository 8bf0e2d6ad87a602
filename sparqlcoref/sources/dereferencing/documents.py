"""Dereferencing: the RDF that an IRI leads to, gathered into a store of its own."""

import re
from collections.abc import Iterable
from html.parser import HTMLParser
from typing import Any
from urllib.parse import unquote, urljoin

import pyoxigraph as ox

from sparqlcoref.model.errors import BudgetError, SparqlCorefError
from sparqlcoref.model.terms import Term, canonical, is_valid_iri
from sparqlcoref.sources.dereferencing.fetching import Fetcher, FetchError, linked
from sparqlcoref.sources.files.embedded import Embedded
from sparqlcoref.sources.files.rdf_syntax import parse_json_ld, parse_rdf, syntax_of, term_of
from sparqlcoref.sources.files.safe_markup import MarkupError, load_json
from sparqlcoref.sources.files.text_files import decode
from sparqlcoref.sources.net.http import Reply, host_of
from sparqlcoref.sources.net.threads import side_by_side
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Declarations

_ACCEPT = (
    "text/turtle, application/rdf+xml;q=0.9, application/n-triples;q=0.8, "
    "application/ld+json;q=0.7, text/n3;q=0.6, text/html;q=0.2, */*;q=0.1"
)
_RDF_TYPES = ("text/turtle", "application/rdf+xml", "application/n-triples", "application/ld+json")
_HTML = re.compile(r"\s*(?:<\?xml[^>]*>\s*|<!--[^>]*>\s*)*<(?:!doctype\s+)?html", re.IGNORECASE)


class Documents:
    """A document that cannot be had is a note, one for each host and cause, and never a gap."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._fetcher = Fetcher(run)
        self._embedded = Embedded()
        self.store = self._embedded.as_store("dereferenced documents", run)
        self._read: dict[str, list[ox.Quad] | None] = {}
        self._visited: set[str] = set()
        self._origins: dict[tuple[str, str, Term], str] = {}
        self._noted: set[tuple[str, str]] = set()
        self._declarations: dict[str, Declarations] = {}

    def visit(self, iris: Iterable[str]) -> None:
        """Dereference these IRIs, and add what their documents say to `store`."""
        new = sorted(set(iris) - self._visited)
        self._visited.update(new)
        self.prefetch(new)
        for iri in new:
            quads = _respelled(self.read(iri) or [], iri)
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
        quads, url = self.read(term), document_url(term)
        if not quads:
            return None
        if url not in self._declarations:
            vocabulary = Embedded()
            vocabulary.add(quads)
            self._declarations[url] = vocabulary.as_store(url, self._run).declarations
        return self._declarations[url]

    def prefetch(self, iris: Iterable[str]) -> None:
        side_by_side(self.read, sorted({document_url(iri) for iri in iris} - self._read.keys()))

    def read(self, iri: str) -> list[ox.Quad] | None:
        """The statements of the IRI's document, or None."""
        url = document_url(iri)
        if url not in self._read:
            self._read[url] = None
            if url.lower().startswith(("http://", "https://")):
                self._read[url] = self._fetch(url)
        return self._read[url]

    def _fetch(self, url: str) -> list[ox.Quad] | None:
        try:
            reply = self._fetcher.get(url, _ACCEPT)
            quads, alternate = self._parse(reply)
            if alternate:
                quads += self._parse(self._fetcher.get(alternate, _ACCEPT))[0]
            elif not quads:  # Some servers understand one type at a time.
                quads = self._parse(self._fetcher.get(url, "application/rdf+xml"))[0]
            if not quads:
                raise FetchError("it holds no RDF")
        except BudgetError as error:
            self._run.gap(str(error))
        except (FetchError, MarkupError, SparqlCorefError, ValueError) as error:
            if (host_of(url), str(error)) not in self._noted:
                self._noted.add((host_of(url), str(error)))
                self._run.note(f"{url} was not dereferenced: {str(error).rstrip('.')}.")
        else:
            return quads
        return None

    def _parse(self, reply: Reply) -> tuple[list[ox.Quad], str | None]:
        """The reply's statements, and the URL of an RDF version that it points to."""
        charset = re.search(r"charset=\"?([\w-]+)", reply.headers.get("Content-Type", ""))
        try:  # Servers label UTF-8 with their default charset more often than the reverse.
            text = reply.body.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = decode(reply.body, reply.url, _ignore, charset[1] if charset else None)
        base, load = reply.url, self._fetcher.context
        syntax = syntax_of(text)
        if syntax == "json":
            document = load_json(text)
            if context := linked(reply, "http://www.w3.org/ns/json-ld#context"):
                document = {"@context": context, "@graph": document}
            return parse_json_ld(document, base, load, _ignore), None
        is_html = _HTML.match(text[:5000]) or (
            "html" in reply.media_type and "RDF" not in text[:5000]
        )
        if syntax == "turtle" or (not is_html and (syntax or reply.media_type in _RDF_TYPES)):
            return parse_rdf(text, base, load, _ignore), None
        page = _Page()
        try:
            page.feed(text)
        except AssertionError:  # How HTMLParser refuses an unknown marked section.
            raise MarkupError("its HTML is malformed") from None
        quads: list[ox.Quad] = []
        for script in page.scripts:
            try:
                quads += parse_json_ld(load_json(script), urljoin(base, page.base), load, _ignore)
            except MarkupError as error:
                self._run.note(f"A JSON-LD block of {reply.url} was skipped: {error}.")
        headed = (linked(reply, "alternate", kind) for kind in _RDF_TYPES)
        embedded = (urljoin(base, href) for href in page.alternates)
        return quads, next(filter(None, (*headed, *embedded)), None)


class _Page(HTMLParser):
    """An HTML page's JSON-LD blocks and links to RDF."""

    def __init__(self) -> None:
        super().__init__()
        self.base = ""
        self.scripts: list[str] = []
        self.alternates: list[str] = []
        self._in_script = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        kind = given.get("type", "").partition(";")[0].strip().lower()
        if tag == "script" and kind == "application/ld+json":
            self.scripts.append("")
            self._in_script = True
        elif tag == "link" and kind in _RDF_TYPES and given.get("rel") in ("alternate", "meta"):
            self.alternates.append(given.get("href", ""))
        elif tag == "base":
            self.base = given.get("href", "")

    def handle_endtag(self, tag: str) -> None:
        self._in_script = False

    def handle_data(self, data: str) -> None:
        if self._in_script:
            self.scripts[-1] += data


def _ignore(warning: str) -> None:
    """Faults that were mended in a stranger's document are not the user's concern."""


def document_url(iri: str) -> str:
    return iri.partition("#")[0]


def _spelling(iri: str) -> str:
    return unquote(iri.partition("://")[2])


def _respelled(quads: list[ox.Quad], iri: str) -> list[ox.Quad]:
    """GeoNames answers an http IRI with statements about the https one; others percent-encode."""
    wanted = _spelling(iri)
    if not is_valid_iri(iri) or any(getattr(quad.subject, "value", "") == iri for quad in quads):
        return quads
    try:
        node = ox.NamedNode(iri)
    except ValueError:
        return quads

    def respell(term: Any) -> Any:
        return node if isinstance(term, ox.NamedNode) and _spelling(term.value) == wanted else term

    return [ox.Quad(respell(q.subject), q.predicate, respell(q.object)) for q in quads]
