"""Hu, Chen and Qu (WWW 2011), §4 and §5."""

import json
from pathlib import Path

import pytest

import sparqlcoref
from sparqlcoref import InputError, ObjectCorefOptions
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal
from sparqlcoref.papers.objectcoref.combinations import average_cardinality, average_values
from sparqlcoref.papers.objectcoref.matchability import Matcher, Pool
from tests.support.answers import X, found

FIGURE_2 = """
:dbpedia rdfs:label "Beijing" ; owl:sameAs :geo .
:geo geo:long "116" ; geo:lat "40" ; gn:alternateName "Beijing", "Peking" .
:semweb rdfs:label "Beijing" ; geo:lat "40" ; geo:long "116" .
:New_York geo:long "74" ; geo:lat "40" .
"""


def published(data, start="a", **options):
    return found(data, start, method="objectcoref", objectcoref=ObjectCorefOptions(**options))


def entity(iri, **values):
    return Entity.of(
        iri, (((p,), Literal(v)) for p, some in values.items() for v in some.split("|"))
    )


def test_figure_2(turtle):
    data = turtle(FIGURE_2)
    assert found(data, "dbpedia", method="kernel") == {"geo"}
    assert published(data, "dbpedia") == found(data, "dbpedia") == {"geo", "semweb"}
    assert published(data, "dbpedia", combinations=False) == {"geo", "semweb", "New_York"}
    assert published(data, "dbpedia", combinations=False, iterations=1) == {"geo", "semweb"}


def test_example_2_the_most_matchable_pair_and_its_commonest_value():
    kernel = [entity("a", label="Beijing"), entity("b", lat="40", long="116", alt="Beijing|Peking")]
    pool = Pool(kernel, Matcher(0.95))
    assert pool.matchability() == {("label", "alt"): 1, ("alt", "label"): 1}
    assert pool.common_values("label", "alt") == [
        (("label", Literal("Beijing")), ("alt", Literal("Beijing")))
    ]


def test_values_match_by_i_sub_and_not_only_when_equal():
    pool = Pool([entity("a", p="Tim Berners-Lee"), entity("b", q="Tim Berners Lee")], Matcher(0.95))
    assert pool.matchability()["p", "q"] == 1


def test_example_3_average_values_and_cardinality():
    figure = [entity("a", label="Beijing"), *(entity(iri, lat="40") for iri in "bcd")]
    assert average_values(figure, "lat") == pytest.approx(1 / 3)
    assert average_cardinality(figure, "lat") == 1


@pytest.mark.parametrize(("others", "joined"), [(16, 16), (17, 0)])
def test_equation_7_allows_eight_outsiders_for_each_holder(turtle, others, joined):
    holders = "".join(f':{n} :code "k" .' for n in ["a", "b", *range(others)])
    assert len(published(turtle(f":a owl:sameAs :b . {holders}"))) == 1 + joined


def test_a_kernel_of_one_learns_nothing(turtle):
    assert published(turtle(':a rdfs:label "Unique" . :b rdfs:label "Unique" .')) == set()


def test_a_sampled_pool_gives_the_same_answer_each_time(turtle):
    text = "".join(
        f':a owl:sameAs :k{n} . :k{n} :p "v{n // 2}" . :o{n} :p "v{n}" .' for n in range(20)
    )
    answers = [published(turtle(text), pool=6, iterations=2) for _ in range(3)]
    assert answers[0] == answers[1] == answers[2]
    assert 20 < len(answers[0]) < 30


@pytest.fixture
def boxes(turtle):
    """Width and height go together. Each other property fails one of the paper's tests."""
    return turtle(
        "".join(
            f':box{n} a :Box ; :width {n % 20} ; :height {n // 20} ; :serial {n} ; :colour "c{n % 20}" ;'
            f" dc:extent {n % 20} ; :holes {n % 20}, {n % 20 + 1} ."
            + f":box{n} :depth {n % 20} ."
            * (n < 350)
            for n in range(400)
        )
        + ":a :width 3 ; :height 5 ; owl:sameAs :b . :b :width 3 ; :height 5 ."
    )


def test_mining_keeps_only_what_passes_both_rules(boxes):
    (kept,) = sparqlcoref.profile(boxes).combinations
    assert kept.properties == (X + "height", X + "width")
    assert (kept.confidence, kept.average_values, kept.average_cardinalities) == (
        1,
        (0.05, 0.05),
        (1, 1),
    )
    assert sparqlcoref.profile(boxes, smallest_class=401).combinations == ()


def test_a_declared_range_overrules_the_values(turtle):
    text = "".join(f':{n} a :C ; :p "{n}" ; :q "{n}" .' for n in range(20))
    assert sparqlcoref.profile(turtle(text), smallest_class=20).combinations
    assert not sparqlcoref.profile(
        turtle(f"{text} :p rdfs:range xsd:date ."), smallest_class=20
    ).combinations


def test_a_saved_profile_is_used_by_later_runs(boxes):
    assert published(boxes) == {"b"}
    sparqlcoref.profile(boxes)
    assert published(boxes) == {"b", "box103"}


def test_a_version_1_profile_opens_and_a_later_one_is_refused(boxes):
    path = Path(sparqlcoref.profile(boxes, smallest_class=500).path)
    saved = {
        "format": "sparqlcoref-profile",
        "version": 1,
        "combinations": [{"properties": [X + "height", X + "width"]}],
    }
    path.write_text(json.dumps(saved))
    assert published(boxes) == {"b", "box103"}
    path.write_text(json.dumps(saved | {"version": 2}))
    with pytest.raises(InputError, match="later sparqlcoref"):
        published(boxes)
