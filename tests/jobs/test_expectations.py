"""What a run says about its own errors, and which doubtful pairs it shows."""

import sparqlcoref
from tests.jobs.test_evidence import linked
from tests.support.answers import X, names, resolve
from tests.support.hard_negatives import write_table
from tests.support.synthetic import people


def test_a_source_with_two_equal_candidates_is_expected_to_be_a_missed_link(tmp_path):
    rows = [{"name": p["name"]} for p in people(40)]
    assert linked(tmp_path, rows, rows).expected_missed < 0.5
    result = linked(tmp_path, rows, rows + rows[:3])
    assert len(result.accepted) == 37
    assert 2 < result.expected_missed < 3.5


def test_the_published_methods_expect_nothing(tmp_path):
    assert linked(tmp_path, people(9), people(9), method="paths").expected_missed is None


def test_a_doubtful_fit_is_noted(tmp_path):
    rows = [{"name": p["name"], "born": p["born"]} for p in people(30)]
    others = [
        r | {"born": f"{1800 + 50 * k + n}-05-05"} for k in (0, 1) for n, r in enumerate(rows)
    ]
    assert any("The fit is doubtful" in note for note in linked(tmp_path, rows, others).notes)


def test_one_duplicate_among_many_targets_is_linked_too(tmp_path):
    result = linked(tmp_path, people(60), people(60) + people(60)[:2])
    assert (result.learnt.cardinality, len(result.accepted)) == ("1:1", 62)


def test_many_candidates_that_fit_equally_are_all_shown(tmp_path):
    rows = [{"name": p["name"], "born": p["born"]} for p in people(40)]
    result = linked(tmp_path, rows, rows[1:] + rows[:1] * 9, cardinality="1:1")
    assert len(result.possible) == 9


def test_a_stated_link_that_the_values_refute_is_still_shown(turtle):
    def person(iri, cls, p):
        return (
            f':{iri} a :{cls} ; :name "{p["name"]}" ; :born "{p["born"]}" ; :tel "{p["phone"]}" .'
        )

    rows = people(30)
    source = turtle(
        "".join(person(f"a{n}", "S", p) for n, p in enumerate(rows)) + ":a0 owl:sameAs :b1 ."
    )
    target = turtle("".join(person(f"b{n}", "T", p) for n, p in enumerate(rows)))
    shown = {(link.source, link.target) for link in sparqlcoref.link(source, target).possible}
    assert shown == {(X + "a0", X + "b1")}


def test_resolve_lists_no_hopeless_namesake_as_possible(turtle):
    def possible(bearers):
        crowd = "".join(f':p{n} foaf:name "John Smith" .' for n in range(bearers))
        return names(resolve(turtle(f':a foaf:name "John Smith" . {crowd}')).possible)

    assert possible(2) == {"p0", "p1"}
    assert possible(150) == set()


def test_resolve_finds_for_a_row_what_link_finds(tmp_path, turtle):
    towns = "".join(
        f':t{n} a :Town ; rdfs:label "{p["name"]}" ; :population {1000 * (n + 1)} .'
        for n, p in enumerate(people(30))
    )
    row = write_table(
        tmp_path / "row.csv", {"a": {"name": people(30)[7]["name"], "population": 9500}}
    )
    target = turtle(towns)
    assert names(resolve([row, target]).accepted) == names(sparqlcoref.link(row, target).accepted)
    assert names(resolve([row, target]).accepted) == {"t7"}


def test_duplicates_in_noisy_data_may_differ_in_a_birth_date(tmp_path):
    everyone, rows = people(400), {}
    for n, person in enumerate(everyone[:200]):
        column = ("born", "street", "phone", "name")[n % 4]
        rows |= {f"a{n}": person, f"b{n}": person | {column: everyone[200 + n][column]}}
    found = {
        frozenset(pair)
        for pair in sparqlcoref.dedupe(write_table(tmp_path / "a.csv", rows)).pairs()
    }
    assert sum({f"{X}a{n}", f"{X}b{n}"} in found for n in range(0, 200, 4)) > 40
