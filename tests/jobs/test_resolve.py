"""`resolve --method auto` and `bocr`, `explain` and `search`."""

import pytest

import sparqlcoref
from sparqlcoref import DataError, Kind, Status
from sparqlcoref.model.entity import Entity
from tests.support.answers import X, found, names, resolve

JAGUARS = """
:a rdfs:label "Jaguar"@en, "Ягуар"@ru ; :family "Felidae" ; owl:sameAs :cat .
:cat rdfs:label "Jaguar"@en .
:car rdfs:label "Jaguar"@en, "Ягуар"@ru ; :founded "1922" .
:package rdfs:label "Jaguar"@en ; :licence "proprietary" .
"""
FRANKS = """
:a foaf:firstName "Frank" ; foaf:lastName "Harmelen" ; owl:sameAs :b . :b foaf:firstName "Frank" .
:c foaf:firstName "Frank" ; foaf:lastName "Leymann" . :d foaf:firstName "Frank" .
"""
TOWN = ':a :title "São Tomé" ; :latitude 0.34 ; :longitude 6.73 .'


def test_the_three_jaguars_stay_apart(turtle):
    result = resolve(turtle(JAGUARS))
    assert (names(result.accepted), names(result.possible)) == ({"cat"}, {"car", "package"})
    assert found(turtle(JAGUARS), method="objectcoref") == {"cat", "car", "package"}


def test_people_who_share_only_a_first_name_stay_apart(turtle):
    assert found(turtle(FRANKS)) == {"b"}


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (TOWN, ':b gn:name "Sao Tome"@en ; wdt:P625 "Point(6.72 0.33)" .'),
        (
            TOWN,
            ':b gn:name "São Tomé" ; schema:geo [ schema:latitude 0.33 ; schema:longitude 6.7 ] .',
        ),
        (
            ':a :name "Ada Voss" ; :dob "19700506" .',
            ':b foaf:name "Ada Voss"@en ; dbo:birthDate "1970-05-06"^^xsd:date .',
        ),
        (
            ':a foaf:givenName "Ada" ; foaf:familyName "Voss" ; :born "1970-05-06" .',
            ':b :fullName "Ada Voss" ; :birthday "1970-05-06" .',
        ),
        (
            ':a :name "Cafe Luna" ; :phone "404/681-2909" .',
            ':b :label "Café Lunas" ; :tel "404-681-2909" .',
        ),
        (
            ':a :name "Luna Grill" ; :phone "(404) 681 2909" ; :address [ :street "1 Mitchell Square" ] .',
            ':b :label "The Luna Grill" ; :tel "404.681.2909" ; :address :h . :h :line "1 Mitchell Square" .',
        ),
    ],
)
def test_a_cold_start_across_vocabularies(turtle, source, target):
    assert found([turtle(source), turtle(target)]) == {"b"}


@pytest.mark.parametrize(
    ("extra", "kind"),
    [
        (":b owl:differentFrom :a .", Kind.DIFFERENT_FROM),
        (":a wdt:P1889 :b .", Kind.DIFFERENT_FROM),
        (":a a schema:City . :b a dbo:Film .", Kind.DISJOINT_TYPES),
        (':a :born "1485-03-02" . :b dbo:birthDate "1902-11-30" .', Kind.CLASH),
    ],
)
def test_evidence_against_rejects_a_candidate(turtle, extra, kind):
    result = resolve(
        turtle(f'{TOWN} :b gn:name "São Tomé" ; geo:lat 0.34 ; geo:long 6.73 . {extra}')
    )
    (link,) = result.links
    assert link.status is Status.REJECTED
    assert kind in {evidence.kind for evidence in link.evidence if evidence.weight < 0}


@pytest.mark.parametrize(
    "shared",
    [
        'foaf:givenName "John" ; foaf:familyName "Smith" ; :sortKey "Smith, John"',
        'dbo:birthYear "1950" ; :country dbr:United_States ; :job "film actor" ; dcterms:subject dbr:Living_people',
    ],
)
def test_a_name_said_twice_or_with_commonplaces_is_still_only_a_name(turtle, shared):
    crowd = "".join(
        f':p{n} :country dbr:United_States ; :job "film actor" ; dcterms:subject dbr:Living_people .'
        for n in range(20)
    )
    result = resolve(
        turtle(crowd + "".join(f':{iri} foaf:name "John Smith" ; {shared} .' for iri in "ab"))
    )
    assert (names(result.accepted), names(result.possible)) == (set(), {"b"})


def test_one_data_sets_qualifiers_hold_namesakes_apart(turtle):
    text = ':{} rdfs:label "Newport ({})" ; geo:lat 51.6 ; geo:long -3 .'.format
    assert found(turtle(text("a", "city") + text("b", "constituency"))) == set()


def test_ancient_dates_are_compared_too(turtle):
    text = ':{} foaf:name "Gaius Julius" ; dbo:birthDate "{}" .'.format
    result = resolve(
        turtle(text("a", "-0100-07-12") + text("b", "-0100-07-12") + text("c", "0012-08-31"))
    )
    assert (names(result.accepted), names(result.rejected)) == ({"b"}, {"c"})


def test_namesakes_that_cannot_be_told_apart_are_only_possible(turtle):
    rivals = "".join(
        f':{iri} gn:name "São Tomé" ; geo:lat 0.35 ; geo:long 6.73 ; :ward {n} .'
        for n, iri in enumerate("bc")
    )
    result = resolve([turtle(TOWN), turtle(rivals)])
    assert (names(result.accepted), names(result.possible)) == (set(), {"b", "c"})


