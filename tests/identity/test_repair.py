from itertools import combinations, pairwise

import networkx as nx
import pytest

import sparqlcoref
from sparqlcoref import Decision, Kind, Status
from tests.support.answers import X, found, names, resolve

SHAPES = {
    "chain": pairwise,
    "star": lambda iris: ((iris[0], other) for other in iris[1:]),
    "clique": lambda iris: combinations(iris, 2),
}


def same(pairs):
    return "".join(f"<{a}> owl:sameAs <{b}> .\n" for a, b in pairs)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("hosts", [1, 3, 100])
def test_a_clean_component_is_never_split(turtle, shape, hosts):
    groups = [
        [f"http://h{n % hosts}.example/id/{size}-{n}" for n in range(size)] for size in range(2, 21)
    ]
    data = turtle("".join(same(SHAPES[shape](iris)) for iris in groups))
    starts = {iris[at]: iris for iris in groups for at in (0, -1)}
    result = sparqlcoref.resolve(starts, data, dereference=False)
    assert set(result.pairs()) == {
        (s, iri) for s, iris in starts.items() for iri in iris if iri != s
    }


def test_a_large_star_of_different_data_sets_stays_whole(turtle):
    spokes = [f"http://h{n}.example/id/a" for n in range(60)]
    twigs = [(spoke, spoke.replace("//h", "//mirror")) for spoke in spokes]
    assert len(found(turtle(same([(X + "a", spoke) for spoke in spokes] + twigs)))) == 120


def test_a_thin_bridge_between_two_things_is_cut_and_reported(turtle):
    one, other = (
        [f"http://h{n}.example/id/{thing}" for n in range(12)] for thing in ("one", "other")
    )
    data = turtle(same([*combinations(one, 2), *combinations(other, 2), (one[3], other[5])]))
    result = sparqlcoref.resolve(one[0], data, dereference=False)
    assert {link.target for link in result.accepted} == set(one[1:])
    assert {link.target for link in result.rejected} == set(other)
    (bridge,) = result.distrusted
    assert (bridge.left, bridge.right) == (one[3], other[5])
    assert "thin bridge" in bridge.reason
    assert len(sparqlcoref.resolve(one[0], data, dereference=False, method="kernel").accepted) == 23


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (":a owl:differentFrom :bad .", Kind.DIFFERENT_FROM),
        (":bad wdt:P1889 :a .", Kind.DIFFERENT_FROM),
        (
            ":A owl:disjointWith :B . :S rdfs:subClassOf :B . :a a :A . :bad a :S .",
            Kind.DISJOINT_TYPES,
        ),
        (":a a foaf:Person . :bad a schema:Movie .", Kind.DISJOINT_TYPES),
        (':a dbo:birthDate "1950-03-04" . :bad schema:birthDate "1981-07-09" .', Kind.CLASH),
        (":a geo:lat 48.9 ; geo:long 2.4 . :bad geo:lat 33.7 ; geo:long -95.6 .", Kind.CLASH),
        (":bad dbo:wikiPageDisambiguates :a .", Kind.NOT_AN_ENTITY),
    ],
)
def test_a_contradiction_cuts_the_link_and_what_hangs_on_it(turtle, text, kind):
    result = resolve(turtle(f":a owl:sameAs :good, :bad . :bad owl:sameAs :beyond . {text}"))
    assert names(result.accepted) == {"good"}
    assert next(x for x in result.rejected if x.target == X + "bad").evidence[-1].kind is kind
    assert [(e.left, e.right) for e in result.distrusted] == [(X + "a", X + "bad")]


def test_who_could_be_on_either_side_is_only_possible_unless_its_values_decide(turtle):
    chain = ":a owl:sameAs :m . :m owl:sameAs :b . :a owl:differentFrom :b ."
    result = resolve(turtle(chain))
    assert (names(result.possible), names(result.rejected)) == ({"m"}, {"b"})
    named = ':a rdfs:label "Japan" . :m rdfs:label "Japan" . :b rdfs:label "Armenia" .'
    assert found(turtle(chain + named)) == {"m"}


def test_a_countrys_centres_may_lie_far_apart(turtle):
    text = ':a a dbo:Country ; rdfs:label "Russia" ; geo:lat 55.7 ; geo:long 37.6 ; owl:sameAs :b .'
    assert found(turtle(f'{text} :b rdfs:label "Russia" ; geo:lat 60 ; geo:long 100 .')) == {"b"}


@pytest.mark.parametrize("method", ["auto", "kernel", "objectcoref", "bocr"])
def test_decisions_overrule_the_data(turtle, method):
    data = turtle(":a owl:sameAs :b . :c owl:sameAs :d .")
    decisions = [Decision(X + "b", X + "a", False), Decision(X + "a", X + "c", True)]
    result = resolve(data, method=method, decisions=decisions)
    assert {x.target[-1]: x.status for x in result.links} == {
        "b": Status.REJECTED,
        "c": Status.ACCEPTED,
        "d": Status.ACCEPTED,
    }


def named_pairs(first, second, hosts):
    """Two chains across the hosts, each with one name, and a link between their far ends."""
    one, other = ([f"http://h{n}.example/{thing}" for n in range(hosts)] for thing in "ab")
    labels = [
        f"<{iri}> rdfs:label {name} ."
        for iris, name in ((one, first), (other, second))
        for iri in iris
    ]
    return one, "".join(labels) + same([*pairwise(one), *pairwise(other), (one[-1], other[0])])


@pytest.mark.parametrize("hosts", [2, 3])
@pytest.mark.parametrize(
    "labels", [('"Rhine"', '"Danube"'), ('"Leo III"', '"Leo IV"'), ('"Niger"', '"Nigeria"')]
)
def test_a_small_network_is_cut_where_data_sets_list_both_names(turtle, labels, hosts):
    one, text = named_pairs(*labels, hosts)
    result = sparqlcoref.resolve(one[0], turtle(text), dereference=False)
    assert {link.target for link in result.accepted} == set(one[1:])
    assert len(result.distrusted) == 1


def test_names_in_two_languages_cut_nothing(turtle):
    one, text = named_pairs('"Danube"@en', '"Tuna"@tr', 3)
    assert len(sparqlcoref.resolve(one[0], turtle(text), dereference=False).accepted) == 5


@pytest.mark.parametrize("with_start", [True, False])
def test_the_number_of_cuts_does_not_grow_with_the_conflicts(turtle, monkeypatch, with_start):
    cuts, minimum_cut = [], nx.minimum_cut
    monkeypatch.setattr(nx, "minimum_cut", lambda *ends: cuts.append(ends) or minimum_cut(*ends))
    text = "".join(
        f":a owl:sameAs :good{n} . :good{n} owl:sameAs :bad{n} . :bad{n} owl:differentFrom :{'a' if with_start else f'good{n}'} ."
        f':good{n} rdfs:label "Ely" . :bad{n} rdfs:label "Rye {n}" .'
        for n in range(200)
    )
    assert found(turtle(':a rdfs:label "Ely" .' + text)) == {f"good{n}" for n in range(200)}
    assert len(cuts) < 100
