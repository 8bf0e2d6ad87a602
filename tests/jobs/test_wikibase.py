"""Stores in Wikidata's shape, wherever they are served and whatever their IRIs."""

import pytest

import sparqlcoref
from sparqlcoref.blocking.scope import MOST_SUBCLASSES
from sparqlcoref.jobs.link.targets import Targets
from tests.support import wikis
from tests.support.answers import X

ROWS = wikis.towns(30)
OWN = "https://wiki.example/"


@pytest.fixture
def link(tmp_path, turtle):
    def link_(data=None, rows=ROWS, **options):
        return sparqlcoref.link(
            wikis.table(tmp_path, rows), turtle(data or wikis.wikibase(ROWS)), **options
        )

    return link_


@pytest.mark.parametrize(
    "options",
    [{}, {"target_class": "wd:Q515"}, {"target_class": "wd:Q515", "scan_budget": 0}],
    ids=str,
)
def test_members_of_subclasses_are_linked_and_pages_are_not(link, options):
    result = link(**options)
    assert {(x.source, x.target) for x in result.links} == wikis.item_links(ROWS)
    assert len(result.accepted) == len(ROWS)
    assert result.learnt.target_class == wikis.WIKIDATA + "entity/Q515"


def test_another_wikibase_is_known_by_the_labels_of_its_properties(link):
    result = link(wikis.wikibase(ROWS, OWN, "P7", "P9"), target_class=OWN + "entity/Q515")
    assert set(result.pairs()) == wikis.item_links(ROWS, OWN)


def test_a_class_with_too_many_subclasses_to_name_is_checked_from_the_candidate_upwards(link):
    idle = "".join(f"wd:Q1{n:04} wdt:P279 wd:Q515 ." for n in range(MOST_SUBCLASSES + 1))
    river = f"wd:Q77 wdt:P31 wd:Q4022 ; rdfs:label '{ROWS[0]['name']}'@en ."
    result = link(wikis.wikibase(ROWS) + idle + river, target_class="wd:Q515")
    assert {(x.source, x.target) for x in result.links} == wikis.item_links(ROWS)
    assert any("too many classes to scan" in note for note in result.notes)


def test_several_target_classes(link, cli, tmp_path, turtle):
    data = wikis.wikibase(ROWS).replace("e:Q2 d:P279 e:Q515", "e:Q2 d:P279 e:Q9")
    assert len(link(data, target_class="wd:Q515").accepted) == 10
    both = ("--target-class", "wd:Q515", "--target-class", "wd:Q3")
    ran = cli("link", tmp_path / "towns.csv", turtle(data), *both)
    assert "wd:Q515 or wd:Q3" in ran.stdout
    assert "20 accepted" in ran.stdout


def test_matches_of_many_classes_are_linked_without_one(link):
    result = link(wikis.wikibase(ROWS).replace("d:P279 e:", "d:P361 e:"))
    assert set(result.pairs()) == wikis.item_links(ROWS)
    assert result.learnt.target_class == ""
    assert any("no class in common" in note for note in result.notes)


def test_reasons_and_classes_go_by_their_labels(link):
    first = next(x for x in link().accepted if x.source == X + ROWS[1]["name"])
    assert 'same country (P17)/rdfs:label "Osteria"' in [e.reason for e in first.evidence]
    assert (first.target_classes, first.target_description) == (("port (Q2)",), "town in Osteria")


def test_the_language_of_a_tables_names_is_found_out(link):
    polish = [row | {"name": row["name"] + "pl"} for row in ROWS]
    assert len(link(rows=polish, target_class="wd:Q515", scan_budget=0).accepted) == len(ROWS)


def test_languages_that_the_source_lacks_are_not_fetched(link):
    more = "".join(
        f"wd:Q{1000 + n} rdfs:label 'w{n}'@x-{k} ." for n in range(30) for k in range(50)
    )
    plain, wide = (
        link(wikis.wikibase(ROWS) + extra, target_class="wd:Q515") for extra in ("", more)
    )
    assert wide.cost.rows < plain.cost.rows + 200


def test_resolve_and_search_offer_no_statement_sitelink_or_disambiguation_page(turtle):
    name, item = ROWS[0]["name"], wikis.WIKIDATA + "entity/Q1000"
    data = turtle(wikis.wikibase(ROWS[:1]))
    assert sparqlcoref.resolve(item, data, dereference=False).links == ()
    assert [hit.iri for hit in sparqlcoref.search(name, data).hits] == [item]


