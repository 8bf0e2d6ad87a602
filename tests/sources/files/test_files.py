"""RDF files and tables as people really save them."""

import bz2
import gzip

import pytest

from sparqlcoref import Endpoint, InputError, TableOptions, UsageError
from sparqlcoref.model.prefixes import parse_iri
from sparqlcoref.model.terms import Literal, local_name, shown
from sparqlcoref.model.vocabulary import ROW, TYPE
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.run import Run

TRIPLE = '<urn:a> <urn:name> "Zürich" .\n'
XML = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="urn:"><rdf:Description rdf:about="urn:a"><name{}>Zürich</name></rdf:Description></rdf:RDF>'
CLEAN = 'id,name,founded,area\n1,Zürich,1218-03-25,1087.88\n2,"Paris, Texas",1844-02-01,115\n'
ROWS = {
    "1": {"name": "Zürich", "founded": "1218-03-25", "area": "1087.88"},
    "2": {"name": "Paris, Texas", "founded": "1844-02-01", "area": "115"},
}


@pytest.fixture
def opened(tmp_path):
    with Run() as run:

        def open_(content, name="data.csv", **settings):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
            store = connect(Endpoint(tmp_path / name, **settings), run)
            store.notes = " ".join(run.remarks()["notes"])
            return store

        yield open_


def rows(store):
    described = store.outgoing(store.members(ROW), without=[TYPE])
    return {
        local_name(iri): {local_name(p): shown(v) for p, v in edges}
        for iri, edges in described.items()
    }


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.nt.gz", gzip.compress(TRIPLE.encode())),
        ("a.nt", bz2.compress(TRIPLE.encode())),
        *(
            ("a.nt", TRIPLE.encode(code))
            for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        ("a.nt", f"# comment\r\r{TRIPLE}".replace("\n", "\r")),
        ("a.nt", '@prefix : <urn:> . :a :name "Zürich" . :b :name "Bern" .'),
        ("a.rdf", TRIPLE),
        ("a.csv", TRIPLE),
        ("a.nq", TRIPLE.replace(" .", " <urn:g> .")),
        ("a.txt", f"<urn:g> {{ {TRIPLE} }}".join(["@prefix : <urn:> .", ""])),
        ("a.owl", XML.format("")),
        ("a.ttl", XML.format("")),
        (
            "a.rdf",
            f'\n<?xml version="1.0" encoding="windows-1252"?>{XML.format("")}'.encode("cp1252"),
        ),
        ("a.json", '{"@id": "urn:a", "urn:name": "Zürich"}'),
    ],
    ids=range(17),
)
def test_rdf_is_read_by_what_it_is(opened, name, content):
    assert opened(content, name).outgoing(["urn:a"]) == {"urn:a": [("urn:name", Literal("Zürich"))]}


