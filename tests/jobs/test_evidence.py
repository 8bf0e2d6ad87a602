"""What `link` and `dedupe` decide in small, plain cases, and the reasons that they give."""

import pytest

import sparqlcoref
from sparqlcoref import Evidence, Kind, Link, Status
from tests.support.answers import X, clusters
from tests.support.hard_negatives import write_table
from tests.support.synthetic import people


def linked(tmp_path, left, right, **options):
    a, b = (
        write_table(tmp_path / f"{side}.csv", {f"{side}{n}": row for n, row in enumerate(rows)})
        for side, rows in (("a", left), ("b", right))
    )
    return sparqlcoref.link(a, b, **options)


def test_the_strongest_disagreement_is_in_the_reason_however_much_agrees():
    facts = [(Kind.AGREEMENT, f"fact {n}", 9 - n) for n in range(4)]
    facts += [(Kind.CLASH, "small clash", -0.5), (Kind.CLASH, "large clash", -2)]
    evidence = tuple(Evidence(kind, "a", "b", reason, weight) for kind, reason, weight in facts)
    assert (
        Link("a", "b", Status.ACCEPTED, 0.9, evidence).reason
        == "fact 0; fact 1; fact 2; large clash"
    )


def test_a_rival_is_named(tmp_path):
    ada = {"name": "Ada Lind", "born": "1950-03-04"}
    first, second = linked(tmp_path, [ada], [ada, ada], cardinality="1:1").possible
    assert second.target in first.reason
    assert first.target in second.reason


def test_rows_that_name_one_thing_are_no_rivals(tmp_path):
    rows = people(30)
    result = linked(tmp_path, [*rows, rows[0], rows[0]], rows)
    assert {link.source for link in result.accepted if link.target == X + "b0"} == {
        X + "a0",
        X + "a30",
        X + "a31",
    }


def test_the_name_quoted_is_the_one_in_the_users_language(turtle):
    source = turtle(':a a :A ; :name "Peru" ; :founded "1821-07-28" .')
    target = turtle(
        ':b a :B ; rdfs:label "Perú"@es, "Peru"@en, "Perù"@it ; :founded "1821-07-28" .'
    )
    (link,) = sparqlcoref.link(source, target).accepted
    assert 'same rdfs:label "Peru"' in link.reason


def test_a_neighbour_is_one_fact_and_not_also_its_label(turtle):
    text = "".join(
        f':{{0}}{n} a :{{0}} ; :name "{p["name"]}" ; :town :{p["town"]} . :{p["town"]} rdfs:label "{p["town"]}" .'
        for n, p in enumerate(people(20))
    )
    result = sparqlcoref.link(turtle(text.format("a")), turtle(text.format("b")))
    assert {len(link.evidence) for link in result.accepted} == {2}


def test_swapped_axes_are_compared_the_right_way_round_with_a_note(tmp_path):
    places = [
        {"name": p["name"], "lat": 10.5 + n, "lon": 100.25 + n} for n, p in enumerate(people(9))
    ]
    result = linked(tmp_path, places, [p | {"lat": p["lon"], "lon": p["lat"]} for p in places])
    assert len(result.accepted) == 9
    assert any("swapped" in note for note in result.notes)


def test_the_expected_wrong_links_are_the_sum_of_the_doubts(tmp_path):
    links = tuple(
        Link("a", "b", status, 0.75)
        for status in (Status.ACCEPTED, Status.ACCEPTED, Status.POSSIBLE)
    )
    assert sparqlcoref.Result(job="link", method="auto", links=links).expected_wrong == 0.5
    assert sparqlcoref.Result(job="link", method="paths", links=links).expected_wrong is None


@pytest.mark.parametrize("job", ["link", "dedupe"])
def test_types_that_cannot_be_one_thing_count_by_their_superclasses(turtle, job):
    facts = 'rdfs:label "Blue Harbour" ; :year "1994"'
    a = f":a a :Item, :Thriller ; {facts} . :Thriller rdfs:subClassOf schema:Movie ."
    b = f":b a :Item, :Hamlet ; {facts} . :Hamlet rdfs:subClassOf schema:Place ."
    if job == "link":
        result = sparqlcoref.link(
            turtle(a), turtle(b), source_class=X + "Item", target_class=X + "Item"
        )
    else:
        result = sparqlcoref.dedupe(turtle(a + b), cls=X + "Item")
    (link,) = result.links
    assert (link.status, link.evidence[-1].kind) == (Status.REJECTED, Kind.DISJOINT_TYPES)


