"""Every kind of table reads as the clean CSV file does."""

import json
import sys
import zipfile
from datetime import date

import pandas as pd
import polars as pl
import pytest

from sparqlcoref import Endpoint, InputError, TableOptions, UsageError
from sparqlcoref.model.vocabulary import ROW, TYPE
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from tests.support.workbooks import WRITERS, Padded, xlsx

CLEAN = """id,name,land,founded,postcode,area
1,Aldby,Norland,1918-03-02,02134,1.087
2,Büdel,Norland,1944-02-01,90210,115
3,Corvo,Corvo,1950-12-31,00501,
"""
HEADER = CLEAN.split()[0].split(",")
TYPED = [
    [1, "Aldby", "Norland", date(1918, 3, 2), "02134", 1.087],
    [2, "Büdel", "Norland", date(1944, 2, 1), "90210", 115],
    [3, "Corvo", "Corvo", date(1950, 12, 31), "00501", None],
]
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in TYPED]
UNTIDY = [
    [None, "Towns of note"],
    [],
    [None, "id", "Place", None, "founded", "postcode", "area"],
    [None, None, "name", "land"],
    [None, 1, "Aldby", "Norland", date(1918, 3, 2), Padded(2134), 1.087],
    [None, 2, "Büdel", None, date(1944, 2, 1), Padded(90210), 115],
    [None, "Islands"],
    [None, 3, "Corvo", None, date(1950, 12, 31), Padded(501)],
]
MERGES = [(0, 0, 1, 3), (2, 2, 2, 3), *((2, 3, c, c) for c in (1, 4, 5, 6))]
MERGES += [(4, 5, 3, 3), (6, 6, 1, 6), (7, 7, 2, 3)]


def read(location, notes=None, **options):
    with Run() as run:
        table = connect(Endpoint(location, table=TableOptions(base="urn:t:", **options)), run).table
        if notes is not None:
            notes += run.remarks()["notes"]
    return table.rows, table.columns


