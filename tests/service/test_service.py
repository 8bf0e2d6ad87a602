import json
import sys
from concurrent.futures import ThreadPoolExecutor
from html import escape
from urllib.parse import quote, urlsplit

import psutil
import pytest
import requests

import sparqlcoref
from sparqlcoref import Endpoint, TableOptions
from sparqlcoref.jobs.reconcile import Question
from sparqlcoref.jobs.reconcile import reconcile as reconcile_job
from sparqlcoref.jobs.standing import Connection
from sparqlcoref.judging.estimation import linking
from tests.service.conftest import CITY, COUNTRY, HOSTILE, IRIS, POPULATION, TOWNS, WD, query
from tests.support.service import extend, manifest, matches, reconcile, suggest


def post(url, queries, **options):
    text = queries if isinstance(queries, str) else json.dumps(queries)
    return requests.post(url, {"queries": text}, timeout=60, **options)


def test_the_manifest_offers_the_stores_classes(url):
    assert {"id": CITY, "name": "city"} in manifest(url)["defaultTypes"]


def test_a_property_tells_namesakes_apart(url):
    assert matches(url, map(query, TOWNS)) == IRIS
    (alone,) = reconcile(url, [query(TOWNS[0], properties=[])])
    assert {one["id"] for one in alone[:2]} == {IRIS[0], IRIS[-1]}
    assert not any(one["match"] for one in alone)


def test_a_value_may_be_an_entity_or_a_list_and_a_pid_a_plain_word(url):
    countries = extend(url, [IRIS[-1]], [COUNTRY])["rows"][IRIS[-1]][COUNTRY]
    for pid, value in (
        ("wdt:P17", countries[0]),
        (COUNTRY, countries),
        ("country", TOWNS[-1]["country"]),
    ):
        assert matches(url, [query(TOWNS[-1], properties=[{"pid": pid, "v": value}])]) == IRIS[-1:]


def test_the_matches_are_the_links_that_link_accepts(url, store, tmp_path):
    rows = [*TOWNS[:8], {"name": "Nowhere", "country": "Norland"}]
    rows += [TOWNS[9] | {"country": "Westrey"}, TOWNS[10] | {"name": TOWNS[10]["name"][:-1]}]
    (file := tmp_path / "rows.json").write_text(json.dumps(rows))
    table = TableOptions(ignore=["lat", "lon"], map={"country": COUNTRY})
    result = sparqlcoref.link(Endpoint(file, table=table), store, target_class=CITY)
    accepted = dict(result.pairs())
    served = {
        f"urn:table:rows:{n}": one["id"]
        for n, some in enumerate(reconcile(url, map(query, rows)), 1)
        for one in some
        if one["match"]
    }
    assert served == accepted
    assert 8 <= len(served) < len(rows)


def test_a_class_is_learnt_once_however_many_batches_come(store, monkeypatch):
    fitted, fit = [], linking.fit
    monkeypatch.setattr(linking, "fit", lambda *given: fitted.append(given) or fit(*given))
    connection = Connection(Endpoint(store), sparqlcoref.RunOptions(cache=False))
    for town, iri in zip(TOWNS[:3], IRIS, strict=False):
        question = Question(town["name"], ((COUNTRY, town["country"]),), (CITY,), False, 1)
        ((best,),) = reconcile_job([question], connection, TableOptions())
        assert best.link.target == iri
    assert len(fitted) == 1


def test_types_limits_and_ids(url):
    name = TOWNS[4]["name"]
    found = reconcile(
        url,
        [
            {"query": name},
            {"query": name, "type": [f"{WD}Q666", CITY], "limit": 1},
            {"query": name, "type": [CITY, f"{WD}Q666"], "type_strict": "all"},
            {"query": "wd:Q1007"},
            {"query": " "},
        ],
    )
    assert [[one["id"] for one in some[:1]] for some in found] == [
        IRIS[4:5],
        IRIS[4:5],
        [],
        IRIS[7:8],
        [],
    ]
    assert len(found[1]) == 1
    assert name in found[0][0]["description"]


