"""Engines that cannot be started here, as fronts for a real store that add their habits."""

import json
import re
from urllib.parse import parse_qs, urlsplit

import networkx as nx
import pyoxigraph as ox

from sparqlcoref.model.terms import NUMBER_TYPES
from sparqlcoref.model.vocabulary import SAME_AS
from tests.support.proxy import forward

_VALUES = re.compile(r"VALUES \?\w+ \{.*?\}")
_TYPED = re.compile(r'"([^"]*)"\^\^<([^>]*)>')


def query_of(body):
    return parse_qs(body.decode())["query"][0]


def _as_qlever_prints_it(literal):
    if literal[2] not in NUMBER_TYPES:
        return literal[0]
    return literal[1] if literal[2].endswith("integer") else f"{float(literal[1]):g}"


def qlever(store):
    """It refuses parameters in the URL, and caches by a key in which numbers have six digits."""
    cache = {}

    def respond(request):
        if urlsplit(request.path).query:
            said = "URL-encoded POST requests must not contain query parameters in the URL."
            return request.reply(400, said)
        form = parse_qs(request.body.decode())
        key = _VALUES.sub(
            lambda block: _TYPED.sub(_as_qlever_prints_it, block[0]), form["query"][0]
        )
        key = (key, *form.get("default-graph-uri", ()))
        status, body, headers = cache[key] = cache.get(key) or forward(request, store)
        if status == 200:
            body = json.dumps(json.loads(body) | {"meta": {"query-time-ms": 1}})
            body = body.replace('"Point(', '"POINT(')
        return request.reply(status, body, {"Content-Type": headers.get("content-type", "")})

    return respond


def with_same_as_expanded(file, copy):
    """Each statement for all that are the same as its subject and its object, as GraphDB infers it."""
    triples = [quad.triple for quad in ox.parse(path=file)]
    links = nx.Graph((s, o) for s, p, o in triples if p.value == SAME_AS)
    same = {term: group for group in nx.connected_components(links) for term in group}
    expanded = {
        ox.Triple(subject, p, value)
        for s, p, o in triples
        for subject in same.get(s, [s])
        for value in same.get(o, [o])
    }
    ox.serialize(sorted(expanded, key=str), copy, ox.RdfFormat.N_TRIPLES)
    return copy


def graphdb(stated, expanded, server="GraphDB/10.8.12"):
    """It answers from the `expanded` store, unless the URL says infer=false."""

    def respond(request):
        infers = parse_qs(urlsplit(request.path).query).get("infer", ["true"])[0] != "false"
        status, body, headers = forward(request, expanded if infers else stated)
        return request.reply(
            status, body, {"Content-Type": headers["content-type"], "Server": server}
        )

    return respond
