import csv
import json
import os
from datetime import date, datetime

import openpyxl
import pandas
import pandas as pd
import polars as pl
import pytest
from openpyxl.worksheet.table import Table

import sparqlcoref
from sparqlcoref import Endpoint, TableOptions, UsageError
from sparqlcoref.sources.files.annotations import LINK, POSSIBLE
from tests.support.workbooks import WRITERS, Padded

X = "http://x.example/"
FORMULA = "=HYPERLINK(1)"
STORE = f"""
:aldby a :Town ; rdfs:label "Aldby" ; :founded "1918-03-02"^^xsd:date ; dbo:populationTotal 1200 ;
    :country :norland ; :motto "{FORMULA}"@en, "Ja"@de ; :code "007", "008" .
:budel a :Town ; rdfs:label "Büdel" ; :founded "1944-02-01"^^xsd:date ; :depth -3.5 .
:corvo1 a :Town ; rdfs:label "Corvo" . :corvo2 a :Town ; rdfs:label "Corvo" .
:norland rdfs:label "Norland"@en .
"""
ROWS = [
    ["Towns of note"],
    ["name", "founded", "zip", "remark"],
    ["Büdel", date(1944, 2, 1), Padded(2134), " as typed "],
    [],
    ["Zell", date(1901, 1, 2), Padded(501), 1.5],
    ["Aldby", date(1918, 3, 2)],
    ["Corvo"],
]
TEXT = '# "Towns\nname;founded;remark\n Büdel ;01.02.1944;"two\nlines"\n\nZell;02.01.1901;007\nAldby;02.03.1918\nCorvo;;=1+1\n'
STATUSES = ["accepted", "unlinked", "accepted", "possible"]


@pytest.fixture
def link(cli, turtle):
    store = turtle(STORE)
    return lambda source, *flags, **options: cli(
        "link", source, store, f"--target-class={X}Town", *flags, **options
    )


@pytest.fixture
def text_file(tmp_path):
    (tmp_path / "towns.csv").write_text(TEXT, encoding="utf-8")
    return tmp_path / "towns.csv"


def values(path):
    return list(map(list, openpyxl.load_workbook(path).worksheets[-1].values))


def by_title(header, rows):
    return {title: [row[n] for row in rows if row and row[0]] for n, title in enumerate(header)}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_workbook_comes_back_as_it_was_with_new_columns(link, tmp_path, kind):
    source = WRITERS[kind](tmp_path / f"in.{kind}", {"Towns": ROWS}, [(0, 0, 0, 2)])
    before, ran = source.read_bytes(), link(source, "--annotate", out := tmp_path / "out.xlsx")
    assert (ran.exit_code, ran.stdout, source.read_bytes()) == (0, "", before)
    title, header, *rows = values(out)
    assert title[0] == "Towns of note"
    zip_ = 2134 if kind == "xlsx" else "02134"  # An .xlsx file keeps the format that pads it.
    assert rows[0][:4] == ["Büdel", datetime(1944, 2, 1), zip_, " as typed "]
    assert not any(rows[1])
    columns = by_title(header, rows)
    assert columns["link_iri"] == [f"{X}budel", None, f"{X}aldby", None]
    assert columns["link_label"] == ["Büdel", None, "Aldby", None]
    assert columns["link_status"] == STATUSES
    assert columns["link_confidence"][0] > 0.9
    assert "1944-02-01" in columns["link_reason"][0]
    assert columns["possible_iri"] == [None, None, None, f"{X}corvo1 | {X}corvo2"]
    assert str(openpyxl.load_workbook(out)["Towns"].merged_cells) == "A1:C1"