def test_a_batch_costs_a_few_requests_however_many_rows_it_has(url, front):
    reconcile(url, [query(TOWNS[1])])
    before = len(front.log)
    reconcile(url, [query(town | {"name": town["name"] + "x"}) for town in TOWNS])
    assert 0 < len(front.log) - before <= 12


def test_ten_clients_at_once_get_the_answers_of_one(url):
    batches = [list(map(query, TOWNS[n::10])) for n in range(10)]
    with ThreadPoolExecutor(10) as clients:
        together = list(clients.map(lambda batch: reconcile(url, batch), batches))
    assert together == [reconcile(url, batch) for batch in batches]


def test_suggestions(url):
    assert suggest(url, "entity", TOWNS[5]["name"])[0] == IRIS[5]
    assert IRIS[5] in suggest(url, "entity", TOWNS[5]["name"][:6].lower())
    assert suggest(url, "entity", "wd:Q1003") == [IRIS[3]]
    assert suggest(url, "type", "cit") == suggest(url, "type", "wd:Q515") == [CITY]
    assert suggest(url, "type", "port") == [f"{WD}Q2", f"{WD}Q3"]
    assert suggest(url, "type", "port", cursor=1) == [f"{WD}Q3"]
    assert (
        suggest(url, "property", "popul", type=CITY)
        == suggest(url, "property", "P1082")
        == [POPULATION]
    )
    assert suggest(url, "entity", "zzz") == suggest(url, "entity", "") == []


def test_data_extension(url):
    route = manifest(url)["extend"]["propose_properties"]
    proposed = requests.get(
        route["service_url"] + route["service_path"], {"type": CITY}, timeout=60
    )
    assert {"id": POPULATION, "name": "population"} in proposed.json()["properties"]
    found = extend(url, [IRIS[1], f"{WD}Q404"], [POPULATION, "wdt:P17"])
    assert found["meta"][0]["name"] == "population (P1082)"
    assert found["rows"][IRIS[1]][POPULATION] == [{"int": 1137}]
    assert found["rows"][IRIS[1]]["wdt:P17"][0]["name"] == "Osteria"
    assert found["rows"][f"{WD}Q404"] == {POPULATION: [], "wdt:P17": []}


def test_openrefine_is_asked_for_batches_that_a_slow_store_can_answer_in_time(url):
    """It sends a tenth of its rows at once, up to the manifest's size. Other clients may send more."""
    assert manifest(url)["batchSize"] == 10
    assert matches(url, map(query, TOWNS[1:30])) == IRIS[1:30]


def test_the_preview_shows_label_description_and_class_as_text(url):
    template, iri = manifest(url)["preview"]["url"], "http://x.example/a&b+c"
    for id_ in (iri, quote(iri, safe="")):
        page = requests.get(template.replace("{{id}}", id_), timeout=60)
        assert page.text.count(escape(HOSTILE)) == 4  # The title too.
        assert "<script" not in page.text
        assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "<" not in json.dumps(manifest(url)["defaultTypes"])


def test_the_view_leads_only_to_what_the_store_knows(url):
    known, unknown = (
        requests.get(f"{url}view", {"id": iri}, allow_redirects=False, timeout=60)
        for iri in (IRIS[0], "http://elsewhere.example/")
    )
    assert (known.status_code, known.headers["Location"], unknown.status_code) == (
        303,
        IRIS[0],
        404,
    )


