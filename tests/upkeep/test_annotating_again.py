"""An annotated table is the user's own, and the next run loses nothing of it."""

import re
import zipfile

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference

from tests.support.publisher import TOWN, read_rows, thing, write_rows

FOUNDED = "http://atlas.example/founded"


@pytest.fixture
def annotated(user):
    user.publish("--annotate", "a.csv", "--add", FOUNDED)
    return read_rows(user.folder / "a.csv")


def again(user, rows, *words, **options):
    write_rows(user.folder / "b.csv", rows)
    (user.folder / "c.csv").unlink(missing_ok=True)
    user.link("--annotate", "c.csv", *words, table="b.csv", **options)
    return read_rows(user.folder / "c.csv")


@pytest.mark.parametrize("by", ["graph", "class"])
def test_a_second_target_gets_columns_of_its_own(user, annotated, by):
    other, cls = (f"{user.graph}:2", TOWN) if by == "graph" else (user.graph, f"{TOWN}ship")
    user.load(user.held, other, "gazetteer", cls, replace=False)
    both = again(user, annotated, "--add", FOUNDED, "--target-class", cls, graph=other)
    assert [dict(list(row.items())[: len(annotated[0])]) for row in both] == annotated
    assert (both[0]["link_iri 2"], both[0]["founded 3"]) == (
        thing(user.rows[0], "gazetteer"),
        user.rows[0]["founded"],
    )
    assert again(user, both, "--add", FOUNDED, "--target-class", cls, graph=other) == both
    assert again(user, both, "--add", FOUNDED, "--target-class", TOWN) == both


def test_typed_iris_are_decisions_until_they_are_cleared(user, annotated):
    before, (first, second) = user.published(), user.spare[:2]
    for n, text in ((0, thing(first)), (9, thing(second)), (1, ""), (19, "ask Ida")):
        annotated[n]["link_iri"] = text
    words = ("--previous", "l.json", "-o", "l.json", "-o", "l.ru", "--add", FOUNDED)
    rows = again(user, again(user, annotated, *words), *words)
    assert [rows[n]["link_iri"] for n in (0, 9, 1, 19)] == [
        thing(first),
        thing(second),
        "",
        "ask Ida",
    ]
    assert (rows[9]["link_label"], rows[9]["founded 2"]) == (second["name"], second["founded"])
    assert len(user.decisions()) == 3
    assert {b for _, b in user.published() ^ before} == set(
        map(thing, [first, second, *user.rows[:2]])
    )
    assert [row["link_iri"] for row in again(user, rows)] == [row["link_iri"] for row in rows]
    rows[0]["link_iri"] = rows[9]["link_iri"] = ""
    assert again(user, rows, *words)[0]["link_iri"] == thing(user.rows[0])
    assert {b for _, b in user.published() ^ before} == {thing(user.rows[1])}


def test_a_link_that_was_written_is_no_decision(user, annotated):
    user.load(user.held[1:])
    assert [again(user, annotated)[0][title] for title in ("link_iri", "founded 2")] == ["", ""]


def test_rows_beyond_the_limit_keep_their_cells(user, annotated):
    assert [row["link_iri"] for row in again(user, annotated, "--limit", 5)] == [
        row["link_iri"] for row in annotated
    ]


def test_a_column_of_the_users_among_ours_stays_and_a_new_one_of_ours_is_known_again(
    user, annotated
):
    def with_remark(row):
        cells = list(row.items())
        return dict([*cells[:10], ("checked by", "Ida"), *cells[10:], ("mine", "x")])

    rows, country = list(map(with_remark, annotated)), "http://atlas.example/country"
    once = again(user, rows, "--add", country, "-o", "c.json")
    assert list(once[0]) == [*rows[0], "country 2"]
    assert {(row["checked by"], row["mine"]) for row in once} == {("Ida", "x")}
    assert again(user, once, "--add", country, "-o", "c.json") == once
    assert "country_2" not in str(user.result("c.json")["learnt"])


def test_a_table_with_typed_iris_or_columns_is_not_overwritten(user, annotated):
    for rows in (
        [annotated[0] | {"link_iri": "urn:x:y"}, *annotated[1:]],
        [r | {"mine": 1} for r in annotated],
    ):
        write_rows(user.folder / "a.csv", rows)
        assert "Give it as the source" in user.link("--annotate", "a.csv", status=2).stderr
    write_rows(user.folder / "a.csv", annotated)
    user.link("--annotate", "a.csv")


def test_formulas_with_their_values_merges_hyperlinks_and_charts_stay_where_they_are(
    user, annotated
):
    user.link("--annotate", "a.xlsx")
    book = openpyxl.load_workbook(user.folder / "a.xlsx")
    sheet = book.active
    sheet["O1"], sheet["P1"], sheet["Q1"] = "length", "site", "region"
    sheet["O2"], sheet["P2"], sheet["Q2"], sheet["F11"] = (
        "=LEN(A2)",
        "home",
        "north",
        thing(user.spare[0]),
    )
    sheet["P2"].hyperlink = "https://towns.example/first"
    sheet.merge_cells("Q2:Q3")
    (chart := BarChart()).add_data(Reference(sheet, 9, 2, 9, 5))
    sheet.add_chart(chart, "S2")
    book.save(user.folder / "typed.xlsx")
    with (
        zipfile.ZipFile(user.folder / "typed.xlsx") as old,
        zipfile.ZipFile(user.folder / "b.xlsx", "w") as new,
    ):
        for name in old.namelist():  # As a spreadsheet saves it, with the formula's value.
            new.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>6</v>", old.read(name)))
    user.link("--annotate", "c.xlsx", "--add", FOUNDED, table="b.xlsx")
    sheet, values = (
        openpyxl.load_workbook(user.folder / "c.xlsx", data_only=x).active for x in (False, True)
    )
    assert (sheet["O2"].value, values["O2"].value) == ("=LEN(A2)", 6)
    assert (sheet["P2"].hyperlink.target, str(sheet.merged_cells)) == (
        "https://towns.example/first",
        "Q2:Q3",
    )
    assert (sheet["H11"].value, sheet["R11"].value) == ("accepted", user.spare[0]["founded"])
    before, after = (zipfile.ZipFile(user.folder / name) for name in ("b.xlsx", "c.xlsx"))
    assert before.read("xl/charts/chart1.xml") == after.read("xl/charts/chart1.xml")