def test_an_invalid_iri_or_language_tag_is_mended_with_a_warning(opened):
    store = opened(f'{TRIPLE}<urn:b c> <urn:name> "Bern" .\n<urn:%zz> <urn:name> "Odd" .\n', "a.nt")
    assert store.outgoing(["urn:b%20c", "urn:%zz"]) == {
        "urn:b%20c": [("urn:name", Literal("Bern"))],
        "urn:%zz": [("urn:name", Literal("Odd"))],
    }
    assert "line 2" in store.notes
    assert opened(XML.format(' xml:lang="de_CH"'), "a.rdf").outgoing(["urn:a"])["urn:a"][0][
        1
    ] == Literal("Zürich", "", "de-ch")


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.nt", f'{TRIPLE}<urn:b> <urn:name> "Bern .\n{TRIPLE}', "not valid RDF: line 2"),
        ("a.nt", f"{TRIPLE}<urn:b <urn:name> <urn:c> <urn:d> .\n", "line 2|not closed"),
        ("a.rdf", XML.format("")[:-5], "line 1"),
        ("a.nt.gz", gzip.compress(TRIPLE.encode())[:-9], "cannot be read"),
        ("a.nt.bz2", bz2.compress(TRIPLE.encode(), 1)[:-9], "cannot be read"),
        ("a.ttl", "", "holds no statements"),
        ("a.xlsx", b"PK\x03\x04", "cannot be read as a workbook"),
        ("a.csv", "id,name\n1,Москва\n".encode("cp1251"), "line 2.*--encoding"),
        ("a.csv", "id,name\n1,Zürich\n".encode("mac-roman"), "line 2.*--encoding"),
        ("a.csv", "id,name\n1,a\n2,b\n3,Paris, Texas\n", "line 4: 3 cells under a header of 2"),
        ("a.csv", 'id,name\n1,"Paris\n2,b\n', "line 2: a quotation mark is never closed"),
        ("a.csv", "id,name\n1,a\n1,b\n", "line 3.*repeats '1' of line 2"),
        ("a.csv", "id,name\n", "a.csv has a header and no rows"),
        ("a.csv", "name\n", "a.csv has a header and no rows"),
        ("a.txt", "id;name", "a.txt has a header and no rows"),
        ("a.txt", "hello", "neither RDF nor a table"),
        ("a.csv", bytes(range(256)), "not a text file|--encoding"),
        ("a.csv", "id,born\n1,01/02/2024\n", "line 2: '01/02/2024' in 'born'.*--date-order"),
        ("a.csv", "id,born\n1,25/02/24\n", "year of two digits"),
        ("a.csv", "id;area\n1;1,234\n", "line 2: '1,234' in 'area'.*--decimal"),
        ("a.csv", "id;area\n1;1.234\n", "line 2: '1.234' in 'area'.*--decimal"),
    ],
    ids=range(21),
)
def test_what_cannot_be_read_is_named_with_its_line(opened, name, content, said):
    with pytest.raises(InputError, match=said):
        opened(content, name)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", ",,\n,,,,,\n"),
        CLEAN.replace("ü", "u\u0308"),
        f"Towns of note,,,\n\n{CLEAN}",
        f"```csv\n{CLEAN}Total,,,1202.88\n```\n",
        CLEAN.replace("1087.88", "1.08788E+03").replace("115", "115.0"),
        CLEAN.replace("area\n", "area\n,,,km²\n"),
        CLEAN.replace("area\n", "area\n,,,-\n"),
        CLEAN.replace("area\n", "area\n-,(text),yyyy-mm-dd,[sq km]\n"),
        CLEAN.replace("area\n", "area\n,,year,1000 km2\n"),
        CLEAN.replace("area\n", "area\n-,text,[date],(km²)\n"),
        CLEAN.replace("Zürich", "Zürich\0"),
        CLEAN.replace("Zürich", "Zürich" + "\0" * 300),
        f"# exported on Monday\n{CLEAN}",
        "sep=;\nid;name;founded;area\n1;Zürich;25.03.1218;1.087,88\n2;Paris, Texas;01.02.1844;115\n",
        "id\tname\tfounded\tarea\n1\t Zürich \t3/25/1218\t1,087.88\n2\tParis, Texas\t2/1/1844\t115\n",
        'id, name, founded, area\n1, Zürich, 25 Mar 1218, 1 087.88\n2, "Paris, Texas", "February 1, 1844", 115',
    ],
    ids=range(21),
)
def test_a_table_reads_the_same_however_it_was_saved(opened, content):
    assert rows(opened(content)) == ROWS


@pytest.mark.parametrize("header", ["city,land,2023,2024,2025", "city,land,area,,"])
def test_a_header_may_have_years_or_blanks_for_titles(opened, header):
    found = rows(opened(f"{header}\nOslo,NO,1,2,3\nBern,CH,4,5,6\n"))
    assert [row["city"] for row in found.values()] == ["Oslo", "Bern"]


@pytest.mark.parametrize(
    "top",
    [
        "Author:,Jane\nExported:,2024-01-02\n\ncity,land",
        "Towns\nAuthor:,Jane\n,\ncity,land",
        "city:,land:\n",
        "city:,land",
    ],
)
def test_remarks_over_two_columns_are_not_the_header(opened, top):
    found = rows(opened(f"{top}\nOslo,Norway\nBern,Switzerland\nRome,Italy\n"))
    assert [row["city"] for row in found.values()] == ["Oslo", "Bern", "Rome"]


def test_remarks_directly_over_three_columns_are_not_the_header(opened):
    found = rows(opened("Author:,Jane,\ncity,land,area\nOslo,Norway,1\nBern,Switzerland,2\n"))
    assert [row["area"] for row in found.values()] == ["1", "2"]


