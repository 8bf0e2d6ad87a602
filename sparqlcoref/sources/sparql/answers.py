"""Reading a SPARQL answer, and refusing one that is not whole."""

import json
import re
import struct
from dataclasses import dataclass, field
from sys import intern
from typing import Any, TypeAlias
from xml.etree import ElementTree

import orjson

from sparqlcoref.model.terms import XSD, Literal, Term

Row: TypeAlias = dict[str, Term]

_STRING, _BOOLEAN, _FLOAT, _DOUBLE = (XSD + n for n in ("string", "boolean", "float", "double"))
_RESULTS = "{http://www.w3.org/2005/sparql-results#}"
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
# What Fuseki, Blazegraph, QLever and Neptune append when a query fails after the status went out.
_APPENDED_ERROR = re.compile(
    rb'Query cancelled due to timeout|SPARQL-QUERY: queryStr=|!!!!>>#|"code"\s*:\s*"\w+Exception"'
)


class QueryError(Exception):
    """One query got no valid answer."""


class TransientError(QueryError):
    """The fault has nothing to do with the query: ask again."""


class ThrottledError(TransientError):
    """The store says that it gets too many requests."""


class OutageError(TransientError):
    """The server is there, and says that the store behind it is not."""


class OverloadError(QueryError):
    """The query may be too much for the store: ask for less."""


class RejectedError(QueryError):
    """The store will never take this query, perhaps because of one term in it."""


class RefusedError(Exception):
    """An optional feature is not to be had, whatever it is asked."""


@dataclass
class Answer:
    """`engine` is the engine that the reply gives away, in lower case, or an empty string."""

    rows: list[Row] = field(default_factory=list)
    engine: str = ""


def parse_answer(body: bytes) -> Answer:
    """The rows of a SELECT answer in JSON or XML."""
    body = body.removeprefix(b"\xef\xbb\xbf")
    start = body[:512].lstrip().lower()
    if b"<html" in start or start.startswith(b"<!doctype html"):
        raise TransientError("it sent an HTML page instead of results")
    try:
        document = _from_xml(body) if start.startswith(b"<") else _from_json(body)
        results = document["results"]
        iris: dict[str, str] = {}
        rows = [_row(binding, iris) for binding in results["bindings"]]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, SyntaxError):
        if _APPENDED_ERROR.search(body):
            raise OverloadError("the query failed while its results were being sent") from None
        raise TransientError("its answer is cut short or is not SPARQL results") from None
    return Answer(rows, _engine(document))


def _engine(document: Any) -> str:
    """Keys that only one engine writes tell it even behind a proxy."""
    if {"distinct", "ordered"} <= document["results"].keys():
        return "virtuoso"
    meta = document.get("meta")
    return "qlever" if isinstance(meta, dict) and "query-time-ms" in meta else ""


def _from_json(body: bytes) -> Any:
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError:
        # Old Virtuosos write \UXXXXXXXX; some stores leave control characters and surrogates raw.
        text = re.sub(
            r"\\\\|\\U([0-9A-Fa-f]{8})",
            lambda m: chr(int(m[1], 16)) if m[1] else m[0],
            body.decode(errors="replace"),
        )
        lenient = json.dumps(json.loads(text, strict=False), ensure_ascii=False)
        return json.loads(re.sub("[\ud800-\udfff]", "\ufffd", lenient))


def _from_xml(body: bytes) -> Any:
    if b"<!ENTITY" in body:
        raise ValueError("results have no use for entities")
    results = ElementTree.fromstring(body).find(_RESULTS + "results")
    if results is None:
        raise ValueError("no results element")
    bindings = [
        {
            binding.get("name"): {
                "type": term.tag.removeprefix(_RESULTS),
                "value": term.text or "",
                "datatype": term.get("datatype", ""),
                "xml:lang": term.get(_XML_LANG, ""),
            }
            for binding in result
            for term in binding
        }
        for result in results
    ]
    return {"results": {"bindings": bindings}}


def _row(binding: dict[str, dict[str, str]], iris: dict[str, str]) -> Row:
    """`iris` holds each IRI of the answer once, since most recur in many rows."""
    row: Row = {}
    for name, term in binding.items():
        kind, value = term["type"], term["value"]
        if kind == "uri":
            row[name] = iris.get(value) or iris.setdefault(value, _node(value))
        elif "literal" not in kind or value.startswith("nodeID://"):
            row[name] = f"_:{value}"  # A blank node, or a quoted triple, which is as opaque.
        elif len(term) == 2:
            row[name] = Literal(value)
        else:
            row[name] = _literal(term, binding.get(f"{name}_exact"))
    return row


def _node(value: str) -> str:
    """Old Virtuosos pass blank nodes off as IRIs or literals."""
    return f"_:{value}" if value.startswith("nodeID://") else intern(value)


def _literal(term: dict[str, str], exact: dict[str, str] | None) -> Literal:
    value, language = term["value"], term.get("xml:lang", "")
    datatype = "" if language else term.get("datatype", "")
    if datatype == _BOOLEAN:
        value = {"1": "true", "0": "false"}.get(value, value)
    elif exact and datatype in (_DOUBLE, _FLOAT):
        # Virtuoso rounds these to six digits; STR() has them whole.
        value = exact["value"] if datatype == _DOUBLE else _as_float(exact["value"])
    return Literal(value, "" if datatype == _STRING else intern(datatype), intern(language))


def _as_float(text: str) -> str:
    """The shortest spelling of a 32-bit float that was widened to 64 bits."""
    packed = struct.pack("f", float(text))
    spellings = (f"{float(text):.{digits}g}" for digits in range(1, 10))
    return next((s for s in spellings if struct.pack("f", float(s)) == packed), text)
