"""What a job asks must not grow with the store. Counted here; `store_size` times it."""

from urllib.parse import parse_qs

import pytest
import requests

import sparqlcoref
from sparqlcoref import Endpoint
from sparqlcoref.jobs.link import sides
from sparqlcoref.model.terms import XSD, Literal
from sparqlcoref.sources import store as stores
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.sparql import exchange
from tests.stores.conftest import X, graph
from tests.stores.test_jobs import verdicts
from tests.support.proxy import forward, proxy, serving
from tests.support.synthetic import CLASSES

MANY = sorted(f"{X}many{n}" for n in range(10_500))


def queries(server):
    return [parse_qs(body.decode())["query"][0] for *_, body in server.log]


def test_listing_a_class_sorts_nothing_and_skips_fewer_rows_than_twice_the_class(
    url, engine, run, monkeypatch
):
    monkeypatch.setattr(exchange, "PAGE", 100)
    with proxy(url) as watched:
        store = connect(Endpoint(watched.url, graphs=[graph("generated")]), run)
        assert store.members(f"{X}Many") == MANY
    asked = queries(watched)
    skipped = [int(query.split("OFFSET")[1].split()[0]) for query in asked if "OFFSET" in query]
    assert sum(skipped) < 2 * len(MANY)
    assert bool(skipped) == (engine != "blazegraph")  # Its order shifts, so it gets one wide page.
    assert not any("ORDER BY ?s" in query for query in asked)


def test_pages_that_shift_are_noticed_and_asked_again_in_order(url, run):
    def respond(request):
        if b"ORDER+BY+%3Fp" not in request.body:
            request.body = request.body.replace(b"OFFSET+9000", b"OFFSET+8990")
        request.reply(*forward(request, url))

    with serving(respond) as shifting:
        store = connect(Endpoint(shifting.url, graphs=[graph("generated")]), run)
        store.client.exchange.page = 9000  # As under a cap, where Blazegraph too is paged.
        edges = store.outgoing([f"{X}wide"])[f"{X}wide"]
    assert sorted(int(value.value) for _, value in edges) == list(range(16_000))
    assert any("ORDER BY ?p ?o" in query for query in queries(shifting))


def test_blazegraph_tests_a_list_in_one_thread_since_a_second_may_read_it_half_filled(urls, run):
    with proxy(urls("blazegraph")) as watched:
        store = connect(Endpoint(watched.url, graphs=[graph("traps")]), run)
        store.outgoing([f"{X}zurich", f"{X}beijing"], [f"{X}code", f"{X}twin"])
    asked = {"query": queries(watched)[-1], "explain": "details"}
    # Now and then its explanation comes without the plan.
    pages = (requests.post(urls("blazegraph"), asked, timeout=30).text for _ in range(10))
    plan = next(page for page in pages if "BOp.bopId=" in page).splitlines()
    steps = [step for step in plan if "InHashBOp" in step and "BOp.bopId=" in step]
    assert {"maxParallel=1" in step for step in steps} == {True}


def test_a_limit_lists_only_the_start_of_the_source(at, task, monkeypatch):
    monkeypatch.setattr(sides, "_LEAST_LISTED", 10)
    a, b = min(task[2])
    result = sparqlcoref.link(at("club"), at("census"), limit=15, seeds=[(a, b)], **CLASSES)
    assert len({x.source for x in result.links}) + len(result.unlinked) <= 15
    assert set(result.pairs()) <= task[2]
    assert any("15 of the store's first 30 sources" in note for note in result.notes)


@pytest.mark.parametrize("name", ["fuseki", "blazegraph"])
def test_the_class_of_each_holder_of_a_hub_is_not_asked_for(urls, run, monkeypatch, name):
    monkeypatch.setattr(stores, "_MOST_CHECKED", 10_000)
    store = connect(Endpoint(urls(name), graphs=[graph("generated"), graph("traps")]), run)
    found = store.holders([f"{X}Many", f"{X}City"], each=20, cls=f"{X}Person")
    assert found == {f"{X}Many": None, f"{X}City": []}


@pytest.mark.parametrize(
    ("sign", "field", "said"),
    [
        (b"nonsense", "text_search", "could not say whether it has a text index"),
        (b"GRAPH", "hidden_graphs", "could not list its named graphs"),
    ],
)
def test_a_failed_probe_costs_one_try_and_a_note(urls, sign, field, said):
    def respond(request):
        if sign in request.body:
            return request.reply(500, "Virtuoso S1T00 Error SR171: Transaction timed out")
        return request.reply(*forward(request, urls("virtuoso")))

    with serving(respond) as slow:
        found = sparqlcoref.probe(Endpoint(slow.url, graphs=[graph("demo")]))
        assert sum(sign in body for *_, body in slow.log) == 1
        results = [
            sparqlcoref.resolve(
                "dbr:Beijing", Endpoint(url, graphs=[graph("demo")]), dereference=False
            )
            for url in (slow.url, urls("virtuoso"))
        ]
    assert (found.complete, found.unknown) == (True, (field,))
    assert any(said in note for note in found.notes)
    assert verdicts(results[0]) == verdicts(results[1])


def test_no_request_is_longer_than_100_kb(url, run):
    classes = [f"{X}ontology/places/settlements/Class{n}" for n in range(199)] + [f"{X}City"]
    properties = [f"{X}a/property/with/a/long/name{n}" for n in range(3000)] + [f"{X}twin"]
    names = [Literal(f"{'北京' * 40}{n}") for n in range(250)]
    seven, zurich = Literal("7", XSD + "integer"), f"{X}zurich"
    with proxy(url) as watched:
        store = connect(Endpoint(watched.url, graphs=[graph("traps")]), run)
        assert len(store.holders([*names, seven], each=5, cls=classes)[seven]) == 2
        assert store.holders([*names[:40], seven], each=1, cls=classes)[seven] is None
        assert store.outgoing([zurich], properties) == {zurich: [(f"{X}twin", f"{X}beijing")]}
        found = store.search(["altstadt", *(f"word{n}" for n in range(12))], 5, classes)
        assert found.get("altstadt") == ([zurich] if store.has_text_index else None)
    assert run.complete
    assert 50_000 < max(len(body) for *_, body in watched.log) < 100_000


def test_a_value_that_nothing_holds_is_asked_about_once(urls, run):
    absent, present = Literal("nobody has this"), Literal("plain")
    with proxy(urls("oxigraph")) as watched:
        store = connect(Endpoint(watched.url, graphs=[graph("traps")]), run)
        store.remember_unheld()
        assert store.holders([present], cls=f"{X}Person") == {present: []}
        for cls in ((), f"{X}City"):
            found = store.holders([absent, present], cls=cls)
            assert found == {absent: [], present: [(f"{X}code", f"{X}beijing")]}
    assert sum("nobody has this" in query for query in queries(watched)) == 1
