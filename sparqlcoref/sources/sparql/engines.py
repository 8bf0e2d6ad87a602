"""Telling the engine from a reply, and reading the complaint in its error body."""

import re
from urllib.parse import urlsplit

import orjson

from sparqlcoref.model.terms import XSD, Literal
from sparqlcoref.sources.net.http import Reply, host_of
from sparqlcoref.sources.net.policies import is_wikidata
from sparqlcoref.sources.sparql.answers import Answer

_NAMED_BY_SERVER = ("virtuoso", "oxigraph", "graphdb", "qlever")
# Neither engine names itself. Each lays out its JSON in a way of its own, and has a usual path.
_LAYOUTS = {
    "blazegraph": re.compile(rb'\{\r?\n  "head" : \{\r?\n    "vars" : \[ "'),
    "rdf4j": re.compile(rb'\{\r?\n  "head" : \{\r?\n    "vars" : \[\r?\n'),
}
_PATHS = {
    "blazegraph": re.compile(r"/(bigdata|blazegraph)/|/namespace/[^/]+/sparql"),
    "rdf4j": re.compile(r"/repositories/[^/]+/?$"),
}
_JAVA_CAUSE = re.compile(
    r"^(?:Caused by: )?(?:(?:\w+\.)+(\w+(?:Exception|Error))(?:: |$))+(.*)", re.M
)


def engine_of(reply: Reply, answer: Answer) -> str:
    """The engine that the reply gives away, or an empty string."""
    # QLever sends no Server header. It hands back the 1 of `hello.rq` as an xsd:int.
    numbers = (row.get("n") for row in answer.rows[:2])
    if answer.engine == "qlever" or any(n == Literal("1", XSD + "int") for n in numbers):
        return "qlever"
    if is_wikidata(host := host_of(reply.url)):
        return "qlever" if "-next." in host else "wikidata"
    if "Fuseki-Request-Id" in reply.headers:
        return "jena"
    server, path = reply.headers.get("Server", "").lower(), urlsplit(reply.url).path
    signs = (
        *filter(None, [answer.engine]),
        *(engine for engine in _NAMED_BY_SERVER if engine in server),
        *(engine for engine, layout in _LAYOUTS.items() if layout.match(reply.body)),
        *(engine for engine, usual in _PATHS.items() if usual.search(path)),
    )
    return signs[0] if signs else ""


def complaint_in(body: bytes) -> str:
    """What went wrong, without the query that most engines echo.

    >>> complaint_in(b'{"exception": "Operation timed out", "query": "SELECT ..."}')
    'Operation timed out'
    """
    text = body[:1_000_000].decode(errors="replace")
    if "<html" in text[:500].lower():
        return ""
    if text.startswith("SPARQL-QUERY:"):  # Blazegraph: the query, and then a chain of causes.
        text = text.partition("\n")[2]
    if "TimeoutException" in text:
        return "the query timed out"
    if causes := _JAVA_CAUSE.findall(text):
        kind, message = causes[-1]
        return str(message.strip() or kind)
    try:
        said = orjson.loads(text)
        return str(said.get("exception") or said["detailedMessage"])  # QLever; Neptune
    except (ValueError, KeyError, AttributeError):
        return text[:20_000].partition("SPARQL query:")[0]  # Virtuoso
