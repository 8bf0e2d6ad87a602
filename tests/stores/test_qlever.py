"""QLever's habits, as its source shows them, in front of a real store."""

import re

import pytest

import sparqlcoref
from sparqlcoref import Endpoint
from sparqlcoref.model.prefixes import expand
from sparqlcoref.model.terms import XSD, Literal
from sparqlcoref.model.vocabulary import LABEL
from sparqlcoref.sources.connect import connect
from tests.stores.conftest import X, graph
from tests.support import wikis
from tests.support.engines import qlever, query_of
from tests.support.proxy import serving

ROWS = wikis.towns(60)
GRAPHS = [graph("wikibase")]
# What its planner serves by reading a whole property, or the whole store.
COSTLY = re.compile(r"\(\?[pc] IN |EXISTS|OPTIONAL \{ \?\w+ \(|GRAPH \?g \{ \}|isBlank\(\?\w+\) &&")


@pytest.fixture
def server(urls):
    with serving(qlever(urls("oxigraph"))) as front:
        yield front


def test_the_jobs_give_their_answers_and_ask_nothing_that_reads_the_store(server, tmp_path, run):
    wiki, table = Endpoint(server.url, graphs=GRAPHS), wikis.table(tmp_path, ROWS)
    for budget in (0, 100_000):
        result = sparqlcoref.link(table, wiki, target_class="wd:Q515", scan_budget=budget)
        assert (set(result.pairs()), result.complete) == (wikis.item_links(ROWS), True)
    row, item = min(wikis.item_links(ROWS))
    assert sparqlcoref.resolve(row, [table, wiki], dereference=False).pairs() == [(row, item)]
    assert sparqlcoref.probe(server.url).engine == "qlever"
    store = connect(wiki, run)
    assert store.blank_members(expand("wd:Q515")) == []
    assert store.through_two_blanks([item]) == {item: []}
    name = Literal(ROWS[0]["name"] + "de", "", "de")
    assert store.holders([name], [LABEL]) == {name: [(LABEL, expand("wd:Q1000"))]}
    assert [query for *_, body in server.log if COSTLY.search(query := query_of(body))] == []


def test_two_steps_up_are_taken_by_either_property(start_store, turtle, run):
    file = turtle(":a wdt:P279 :b . :b wdt:P279 :c ; rdfs:subClassOf :d . :c rdfs:subClassOf :e .")
    with serving(qlever(start_store("oxigraph", {file: ""}))) as server:
        found = connect(server.url, run).superclasses([X + "a"])
    assert found == {X + "a": {X + "b"}, X + "b": {X + "c", X + "d"}}
    assert not COSTLY.search(query_of(server.log[-1][3]))


def test_parameters_in_the_url_move_into_the_form_once_it_refuses_them(server):
    found = sparqlcoref.search(ROWS[0]["name"], f"{server.url}/?default-graph-uri={GRAPHS[0]}")
    assert expand("wd:Q1000") in [hit.iri for hit in found.hits]
    assert sum("?" in path for _, path, *_ in server.log) == 1


def test_numbers_that_its_cache_prints_alike_get_answers_of_their_own(start_store, turtle, run):
    file = turtle(":a :n 1234 . :b :n 1234.0 . :c :n 39.904211 . :d :n 39.904212 .")
    numbers = {"a": ("1234", "integer"), "b": ("1234.0", "decimal")}
    numbers |= {"c": ("39.904211", "decimal"), "d": ("39.904212", "decimal")}
    with serving(qlever(start_store("oxigraph", {file: ""}))) as server:
        store = connect(server.url, run)
        for holder, (text, datatype) in numbers.items():
            number = Literal(text, XSD + datatype)
            assert store.holders([number]) == {number: [(X + "n", X + holder)]}
