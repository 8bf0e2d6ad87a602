"""What a job asks must not grow with the store. Counted here; `store_size` times it."""

from urllib.parse import parse_qs

import pytest

import sparqlcoref
from sparqlcoref import Endpoint
from sparqlcoref.jobs.link import sides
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
    url, run, monkeypatch
):
    monkeypatch.setattr(exchange, "PAGE", 100)
    with proxy(url) as watched:
        store = connect(Endpoint(watched.url, graphs=[graph("generated")]), run)
        assert store.members(f"{X}Many") == MANY
    asked = queries(watched)
    skipped = [int(query.split("OFFSET")[1].split()[0]) for query in asked if "OFFSET" in query]
    assert 0 < sum(skipped) < 2 * len(MANY)
    assert not any("ORDER BY ?s" in query for query in asked)


def test_pages_that_shift_are_noticed_and_asked_again_in_order(urls, run):
    def respond(request):
        if b"ORDER+BY+%3Fp" not in request.body:
            request.body = request.body.replace(b"OFFSET+9999", b"OFFSET+9990")
        request.reply(*forward(request, urls("oxigraph")))

    with serving(respond) as shifting:
        store = connect(Endpoint(shifting.url, graphs=[graph("generated")]), run)
        edges = store.outgoing([f"{X}wide"])[f"{X}wide"]
    assert sorted(int(value.value) for _, value in edges) == list(range(16_000))
    assert any("ORDER BY ?p ?o" in query for query in queries(shifting))


def test_a_limit_lists_only_the_start_of_the_source(at, task, monkeypatch):
    monkeypatch.setattr(sides, "_LEAST_LISTED", 10)
    a, b = min(task[2])
    result = sparqlcoref.link(at("club"), at("census"), limit=15, seeds=[(a, b)], **CLASSES)
    assert len({x.source for x in result.links}) + len(result.unlinked) <= 15
    assert set(result.pairs()) <= task[2]
    assert any("15 of the store's first 30 sources" in note for note in result.notes)


def test_fuseki_is_not_asked_for_the_class_of_each_holder_of_a_hub(urls, run, monkeypatch):
    monkeypatch.setattr(stores, "_MOST_CHECKED", 10_000)
    store = connect(Endpoint(urls("fuseki"), graphs=[graph("generated"), graph("traps")]), run)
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
