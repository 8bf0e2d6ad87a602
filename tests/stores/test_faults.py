"""A real store behind a proxy that spoils its answers."""

import json
import os
import random
import signal
import subprocess
import sys
import threading
from functools import cache

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import sparqlcoref
from sparqlcoref import BudgetError, Endpoint, EndpointError, RunOptions
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.sparql import client
from tests.stores.conftest import X, graph
from tests.stores.test_jobs import STARTS, verdicts
from tests.support.proxy import FAULTS, NEPTUNE_TIMEOUT, first_rows, forward, proxy, serving
from tests.support.synthetic import CLASSES

SLOW = {"stall", "drip"}


@pytest.fixture
def real(urls):
    return urls("oxigraph")


def link(url, options=None, **settings):
    club, census = (Endpoint(url, graphs=graph(name), **settings) for name in ("club", "census"))
    return sparqlcoref.link(club, census, options=options, **CLASSES)


def resolve(url, options=None, starts=STARTS, **settings):
    demo = Endpoint(url, graphs=graph("demo"), **settings)
    return sparqlcoref.resolve(starts, demo, dereference=False, options=options)


@cache
def unspoilt(job, url):
    return job(url)


@pytest.mark.parametrize("fault", sorted(FAULTS.keys() - SLOW))
def test_each_fault_is_survived(real, fault):
    with proxy(real, faults=[fault]) as spoiler:
        assert verdicts(resolve(spoiler.url)) == verdicts(unspoilt(resolve, real))
    assert spoiler.spoilt


def test_a_batch_that_neptune_gives_up_on_in_mid_stream_is_split_and_not_repeated(real, run):
    iris = [f"{X}awkward{n}" for n in range(4)]

    def respond(request):
        status, body, headers = forward(request, real)
        is_heavy = request.body.count(b"awkward") > 2
        request.reply(status, body[:-9] + NEPTUNE_TIMEOUT if is_heavy else body, headers)

    with serving(respond) as neptune:
        found = connect(Endpoint(neptune.url, graphs=graph("generated")), run).outgoing(
            iris, each=60
        )
    assert [len(found[iri]) for iri in iris] == [1] * 4
    assert [body.count(b"awkward") for *_, body in neptune.log] == [0, 4, 2, 2]


@pytest.mark.parametrize("fault", sorted(SLOW))
def test_a_slow_answer_is_given_up_and_asked_again(real, fault):
    with proxy(real, faults=[fault], share=0.1, seed=3) as spoiler:
        found = resolve(spoiler.url, starts=STARTS[:1], timeout=1.5)
    assert verdicts(found) == verdicts(resolve(real, starts=STARTS[:1]))
    assert spoiler.spoilt


@pytest.mark.parametrize(("name", "seed"), [("oxigraph", 1), ("oxigraph", 2), ("virtuoso", 3)])
@pytest.mark.parametrize("job", [link, resolve])
def test_one_request_in_five_spoiled_changes_no_link(urls, name, job, seed):
    with proxy(urls(name), faults=FAULTS, seed=seed) as spoiler:
        assert verdicts(job(spoiler.url, timeout=3)) == verdicts(unspoilt(job, urls(name)))
    assert len(spoiler.spoilt) >= 3


@pytest.mark.parametrize("job", [link, resolve])
def test_a_store_that_caps_without_saying_so(real, job):
    with proxy(real, rewrite=lambda body: first_rows(body, 25)) as capped:
        assert verdicts(job(capped.url)) == verdicts(unspoilt(job, real))
        assert sparqlcoref.probe(capped.url).row_cap == 25


@settings(max_examples=3, phases=[Phase.generate])
@given(st.integers(), st.integers(5, 60))
def test_the_order_of_rows_and_the_size_of_batches_change_nothing(real, seed, size):
    def shuffled(body):
        document = json.loads(body)
        *rows, last = document["results"]["bindings"]
        random.Random(seed).shuffle(rows)
        document["results"]["bindings"] = [*rows, last]
        return json.dumps(document).encode()

    expected = [unspoilt(job, real) for job in (link, resolve)]
    with proxy(real, rewrite=shuffled) as shuffler, pytest.MonkeyPatch.context() as patch:
        patch.setattr(client, "_MOST_KEYS", size)
        patch.setattr(client, "_FIRST_BATCH", size)
        found = [job(shuffler.url) for job in (link, resolve)]
    for one, other in zip(found, expected, strict=True):
        assert verdicts(one) == verdicts(other)
        assert [x.reason for x in one.links] == [x.reason for x in other.links]


