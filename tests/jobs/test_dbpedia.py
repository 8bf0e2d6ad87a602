"""Stores in DBpedia's shape: qualified titles, redirects, subtopics and crowded names."""

import pytest

import sparqlcoref
from sparqlcoref import Kind
from tests.support import wikis
from tests.support.answers import X
from tests.support.hard_negatives import write_table

DBR = "http://dbpedia.org/resource/"
ROWS = wikis.towns(12)
RONAY = """
dbr:Ronay a dbo:Town ; rdfs:label "Ronay"@en, "Ronaigh"@gd ; foaf:homepage <http://ronay.example/> .
dbr:Ronaigh rdfs:label "Ronaigh"@en ; dbo:wikiPageRedirects dbr:Ronay ; owl:sameAs :gaelic .
dbr:Sport_in_Ronay rdfs:label "Sport in Ronay"@en ; dbo:wikiPageRedirects dbr:Ronay ; owl:sameAs :sport .
dbr:Ronay_Council rdfs:label "Ronay Council"@en ; foaf:homepage <http://ronay.example/> ; owl:sameAs :council .
"""


def targets(links):
    return {link.target.removeprefix(DBR).removeprefix(X) for link in links}


def test_a_subtopic_is_only_possible_and_nothing_is_followed_through_it(turtle):
    result = sparqlcoref.resolve("dbr:Ronay", turtle(RONAY), dereference=False)
    assert targets(result.accepted) == {"Ronaigh", "gaelic"}
    assert targets(result.possible) == {"Sport_in_Ronay", "Ronay_Council"}
    assert {link.evidence[-1].kind for link in result.possible} == {Kind.SUBTOPIC}


def test_the_kernel_stays_the_plain_closure(turtle):
    result = sparqlcoref.resolve("dbr:Ronay", turtle(RONAY), method="kernel", dereference=False)
    assert targets(result.accepted) > {"sport", "council"}


def test_a_start_that_is_a_redirect_is_followed_with_a_note(turtle):
    data = turtle(
        RONAY + "dbr:Rony rdfs:label 'Old Harbour'@en ; dbo:wikiPageRedirects dbr:Ronay ."
    )
    result = sparqlcoref.resolve("dbr:Rony", data, dereference=False)
    assert targets(result.accepted) == {"Ronay", "Ronaigh", "gaelic"}
    assert "dbr:Rony is a redirect, and was followed to dbr:Ronay." in result.notes


def test_search_gives_a_redirects_target(turtle):
    assert [hit.iri for hit in sparqlcoref.search("Sport in Ronay", turtle(RONAY)).hits] == [
        DBR + "Ronay"
    ]


@pytest.mark.parametrize("options", [{"scan_budget": 0}, {}], ids=str)
def test_link_finds_qualified_redirected_and_crowded_titles(tmp_path, turtle, options):
    data = turtle(wikis.dbpedia(ROWS, crowd=210))
    result = sparqlcoref.link(wikis.table(tmp_path, ROWS), data, target_class="dbo:Town", **options)
    assert set(result.pairs()) == wikis.article_links(ROWS)
    assert not any("Category:" in link.target for link in result.links)


def test_a_stated_link_to_a_redirect_is_published_with_its_target(turtle):
    source = turtle(":a a :Port ; rdfs:label 'Ronaigh' ; owl:sameAs dbr:Ronaigh .")
    (link,) = sparqlcoref.link(source, turtle(RONAY), target_class="dbo:Town").accepted
    assert link.target == DBR + "Ronay"


def test_a_name_with_hundreds_of_bearers_is_asked_with_a_second_value(tmp_path, turtle):
    bearers = "".join(
        f"dbr:P{n} a dbo:Person ; rdfs:label 'Ada Lind'@en ; dbo:birthDate '{1700 + n}-03-04'^^xsd:date ."
        for n in range(250)
    )
    rows = {
        "dated": {"name": "Ada Lind", "born": "1850-03-04"},
        "bare": {"name": "Ada Lind", "born": ""},
    }
    table = write_table(tmp_path / "a.csv", rows)
    result = sparqlcoref.link(table, turtle(bearers), target_class="dbo:Person", scan_budget=0)
    assert result.pairs() == [(X + "dated", DBR + "P150")]
    assert [one.reason for one in result.unlinked] == ['"Ada Lind" has too many bearers to compare']
    assert any("too many bearers" in note for note in result.notes)


@pytest.mark.parametrize(
    "label", ["Margaret Voss", "Voss, Margaret", "Margaret Ann Voss", "Mags Voss"]
)
def test_a_name_in_parts_finds_the_whole_name(tmp_path, turtle, label):
    row = {
        "surname": "VOSS",
        "given_name": "Margaret",
        "middle_name": "Ann",
        "nickname": "Mags",
        "born": "1931-05-06",
    }
    data = turtle(
        f"dbr:V a dbo:Person ; rdfs:label '{label}'@en ; dbo:birthYear '1931'^^xsd:gYear ."
    )
    table = write_table(tmp_path / "a.csv", {"v": row})
    assert sparqlcoref.link(table, data, target_class="dbo:Person", scan_budget=0).pairs() == [
        (X + "v", DBR + "V")
    ]


def test_a_redirect_with_a_foreign_qualifier_is_only_possible(turtle):
    pages = "".join(
        f"<{DBR}Ronay_({word})> rdfs:label 'Ronay ({word})'@en ; dbo:wikiPageRedirects dbr:Ronay ."
        for word in ("town", "album")
    )
    result = sparqlcoref.resolve("dbr:Ronay", turtle(RONAY + pages), dereference=False)
    assert "Ronay_(town)" in targets(result.accepted)
    assert "Ronay_(album)" in targets(result.possible)


def test_the_first_unique_column_names_the_rows(tmp_path, turtle):
    rows = [{"burgh": row.pop("name"), **row} for row in map(dict, ROWS)]
    table = write_table(tmp_path / "a.csv", {row["burgh"]: row for row in rows})
    countries = "".join(f"dbr:{c} a dbo:Country ; rdfs:label '{c}'@en ." for c in wikis.COUNTRIES)
    result = sparqlcoref.link(table, turtle(wikis.dbpedia(ROWS) + countries), scan_budget=0)
    assert set(result.pairs()) == wikis.article_links(ROWS)


def test_two_columns_may_name_the_rows_together(tmp_path, turtle):
    rows = {
        f"t{n}": {"family": "Rosaceae", "genus": "Rubus", "species": r["name"].lower()}
        for n, r in enumerate(ROWS)
    }
    data = "".join(
        f":b{key} a dbo:Species ; rdfs:label 'Rubus {r['species']}'@en ." for key, r in rows.items()
    )
    result = sparqlcoref.link(write_table(tmp_path / "a.csv", rows), turtle(data), scan_budget=0)
    assert set(result.pairs()) == {(X + key, f"{X}b{key}") for key in rows}
