"""Every form of update does the same on every engine."""

from dataclasses import replace

import pytest

import sparqlcoref
from sparqlcoref import Coverage, History, Learnt, Link, Publication, Result, Status
from sparqlcoref.formats.publication import link_set_id, shared_iri
from sparqlcoref.sources.presence import untyped
from tests.support.publisher import SAME_AS, Remote

S, T, OLD = "http://ours.example/row/", "http://theirs.example/thing/", "urn:old:predicate"


def pairs(numbers, shift=0):
    return {(f"{S}{n}", f"{T}{n + shift}") for n in numbers}


def result_of(some, job="link", **coverage):
    return Result(
        job=job,
        method="auto",
        endpoints=("rows.csv", "http://theirs.example/sparql"),
        links=tuple(Link(a, b, Status.ACCEPTED, 1.0) for a, b in sorted(some)),
        learnt=Learnt("urn:table:Row", "urn:Thing", "1:1", 0.6),
        coverage=Coverage(**{"scope": "0123456789ab"} | coverage),
    )


@pytest.fixture
def remote(engine, urls, start_store):
    url = start_store("writable oxigraph", {}) if engine == "oxigraph" else urls(engine)
    store = Remote(url, url.replace("/ds/sparql", "/ds/update") if engine != "oxigraph" else None)
    yield store
    for graph in {graph for graph, *_ in store.quads(f'STRSTARTS(STR(?s), "{S}")')}:
        store.update(f"DROP SILENT GRAPH <{graph}>")


def test_each_form_of_update_changes_what_it_should(remote, tmp_path):
    def applied(result, **options):
        sparqlcoref.write(result, tmp_path / "l.ru", **options)
        remote.update((tmp_path / "l.ru").read_text())
        return remote.quads(f'STRSTARTS(STR(?s), "{S}")')

    def quads(graph, some, predicate=SAME_AS):
        return {(graph, a, predicate, b) for a, b in some}

    whole = result_of(pairs(range(600)))
    own, shared = link_set_id(whole), shared_iri(whole)
    # A set that an earlier release has published is replaced, and another one under its IRI is not.
    applied(result_of(pairs(range(5), 900), scope=""))
    assert applied(whole) == quads(shared, pairs(range(5), 900)) | quads(own, whole.pairs())
    applied(result_of(pairs(range(550), 1), scope=""))
    assert applied(whole) == quads(own, whole.pairs())

    part = result_of(pairs([1, 2], 1000), is_partial=True)
    part = replace(part, history=History(retracted=tuple(pairs([3]))))
    held = pairs(range(600)) - pairs([1, 2, 3]) | pairs([1, 2], 1000)
    assert applied(part) == quads(own, held)

    audit = result_of(pairs([5, 700]), "audit", is_partial=True, scope="ba9876543210")
    audit = replace(audit, history=History(retracted=tuple(pairs([4]))))
    assert applied(replace(audit, link_set=own)) == quads(own, held - pairs([4]) | pairs([700]))
    audit = replace(audit, history=History(retracted=tuple(pairs([6]))))
    assert applied(audit) == (rest := quads(own, held - pairs([4, 6]) | pairs([700])))

    mine = Publication(graph="urn:mine")
    applied(result_of(pairs([1, 2])), publication=mine, predicate=OLD)
    later = replace(
        result_of(pairs([1])), history=History(retracted=tuple(pairs([2])), predicates=(OLD,))
    )
    assert applied(later, publication=mine) == rest | quads("urn:mine", pairs([1]))


def test_things_without_a_class_are_told_in_bulk(store):
    there = {f"http://x.example/many{n}" for n in range(1500)}
    others = {"http://x.example/wide", "http://x.example/never", "no IRI"}
    assert untyped(there | others, store) == others
