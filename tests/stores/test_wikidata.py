"""Wikidata's services and a Wikibase's search API: mocks of them, in front of real stores."""

import json
import logging
from dataclasses import replace

import pytest

import sparqlcoref
from sparqlcoref import BudgetError, DataError, Endpoint, EndpointError, RunOptions
from sparqlcoref.blocking import blocker, scope
from sparqlcoref.model.prefixes import expand
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.endpoint import as_endpoint
from sparqlcoref.sources.net.gate import Gate
from tests.stores.conftest import X, graph
from tests.support import wikis
from tests.support.hard_negatives import write_table
from tests.support.proxy import forward, serving
from tests.support.wikimedia import JSON, as_wikidata, entity_search, parameters_of, refusing_search

ROWS = wikis.towns(60)
GRAPHS = [graph("wikibase")]
ITEMS = [expand(f"wd:Q{1000 + n}") for n in range(len(ROWS))]
NAMES = [
    (item, tag, row["name"] + suffix)
    for item, row in zip(ITEMS, ROWS, strict=True)
    for tag, suffix in (("en", ""), ("de", "de"))
]
LINKS = {(f"{X}r{n}", item) for n, item in enumerate(ITEMS)}
CITY = {"target_class": "wd:Q515", "scan_budget": 0}


@pytest.fixture
def store_url(urls):
    return urls("oxigraph")


@pytest.fixture
def cut_short(tmp_path):
    """The towns under their German names. Five have lost their last letters, so no look-up finds them."""
    rows = {
        f"r{n}": {
            "name": row["name"] + ("d" if n < 5 else "de"),
            "lat": row["lat"] + 0.0011,
            "lon": row["lon"],
        }
        for n, row in enumerate(ROWS)
    }
    return write_table(tmp_path / "towns.csv", rows)


def searched(api):
    return [parameters_of(path) for _, path, *_ in api.log]


@pytest.mark.parametrize("status", [400, 403, 404, 422, 500, 501, 503])
def test_a_refused_search_service_costs_a_note(store_url, cut_short, status):
    with serving(refusing_search(store_url, status)) as server:
        result = sparqlcoref.link(cut_short, as_wikidata(server, graphs=GRAPHS), **CITY)
    assert result.complete
    assert len(set(result.pairs()) & LINKS) == 55
    assert sum(b"mwapi" in body for *_, body in server.log) == (3 if status == 503 else 1)
    assert sum(f"HTTP {status}" in note for note in result.notes) == 1


@pytest.mark.parametrize(("count", "status"), [(1, 400), (200, 400), (1, 403), (200, 404)])
def test_a_search_that_is_refused_later_costs_two_tries_on_virtuoso(urls, run, count, status):
    refused = []

    def respond(request):
        if store.has_refusals and b"bif%3Acontains" in request.body:
            refused.append(request)
            return request.reply(status, "Virtuoso 42000 Error: no free text here")
        return request.reply(*forward(request, urls("virtuoso")))

    with serving(respond) as server:
        store = connect(Endpoint(server.url, graphs=GRAPHS), run)
        store.has_refusals = False
        assert store.has_text_index
        store.has_refusals = True
        for _ in range(2):
            assert store.search([f"word{n}" for n in range(count)], 10) == {}
    assert len(refused) == 2
    assert ["stopped taking text searches" in gap for gap in run.remarks()["gaps"]] == [True]


def test_the_api_finds_names_in_the_language_of_the_source(store_url, cut_short):
    with serving(entity_search(NAMES)) as api:
        target = Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/w/api.php")
        result = sparqlcoref.link(cut_short, target, **CITY)
    assert set(result.pairs()) == LINKS
    assert [asked["language"] for asked in searched(api)] == ["de"] * 5


