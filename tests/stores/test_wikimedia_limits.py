"""Wikimedia's limits and the closing of the old query service, on a mock with a clock of its own."""

import json
import re
import socket
import time
from contextlib import nullcontext
from random import Random
from urllib.parse import urlsplit

import pytest

import sparqlcoref
from sparqlcoref import BudgetError, EndpointError, RunOptions
from sparqlcoref.blocking.open_sources import TRIAL
from sparqlcoref.jobs.standing import Standing
from sparqlcoref.model.prefixes import expand
from sparqlcoref.service.app import Service
from sparqlcoref.service.guard import Guard
from sparqlcoref.sources import entity_search as searching
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.endpoint import TableOptions, as_endpoint
from sparqlcoref.sources.net import gate, http
from sparqlcoref.sources.run import Run
from tests.conftest import TURTLE_PREFIXES
from tests.stores.conftest import X
from tests.support import wikis
from tests.support.engines import qlever
from tests.support.hard_negatives import write_table
from tests.support.proxy import forward, serving
from tests.support.wikimedia import JSON, Wikimedia, entity_search, refusing_search, with_api

_dice, _words = Random(2), [town["name"] for town in wikis.towns(1200)]
PEOPLE = [
    {
        "name": f"{given} {family}",
        "born": f"{1500 + n}-{_dice.randint(1, 12):02}-{_dice.randint(13, 28)}",
    }
    for n, (given, family) in enumerate(zip(_words[:300], _words[600:], strict=False))
]
KNOWN = 100  # The first so many are in the store.
ITEMS = [expand(f"wd:Q{1000 + n}") for n in range(KNOWN)]
NAMES = [(item, "en", person["name"]) for item, person in zip(ITEMS, PEOPLE, strict=False)]
BUSY = (200, json.dumps({"error": {"code": "cirrussearch-too-busy-error"}}), JSON)


class Clock:
    """Stands in for the module `time`. Sleeping moves it on, and takes no time."""

    def __init__(self):
        self.now = 1000.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds + 1e-6

    def __getattr__(self, name):
        return getattr(time, name)


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = Clock()
    for module in (gate, http):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(searching, "BACKOFF", lambda _: 0)
    return clock


@pytest.fixture(scope="module")
def store_url(start_store, tmp_path_factory):
    lines = (
        f"<{item}> wdt:P31 wd:Q5 ; rdfs:label '{person['name']}'@en ; "
        f"wdt:P569 '{person['born']}T00:00:00Z'^^xsd:dateTime ."
        for item, person in zip(ITEMS, PEOPLE, strict=False)
    )
    file = tmp_path_factory.mktemp("people") / "people.ttl"
    file.write_text(TURTLE_PREFIXES + "\n".join(lines))
    return start_store("oxigraph", {file: ""})


@pytest.fixture
def wikimedia(store_url, clock):
    """Its `fault` may answer in the API's place."""
    mock = Wikimedia(refusing_search(store_url), NAMES, clock)

    def respond(request):
        fault = "api.php" in request.path and server.fault(request)
        return request.reply(*fault) if fault else mock(request)

    with serving(respond) as server:
        server.counts, server.fault = mock.counts, lambda _: None
        yield server


@pytest.fixture
def link(wikimedia, tmp_path):
    def run(rows):
        table = write_table(tmp_path / "people.csv", {f"r{n}": row for n, row in rows.items()})
        return sparqlcoref.link(table, with_api(wikimedia), target_class="wd:Q5", scan_budget=0)

    return run


def rows_of(*numbers):
    return {n: PEOPLE[n] for n in numbers}


def links_of(*numbers):
    return {(f"{X}r{n}", ITEMS[n]) for n in numbers}


def cut_short(n, **changes):
    return PEOPLE[n] | {"name": PEOPLE[n]["name"][:-1]} | changes


def candidates_of(result):
    nearly = {(one.source, one.candidate) for one in result.unlinked}
    return {(link.source, link.target) for link in result.links} | nearly