@pytest.mark.parametrize(
    ("queries", "status", "cause"),
    [
        ("{", 400, "not JSON"),
        ("[" * 5000, 400, "not JSON"),
        ([], 400, "queries must be an object"),
        ({"q": {}}, 400, "queries.q needs a query"),
        ({"q": {"query": 7}}, 400, "queries.q.query must be a string"),
        ({"q": {"query": "a", "limit": "9"}}, 400, "limit must be a number"),
        ({"q": {"query": "a", "type": "no iri"}}, 400, "is not an IRI"),
        ({"q": {"query": "a", "properties": [{"pid": "P17", "v": 1}]}}, 400, "such as wdt:P17"),
        ({"q": {"query": "a", "properties": [{"pid": "p"}]}}, 400, "has no v"),
        ({"q": {"query": "a", "properties": [{"pid": "p", "v": [[1]]}]}}, 400, "a value must be"),
        ({str(n): {"query": "a"} for n in range(501)}, 413, "500 queries"),
        ({"q": {"query": "a" * (1 << 20)}}, 413, "bytes"),
    ],
    ids=range(12),
)
def test_a_bad_batch_is_named_without_asking_the_store(url, front, queries, status, cause):
    before, reply = len(front.log), post(url, queries)
    assert (reply.status_code, len(front.log)) == (status, before)
    assert cause in reply.json()["message"]


def test_an_unknown_type_and_an_ambiguous_date_are_named(url):
    assert (
        "has no instance" in post(url, {"q": {"query": "a", "type": f"{WD}Q404"}}).json()["message"]
    )
    dated = query(TOWNS[0], properties=[{"pid": "founded", "v": "01/02/1900"}])
    assert "--date-order" in post(url, {"q": dated}).json()["message"]


@pytest.mark.parametrize("status", [400, 403])
def test_a_failing_store_gives_502_until_it_is_back(url, front, status):
    town = TOWNS[3] | {"name": f"Poison{status}"}
    front.fault = lambda request: b"Poison" in request.body and (status, "no")
    try:
        reply = post(url, {"q": query(town), "r": query(TOWNS[2])})
    finally:
        front.fault = lambda _: None
    assert reply.status_code == 502
    assert f"HTTP {status}" in reply.json()["message"]
    assert matches(url, [query(town), query(TOWNS[2])]) == [None, IRIS[2]]


@pytest.mark.parametrize(
    "origin", ["http://127.0.0.1:3333", "http://localhost", "https://refine.example"]
)
def test_an_allowed_page_may_read(url, origin):
    for method in ("GET", "OPTIONS"):
        reply = requests.request(method, url, headers={"Origin": origin}, timeout=60)
        assert (reply.status_code, reply.headers["Access-Control-Allow-Origin"]) == (200, origin)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "http://refine.example"},
        {"Origin": "http://localhost.other.example"},
        {"Origin": "http://127.0.0.1.other.example"},
        {"Origin": "null"},
        {"Referer": "https://other.example/page"},
        {"Host": "other.example"},
        {"Host": "192.0.2.1"},
    ],
    ids=str,
)
def test_another_page_or_host_name_is_refused(url, front, headers):
    before, reply = len(front.log), post(url, {"q": {"query": "Secret"}}, headers=headers)
    assert (reply.status_code, len(front.log)) == (403, before)
    assert "Access-Control-Allow-Origin" not in reply.headers


def test_an_allowed_host_name_is_answered_and_jsonp_is_not(url):
    reply = requests.get(url, {"callback": "f"}, headers={"Host": "box.example:1"}, timeout=60)
    assert reply.json()["view"]["url"].startswith("http://box.example:1/")


def test_it_listens_on_loopback_only(url):
    sockets = [c for child in psutil.Process().children() for c in child.net_connections()]
    assert {c.laddr.ip for c in sockets if c.laddr.port == urlsplit(url).port} == {"127.0.0.1"}


def test_what_keeps_it_from_starting_is_named(url, cli, monkeypatch):
    assert "Nothing can listen" in cli("serve", "demo", "--port", urlsplit(url).port).stderr
    assert "is not an origin" in cli("serve", "demo", "--allow-origin", "*").stderr
    monkeypatch.setitem(sys.modules, "waitress", None)
    assert "pip install 'sparqlcoref[serve]'" in cli("serve", "demo").stderr
