"""The signs of engines that cannot be started here, as their source code shows them."""

import json

import pytest

from sparqlcoref.model.terms import XSD
from sparqlcoref.sources.net.http import Reply
from sparqlcoref.sources.sparql.answers import parse_answer
from sparqlcoref.sources.sparql.engines import complaint_in, engine_of


def hello(datatype="integer", **more):
    one = {"n": {"type": "literal", "value": "1", "datatype": XSD + datatype}}
    return json.dumps({"head": {"vars": ["n"]}, "results": {"bindings": [one]}, **more}).encode()


@pytest.mark.parametrize(
    ("url", "headers", "body", "engine"),
    [
        ("https://x.example/api/books", {"Server": "nginx"}, hello("int"), "qlever"),
        ("https://x.example/api/books", {}, hello(meta={"query-time-ms": 1}), "qlever"),
        ("https://query.wikidata.org/sparql", {}, hello("int"), "qlever"),
        ("https://query-scholarly-next.wikidata.org/sparql", {}, hello(), "qlever"),
        ("https://query-scholarly.wikidata.org/sparql", {}, hello(), "wikidata"),
        ("https://x.example/repositories/a", {"Server": "GraphDB/10.6"}, hello(), "graphdb"),
        ("https://x.example/repositories/a", {}, hello(), "rdf4j"),
        ("https://x.example/bigdata/namespace/kb/sparql", {}, hello(), "blazegraph"),
        ("https://x.example/sparql", {"Server": "nginx"}, hello(meta="mine"), ""),
    ],
)
def test_an_engine_is_told_by_its_answer(url, headers, body, engine):
    assert engine_of(Reply(url, 200, headers, body), parse_answer(body)) == engine


def test_blazegraphs_complaint_is_found_behind_a_long_query():
    body = (
        f'SPARQL-QUERY: queryStr=SELECT * {{ VALUES ?k {{ "timed out" {"<a> " * 20_000}}} }}\n'
        "java.util.concurrent.ExecutionException: java.lang.Exception: task=ChunkTask\n"
        "\tat java.base/java.util.concurrent.FutureTask.get(FutureTask.java:191)\n"
        "Caused by: java.lang.RuntimeException: java.lang.IllegalStateException: Closed\n"
    )
    assert complaint_in(body.encode()) == "Closed"
