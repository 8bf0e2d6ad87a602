"""ObjectCoref §3."""

from hashlib import sha1

import pytest

import sparqlcoref
from sparqlcoref import DataError, KernelOptions, Kind
from tests.support.answers import X, found, names, resolve

HASH = sha1(b"mailto:a@x.example").hexdigest()


def kernel(data, start="a", **options):
    return found(data, start, method="kernel", kernel=KernelOptions(**options))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (":a owl:sameAs :b .", Kind.SAME_AS),
        (":a skos:exactMatch :b .", Kind.EXACT_MATCH),
        (":a schema:sameAs :b .", Kind.SCHEMA_SAME_AS),
        (":a sdo:sameAs :b .", Kind.SCHEMA_SAME_AS),
        (":a wdt:P2888 :b .", Kind.WIKIDATA_EXACT_MATCH),
        (":a wdtn:P214 :b .", Kind.EXTERNAL_ID),
        (":a dbo:wikiPageRedirects :b .", Kind.DBPEDIA_REDIRECT),
        (":a foaf:homepage :h . :b foaf:homepage :h .", Kind.INVERSE_FUNCTIONAL),
        (
            f':a foaf:mbox <mailto:a@x.example> . :b foaf:mbox_sha1sum "{HASH}" .',
            Kind.INVERSE_FUNCTIONAL,
        ),
        (
            ':a foaf:jabberID "-0044-03-15"^^xsd:date . :b foaf:jabberID "-0044-03-15"^^xsd:date .',
            Kind.INVERSE_FUNCTIONAL,
        ),
        (":page foaf:primaryTopic :a, :b .", Kind.FUNCTIONAL),
        (":p a owl:FunctionalProperty . :s :p :a, :b .", Kind.FUNCTIONAL),
        (":C owl:onProperty :p ; owl:cardinality 1 . :s a :C ; :p :a, :b .", Kind.CARDINALITY),
        (
            ":C rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality 1 ] ."
            ":D rdfs:subClassOf :C . :s a :D ; :p :a, :b .",
            Kind.CARDINALITY,
        ),
    ],
)
def test_each_relation_is_symmetric_and_its_own_kind_of_evidence(turtle, text, kind):
    for start, other in ("ab", "ba"):
        (link,) = resolve(turtle(text), start, method="kernel").links
        assert (link.target, link.evidence[0].kind) == (X + other, kind)


def test_a_wikidata_redirect_is_told_from_other_same_as(turtle):
    (link,) = sparqlcoref.resolve(
        "wd:Q1", turtle("wd:Q2 owl:sameAs wd:Q1 ."), dereference=False
    ).links
    assert link.evidence[0].kind is Kind.WIKIDATA_REDIRECT


@pytest.mark.parametrize(
    "text",
    [
        ":a owl:sameAs [ owl:sameAs :b ] .",
        ":a foaf:homepage _:h . :b foaf:homepage _:h .",
        ':a foaf:mbox_sha1sum "" . :b foaf:mbox_sha1sum "" .',
        ':a foaf:jabberID "n/a" . :b foaf:jabberID "n/a" .',
        ":a foaf:mbox <mailto:> . :b foaf:mbox <mailto:> .",
        f':a foaf:mbox_sha1sum "{sha1(b"mailto:").hexdigest()}" . :b foaf:mbox <mailto:> .',
        ":a foaf:homepage :h . :b foaf:weblog :h .",
        'dc:title a owl:InverseFunctionalProperty . :a dc:title "T" . :b dc:title "T" .',
        ":C owl:onProperty :p ; owl:maxCardinality 1 . :s a :Other ; :p :a, :b .",
        ":C owl:onProperty :p ; owl:maxCardinality 2 . :s a :C ; :p :a, :b .",
        ":a skos:closeMatch :b ; wdt:P460 :b .",
    ],
)
def test_what_joins_nothing(turtle, text):
    assert kernel(turtle(text)) == set()


def test_the_closure_runs_across_relations_and_endpoints(turtle):
    one = turtle(":a owl:sameAs :b . :d skos:exactMatch :c .")
    two = turtle(":b foaf:homepage :h . :c foaf:homepage :h .")
    result = resolve([one, two], method="kernel")
    assert names(result.accepted) == {"b", "c", "d"}
    chain = next(link for link in result.links if link.target == X + "d").evidence
    assert [step.endpoint for step in chain] == [str(one), str(two), str(one)]


def test_a_value_with_implausibly_many_holders_joins_nothing(turtle):
    data = turtle("".join(f":{n} foaf:homepage :portal ." for n in ["a", *range(30)]))
    assert kernel(data) == set()
    assert "more than 25 holders" in resolve(data, method="kernel").notes[0]
    assert len(kernel(data, max_holders=40)) == 30


def test_an_axiom_that_only_the_store_declares_counts_for_less(turtle):
    data = turtle(':p a owl:InverseFunctionalProperty . :a :p "1" . :b :p "1" .')
    declared = resolve(data, method="kernel").links[0]
    vouched = resolve(
        data, method="kernel", kernel=KernelOptions(inverse_functional=[X + "p"])
    ).links[0]
    assert declared.confidence < vouched.confidence


def test_the_user_adds_and_bans_properties(turtle):
    data = turtle(":a :alias :b ; owl:sameAs :c . :s :one :a, :d .")
    assert kernel(data, same_as=[X + "alias"], functional=[X + "one"], banned=["owl:sameAs"]) == {
        "b",
        "d",
    }


def test_a_hub_still_gives_up_its_links(turtle):
    mentions = "".join(f":fan{n} :likes :a ." for n in range(1100))
    assert kernel(turtle(f"{mentions} :b owl:sameAs :a . :page foaf:primaryTopic :a, :c .")) == {
        "b",
        "c",
    }


@pytest.mark.parametrize(("limit", "size"), [({"max_size": 4}, 3), ({"max_depth": 5}, 5)])
def test_a_limit_that_is_hit_is_a_gap(turtle, limit, size):
    data = turtle("".join(f":{n} owl:sameAs :{n + 1} ." for n in range(9)))
    result = resolve(data, "0", method="kernel", kernel=KernelOptions(**limit))
    assert len(result.links) == size
    assert f"--{next(iter(limit)).replace('_', '-')}" in result.gaps[0]
    assert len(kernel(data, "0", max_size=10, max_depth=9)) == 9


def test_an_unknown_iri_is_an_error_alone_and_a_gap_among_others(turtle):
    data = turtle(":a owl:sameAs :b .")
    with pytest.raises(DataError, match=r"No endpoint knows http://x\.example/z"):
        resolve(data, "z")
    result = sparqlcoref.resolve([X + "a", X + "z"], data, dereference=False)
    assert names(result.accepted) == {"b"}
    assert result.gaps == (f"No endpoint knows {X}z.",)