def test_a_sparse_record_does_not_join_two_relatives(tmp_path):
    home = {"street": "12 Dock Road", "phone": "555-0142-771"}
    rows = {
        f"p{n}": {key: p[key] for key in ("name", "born", *home)} for n, p in enumerate(people(30))
    }
    rows["ada"] = {"name": "Ada Lind", "born": "1950-03-04"} | home
    rows["alan"] = {"name": "Alan Lind", "born": "1978-11-20"} | home
    rows["initial"] = {"name": "A. Lind", "born": ""} | home
    result = sparqlcoref.dedupe(write_table(tmp_path / "a.csv", rows))
    assert not any({"ada", "alan"} <= set(cluster) for cluster in clusters(result))
    assert any("which differ" in link.reason for link in result.possible)


def test_another_doi_makes_another_paper(tmp_path):
    paper = {"title": "Preface", "author": "Ada Lind", "year": 2019}
    left, right = paper | {"ref": "10.5555/a.1"}, paper | {"key2": "doi:10.5555/a.77"}
    assert not linked(tmp_path, [left], [right]).accepted


def test_in_a_small_table_a_name_alone_does_not_outweigh_a_clash(tmp_path):
    left = [{"name": row["name"], "region": row["street"].split()[1]} for row in people(7)]
    right = left[:3] + [row | {"region": "Otago"} for row in left[3:]]
    assert {x.source for x in linked(tmp_path, left, right).accepted} == {
        X + f"a{n}" for n in range(3)
    }


def test_an_identifier_outweighs_a_changed_surname(tmp_path):
    orcid = "0000-0002-1825-0097"
    left, right = {"name": "Ada Lind", "c1": orcid}, {"name": "Ada Moor", "c2": f"orcid:{orcid}"}
    assert linked(tmp_path, [left], [right]).accepted


def test_a_word_that_one_source_adds_as_a_habit_is_left_out(tmp_path):
    rows = [{"name": row["name"]} for row in people(60)]
    habitual = [{"name": row["name"] + " retired" * (n % 2)} for n, row in enumerate(rows)]
    assert sum(link.confidence > 0.9 for link in linked(tmp_path, rows, habitual).links) == 60


def test_a_thing_on_a_third_of_the_rows_is_one_cluster(tmp_path):
    rows = people(100)
    crowd = [rows[0] | {column: ""} for column in list(rows[0])[1:]] * 12
    table = write_table(tmp_path / "a.csv", dict(enumerate(rows + crowd)))
    assert [len(c.members) for c in sparqlcoref.dedupe(table).clusters] == [len(crowd) + 1]


def test_a_link_has_labels_whatever_the_column_of_names_is_called(tmp_path):
    rows = [{"Firma": row["name"], "Ort": "Ronay"} for row in people(5)]
    assert {x.target_label for x in linked(tmp_path, rows, rows).accepted} == {
        r["Firma"] for r in rows
    }


def test_sources_that_differ_from_each_other_do_not_share_a_target(tmp_path):
    rows = [{"name": row["name"], "region": row["town"]} for row in people(30)]
    targets = [{"name": rows[0]["name"], "region": ""}, *rows[1:]]
    result = linked(tmp_path, [*rows, rows[0] | {"region": "Otago"}], targets)
    assert {x.source for x in result.possible if x.target == X + "b0"} == {X + "a0", X + "a30"}


def test_namesakes_that_clash_in_every_fact_do_not_teach_that_clashes_are_noise(tmp_path):
    rows = [
        {"name": p["name"], "region": p["street"].split()[1], "length": 10 + n * 7}
        for n, p in enumerate(people(200))
    ]
    absent = [
        row | {"region": f"Far{row['region'][::-1]}", "length": row["length"] * 3}
        for row in rows[170:]
    ]
    result = linked(tmp_path, rows, rows[:170] + absent)
    assert {x.source for x in result.accepted} == {X + f"a{n}" for n in range(170)}


def test_a_single_source_with_several_certain_matches_gets_them_all(tmp_path):
    rows = people(12)
    assert len(linked(tmp_path, rows[:1], [rows[0], rows[0], *rows]).accepted) == 3