def test_what_an_accepted_candidate_knows_finds_the_next(turtle):
    text = """:b gn:name "São Tomé" ; geo:lat 0.34 ; geo:long 6.73 ; :code "ST-2410763" ; owl:sameAs :c .
    <http://y.example/d> :ref "ST-2410763" ; rdfs:label "Sao Tome City" ; geo:lat 0.34 ; geo:long 6.73 ."""
    assert found(turtle(TOWN + text)) == {"b", "c", "http://y.example/d"}


def test_bocr_ranks_kernel_before_extension_and_namesakes_last(turtle):
    text = """:a rdfs:label "Chris Bizer" ; owl:sameAs :b ; foaf:homepage :h . :c foaf:homepage :h .
    <http://y.example/1> foaf:name "chris bizer" .
    <http://z.example/1> foaf:name "Chris Bizer"@en . <http://z.example/2> foaf:name "CHRIS BIZER" .
    :paper :creator "Chris Bizer" ."""
    result = resolve(turtle(text), method="bocr")
    assert [(link.evidence[-1].kind, link.status) for link in result.links] == [
        (Kind.SAME_AS, Status.ACCEPTED),
        (Kind.INVERSE_FUNCTIONAL, Status.ACCEPTED),
        (Kind.DESCRIPTION, Status.ACCEPTED),
        *[(Kind.DESCRIPTION, Status.POSSIBLE)] * 2,
    ]


def test_explain_gives_the_chain_with_values_and_endpoints(turtle):
    one, two = turtle(":a owl:sameAs :m . :m foaf:homepage :h ."), turtle(":b foaf:homepage :h .")
    (link,) = sparqlcoref.explain(X + "a", X + "b", [one, two], dereference=False).accepted
    assert [(e.kind, e.right_value, e.endpoint) for e in link.evidence] == [
        (Kind.SAME_AS, "", str(one)),
        (Kind.INVERSE_FUNCTIONAL, X + "h", f"{one}, {two}"),
    ]


def test_explain_compares_iris_that_no_search_would_pair(turtle):
    data = turtle(f'{TOWN} :b gn:name "Oslo" ; geo:lat 59.9 ; geo:long 10.7 .')
    (link,) = sparqlcoref.explain(X + "a", X + "b", data, dereference=False).rejected
    assert "km apart" in link.reason
    with pytest.raises(DataError, match="No endpoint knows"):
        sparqlcoref.explain(X + "a", X + "nobody", data, dereference=False)


def test_search_lists_namesakes_with_types_and_descriptions_but_no_disambiguation_page():
    hits = {hit.iri: hit for hit in sparqlcoref.search("BEIJING", "demo").hits}
    town = hits["http://villages.example/id/beijing-guangxi"]
    assert (town.types, town.description) == (("http://schema.org/Place",), "A town in Guangxi.")
    assert "http://council.example/id/beijing" in hits
    assert "http://dbpedia.org/resource/Beijing_(disambiguation)" not in hits


def test_the_demo_shows_every_kind_of_link_and_sends_no_request():
    result = sparqlcoref.resolve("dbr:Beijing", "demo")
    assert len({step.kind for link in result.accepted for step in link.evidence}) == 10
    assert result.cost.requests == 0
    assert len(result.to_graph()) == len(result.accepted)


def test_a_name_under_any_property_counts_if_that_propertys_values_are_unique(turtle):
    source = turtle(':a :name "Teal Lake" ; :outflow "Little Teal River" .')
    lakes = "".join(f':l{n} :water "Lake {n}" .' for n in range(20))
    boats = "".join(f':l{n} :water "Lake {n % 2}" .' for n in range(20))
    candidate = ':b :water "Teal Lake" ; :drains "Little Teal River" .'
    assert found([source, turtle(candidate + lakes)]) == {"b"}
    assert found([source, turtle(candidate + boats)]) == set()


def test_finding_nothing_is_said(turtle):
    assert resolve(turtle(TOWN)).notes[0].startswith("Nothing was found. Nothing else holds")


def test_stopping_with_work_left_is_a_gap(turtle):
    chain = turtle(
        "".join(
            f'<http://h{n}.example/a> :name "Ada Lind" ; :ref{n} "KX-{n}41207" ; :ref{n + 1} "KX-{n + 1}41207" .'
            for n in range(5)
        )
    )

    def run(iterations):
        options = sparqlcoref.ObjectCorefOptions(iterations=iterations)
        return sparqlcoref.resolve(
            "http://h0.example/a", chain, dereference=False, objectcoref=options
        )

    short, enough = run(2), run(4)
    assert (len(short.accepted), len(enough.accepted), enough.complete) == (2, 4, True)
    assert "--iterations" in short.gaps[0]


def test_the_centre_of_a_star_is_not_read_again_for_each_point(turtle, monkeypatch):
    star = turtle("\n".join(f":a owl:sameAs :b{n} ." for n in range(300)))
    facts, of = [], Entity.of.__func__

    def counted(cls, iri, some, source=""):
        facts.extend(some := list(some))
        return of(cls, iri, some, source)

    monkeypatch.setattr(Entity, "of", classmethod(counted))
    assert len(found(star)) == 300
    assert len(facts) < 20 * 300


def test_a_spent_time_budget_stops_the_work_on_a_file(turtle):
    dated = (f":a owl:sameAs :b{n} . :b{n} schema:birthDate '1901-02-03' ." for n in range(300))
    star = turtle(":a schema:birthDate '1901-02-03' ." + "\n".join(dated))
    result = resolve(star, options=sparqlcoref.RunOptions(max_seconds=0))
    assert "--max-seconds" in result.gaps[0]
