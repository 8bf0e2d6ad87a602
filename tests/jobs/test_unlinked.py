"""Which sources got no link, and why."""

import csv
import json

import pytest

import sparqlcoref
from tests.support.answers import X
from tests.support.hard_negatives import write_table
from tests.support.synthetic import people


@pytest.fixture
def files(tmp_path):
    rows = [{"name": row["name"], "born": row["born"]} for row in people(12)]
    strays = {
        "older": rows[0] | {"born": "1801-02-03"},
        "alone": {"name": "Xiu Qy", "born": "1799-01-02"},
    }
    both = {f"p{n}": row for n, row in enumerate(rows)}
    return write_table(tmp_path / "a.csv", both | strays), write_table(
        tmp_path / "b.csv", {f"t{key}": row for key, row in both.items()}
    )


def test_the_reason_is_no_candidate_or_what_was_against_the_best(files):
    alone, older = sparqlcoref.link(*files, scan_budget=0).unlinked
    assert (alone.source, alone.source_label, alone.reason) == (
        X + "alone",
        "Xiu Qy",
        "no candidate",
    )
    assert older.candidate == X + "tp0"
    assert 'against "1801-02-03"' in older.reason


@pytest.mark.parametrize("asked", [True, False])
def test_json_and_csv_list_them_on_request_and_still_read_back(files, cli, tmp_path, asked):
    as_json, as_csv = tmp_path / "out.json", tmp_path / "out.csv"
    ran = cli("link", *files, "-o", as_json, "-o", as_csv, "-o", "-", *["--unlinked"] * asked)
    expected = [X + "alone", X + "older"] * asked
    assert [
        one["source"] for one in json.loads(as_json.read_text()).get("unlinked", [])
    ] == expected
    rows = csv.DictReader(as_csv.read_text(encoding="utf-8-sig").splitlines())
    assert [row["source"] for row in rows if row["status"] == "unlinked"] == expected
    assert ("Xiu Qy" in ran.stdout) == asked
    assert len(sparqlcoref.read_links(as_csv)) == len(sparqlcoref.read_links(as_json)) == 12