@pytest.mark.parametrize(("contact", "allowed"), [("", 10), ("Ada", 10), ("a@x.example", 200)])
def test_the_apis_limit_is_kept_whatever_the_rate_and_for_all_stores_together(
    wikimedia, clock, monkeypatch, contact, allowed
):
    monkeypatch.setenv("SPARQLCOREF_CONTACT", contact)
    with Run() as run:
        for host in ("query.wikidata.org", "query-scholarly.wikidata.org"):
            store = connect(with_api(wikimedia, host, rate=1000), run)
            store.search([f"{host} {n}" for n in range(allowed // 2 + 1)], 5)
    assert wikimedia.counts == {200: allowed + 2}
    assert 60 < clock.now - 1000 < 70


def test_processes_that_share_the_limits_space_their_calls_evenly(wikimedia, run):
    class Shared:
        def __init__(self):
            self.pauses = []

        def turn(self, host, limits):
            return nullcontext(60)

        def pause(self, host, seconds):
            self.pauses.append((host, round(seconds)))

    store = connect(with_api(wikimedia), run)
    store.search(["first"], 5)
    run.http.share_limits(shared := Shared())
    store.search(["second"], 5)
    assert shared.pauses == [("www.wikidata.org", 61), ("www.wikidata.org", 6)]


def test_a_wait_for_the_limit_that_outlasts_the_budget_is_not_begun(wikimedia, clock):
    with Run(RunOptions(max_seconds=30)) as run, pytest.raises(BudgetError, match="10 calls a"):
        connect(with_api(wikimedia), run).search([f"name {n}" for n in range(11)], 5)
    assert clock.now - 1000 < 30


def test_rows_that_neither_name_nor_date_finds_get_only_a_trial_of_searches(link, wikimedia):
    """Three rows have no date, so that nothing but a search can find or rule out their counterparts."""
    undated = {n: cut_short(n, born="") for n in (20, 21, 22)}
    result = link(rows_of(*range(20), *range(KNOWN, KNOWN + 177)) | undated)
    assert wikimedia.counts == {200: TRIAL + 3}
    assert links_of(*range(20)) <= set(result.pairs()) <= links_of(*range(23))
    assert links_of(*undated) <= candidates_of(result)
    assert result.complete
    assert any("not searched for every source" in note for note in result.notes)


def test_all_rows_are_searched_for_if_the_trial_finds_some(link, wikimedia):
    misspelt = {n: cut_short(n, born=PEOPLE[n]["born"][:5] + "01-01") for n in range(20, 50)}
    result = link(rows_of(*range(20), *range(KNOWN, KNOWN + 60)) | misspelt)
    assert wikimedia.counts == {200: 90}
    assert links_of(*misspelt) <= candidates_of(result)


@pytest.mark.parametrize("born", [lambda n: "", lambda n: f"{2001 + n % 20}-01-{13 + n % 15}"])
def test_all_rows_are_searched_for_if_only_names_find_anything(link, wikimedia, born):
    numbers = (*range(20), *range(KNOWN, KNOWN + 70))
    link({n: PEOPLE[n] | {"born": born(n)} for n in numbers})
    assert wikimedia.counts == {200: 70}


def test_the_date_goes_on_sparing_searches_after_the_pilot(link, wikimedia, small_batches):
    """The names find all that the dates do, so the dates would otherwise be dropped."""
    undated = {n: PEOPLE[n] | {"born": ""} for n in range(75, 90)}
    undated |= {n: cut_short(n, born="") for n in range(90, KNOWN)}
    numbers = (*range(75), *range(KNOWN, KNOWN + 50))
    link(rows_of(*numbers) | undated)
    asked = [body for *_, body in wikimedia.log]
    assert all(any(PEOPLE[n]["born"].encode() in body for body in asked) for n in numbers)


def test_a_long_search_is_announced_with_its_time_and_what_shortens_it(wikimedia, run, caplog):
    told = []
    wikimedia.fault = lambda _: told.append(caplog.text)
    store = connect(with_api(wikimedia), run)
    store.search([f"name {n}" for n in range(5)], 5)
    store.search([f"other {n}" for n in range(45)], 5)
    assert told[4] == ""
    assert re.search("45 names .* about 4 minutes", told[5])
    assert "SPARQLCOREF_CONTACT it allows 200, and they take about 15 seconds" in told[5]


def test_the_whole_runs_searches_are_announced_after_the_pilot(link, caplog, small_batches):
    """Of 240 rows, 170 find nothing by look-ups, and the pilot sees at most 140 rows."""
    link({n: {"name": (cut_short(n) if n >= 70 else PEOPLE[n])["name"]} for n in range(240)})
    names = [int(record.args[0]) for record in caplog.records]
    assert 150 < sum(names) < 190
    assert names[-1] > 60


def test_the_service_says_at_once_that_it_lacks_a_contact(wikimedia):
    store, said = Standing(as_endpoint(with_api(wikimedia)), RunOptions()), []
    Service(store, Guard("127.0.0.1", (), ()), TableOptions(), said.append)
    assert ["10 searches a minute" in warning for warning in said] == [True]


@pytest.mark.parametrize("busy_calls", [{1}, {2}, {2, 3, 4, 5}])
def test_a_busy_search_is_waited_for(wikimedia, run, busy_calls):
    calls = iter(range(1, 100))
    wikimedia.fault = lambda _: next(calls) in busy_calls and BUSY
    found = connect(with_api(wikimedia), run).search([name for *_, name in NAMES[:3]], 5)
    assert found == {name: [item] for item, _, name in NAMES[:3]}
    assert run.complete


def test_a_search_that_stays_busy_is_a_gap_and_is_tried_again_later(wikimedia, run):
    store, (item, _, name) = connect(with_api(wikimedia), run), NAMES[0]
    wikimedia.fault = lambda _: BUSY
    assert store.search([name], 5) == {}
    assert ["too-busy" in gap for gap in run.remarks()["gaps"]] == [True]
    wikimedia.fault = lambda _: None
    assert store.search([name], 5) == {name: [item]}


def test_a_trial_that_got_no_answer_spares_no_search(link, wikimedia):
    calls = iter(range(1000))
    wikimedia.fault = lambda _: next(calls) < 8 and BUSY
    result = link(rows_of(*range(20), *range(KNOWN, KNOWN + TRIAL + 10)))
    assert (wikimedia.counts, result.complete) == ({200: 10}, False)


def test_to_a_probe_a_refused_api_is_an_answer_and_no_gap(wikimedia):
    wikimedia.fault = lambda _: (403, "")
    found = sparqlcoref.probe(with_api(wikimedia))
    assert (found.text_search, found.complete) == (False, True)


@pytest.mark.parametrize("answered", [0, 2])
def test_a_run_that_loses_its_search_exits_as_incomplete(store_url, cli, tmp_path, answered):
    rows = {f"r{n}": cut_short(n, born="") if n < 5 else PEOPLE[n] for n in range(30)}
    table, answer = write_table(tmp_path / "people.csv", rows), entity_search(NAMES)
    with serving(lambda r: answer(r) if len(r.server.log) <= answered else r.reply(403)) as api:
        config = tmp_path / "config.toml"
        config.write_text(
            f"[endpoints.wiki]\nurl = '{store_url}'\nsearch_api = '{api.url}/api.php'"
        )
        ran = cli(
            "link", table, "wiki", "--target-class=wd:Q5", "--scan-budget=0", "--config", config
        )
    assert ran.exit_code == 3
    assert "without its search API" in ran.stderr.partition("Incomplete:")[2]


@pytest.mark.parametrize(
    ("host", "preset"), [("query", "wikidata-next"), ("query-scholarly", "wikidata-scholarly-next")]
)
def test_one_whom_the_old_service_holds_back_is_told_of_the_new_one(host, preset):
    with (
        serving(lambda r: r.reply(429, "<html>Too many</html>", {"Retry-After": "1000"})) as server,
        pytest.raises(EndpointError, match=f"wait 1000 s.* {preset} "),
    ):
        sparqlcoref.probe(with_api(server, f"{host}.wikidata.org"))
    assert len(server.log) == 1


def test_a_shorter_wait_is_kept_and_names_the_new_service_too(store_url, clock, caplog):
    def respond(request):
        held = len(request.server.log) == 1 and (429, "", {"Retry-After": "120"})
        return request.reply(*(held or forward(request, store_url)))

    with serving(respond) as server:
        assert sparqlcoref.search(PEOPLE[0]["name"], with_api(server, search_api="")).hits
    assert clock.now >= 1120
    assert "wikidata-next" in caplog.text


def closed(store_url, reply, after=0):
    """The old service gives this reply, once it has answered so many queries."""
    new = qlever(store_url)

    def respond(request):
        host = urlsplit(request.path).hostname
        if host == "query-next.wikidata.org":
            return new(request)
        if host == "www.wikidata.org":
            return request.reply(200, "<!DOCTYPE html><html>The service has moved</html>")
        is_open = len(request.server.log) <= after
        return request.reply(*(forward(request, store_url) if is_open else reply))

    return respond


@pytest.mark.parametrize(
    "reply",
    [
        (410, "Gone"),
        (404, "<html>Not found</html>"),
        (308, "", {"Location": "http://query-next.wikidata.org/sparql"}),
        (302, "", {"Location": "http://www.wikidata.org/wiki/Notice"}),
    ],
    ids=["410", "404", "redirect", "notice"],
)
def test_the_new_service_takes_the_place_of_an_old_one_that_is_gone(store_url, tmp_path, reply):
    table = write_table(tmp_path / "people.csv", {f"r{n}": PEOPLE[n] for n in range(30)})
    with serving(closed(store_url, reply)) as server:
        old = with_api(server, search_api="", token="s3cret")
        result = sparqlcoref.link(table, old, target_class="wd:Q5")
    assert (set(result.pairs()), result.complete) == (links_of(*range(30)), True)
    assert sum("is gone" in note and "wikidata-next" in note for note in result.notes) == 1
    assert result.endpoints[-1] == old.name  # So that --previous takes it for the same link set.
    logins = [headers["Authorization"] for _, _, headers, _ in server.log]
    assert logins[0]
    assert not any(logins[1:])


def test_so_it_does_if_the_old_name_no_longer_resolves(store_url, monkeypatch):
    exchange = http.Http._exchange

    def without_the_old_name(self, method, url, *more):
        if "//query." in url:
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return exchange(self, method, url, *more)

    monkeypatch.setattr(http.Http, "_exchange", without_the_old_name)
    with serving(closed(store_url, ())) as server:
        assert sparqlcoref.probe(with_api(server, search_api="")).engine == "qlever"


@pytest.mark.parametrize(
    ("reply", "after", "said"),
    [((503, "", {"Retry-After": "900"}), 0, "wait 900 s"), ((410, ""), 1, "Run again")],
)
def test_an_outage_or_a_closure_within_a_run_moves_nothing(store_url, reply, after, said):
    with (
        serving(closed(store_url, reply, after)) as server,
        pytest.raises(EndpointError, match=said),
    ):
        sparqlcoref.search(PEOPLE[0]["name"], with_api(server, search_api=""))
    assert not any("-next" in path for _, path, *_ in server.log)
