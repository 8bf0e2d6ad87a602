"""The axioms and rules of Sleeman and Finin, Figures 1 and 3."""

import pytest

import sparqlcoref
from sparqlcoref import Decision, Kind
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.identity.rules import DistinctSet
from tests.support.answers import X, clusters

PEOPLE = "".join(f":{name} a foaf:Person ." for name in "abcd")
TWINS = PEOPLE + "".join(
    f':{n} foaf:name "Ada Voss" ; schema:birthDate "1970-05-06" .' for n in "ab"
)


def by_rules(data):
    return sparqlcoref.dedupe(data, cls="foaf:Person", method="foaf")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (":b owl:sameAs :a .", {("a", "b")}),
        (":a owl:sameAs :b . :c owl:sameAs :b .", {("a", "b", "c")}),
        (":a foaf:mbox <mailto:a@x.example> . :b foaf:mbox <mailto:a@x.example> .", {("a", "b")}),
        (":page foaf:primaryTopic :a, :b .", {("a", "b")}),
        (":a foaf:mbox <mailto:> . :b foaf:mbox <mailto:> .", set()),
    ],
)
def test_coref_is_symmetric_and_transitive_and_follows_from_owl(turtle, text, expected):
    assert clusters(by_rules(turtle(PEOPLE + text))) == expected


@pytest.mark.parametrize(
    "denial", [":a owl:differentFrom :b .", ":a foaf:knows :b .", ":d foaf:knows :a, :b ."]
)
def test_not_coref_keeps_apart_what_the_values_would_join(turtle, denial):
    assert clusters(sparqlcoref.dedupe(turtle(TWINS))) == {("a", "b")}
    result = sparqlcoref.dedupe(turtle(TWINS + denial))
    assert clusters(result) == set()
    assert result.rejected[0].evidence[-1].kind in (Kind.DIFFERENT_FROM, Kind.KNOWS)


def test_not_coref_holds_for_whole_clusters_and_is_not_transitive():
    apart = [DistinctSet(frozenset(pair), Kind.DIFFERENT_FROM, "") for pair in ("ab", "bc")]
    groups = Clusters([], apart, [])
    groups.join("a", "x")
    groups.join("y", "b")
    assert groups.obstacle("x", "y")
    assert groups.obstacle("y", "x")
    assert groups.obstacle("a", "c") is None


def test_when_rules_disagree_neither_conclusion_is_used(turtle):
    both = ":a owl:sameAs :b ; foaf:knows :b ."
    result = by_rules(turtle(PEOPLE + both))
    assert clusters(result) == set()
    assert [e.kind for e in result.distrusted] == [Kind.SAME_AS]
    assert clusters(sparqlcoref.dedupe(turtle(TWINS + both))) == {("a", "b")}


def test_a_refusal_holds_against_stated_links(turtle):
    data = turtle(PEOPLE + ":a owl:sameAs :b . :c owl:sameAs :d .")
    assert clusters(sparqlcoref.dedupe(data, decisions=[Decision(X + "b", X + "a", False)])) == {
        ("c", "d")
    }


def test_with_too_few_labels_the_classifier_says_so(turtle):
    (gap,) = by_rules(turtle(TWINS)).gaps
    assert "only 0 pairs" in gap
    assert "--seeds" in gap