def dying(real, after, death):
    return lambda r: r.reply(*forward(r, real)) if len(r.server.log) <= after else death(r)


@pytest.mark.parametrize(
    "death",
    [
        lambda request: request.reset(),
        lambda request: request.reply(500, "Out of memory"),
        lambda request: request.reply(503, "", {"Retry-After": "3600"}),
        lambda request: threading.Event().wait(5),
    ],
    ids=["resets", "errors", "throttles", "stalls"],
)
def test_a_store_that_dies_for_good_fails_the_run(real, death):
    with serving(dying(real, 12, death)) as server, pytest.raises(EndpointError, match=server.url):
        link(server.url, timeout=0.7)
    assert len(server.log) < 100


def test_one_dead_store_among_several_is_a_gap(real, cli):
    with serving(lambda request: request.reply(404)) as dead:
        ran = cli("resolve", "dbr:Beijing", "-e", "demo", "-e", dead.url, "--format", "nt")
    assert ran.exit_code == 3
    assert "Q956" in ran.stdout
    assert f"Incomplete: {dead.url} is not a SPARQL endpoint" in ran.stderr


def test_a_term_that_the_store_refuses_is_bisected_and_named(real):
    def respond(request):
        return (
            request.reply(400, "bad term")
            if b"Q956" in request.body
            else request.reply(*forward(request, real))
        )

    with serving(respond) as server:
        result = resolve(server.url, starts=STARTS[:1])
    assert all("Q956" in gap and "bad term" in gap for gap in result.gaps)
    assert result.gaps
    assert "http://freight.example/port/CNBJS" in {target for _, target in result.pairs()}


def test_a_spent_budget_is_a_gap_in_resolve(real):
    result = resolve(real, RunOptions(max_requests=6))
    assert result.cost.requests == 6
    assert any("--max-requests" in gap for gap in result.gaps)


def test_a_link_that_ran_out_of_budget_goes_on_where_it_stopped(real):
    whole = link(real)
    with pytest.raises(BudgetError):
        link(real, RunOptions(max_requests=20))
    resumed = link(real)
    assert verdicts(resumed) == verdicts(whole)
    assert resumed.cost.requests < whole.cost.requests - 5
    assert link(real).cost.requests == whole.cost.requests


def test_a_killed_run_resumes_without_asking_again(real, task):
    halfway = threading.Event()

    def respond(request):
        if len(request.server.log) == 22:
            halfway.set()
            threading.Event().wait(5)
        request.reply(*forward(request, real))

    with serving(respond) as server:
        command = [
            sys.executable,
            "-m",
            "sparqlcoref",
            "link",
            server.url,
            server.url,
            "--format",
            "nt",
        ]
        command += ["--source-graph", graph("club"), "--source-class", CLASSES["source_class"]]
        command += ["--target-graph", graph("census"), "--target-class", CLASSES["target_class"]]
        with subprocess.Popen(command) as first:
            assert halfway.wait(60)
            os.kill(first.pid, signal.SIGKILL)
        answered, asked = {body for *_, body in server.log[:21]}, len(server.log)
        second = subprocess.run(command, capture_output=True, text=True, check=True)
    again = answered.intersection(body for *_, body in server.log[asked:])
    # Only the greeting, the schema, and the classes and their sizes, which show that it is the same data.
    signs = (b"VALUES+%3Fn", b"directClaim", b"subClassOf", b"COUNT")
    assert all(any(sign in body for sign in signs) for body in again)
    assert "Resumed" in second.stderr
    assert {
        (a[1:-1], b[1:-1]) for a, _, b, _ in map(str.split, second.stdout.splitlines())
    } == task[2]


def test_an_edited_store_is_seen_at_once_unless_caching_was_asked_for(real):
    edit = {"old": b"", "new": b""}
    with proxy(real, rewrite=lambda body: body.replace(edit["old"], edit["new"])) as store:
        before, cached = resolve(store.url), resolve(store.url, cache_seconds=60)
        edit.update(old=b"register.example", new=b"renamed.example")
        assert resolve(store.url).pairs() != before.pairs()
        assert resolve(store.url, cache_seconds=60).pairs() == cached.pairs() == before.pairs()
        assert (
            resolve(store.url, RunOptions(cache=False), cache_seconds=60).pairs() != before.pairs()
        )
