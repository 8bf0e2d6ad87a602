"""The ways in which people set Fuseki up, on the real one."""

import pytest

import sparqlcoref
from sparqlcoref import Endpoint, EndpointError
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.endpoint import DEMO_FILE
from sparqlcoref.sources.sparql import probing
from sparqlcoref.sources.sparql.answers import OverloadError
from tests.stores.conftest import graph
from tests.stores.test_jobs import verdicts
from tests.support.fuseki import PASSWORD, USER

BEIJING = "http://dbpedia.org/resource/Beijing"
ALL_TRIPLES_TWICE = "?a ?b ?c . ?d ?e ?f"


@pytest.fixture(scope="module")
def plainly_set_up(start_store, task):
    """A second server: Basic logins, data in the default graph, and an index that knows no graphs."""
    files = {DEMO_FILE: "", task[0]: graph("club")}
    return start_store("fuseki", files, auth="basic", graph_field=False)


def beside(url, path):
    return url.replace("/ds/sparql", path)


def kernel(endpoint):
    return verdicts(sparqlcoref.resolve(BEIJING, endpoint, method="kernel", dereference=False))


def test_the_default_graph_has_a_text_index(plainly_set_up):
    assert sparqlcoref.probe(plainly_set_up).text_search
    hits = sparqlcoref.search("beijing CAPITAL", plainly_set_up).hits
    assert hits == sparqlcoref.search("beijing CAPITAL", "demo").hits
    assert kernel(plainly_set_up) == kernel("demo")


def test_without_an_index_the_search_that_matches_everything_is_not_used(urls):
    bare = beside(urls("fuseki"), "/plain/sparql")
    found = sparqlcoref.probe(bare)
    assert (found.text_search, found.unknown) == (False, ())
    assert sparqlcoref.search("Beijing", bare).hits[0].iri == BEIJING


@pytest.mark.parametrize("has_graph_field", [True, False])
def test_a_text_search_keeps_to_the_chosen_graph(
    urls, plainly_set_up, run, monkeypatch, has_graph_field
):
    url = urls("fuseki") if has_graph_field else plainly_set_up
    store = connect(Endpoint(url, graphs=[graph("club")]), run)
    monkeypatch.setattr(
        probing, "text_index_works", lambda _: True
    )  # The graph has no name to try.
    assert store.search(["Beijing"], 50) == {"Beijing": []}


def test_the_union_default_graph_needs_no_graph_named(urls):
    union = beside(urls("fuseki"), "/ds/union")
    found = sparqlcoref.probe(union)
    assert (found.hidden_graphs, found.text_search) == ((), True)
    assert kernel(union) == kernel("demo")
    assert kernel(Endpoint(union, graphs=[graph("demo")])) == kernel("demo")


@pytest.mark.parametrize("scheme", ["basic", "digest"])
def test_logins(urls, plainly_set_up, scheme):
    url, graphs = (plainly_set_up, []) if scheme == "basic" else (urls("fuseki"), [graph("demo")])
    private = beside(url, "/ds/private")
    for auth in ("auto", scheme):
        login = Endpoint(private, graphs=graphs, user=USER, password=PASSWORD, auth=auth)
        assert kernel(login) == kernel("demo")
    with pytest.raises(EndpointError, match="wants a login"):
        kernel(private)
    with pytest.raises(EndpointError, match="refused the login"):
        kernel(Endpoint(private, user=USER, password="wrong"))


def test_a_timeout_before_output_is_an_overload(urls, run):
    hurried = Endpoint(beside(urls("fuseki"), "/ds/hurried"), graphs=[graph("generated")])
    with pytest.raises(OverloadError, match=r"HTTP 503.*timed out"):
        connect(hurried, run).client.exchange.once(
            f"SELECT (COUNT(*) AS ?n) WHERE {{ {ALL_TRIPLES_TWICE} }}"
        )


def test_a_timeout_during_output_is_an_overload_and_not_a_short_answer(urls, run):
    hurried = Endpoint(beside(urls("fuseki"), "/ds/hurried"), graphs=[graph("generated")])
    transport = connect(hurried, run).client.exchange.transport
    with pytest.raises(OverloadError) as raised:
        transport.ask(f"SELECT ?a WHERE {{ {ALL_TRIPLES_TWICE} }}")
    assert "HTTP" not in str(raised.value)
