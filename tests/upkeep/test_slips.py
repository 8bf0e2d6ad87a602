"""A store that is half ready, a forgotten option or a wrong file costs no link and no decision."""

import shutil

import pytest
from openpyxl import load_workbook

from tests.support.publisher import BASE, read_rows, thing, write_rows


def strip(user, towns, predicates):
    subjects = " ".join(f"<{thing(town)}>" for town in towns)
    user.target.update(
        f"WITH <{user.graph}> DELETE {{ ?s ?p ?o }} WHERE {{ VALUES ?s {{ {subjects} }} ?s ?p ?o "
        f"FILTER({predicates}) }}"
    )


def add_column(user):
    user.rows = [row | {"remark": f"note {n % 7}"} for n, row in enumerate(user.rows)]
    user.save()


TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


@pytest.mark.parametrize("lacking", [f"?p = {TYPE}", f"?p != {TYPE}"], ids=["types", "facts"])
def test_a_store_that_has_its_things_only_in_part_deletes_nothing(user, lacking):
    user.held = [town | {"key": n} for n, town in enumerate(user.held)]
    user.load(user.held)
    user.publish()
    published = user.published()
    strip(user, user.held[:25], lacking)
    add_column(user)
    assert "--accept-missing" in user.update(status=1).output
    assert user.published() == published
    user.update("--accept-missing")
    assert len(user.published()) == len(published) - 25
    user.load(user.held)
    user.update()
    assert user.published() == published


@pytest.mark.parametrize("has_ids", [True, False])
def test_a_target_table_that_was_cut_short_deletes_nothing(user, has_ids):
    rows = [{"id": f"u{n}"} | row if has_ids else row for n, row in enumerate(user.held)]

    def link(some, *words, status=0):
        write_rows(user.folder / "atlas.csv", some)
        bases = "--base", BASE, "--target-base", "https://atlas.example/id/"
        outputs = "-o", "l.json", "-o", "l.ru"
        user.run("link", user.table, "atlas.csv", *bases, *outputs, *words, status=status)
        return user.published()

    published = link(rows)
    assert link(rows[:20], "--previous", "l.json", status=1) == published
    assert len(link(rows[:20], "--previous", "l.json", "--accept-missing")) == 20
    assert link(rows, "--previous", "l.json") == published


def test_annotating_again_from_a_half_loaded_store_fails(user):
    user.link("--annotate", "a.csv")
    user.load(user.held[:15])
    ran = user.link("--annotate", "b.csv", table="a.csv", status=1)
    assert "39 of 54 earlier links" in ran.output
    assert not (user.folder / "b.csv").exists()


@pytest.mark.parametrize(
    "words", [("audit", "l.json"), ("audit", "l.csv"), ("link", "--previous", "l.json")]
)
def test_a_forgotten_base_changes_nothing(user, published, words):
    sides = user.table, user.target.url, "--target-graph", user.graph
    assert "Give the same --base" in user.run(*words, *sides, "-o", "l.ru", status=2).output
    assert user.published() == published


def test_another_source_table_does_not_take_the_sets_place(user):
    user.rows, others = user.rows[:30], user.rows[30:]
    user.save()
    user.publish()
    published = user.published()
    write_rows(user.folder / "south.csv", others)
    user.update(table="south.csv", status=1)
    assert user.published() == published


def test_a_result_that_alone_knows_an_iri_is_not_replaced(user, published):
    user.link("-o", "l.json")
    assert "--previous needs" in user.audit("l.csv", "-o", "l.json", status=2).output
    user.rows[0]["country"] = "Westeria"
    user.save()
    user.update()
    assert "knows the IRIs" in user.link("--limit", 10, "-o", "l.json", status=2).output
    assert user.accepted() == published


def test_a_copy_of_a_sheet_does_not_bring_back_a_withdrawn_decision(user, published):
    user.decide({thing(user.held[0]): "wrong"})
    user.update("--decisions", "l.csv")
    shutil.copy(user.folder / "l.csv", user.folder / "held.csv")
    user.decide({thing(user.held[0]): ""})
    user.update("--decisions", "l.csv")
    assert "taken back" in user.update("--decisions", "held.csv").output
    assert (user.published(), user.decisions()) == (published, set())


@pytest.mark.parametrize("previous", [(), ("--previous", "l.json")])
def test_a_namesake_that_takes_a_rows_id_does_not_take_its_decision(user, previous):
    first, second = user.rows[:2]
    second |= {"key": second["name"], "name": first["name"]}
    user.load(user.held)
    rows = [{k: v for k, v in row.items() if k != "key"} for row in user.rows]
    user.rows = [{"id": f"t{n}"} | row for n, row in enumerate(rows)]
    user.save()
    user.publish("-o", "l.csv")
    user.decide({thing(first): "right"})
    user.rows = [user.rows[1] | {"id": "t0"}, *user.rows[2:]]
    user.save()
    user.publish("--decisions", "l.csv", *previous)
    assert dict(user.published())[f"{BASE}t0"] == thing(second)


def test_a_review_sheet_with_the_users_own_column_or_sheet_is_not_replaced(user):
    user.link("-o", "l.csv", "-o", "l.xlsx")
    sheet, book = user.folder / "l.csv", load_workbook(user.folder / "l.xlsx")
    write_rows(sheet, [row | {"comment": "seen"} for row in read_rows(sheet)])
    book.create_sheet("Notes")
    book.save(user.folder / "l.xlsx")
    assert "the column 'comment'" in user.link("-o", "l.csv", status=2).output
    assert "the sheet 'Notes'" in user.link("-o", "l.xlsx", status=2).output


def test_the_users_graph_is_carried_on(user):
    user.publish("--into-graph", "urn:mine")
    user.update()
    assert {graph for graph, *_ in user.own.quads()} == {"urn:mine"}


def test_a_typed_iri_counts_under_headers_in_another_case(user):
    user.link("--annotate", "a.csv")
    rows = read_rows(user.folder / "a.csv")
    rows[9]["link_iri"] = thing(user.spare[0])
    titled = [{k.replace("_", " ").title(): v for k, v in row.items()} for row in rows]
    write_rows(user.folder / "a.csv", titled)
    user.publish(table="a.csv")
    assert user.decisions() == {(rows[9]["name"], thing(user.spare[0]), True)}
