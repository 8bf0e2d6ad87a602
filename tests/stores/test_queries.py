"""Every query template, and every trap that stores are known for, on each real store."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sparqlcoref import Endpoint, probe
from sparqlcoref.model.prefixes import expand
from sparqlcoref.model.terms import XSD, Literal, shown
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.endpoint import DEMO_FILE
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import OverloadError
from sparqlcoref.sources.sparql.dialects import dialect_of
from sparqlcoref.sources.sparql.templates import Query
from sparqlcoref.sources.statistics import Usage
from tests.stores.conftest import AWKWARD, X, graph
from tests.support.proxy import proxy

BEIJING, ZURICH = f"{X}beijing", f"{X}zurich"


def subjects(store, *values, **options):
    found = store.holders(values, **options)
    return [found[value] and sorted(s for _, s in found[value]) for value in values]


def stated(store, iri, name):
    return [value for predicate, value in store.outgoing([iri])[iri] if predicate == X + name]


def test_tagged_literals_match_in_a_batch(store):
    values = Literal("Beijing", "", "en"), Literal("北京", "", "zh"), Literal("Beijing", "", "de")
    assert subjects(store, *values, properties=[f"{X}name"]) == [[BEIJING], [BEIJING], []]


def test_plain_and_typed_strings_are_one_value_and_match_once(store):
    assert subjects(store, Literal("plain"), Literal("typed")) == [[BEIJING], [ZURICH]]
    assert stated(store, ZURICH, "code") == [Literal("typed")]


def test_a_double_comes_back_whole_and_finds_only_its_holder(store):
    (latitude,) = stated(store, BEIJING, "lat")
    assert shown(latitude) == "39.90421234567"
    assert subjects(store, latitude, Literal("39.9042", XSD + "double")) == [[BEIJING], [ZURICH]]


def test_floats_booleans_and_dates_keep_their_values(store):
    values = [stated(store, BEIJING, name)[0] for name in ("long", "capital", "founded")]
    assert list(map(shown, values)) == ["116.4074", "true", "1949-10-01"]
    assert subjects(store, values[0], values[2]) == [[BEIJING]] * 2


def test_a_single_string_that_the_store_lacks_finds_nothing(store):
    assert subjects(store, Literal("a string that nobody has", "", "en")) == [[]]
    assert subjects(store, Literal("another string that nobody has")) == [[]]


def test_the_tail_of_a_long_query_is_not_dropped(store):
    padding = [f"{X}absent/{'x' * 100}/{n}" for n in range(150)]
    assert store.outgoing([*padding, ZURICH], [f"{X}twin"])[ZURICH] == [(f"{X}twin", BEIJING)]


def test_rows_past_the_cap_and_past_the_sort_limit_all_arrive(store):
    assert sorted(int(value.value) for value in stated(store, f"{X}wide", "number")) == list(
        range(16_000)
    )


def test_more_keys_than_one_query_takes_are_batched(store):
    found = store.outgoing([f"{X}absent{n}" for n in range(4300)] + [ZURICH])
    assert len(found) == 4301
    assert [iri for iri, edges in found.items() if edges] == [ZURICH]


def test_a_hub_among_many_keys_hides_no_other(store):
    found = store.outgoing([f"{X}absent{n}" for n in range(550)] + [f"{X}wide", ZURICH], each=10)
    assert found[f"{X}wide"] is None
    assert len(found[ZURICH]) == 7


def test_an_ill_typed_literal_does_not_spoil_its_batch(store):
    bad = Literal("abc", XSD + "integer"), Literal("2020-13-45", XSD + "date")
    assert subjects(store, *bad, Literal("7", XSD + "integer")) == [[], [], [BEIJING, ZURICH]]


def test_holders_are_limited_by_number_class_and_a_second_value(store):
    seven = Literal("7", XSD + "integer")
    assert subjects(store, seven, each=1) == [None]
    assert subjects(store, seven, cls=f"{X}City", each=2) == [[BEIJING, ZURICH]]
    assert subjects(store, seven, cls=f"{X}Person") == [[]]
    assert subjects(store, seven, also=(f"{X}code", [Literal("typed")])) == [[ZURICH]]


def test_awkward_text_finds_its_holder_and_nothing_else(store):
    expected = [[f"{X}awkward{n}"] for n in range(len(AWKWARD))]
    assert subjects(store, *map(Literal, AWKWARD)) == expected
    assert [stated(store, iri, "text") for (iri,) in expected] == [[Literal(t)] for t in AWKWARD]


@settings(max_examples=40)
@given(
    st.lists(
        st.sampled_from([*"\"'\\uU0223E>{}\n\r\t#$é", "\\u0022", "\x07"])
        | st.characters(codec="utf-8", exclude_characters="\0")
    ).map("".join)
)
def test_any_text_survives_the_round_trip(store, text):
    select = f"SELECT ?v WHERE {{ VALUES ?v {{ {templates.write(Literal(text))} }} }}"
    assert store.client.exchange.once(select) == [{"v": Literal(text)}]


def test_properties_can_be_left_out(store):
    edges = store.outgoing([ZURICH], without=[f"{X}name", f"{X}lat", f"{X}rank", f"{X}code"])[
        ZURICH
    ]
    assert {p for p, _ in edges} == {expand("rdf:type"), expand("rdfs:label"), f"{X}twin"}


def test_paths_lead_through_blank_nodes_in_both_directions(store):
    forward = store.through_blanks([BEIJING])[BEIJING]
    assert (f"{X}address", f"{X}street", Literal("Chang'an Avenue")) in [
        (b.first, b.second, b.value) for b in forward
    ]
    backward = store.through_blanks([BEIJING], (True, False))[BEIJING]
    assert (f"^{X}about", f"{X}remark", Literal("a note")) in [
        (b.first, b.second, b.value) for b in backward
    ]
    deep = (f"{X}address", f"{X}district", f"{X}name")
    assert store.through_two_blanks([BEIJING]) == {BEIJING: [(deep, Literal("Dongcheng"))]}
    assert store.path_values([BEIJING, ZURICH], deep) == {
        BEIJING: [Literal("Dongcheng")],
        ZURICH: [],
    }
    assert store.path_values([BEIJING], (f"^{X}twin", f"{X}code")) == {BEIJING: [Literal("typed")]}


def test_several_paths_come_in_one_row_with_every_digit(store):
    paths = [(f"{X}name",), (f"{X}lat",), (f"{X}rank",)]
    found = store.path_rows([BEIJING, f"{X}ann"], paths, ["zh"])
    ((name, latitude, rank),) = found[BEIJING]
    assert (name.value, float(latitude.value), rank.value) == ("北京", 39.90421234567, "7")
    assert found[f"{X}ann"] == []


def test_classes_and_their_members(store):
    assert store.members(f"{X}City") == [BEIJING, ZURICH]
    assert store.members(f"{X}Person") == [f"{X}ann"]
    assert (store.count(f"{X}Person", 100), store.count(f"{X}Person", 2)) == (3, 2)
    assert list(store.classes().items())[1:3] == [(f"{X}Person", 3), (f"{X}City", 2)]
    assert len(store.blank_members(f"{X}Person")) == 7


def test_two_steps_of_a_hierarchy_come_at_once(store):
    assert store.superclasses([f"{X}Village", f"{X}City", f"{X}Place"]) == {
        f"{X}Village": {f"{X}Settlement"},
        f"{X}Settlement": {f"{X}Place"},
        f"{X}City": set(),
        f"{X}Place": {f"{X}Thing"},
        f"{X}Thing": set(),
    }


def test_statistics_and_uses_of_a_property(store):
    assert store.usage(f"{X}rank") == Usage(triples=2, subjects=2, objects=1)
    assert store.uses(expand("foaf:mbox")) == [(f"{X}ann", "mailto:ann@x.example")]
    assert store.incoming_properties(BEIJING) == ({f"{X}twin", f"{X}about"}, True)


def test_a_count_is_not_cut_at_the_size_of_a_page(store):
    assert store.usage(f"{X}number").triples == 16_000
    assert store.count(f"{X}Many", 20_000) == 10_500


def test_a_class_of_several_pages_is_listed_whole(store):
    assert store.members([f"{X}Many", f"{X}Person"]) == sorted(
        [f"{X}ann", *(f"{X}many{n}" for n in range(10_500))]
    )
    assert len(set(store.members(f"{X}Many", 10_100))) == 10_100


def test_a_hub_is_not_read_to_its_end(store, engine):
    found = store.incoming_properties(f"{X}Many")
    assert found == ({expand("rdf:type")}, engine == "virtuoso")
    assert store.holders([f"{X}Many", BEIJING], each=20, cls=f"{X}City") == {
        f"{X}Many": [],
        BEIJING: [(f"{X}twin", ZURICH)],
    }


def test_axioms_are_read(store):
    declared = store.declarations
    assert (declared.inverse_functional, declared.functional) == ({f"{X}code"}, {f"{X}twin"})
    assert declared.single_valued == {(f"{X}City", f"{X}mayor"), (f"{X}Married", f"{X}spouse")}
    assert declared.disjoint == {(f"{X}City", f"{X}Person")}


def test_names_can_be_scanned_without_an_index(store):
    assert store.scan_names("ALTSTADT", expand("rdfs:label"), 10) == [ZURICH]


def test_text_search_is_used_only_where_it_works(store, engine):
    assert store.has_text_index == (engine not in ("oxigraph", "rdf4j"))
    if store.has_text_index:
        texts = ["altstadt Zürich", "be*", 'the "x" OR (', "zurichs"]
        found = store.search(texts, 5, f"{X}City")
        assert found == {text: [] for text in texts} | {"altstadt Zürich": [ZURICH]}


@pytest.mark.parametrize("name", ["virtuoso", "fuseki", "blazegraph"])
def test_the_closest_name_leads_a_long_list_of_hits(urls, run, name):
    store = connect(Endpoint(urls(name), graphs=[graph("generated")]), run)
    hits = store.search(["mill lane"], 3)["mill lane"]
    assert (hits[0], len(hits)) == (f"{X}lane", 4)
    assert store.search(["O'Brien"], 3) == {"O'Brien": [f"{X}conan"]}


def test_a_blazegraph_of_triples_without_an_index_is_probed_without_a_word(start_store):
    found = probe(start_store("blazegraph", {DEMO_FILE: ""}, text_index=False))
    assert (found.engine, found.text_search, found.hidden_graphs) == ("blazegraph", False, ())
    assert (found.notes, found.unknown) == ((), ())


def test_an_engine_is_recognised_behind_a_proxy(url, engine):
    with proxy(url) as front:
        assert probe(front.url).engine == {"fuseki": "jena"}.get(engine, engine)


def test_virtuoso_without_an_index_or_a_chosen_graph(start_store, turtle, run):
    base = "http://wiki.example/"
    copy = turtle(
        f"<{base}entity/Q1> <{base}prop/direct/P31> <{base}entity/Q5> ; rdfs:label 'Ada' ."
    )
    url = start_store("virtuoso", {copy: ""}, text_index=False)
    assert not probe(url).text_search
    assert connect(url, run).schema.instance_of == f"{base}prop/direct/P31"


def test_a_partial_answer_after_a_timeout_is_a_failure(urls, run):
    store = connect(Endpoint(urls("virtuoso"), parameters=[("timeout", "1000")]), run)
    slow = (
        "SELECT (COUNT(*) AS ?n) WHERE { ?a ?b ?c . ?d ?e ?f . FILTER(CONTAINS(STR(?c), STR(?f))) }"
    )
    with pytest.raises(OverloadError, match=r"partial"):
        store.client.exchange.once(slow)


def test_the_wikidata_search_is_valid_sparql(store):
    """No store here has the service, so the query is given to a parser instead."""
    from rdflib.plugins.sparql.parser import parseQuery

    query = Query(
        dialect_of("wikidata").search_template, ("s",), {"in_class": "", "language": '"de"'}
    )
    text = store.client.exchange.text(query, {"number": 0, "words": '"Beijing"'})
    projected = [v["var"] if "var" in v else v["evar"] for v in parseQuery(text)[1]["projection"]]
    assert [variable.n3() for variable in projected] == ["?k", "?s", "?rank"]


def test_probe_names_the_engine_the_cap_and_hidden_graphs(url, engine):
    found = probe(url)
    assert found.engine == {"fuseki": "jena"}.get(engine, engine)
    assert found.row_cap == (10_000 if engine == "virtuoso" else None)
    assert (graph("demo") in found.hidden_graphs) == (engine in ("oxigraph", "fuseki"))
    assert found.unknown == ()