@pytest.fixture
def file(tmp_path):
    def write(text, name="data"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def clean(file):
    return read(file(CLEAN, "clean.csv"))


@pytest.mark.parametrize("kind", WRITERS)
def test_dates_numbers_zeros_merges_and_a_title_in_a_workbook(tmp_path, clean, kind):
    book = WRITERS[kind](tmp_path / "data", {"Towns": UNTIDY}, MERGES)
    assert read(book) == read(book, decimal=",", date_order="mdy") == clean


@pytest.mark.parametrize("kind", WRITERS)
def test_a_sheet_is_chosen_by_name_or_number_and_never_silently(tmp_path, clean, kind):
    cover, old = [["Read me"], ["Saved in May"]], [["name", "land"], ["Zell", "Norland"]]
    sheets = {"Cover": cover, "Old": old, "Towns": [HEADER, *TYPED]}
    book, notes = WRITERS[kind](tmp_path / f"data.{kind}", sheets), []
    assert read(book, sheet="towns") == read(book, sheet=3) == clean
    assert len(read(book, notes)[0]) == 1
    assert f"The sheet 'Old' of {book} was read. It also has: Cover, Towns." in notes
    with pytest.raises(UsageError, match="Did you mean 'Towns'"):
        read(book, sheet="Town")


def test_a_list_of_names_is_no_cover(tmp_path):
    names, codes = [["name"], *[["Zell"]] * 30], [["code", "land"], *[["N", "Norland"]] * 40]
    assert len(read(xlsx(tmp_path / "a.xlsx", {"Names": names, "Codes": codes}))[0]) == 30


def test_a_formula_without_a_value_is_not_silently_empty(tmp_path):
    read(xlsx(tmp_path / "a.xlsx", {"A": [["name", "area"], ["Zell", "=1+1"]]}), notes := [])
    assert "formulas with no saved value" in notes[0]


@pytest.mark.parametrize("kind", WRITERS)
def test_a_damaged_workbook_is_named(tmp_path, kind):
    book = WRITERS[kind](tmp_path / f"data.{kind}", {"Towns": [HEADER, *TYPED]})
    book.write_bytes(book.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read(book)


def test_an_archive_is_no_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", CLEAN)
    with pytest.raises(InputError, match="Unpack it"):
        read(tmp_path / "a.zip")


@pytest.mark.parametrize("form", ["list", "lines", "wrapped", "columns", "by id"])
def test_json_records(file, clean, form):
    documents = {"list": [RECORDS], "lines": RECORDS, "wrapped": [{"count": 3, "rows": RECORDS}]}
    documents["columns"] = [{key: dict(enumerate(r[key] for r in RECORDS)) for key in HEADER}]
    documents["by id"] = [{row[0]: dict(zip(HEADER[1:], row[1:], strict=True)) for row in TYPED}]
    assert read(file("\n".join(json.dumps(one, default=str) for one in documents[form]))) == clean


@pytest.mark.parametrize("around", ["```json\n{}\n```\n", "// Saved, in May\n\n# Towns\n{}"])
def test_json_under_a_comment_or_in_a_fence_is_not_read_as_csv(file, clean, around):
    assert read(file(around.format(json.dumps(RECORDS, default=str, indent=1)))) == clean


def test_nested_json_becomes_columns_and_lists_several_values(file):
    nested = file('[{"name": ["A", "B"], "home": {"town": "Zell"}}, {"home": [{"town": "Ely"}]}]')
    assert read(nested) == read(file("name,home.town\nA; B,Zell\n,Ely\n", "a.csv"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": 1}\n{"a": }', "line 2: this is not JSON"),
        ('// Saved\n{"a": 1}\n{"a": }', "line 3: this is not JSON"),
        ('[{"a": 1}, 7]', "record 2: this is not an object"),
        ('{"a": [{"x": 1}], "b": [{"x": 1}]}', "several lists of records: a, b"),
        ('[["a"], [1]]', "record 1: this is not an object"),
        ("[]", "has no rows"),
    ],
)
def test_bad_json_is_named(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read(file(text))


def test_data_frames_and_parquet(tmp_path, clean, monkeypatch):
    frame = pd.DataFrame(RECORDS).astype({"founded": "datetime64[s]"})
    frame.to_parquet(tmp_path / "data")
    for table in (
        frame,
        frame.convert_dtypes().set_index("id"),
        pl.DataFrame(RECORDS),
        tmp_path / "data",
    ):
        assert read(table) == clean
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(UsageError, match=r"sparqlcoref\[parquet\]"):
        read(tmp_path / "data")


def test_an_ignored_column_is_not_read_at_all(file, clean):
    ambiguous = file(CLEAN.replace("area", "area,seen").replace("087", "087,01/02/2024"))
    assert read(ambiguous, ignore=["Seen", "id"]) == clean


def test_options_that_do_not_fit_are_named(file):
    for options, cause in (
        ({"ignore": "lnd"}, "Did you mean 'land'"),
        ({"map": {"nope": "foaf:name"}}, "has no column 'nope'"),
        ({"map": {"land": "foaf:name"}, "ignore": "land"}, "both mapped and ignored"),
        ({"ignore": HEADER}, "leaves no column"),
        ({"sheet": "A"}, "not a workbook"),
    ):
        with pytest.raises(UsageError, match=cause):
            read(file(CLEAN), **options)
    with pytest.raises(UsageError, match="demo is no table"):
        read("demo", ignore="name")


def test_a_table_answers_as_the_embedded_store_would(file):
    with Run() as run:
        store = connect(file(CLEAN), run)
        iris = [*store.members(ROW), "urn:nobody"]
        for options in ({}, {"properties": store.columns[:2]}, {"without": [TYPE]}, {"each": 5}):
            own, asked = (
                ask(store, iris, **options) for ask in (type(store).outgoing, Store.outgoing)
            )
            assert {i: e and set(e) for i, e in own.items()} == {
                i: e and set(e) for i, e in asked.items()
            }
        assert (store.members(ROW), store.classes()) == (
            Store.members(store, ROW),
            Store.classes(store),
        )