def test_an_xlsx_file_keeps_its_other_sheets_formats_and_uncomputed_formulas(link, tmp_path):
    rows = [*ROWS[:-1], ["Corvo", None, None, None, "=1+1"]]
    source = WRITERS["xlsx"](tmp_path / "in.xlsx", {"Notes": [["Keep me"]], "Towns": rows})
    link(source, "--sheet=Towns", "--annotate", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert (book["Notes"]["A1"].value, book["Towns"]["C3"].number_format) == ("Keep me", "00000")
    assert (book["Towns"]["E7"].value, book["Towns"]["F2"].value) == ("=1+1", "link_iri")


def test_the_new_columns_are_visible_and_are_sorted_with_their_rows(link, tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "remark"], ["Aldby", "a"], ["Zell", "b"]):
        book.active.append(row)
    book.active.add_table(Table(displayName="Towns", ref="A1:B3"))
    book.active.auto_filter.ref = "A1:B3"
    book.active.column_dimensions.group("C", "Z", hidden=True)
    book.save(tmp_path / "in.xlsx")
    link(tmp_path / "in.xlsx", "--annotate", tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    table = sheet.tables["Towns"]
    assert sheet.auto_filter.ref == table.ref == table.autoFilter.ref == "A1:K3"
    assert table.column_names == [cell.value for cell in sheet[1]]
    assert not any(columns.hidden for columns in sheet.column_dimensions.values())


def test_a_csv_file_keeps_the_spelling_of_every_line(link, text_file, tmp_path):
    link(text_file, "--annotate", out := tmp_path / "out.csv")
    written = out.read_text(encoding="utf-8-sig").split("\n")
    assert all(new.startswith(old) for old, new in zip(TEXT.split("\n"), written, strict=True))
    header, *rows = csv.reader(written[1:], delimiter=";")
    assert by_title(header, rows)["link_status"] == STATUSES


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_added_columns_hold_the_stores_values_and_never_a_formula(
    link, text_file, tmp_path, suffix
):
    wanted = [
        "dbo:populationTotal",
        *(X + p for p in ("country", "motto", "code", "depth", "none")),
    ]
    ran = link(
        text_file,
        "--annotate",
        out := tmp_path / f"out.{suffix}",
        *(f"--add={p}" for p in wanted),
        "--add-all",
    )
    assert f"No linked target has {X}none" in ran.stderr
    if suffix == "xlsx":
        _, header, *rows = values(out)
        assert {c.data_type for row in openpyxl.load_workbook(out).active for c in row} == {
            "s",
            "n",
        }
        population, motto, depth = 1200, FORMULA, -3.5
    else:
        header, *rows = csv.reader(out.read_text(encoding="utf-8").split("\n")[1:], delimiter=";")
        population, motto, depth = "1200", f"'{FORMULA}", "-3.5"
    columns = by_title(header, rows)
    titles = ("dbo:populationTotal", "country", "country IRI", "motto", "code")
    assert [columns[t][2] for t in titles] == [
        population,
        "Norland",
        f"{X}norland",
        motto,
        "007 | 008",
    ]
    assert columns["depth"][0] == depth


def test_added_columns_are_in_the_csv_and_json_output_too(link, text_file):
    add = "--add=dbo:populationTotal"
    listed = csv.DictReader(link(text_file, add, "--format=csv").stdout.splitlines())
    assert {row["target"]: row["dbo:populationTotal"] for row in listed}[f"{X}aldby"] == "1200"
    (added,) = json.loads(link(text_file, add, "--format=json").stdout)["added"]
    assert added["values"] == [{"target": f"{X}aldby", "value": 1200, "iri": ""}]
    assert "--add needs a place" in link(text_file, add).stderr


def test_standard_input_is_annotated(link, tmp_path):
    link("-", "--annotate", tmp_path / "once.tsv", input='{"name": "Aldby"}\n{"name": "Zell"}')
    rows = csv.DictReader((tmp_path / "once.tsv").open(encoding="utf-8-sig"), delimiter="\t")
    assert [row["link_iri"] for row in rows] == [f"{X}aldby", ""]


def test_annotating_an_annotated_text_fills_our_columns_again_and_moves_none(link, tmp_path):
    (source := tmp_path / "a.csv").write_text('name,cluster\n"Aldby","a, b"\nZell,\n')
    link(source, "--annotate", once := tmp_path / "once.csv", f"--add={X}motto")
    lines = once.read_text(encoding="utf-8-sig").splitlines()
    once.write_text(
        "\n".join(f"{a},{b}" for a, b in zip(lines, ("mine", '"x"', ""), strict=True)).replace(
            '"Aldby",', '"Nowhere",', 1
        )
    )
    link(once, "--annotate", twice := tmp_path / "twice.csv")
    header, first, _ = twice.read_text(encoding="utf-8-sig").splitlines()
    assert header == ",".join(["name,cluster", *LINK, "motto", *POSSIBLE, "mine"])
    assert first.startswith('"Nowhere","a, b",,,unlinked')
    assert first.endswith(']",,,,,,"x"')  # The motto was that of the link which is gone.


def test_annotating_an_annotated_workbook_or_frame_adds_no_column(link, turtle, tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "size"], ["Aldby", 1], ["Zell", 2]):
        book.active.append(row)
    book.active.add_table(Table(displayName="Towns", ref="A1:B3"))
    book.save(source := tmp_path / "a.xlsx")
    link(source, "--annotate", once := tmp_path / "once.xlsx", f"--add={X}motto")
    link(once, "--annotate", twice := tmp_path / "twice.xlsx")
    sheet, titles = (
        openpyxl.load_workbook(twice).active,
        ["name", "size", *LINK, "motto", *POSSIBLE],
    )
    assert [cell.value for cell in sheet[1]] == titles
    assert (sheet.tables["Towns"].ref, sheet.tables["Towns"].column_names) == ("A1:L3", titles)
    frame = pandas.read_excel(twice)
    frame["name"] = ["Zell", "Büdel"]
    result = sparqlcoref.link(frame, turtle(STORE), target_class=f"{X}Town")
    for one in (
        frame,
        pl.DataFrame(frame.astype(object).where(frame.notna(), None).to_dict("list")),
    ):
        annotated = sparqlcoref.annotate(result, one)
        assert list(annotated.columns) == titles
        assert list(annotated["link_status"]) == ["unlinked", "accepted"]


