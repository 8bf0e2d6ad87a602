"""From a URL to the statements of its document, in whichever syntax the server chooses."""

import re
from html.parser import HTMLParser
from urllib.parse import urljoin

import pyoxigraph as ox

from sparqlcoref.sources.dereferencing.document import Document
from sparqlcoref.sources.dereferencing.fetching import Fetcher, FetchError, linked
from sparqlcoref.sources.files.rdf_syntax import parse_json_ld, parse_rdf, syntax_of
from sparqlcoref.sources.files.safe_markup import MarkupError, load_json
from sparqlcoref.sources.files.text_files import Warn, decode
from sparqlcoref.sources.net.http import Reply

_ACCEPT = (
    "text/turtle, application/rdf+xml;q=0.9, application/n-triples;q=0.8, "
    "application/ld+json;q=0.7, text/n3;q=0.6, text/html;q=0.2, */*;q=0.1"
)
_RDF_TYPES = ("text/turtle", "application/rdf+xml", "application/n-triples", "application/ld+json")
_NONSENSE = "-no-such-thing"
_HTML = re.compile(r"\s*(?:<\?xml[^>]*>\s*|<!--[^>]*>\s*)*<(?:!doctype\s+)?html", re.IGNORECASE)


def read_document(url: str, fetcher: Fetcher, warn: Warn) -> Document:
    reply = fetcher.get(url, _ACCEPT)
    quads, alternate = _parse(reply, fetcher, warn)
    if alternate:
        quads += _parse(fetcher.get(alternate, _ACCEPT), fetcher, warn)[0]
    elif not quads:  # Some servers understand one type at a time.
        quads = _parse(fetcher.get(url, "application/rdf+xml"), fetcher, warn)[0]
    if not quads:
        raise FetchError("it holds no RDF", is_lasting=True)
    document = Document(quads, reply.moves)
    # A site that has been retired may send all its IRIs to one page, which is none of those things.
    if document.moves and document.has_new_subject(url) and _takes_everyone(url, reply, fetcher):
        return Document(quads)
    return document


def _takes_everyone(url: str, reply: Reply, fetcher: Fetcher) -> bool:
    """Whether a made-up IRI beside this one leads to the same document."""
    made_up = re.sub(r"(/?)$", rf"{_NONSENSE}\1", url, count=1)
    try:
        return fetcher.get(made_up, _ACCEPT).url == reply.url
    except FetchError:
        return False


def _parse(reply: Reply, fetcher: Fetcher, warn: Warn) -> tuple[list[ox.Quad], str | None]:
    """The reply's statements, and the URL of an RDF version that it points to."""
    charset = re.search(r"charset=\"?([\w-]+)", reply.headers.get("Content-Type", ""))
    try:  # Servers label UTF-8 with their default charset more often than the reverse.
        text = reply.body.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = decode(reply.body, reply.url, _ignore, charset[1] if charset else None)
    base, load = reply.url, fetcher.context
    syntax = syntax_of(text)
    if syntax == "json":
        document = load_json(text)
        if context := linked(reply, "http://www.w3.org/ns/json-ld#context"):
            document = {"@context": context, "@graph": document}
        return parse_json_ld(document, base, load, _ignore), None
    is_html = _HTML.match(text[:5000]) or ("html" in reply.media_type and "RDF" not in text[:5000])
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
            warn(f"A JSON-LD block of {reply.url} was skipped: {error}.")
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