def test_dedupe_reads_the_subclasses(turtle):
    data = turtle(wikis.wikibase([*ROWS, ROWS[1]]))
    (cluster,) = sparqlcoref.dedupe(data, cls="wd:Q515").clusters
    assert [member[-5:] for member in cluster.members] == ["Q1001", "Q1030"]


def test_another_wikibases_disambiguation_pages_are_known_by_a_label(turtle):
    data = wikis.wikibase(ROWS[:1], OWN, "P7", "P9").replace("wd:Q4167410", "e:Q8")
    data += "e:Q8 rdfs:label 'Wikimedia disambiguation page'@en ."
    assert [hit.iri for hit in sparqlcoref.search(ROWS[0]["name"], turtle(data)).hits] == [
        OWN + "entity/Q1000"
    ]


def test_items_that_are_typed_by_rdf_type_are_no_wikibase(tmp_path, turtle):
    rows, base = wikis.towns(12), "http://wiki.example/"
    items = (
        f"<{base}entity/Q{1000 + n}> a <{base}entity/Q5> ; rdfs:label '{row['name']}'@en ; "
        f"<{base}prop/direct/P17> '{row['country']}' ."
        for n, row in enumerate(rows)
    )
    result = sparqlcoref.link(wikis.table(tmp_path, rows), turtle("\n".join(items)))
    assert set(result.pairs()) == wikis.item_links(rows, base)


def test_an_added_column_has_the_preferred_or_the_latest_value(tmp_path, turtle):
    rows, prop = wikis.towns(12), f"{wikis.WIKIDATA}prop/"
    counts = {
        0: [(90, 2020, ""), (95, 1990, "")],
        1: [(70, 1990, "Preferred"), (80, 2020, "Normal")],
    }
    lines = ["e:Q1002 d:P1082 50, 60 ."]
    for n, some in counts.items():
        for count, year, rank in some:
            node = f"<{wikis.WIKIDATA}entity/statement/Q{n}-{count}>"
            lines.append(
                f"e:Q{1000 + n} d:P1082 {count} ; <{prop}P1082> {node} . {node} <{prop}statement/P1082> "
                f"{count} ; <{prop}qualifier/P585> '{year}-01-01T00:00:00Z'^^xsd:dateTime ; "
                f"<http://wikiba.se/ontology#rank> <http://wikiba.se/ontology#{rank}Rank> ."
            )
    ends = wikis.table(tmp_path, rows), turtle("\n".join([wikis.wikibase(rows), *lines]))
    result = sparqlcoref.link(*ends, add="wdt:P1082")
    assert [one.value for one in result.added[0].values] == [90, 70, 60]
    assert any("For 1, the store does not say" in note for note in result.notes)
    assert len(sparqlcoref.link(*ends, add="wdt:P1082", add_all=True).added[0].values) == 6


def test_search_names_a_class_by_its_label(turtle, cli):
    data = turtle(
        ":a a :C17, :Town, <http://www.wikidata.org/entity/Q515> ; rdfs:label 'Ronay' . "
        ":C17 rdfs:label 'harbour' . :Town rdfs:label 'town' . "
        "<http://www.wikidata.org/entity/Q515> rdfs:label 'Stadt'@de, 'city'@en ."
    )
    (hit,) = sparqlcoref.search("Ronay", data).hits
    assert set(hit.type_names) == {"city (Q515)", f"harbour ({X}C17)", f"{X}Town"}
    assert "city (Q515)" in cli("search", "Ronay", "-e", data).stdout


def test_the_properties_that_choosing_the_class_found_idle_are_not_fetched_again(link, monkeypatch):
    rows, asked = wikis.towns(450), []
    data = wikis.wikibase(rows) + "".join(f"e:Q{1000 + n} d:P99 'x' ." for n in range(450))
    describe = Targets.describe

    def spy(targets, *given):
        found = describe(targets, *given)
        paths = {path[0] for entity in found.entities.values() for path in entity.values}
        asked.append((bool(targets.scope.classes), any(p.endswith("/P99") for p in paths)))
        return found

    monkeypatch.setattr(Targets, "describe", spy)
    assert set(link(data, rows).pairs()) == wikis.item_links(rows)
    assert set(asked) == {(False, True), (True, False)}