def test_rows_beyond_the_limit_are_not_called_unlinked(link, text_file, tmp_path):
    link(text_file, "--limit=1", "--annotate", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text(encoding="utf-8").count("not tried") == 3


def test_the_input_is_never_overwritten_under_any_name(link, text_file, tmp_path):
    os.link(text_file, tmp_path / "hard.csv")
    (tmp_path / "soft.csv").symlink_to(text_file)
    (tmp_path / "c.toml").write_text('[endpoints.mine]\nfile = "towns.csv"\nignore = ["remark"]')
    for out in (text_file, tmp_path / "hard.csv", tmp_path / "soft.csv"):
        for flag in ("--annotate", "-o"):
            assert "overwritten" in link("mine", "--config", tmp_path / "c.toml", flag, out).stderr
    assert text_file.read_text(encoding="utf-8") == TEXT


def test_what_cannot_be_annotated_is_refused(link, text_file, tmp_path):
    assert "is not a table" in link("demo", "--annotate", tmp_path / "a.csv").stderr
    assert ".xlsx, .csv or .tsv" in link(text_file, "--annotate", tmp_path / "a.ods").stderr
    assert (
        "both by -o" in link(text_file, "--annotate", out := tmp_path / "a.csv", "-o", out).stderr
    )


def test_dedupe_adds_a_cluster_column(cli, tmp_path):
    rows = [["name", "mail"], ["Ada Voss", "ada@x.example"], ["Hal Ames", "hal@y.example"]]
    source = WRITERS["xlsx"](tmp_path / "in.xlsx", {"People": [*rows, rows[1]]})
    assert cli("dedupe", source, "--annotate", tmp_path / "out.xlsx").exit_code == 0
    header, *rows = values(tmp_path / "out.xlsx")
    columns = by_title(header, rows)
    assert columns["cluster"] == ["urn:table:in:1", "urn:table:in:2", "urn:table:in:1"]
    assert columns["cluster_size"] == [2, 1, 2]


@pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])
def test_a_data_frame_comes_back_as_a_copy(turtle, library):
    frame = library.DataFrame({"name": ["Zell", None, "Aldby"]})
    result = sparqlcoref.link(
        frame, turtle(STORE), target_class=f"{X}Town", add="dbo:populationTotal"
    )
    annotated = sparqlcoref.annotate(result, frame)
    assert list(frame.columns) == ["name"]
    assert (annotated["link_iri"][2], annotated["dbo:populationTotal"][2]) == (f"{X}aldby", 1200)
    assert annotated["link_status"][0] == "unlinked"
    with pytest.raises(UsageError, match="is no row of frame"):
        sparqlcoref.annotate(result, frame[:1])
    with pytest.raises(UsageError, match="changed or sorted"):
        sparqlcoref.annotate(result, frame[::-1])


def test_a_mapped_column_meets_its_property_and_no_other(turtle):
    store = turtle(
        """:a a :P ; rdfs:label "Ida Voss" ; :p1 "Ely" ; :p2 "Rye" .
        :b a :P ; rdfs:label "Ida Voss" ; :p1 "Rye" ; :p2 "Ely" ."""
    )
    frame = pd.DataFrame({"who": ["Ida Voss"], "place": ["Ely"]})

    def linked(predicate):
        table = TableOptions(map={"who": "rdfs:label", "place": X + predicate})
        return sparqlcoref.link(Endpoint(frame, table=table), store)

    assert [linked(p).links[0].target for p in ("p1", "p2")] == [f"{X}a", f"{X}b"]
    assert [len(linked(p).accepted) for p in ("p1", "p2", "p3")] == [1, 1, 0]
    assert f"mapped to {X}p3 was not compared" in " ".join(linked("p3").notes)


def test_a_mapped_column_is_not_taken_for_the_name(turtle):
    table = TableOptions(map={"town": f"{X}none"})
    source = Endpoint(pd.DataFrame({"town": ["Aldby", "Büdel"]}), table=table)
    assert sparqlcoref.link(source, turtle(STORE), target_class=f"{X}Town").accepted == ()
