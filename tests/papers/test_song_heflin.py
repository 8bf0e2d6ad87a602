"""Song and Heflin (JDIQ 2013)."""

import pytest

import sparqlcoref
from sparqlcoref import PathOptions
from sparqlcoref.model.terms import Literal
from sparqlcoref.papers.song_heflin.neighbourhoods import Neighbourhoods, Walk, discriminabilities
from sparqlcoref.papers.song_heflin.paths import compare, weighted_average
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.statistics import Usage
from tests.support import synthetic
from tests.support.answers import X, clusters

KEY = Usage(1, 1, 1)  # Makes both maxima 1, as they are in the paper's data.


def test_equations_4_to_8():
    usages = {
        "author": Usage(6_313_274, 2_515_439, 3_986_181),
        "year": Usage(2973, 2973, 152),
        "key": KEY,
    }
    found = discriminabilities(usages)
    assert (round(found["author"], 2), round(found["^author"], 3), round(found["year"], 2)) == (
        0.63,
        0.398,
        0.05,
    )


@pytest.mark.parametrize(("objects", "expected"), [((5, 6), [0.83, 1]), ((3, 4), [0.5, 0.67])])
def test_equations_9_and_10(objects, expected):
    found = discriminabilities(
        {"a": Usage(6, 6, objects[0]), "b": Usage(6, 6, objects[1]), "key": KEY}
    )
    assert [round(found[p], 2) for p in "ab"] == expected


def test_equation_3_scales_the_best_predicate_to_one():
    found = discriminabilities({"a": Usage(10, 10, 5), "b": Usage(10, 10, 1)})
    assert (found["a"], found["b"]) == (1, 0.2)


def weights(data, **options):
    with Run() as run:
        fetcher = Neighbourhoods(connect(data, run), PathOptions(**options))
        walks = fetcher.fetch([X + "a"])[X + "a"]
    return {"/".join(w.predicates).replace(X, ""): pytest.approx(fetcher.weight(w)) for w in walks}


@pytest.fixture
def neighbourhood(turtle):
    return turtle(
        ':a :name "A" ; :home [ :town "T" ] . :paper :author :a ; :year "2010" . :other :year "2010" .'
    )


def test_algorithm_1_goes_both_ways_and_through_blank_nodes_and_equation_13_weighs(neighbourhood):
    assert weights(neighbourhood) == {
        "name": 1 / 3,
        "home/town": 1 / 3 * 1 / 2,
        "^author/year": 1 / 3 * 1 / 2 * 0.5,
        "^author/author": 1 / 3 * 1 / 2,
    }


def test_the_ablations(neighbourhood):
    assert weights(neighbourhood, depth=1) == {"name": 1 / 3, "^author": 1 / 3}
    assert weights(neighbourhood, discount=False)["^author/year"] == 0.5
    assert weights(neighbourhood, discriminability=False)["^author/year"] == 1 / 6


def score(a, b, all_nodes=False):
    bags = [
        {path: [(Walk(path, nodes, ()), w)] for path, (nodes, w) in side.items()} for side in (a, b)
    ]
    return weighted_average(
        compare(*bags, lambda p, q: p == q, lambda x, y: float(x == y), all_nodes)
    )


def test_algorithm_2_punishes_differing_literals_only():
    name = {("name",): ((Literal("A"),), 1.0)}
    assert score(name | {("age",): ((Literal("1"),), 1.0)}, name) == 1
    assert (
        score(name | {("knows",): (("urn:x",), 1.0)}, name | {("knows",): (("urn:y",), 1.0)}) == 1
    )
    assert (
        score(name | {("age",): ((Literal("1"),), 0.2)}, name | {("age",): ((Literal("2"),), 0.3)})
        == 1 / 1.25
    )


def test_algorithm_3_compares_the_inner_nodes_too():
    a, b, blank = (
        {("p", "q"): ((inner, Literal("A")), 1.0)} for inner in ("urn:x", "urn:y", "_:z")
    )
    assert (score(a, b), score(a, b, all_nodes=True), score(a, blank, all_nodes=True)) == (
        1,
        0.5,
        1,
    )


def test_predicates_are_comparable_by_axiom_or_mapping(turtle):
    source, target = turtle(':a a :A ; :p "Ada Voss" .'), ':b a :B ; :q "Ada Voss" .'

    def linked(axioms="", **options):
        classes = {"source_class": X + "A", "target_class": X + "B"}
        return bool(
            sparqlcoref.link(
                source,
                turtle(target + axioms),
                method="paths",
                paths=PathOptions(**options),
                **classes,
            ).accepted
        )

    assert not linked()
    assert linked(mapping=[(X + "p", X + "q")])
    assert linked(":q owl:equivalentProperty :p .")
    assert linked(":p rdfs:subPropertyOf :m . :m rdfs:subPropertyOf :q .")
    assert not linked(":p rdfs:subPropertyOf :m . :q rdfs:subPropertyOf :m .")


@pytest.mark.parametrize("measure", ["jaro-winkler-tfidf", "edit", "jaccard"])
def test_with_a_learnt_mapping_each_measure_links(tmp_path, measure):
    source, target, gold = synthetic.link_task(tmp_path)
    result = sparqlcoref.link(source, target, method="paths", paths=PathOptions(measure=measure))
    assert set(result.pairs()) <= gold <= {(link.source, link.target) for link in result.links}


def test_paths_finds_duplicates(turtle):
    people = {"a": "Ada Voss", "b": "Voss, Ada", "c": "Ben Ito"}
    data = turtle("".join(f':{iri} a :P ; :name "{name}" .' for iri, name in people.items()))
    assert clusters(sparqlcoref.dedupe(data, method="paths")) == {("a", "b")}