def test_a_header_with_units_alone_has_no_rows(opened):
    with pytest.raises(InputError, match="a header and no rows"):
        opened("name,height,area\n,m,km²\n")


@pytest.mark.parametrize(
    "first",
    ["0,Atlantis,unknown,vast", "0,,,km²", "A17,,on request,none", "(unnamed),,,varies"],
)
def test_a_first_row_that_names_something_is_not_one_of_units(opened, first):
    assert len(rows(opened(f"id,name,born,area\n{first}\n1,A,,2\n2,B,,3\n"))) == 3


@pytest.mark.parametrize("header", ["#,name", "# ,name ", "#id,name", "# id , name"])
def test_a_header_may_start_with_a_hash(opened, header):
    assert rows(opened(f"{header}\n1,Zürich\n2,Bern\n")).popitem()[1]["name"] == "Bern"


def test_options_settle_what_is_ambiguous(opened):
    options = TableOptions(
        id_column="Code", base="https://x.example/town", date_order="mdy", decimal=","
    )
    store = opened(
        "code;born;area;name\na b;01/02/2024;1,234;Москва\n".encode("cp1251"),
        encoding="cp1251",
        table=options,
    )
    assert store.members(ROW) == ["https://x.example/town/a%20b"]
    assert rows(store) == {
        "a%20b": {"code": "a b", "born": "2024-01-02", "area": "1.234", "name": "Москва"}
    }
    with pytest.raises(UsageError, match="Did you mean 'name'"):
        opened(CLEAN, table=TableOptions(id_column="nmae"))


def test_three_decimals_in_a_comma_separated_file_are_decimals(opened):
    assert rows(opened("id,lat\n1,47.374\n2,48.857\n"))["1"] == {"lat": "47.374"}


def test_a_spreadsheets_day_numbers_are_dates(opened):
    assert rows(opened("id,born,zip\n1,36526,01234\n"))["1"] == {
        "born": "2000-01-01",
        "zip": "01234",
    }


def test_a_guess_is_never_silent(opened):
    assert "line 2: not UTF-8" in opened(CLEAN.encode("cp1252")).notes
    assert "rows are numbered" in opened("name,town\nAda,Oslo\n").notes
    assert "line 2: the row of units" in opened("id,area\n,km²\n1,5\n2,7\n").notes
    assert "line 2: NUL" in opened("id,name\n1,a\0\n").notes
    headless = opened(CLEAN.partition("\n")[2])
    assert "without a header" in headless.notes
    assert rows(headless)["1"]["column_2"] == "Zürich"


def test_a_files_named_graphs_can_be_chosen(opened):
    quads = "<urn:a> <urn:p> <urn:one> <urn:g1> .\n<urn:a> <urn:p> <urn:two> <urn:g2> .\n"
    assert opened(quads, "a.nq", graphs=["urn:g2"]).outgoing(["urn:a"]) == {
        "urn:a": [("urn:p", "urn:two")]
    }
    with pytest.raises(UsageError, match="urn:g1, urn:g2"):
        opened(quads, "a.nq", graphs=["urn:g3"])


@pytest.mark.parametrize(
    ("typed", "iri"),
    [
        (" <http://x.example/a> ", "http://x.example/a"),
        ("https://dbpedia.org/page/AC/DC", "http://dbpedia.org/resource/AC/DC"),
        ("https://de.dbpedia.org/resource/K%C3%B6ln", "http://de.dbpedia.org/resource/Köln"),
        ("https://dbpedia.org/page/Who%3F_(film)#top", "http://dbpedia.org/resource/Who%3F_(film)"),
        ("http://dbpedia.org/resource/K%C3%B6ln", "http://dbpedia.org/resource/K%C3%B6ln"),
        ("https://m.wikidata.org/wiki/Q956?uselang=de", "http://www.wikidata.org/entity/Q956"),
        ("http://wikidata.org/entity/Q956", "http://wikidata.org/entity/Q956"),
        ("urn:isbn:0451450523", "urn:isbn:0451450523"),
    ],
)
def test_iris_as_people_paste_them(typed, iri):
    assert parse_iri(typed) == iri
