"""IRIs that have moved or gone, hosts that are dead, and what is remembered of them."""

import threading
import time
from contextlib import ExitStack

import pytest

import sparqlcoref
from sparqlcoref import Decision, RunOptions, Status
from sparqlcoref.sources.dereferencing import fetching
from tests.conftest import TURTLE_PREFIXES
from tests.sources.dereferencing.test_dereferencing import SAME, TTL, targets
from tests.support.processes import free_port
from tests.support.proxy import serving


def moved(to, status=301):
    return status, "", {"Location": to}


def paths(web):
    return [path for _, path, _, _ in web.log]


def test_a_wikidata_entity_is_asked_for_where_robots_txt_allows_it():
    assert (
        fetching.allowed_form("http://www.wikidata.org/entity/Q956")
        == "https://www.wikidata.org/wiki/Special:EntityData/Q956.ttl"
    )


def test_any_wikibases_entity_is_fetched_within_its_robots_txt(web, resolve):
    data = "/wiki/Special:EntityData/"
    web.pages = {
        "/robots.txt": f"User-agent: *\nDisallow: {data}\nAllow: {data}*.",
        "/entity/Q7": moved(f"{data}Q7", 303),
        f"{data}Q7.ttl": f"<{web.url}/entity/Q7> <{SAME}> <urn:other> .",
    }
    assert targets(resolve("/entity/Q7")) == {"urn:other"}
    assert f"{data}Q7" not in paths(web)


@pytest.mark.parametrize("method", ["auto", "kernel"])
@pytest.mark.parametrize(("status", "fragment"), [(301, ""), (308, "#it")])
def test_a_moved_iri_brings_its_new_iri_and_its_links(web, resolve, method, status, fragment):
    old, new = (f"{web.url}/{name}{fragment}" for name in ("old", "new"))
    web.pages = {
        "/old": moved("/interim", status),
        "/interim": moved("/new"),
        "/new": moved("/new.ttl", 303),
        "/new.ttl": f"<{new}> <{SAME}> <urn:other> .",
    }
    data = f"<{web.url}/doc#it> owl:sameAs <{old}> . <urn:stored> owl:sameAs <{new}> ."
    for result in (resolve(data=data, method=method), resolve(data=data, method=method)):
        assert targets(result) == {old, new, "urn:other", "urn:stored"}
        (link,) = (link for link in result.links if link.target == new)
        assert link.reason == f"{old} has moved permanently to {new}"


@pytest.mark.parametrize(
    ("status", "said"),
    [
        (302, "</new> <urn:p> 1 ."),
        (303, "</new> <urn:p> 1 ."),
        (301, "</new> <urn:p> 1 . </old> <urn:p> 2 ."),
        (301, "</new> foaf:primaryTopic </new#it> ."),
        (301, "</new> a schema:WebSite ."),
    ],
    ids=["for now", "see other", "the old IRI lives on", "a document", "a site"],
)
def test_not_every_redirect_names_the_same_thing(web, resolve, status, said):
    web.pages = {"/old": moved("/new", status), "/new": TURTLE_PREFIXES + said}
    assert resolve("/old").links == ()


def test_a_site_that_sends_every_iri_to_one_page_has_moved_none(web, resolve):
    class Retired(dict):
        def get(self, path, default):
            return moved("/company") if path.startswith("/id/") else super().get(path, default)

    web.pages = Retired({"/company": f"</company> <{SAME}> <urn:company> ."})
    assert resolve("/id/7").links == ()


@pytest.mark.parametrize("status", [404, 410])
def test_every_link_to_an_iri_that_is_gone_says_so(web, resolve, status):
    gone = [f"{web.url}/{n}" for n in range(5)]
    web.pages = {"/doc": "<#it> <urn:p> 1 ."} | {f"/{n}": (status, "") for n in range(5)}
    data = "".join(f"<{web.url}/doc#it> owl:sameAs <{iri}> ." for iri in gone)
    result = resolve(data=f"{data} <{gone[0]}> :size 7 .", method="auto")
    assert {link.target: link.status for link in result.links} == {
        gone[0]: Status.ACCEPTED,
        **dict.fromkeys(gone[1:], Status.POSSIBLE),
    }
    assert all(f"{link.target} answers HTTP {status}" in link.reason for link in result.links)
    assert f"{', '.join(gone[:3])} and 2 more were not dereferenced: HTTP {status}." in result.notes


def test_a_person_may_confirm_a_link_to_an_iri_that_is_gone(web, turtle):
    start, gone = f"{web.url}/start", f"{web.url}/gone"
    store = turtle(f"<{start}> owl:sameAs <{gone}> .")
    assert sparqlcoref.resolve(start, store).pairs() == []
    confirmed = sparqlcoref.resolve(start, store, decisions=[Decision(start, gone, True)])
    assert confirmed.pairs() == [(start, gone)]


def test_dozens_of_dead_hosts_are_waited_for_together_and_only_once(web, resolve, monkeypatch):
    """The silent hosts hold their line until all have been called, which one at a time cannot do."""
    monkeypatch.setattr(fetching, "FIRST_CONTACT_SECONDS", 3)
    everyone, called_together, steps = threading.Barrier(40), [], []

    def silent(_):
        called_together.append(everyone.wait(2.5))
        threading.Event().wait(5)

    with ExitStack() as running:
        dead = [running.enter_context(serving(silent)) for _ in range(40)]
        hosts = [*(host.url for host in dead), f"http://127.0.0.1:{free_port()}"]
        linked = [f"{web.url}/live#it", *(f"{host}/{n}" for host in hosts for n in range(3))]
        web.pages = {"/doc": "".join(f"<#it> <{SAME}> <{x}> ." for x in linked), "/live": TTL}
        first = resolve(progress=lambda *step: steps.append(step))
        asked = len(web.log)
        second = resolve()
    assert targets(first) == targets(second) == {*linked, "urn:other"}
    assert len(called_together) == 40
    assert ("Fetching documents", 60, 124) in steps
    assert ([len(host.log) for host in dead], len(web.log)) == ([1] * 40, asked)
    assert second.cost.requests == 0
    assert "--no-cache tries again" in " ".join(second.notes)


def test_a_document_is_remembered_for_a_day(web, resolve, monkeypatch):
    web.pages["/doc"] = f'{TTL} <#it> <urn:p> [ <urn:q> "é\\n"@fr ] .'
    before = resolve().links
    web.pages["/doc"] = TTL.replace("other", "edited")
    assert resolve().links == before
    assert targets(resolve(cache=False)) == {"urn:edited"}
    tomorrow = time.time() + 86_401
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    assert targets(resolve()) == {"urn:edited"}


def test_a_passing_fault_is_not_remembered(web, resolve):
    web.pages["/doc"] = (500, "")
    assert targets(resolve()) == set()
    web.pages["/doc"] = TTL
    assert targets(resolve()) == {"urn:other"}


def test_a_host_is_not_held_dead_because_the_run_was_out_of_time(web, turtle):
    store = turtle(f"<{web.url}/doc#it> :p 1 .")
    web.pages = {"/robots.txt": lambda _: threading.Event().wait(3), "/doc": TTL}
    sparqlcoref.resolve(f"{web.url}/doc#it", store, options=RunOptions(max_seconds=1))
    web.pages["/robots.txt"] = ""
    assert targets(sparqlcoref.resolve(f"{web.url}/doc#it", store)) == {"urn:other"}
