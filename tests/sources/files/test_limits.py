"""Small files that would fill the memory."""

import bz2
import gzip
import lzma

import openpyxl
import pytest

import sparqlcoref
from sparqlcoref import InputError
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.files.contents import contents


@pytest.mark.parametrize("place", ["XFD1048576", "XFD2", "A1048576"])
def test_a_stray_cell_at_the_far_end_is_no_part_of_the_table(tmp_path, place):
    book, notes = openpyxl.Workbook(), []
    for row in (["name", "lat", "lon"], ["Oslo", 59.91, 10.75], ["Rome", 41.9, 12.5]):
        book.active.append(row)
    book.active[place] = "x"
    book.save(file := tmp_path / "a.xlsx")
    sheet = contents(Endpoint(file), notes.append)
    assert (sheet.header, len(sheet.rows)) == (["name", "lat", "lon"], 2)
    assert "far from the table" in notes[0]
    result = sparqlcoref.link(file, "demo", target_class="schema:City")
    sparqlcoref.annotate(result, file, out := tmp_path / "b.xlsx")
    written = openpyxl.load_workbook(out).active
    assert (written["D1"].value, written[place].value) == ("link_iri", "x")


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("a.nt.gz", gzip.compress),
        ("a.ttl.bz2", bz2.compress),
        ("a.nt.xz", lzma.compress),
        ("a", gzip.compress),
    ],
)
def test_a_file_that_unpacks_past_the_limit_is_refused_until_that_is_raised(
    tmp_path, monkeypatch, name, pack
):
    (file := tmp_path / name).write_bytes(pack(b"<urn:a> <urn:b> <urn:c> .\n" + b" " * 1_500_000))
    monkeypatch.setenv("SPARQLCOREF_MAX_UNPACKED_MB", "1")
    with pytest.raises(InputError, match=r"limit of 1 MB.*SPARQLCOREF_MAX_UNPACKED_MB"):
        sparqlcoref.probe(file)
    monkeypatch.setenv("SPARQLCOREF_MAX_UNPACKED_MB", "2")
    assert sparqlcoref.probe(file).complete