def test_the_best_hits_of_a_long_list_are_kept_within_the_class(store_url, run):
    pages = [expand(f"wd:Q{5000 + n}") for n in range(20)]
    names = [(iri, "en", "Port") for iri in (*pages, *reversed(ITEMS))]
    with serving(entity_search(names)) as api:
        store = connect(Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/api.php"), run)
        hits = store.search(["port"], 3, expand("wd:Q515"))
    assert hits == {"port": [ITEMS[57], ITEMS[54], ITEMS[51], ITEMS[48]]}


def test_link_keeps_the_best_hit_of_more_than_ten(store_url, cut_short):
    crowd = [(item, "en", f"{ROWS[0]['name']}dorf") for item in ITEMS[20:]]
    with serving(entity_search(NAMES + crowd)) as api:
        target = Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/w/api.php")
        assert set(sparqlcoref.link(cut_short, target, **CITY).pairs()) == LINKS


def test_hits_of_other_classes_crowd_out_none_where_the_subclasses_are_too_many_to_name(
    store_url, cut_short, monkeypatch
):
    monkeypatch.setattr(scope, "MOST_SUBCLASSES", 1)
    others = [expand(f"wd:Q{number}") for number in (2, 3, 515, 10, 11, 12, 13)]
    monkeypatch.setattr(blocker, "_TEXT_HITS", len(others) - 2)
    crowd = [(iri, "en", f"{ROWS[0]['name']}dorf") for iri in others]
    with serving(entity_search(crowd + NAMES)) as api:
        target = Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/w/api.php")
        assert set(sparqlcoref.link(cut_short, target, **CITY).pairs()) == LINKS


def test_search_says_when_the_api_has_given_all_that_it_will(store_url):
    with serving(entity_search([(iri, "en", "Port") for iri in ITEMS])) as api:
        wiki = Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/api.php")
        assert "only the best 50 matches" in str(sparqlcoref.search("Por", wiki, limit=60).notes)


@pytest.mark.parametrize(
    ("faults", "reply"),
    [
        (range(2, 6), (503, "")),
        ([1], (200, json.dumps({"error": {"code": "internal_api_error_DBQueryError"}}), JSON)),
    ],
)
def test_a_passing_fault_of_the_api_loses_no_name(store_url, run, faults, reply):
    texts, answer = [row["name"] for row in ROWS[:2]], entity_search(NAMES)
    with serving(lambda r: r.reply(*reply) if len(r.server.log) in faults else answer(r)) as api:
        store = connect(Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/a"), run)
        assert store.search(texts, 5) == {texts[0]: ITEMS[:1], texts[1]: ITEMS[1:2]}


def test_a_language_that_the_wiki_lacks_gives_way_once(store_url, run):
    with serving(entity_search(NAMES)) as api:
        store = connect(Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/api.php"), run)
        texts = [row["name"] + "d" for row in ROWS[:2]]
        assert store.search(texts, 5, language="de-LI") == {
            texts[0]: ITEMS[:1],
            texts[1]: ITEMS[1:2],
        }
    assert [asked["language"] for asked in searched(api)] == ["de-li", "de", "de"]


@pytest.mark.parametrize(
    ("reply", "tries"),
    [
        ((404, ""), 1),
        ((403, "Please set a user-agent"), 1),
        ((500, ""), 3),
        ((200, "<html>Main page</html>"), 3),
        ((200, json.dumps({"error": {"code": "readapidenied", "info": "No."}}), JSON), 1),
    ],
    ids=["404", "403", "500", "page", "denied"],
)
def test_a_refused_api_gives_way_to_the_text_index_of_virtuoso(urls, run, reply, tries):
    with serving(lambda request: request.reply(*reply)) as api:
        store = connect(Endpoint(urls("virtuoso"), graphs=GRAPHS, search_api=f"{api.url}/a"), run)
        texts = [row["name"] + "de" for row in ROWS[:9]]
        for _ in range(2):
            assert store.search(texts, 5) == {t: [i] for t, i in zip(texts, ITEMS, strict=False)}
    assert len(api.log) == tries
    assert ["without its search API" in note for note in run.remarks()["notes"]] == [True]
    assert run.complete


def test_the_api_shares_the_budget_and_the_cache_but_not_the_login(store_url, tmp_path):
    name = ROWS[0]["name"][:-1]
    with serving(entity_search(NAMES)) as api:
        wiki = Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/api.php", token="s3cret")
        without = sparqlcoref.search(ROWS[0]["name"], replace(wiki, search_api=None)).cost.requests
        assert (
            sparqlcoref.search(ROWS[0]["name"], wiki).cost.requests == without + 2
        )  # With the types of its hit.
        for _ in range(2):
            found = sparqlcoref.search(name, replace(wiki, cache_seconds=60), language="fr")
            assert [hit.iri for hit in found.hits] == ITEMS[:1]
    assert [asked["language"] for asked in searched(api)] == ["en", "fr"]
    assert not any("Authorization" in headers for _, _, headers, _ in api.log)


@pytest.fixture
def pauses(monkeypatch):
    asked = []
    monkeypatch.setattr(Gate, "pause", lambda _, seconds: asked.append(seconds))
    return asked


def throttling(respond, times=1):
    def throttled(request):
        if 2 <= len(request.server.log) < 2 + times:
            return request.reply(429, "Too many requests", {"Retry-After": "120"})
        return respond(request)

    return throttled


def test_a_wait_of_two_minutes_is_kept_and_shown(store_url, pauses, cli):
    with serving(throttling(lambda r: r.reply(*forward(r, store_url)))) as server:
        ran = cli("search", ROWS[0]["name"], "-e", server.url, "--graph", GRAPHS[0])
    assert (ran.exit_code, pauses) == (0, [120])
    assert "127.0.0.1 asks us to wait 120 s. Waiting until" in ran.stderr


def test_the_api_is_waited_for_too(store_url, run, pauses, caplog):
    with serving(throttling(entity_search(NAMES))) as api:
        store = connect(Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/api.php"), run)
        assert all(store.search([row["name"] for row in ROWS[:2]], 5).values())
    assert pauses == [120]
    assert [record.levelno for record in caplog.records] == [logging.WARNING]


def test_a_wait_that_outlasts_the_budget_is_not_begun(store_url, pauses):
    with (
        serving(throttling(lambda r: r.reply(*forward(r, store_url)))) as server,
        pytest.raises(BudgetError, match=r"wait 120 s.*--max-seconds"),
    ):
        sparqlcoref.probe(server.url, options=RunOptions(max_seconds=100))
    assert pauses == []


def test_a_contact_is_asked_for_once(store_url, cut_short, monkeypatch):
    monkeypatch.delenv("SPARQLCOREF_CONTACT", raising=False)
    with serving(refusing_search(store_url)) as server:

        def advice():
            found = sparqlcoref.link(cut_short, as_wikidata(server, graphs=GRAPHS), **CITY)
            return sum("SPARQLCOREF_CONTACT" in note for note in found.notes)

        assert advice() == 1
        monkeypatch.setenv("SPARQLCOREF_CONTACT", "Zoë <zoe@x.example>")
        assert advice() == 0
    assert "Zo%C3%AB <zoe@x.example>" in server.log[-1][2]["User-Agent"]


@pytest.mark.parametrize(
    ("contact", "said"), [("", "Set SPARQLCOREF_CONTACT"), ("a@x.example", "names a contact")]
)
def test_wikimedias_403_is_not_blamed_on_a_login(monkeypatch, contact, said):
    monkeypatch.setenv("SPARQLCOREF_CONTACT", contact)
    with serving(lambda r: r.reply(403)) as server, pytest.raises(EndpointError) as raised:
        sparqlcoref.probe(as_wikidata(server))
    assert said in str(raised.value)
    assert "login" not in str(raised.value)
    assert not getattr(raised.value, "__notes__", ())


@pytest.mark.parametrize(
    ("host", "preset"),
    [("query", "wikidata-scholarly has"), ("query-next", "wikidata-scholarly-next has")],
)
def test_papers_sought_in_the_main_graph_are_said_to_be_elsewhere(
    store_url, tmp_path, host, preset
):
    rows = {r["name"]: {"name": r["name"], "doi": f"10.1000/{n}x"} for n, r in enumerate(ROWS)}
    papers = write_table(tmp_path / "papers.csv", rows)
    with serving(refusing_search(store_url)) as server:
        main = as_wikidata(server, f"{host}.wikidata.org", graphs=GRAPHS)
        with pytest.raises(DataError, match=preset):
            sparqlcoref.link(papers, main, target_class="wd:Q13442814")
        assert any(preset in note for note in sparqlcoref.link(papers, main).notes)
        assert preset in sparqlcoref.search("On Nothing", main).notes[-1]
        towns = sparqlcoref.link(wikis.table(tmp_path, ROWS), main)
        scholarly = as_wikidata(server, "query-scholarly.wikidata.org", graphs=GRAPHS)
        there = sparqlcoref.link(papers, scholarly)
    assert "scholarly articles" not in str((towns.notes, there.notes))
    assert "does not include its subclasses" in str(there.notes)


@pytest.mark.parametrize("name", ["", "-next", "-scholarly", "-scholarly-next"])
def test_each_preset_of_wikidata_has_its_policy_and_its_search(name):
    endpoint = as_endpoint(f"wikidata{name}")
    assert endpoint.location == f"https://query{name}.wikidata.org/sparql"
    assert (endpoint.rate, endpoint.concurrency) == (3, 1)
    assert endpoint.search_api == "https://www.wikidata.org/w/api.php"
    assert not as_endpoint(Endpoint(f"wikidata{name}", search_api="")).search_api


def test_every_host_of_wikidata_has_the_policy_and_no_other(run):
    assert as_endpoint("https://query-main.wikidata.org/sparql").concurrency == 1
    assert run.http.gate("https://www.wikidata.org/wiki/Q1").limits == (1, 1 / 3)
    assert as_endpoint("https://notwikidata.org/sparql").concurrency is None


def test_hits_that_the_store_lacks_are_noted_and_give_way_to_virtuosos_index(urls, run):
    elsewhere = [(iri.replace("http:", "https:"), *name) for iri, *name in NAMES]
    with serving(entity_search(elsewhere)) as api:
        store = connect(Endpoint(urls("virtuoso"), graphs=GRAPHS, search_api=f"{api.url}/a"), run)
        assert store.search([NAMES[1][2]], 5, language="de") == {NAMES[1][2]: ITEMS[:1]}
    assert "has none of the things that its search API found" in run.remarks()["notes"][0]


def test_an_error_about_one_name_costs_only_that_name(store_url, run):
    texts, answer = sorted(row["name"] for row in ROWS[:5]), entity_search(NAMES)

    def respond(request):
        if texts[2] in request.path:
            return request.reply(200, json.dumps({"error": {"code": "toolong"}}), JSON)
        return answer(request)

    with serving(respond) as api:
        store = connect(Endpoint(store_url, graphs=GRAPHS, search_api=f"{api.url}/a"), run)
        assert set(store.search(texts, 5)) == set(texts) - {texts[2]}
    assert [texts[2] in gap for gap in run.remarks()["gaps"]] == [True]
