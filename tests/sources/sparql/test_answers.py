import json
import re
import sqlite3
import subprocess
import sys

import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparqlcoref.model.terms import XSD, Literal
from sparqlcoref.sources.cache import FILE_NAME, Cache
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import OverloadError, QueryError, parse_answer

TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0"))
TRICKY = st.lists(st.sampled_from([*'\\"uU0223E>\n', "\\u0022", "0000"])).map("".join)


def body(*terms):
    return json.dumps(
        {"head": {"vars": ["v"]}, "results": {"bindings": [{"v": t} for t in terms]}}
    ).encode()


def echoed(written, form=ox.QueryResultsFormat.JSON):
    solutions = ox.Store().query(f"SELECT ?v {{ VALUES ?v {{ {written} }} }}")
    return parse_answer(solutions.serialize(format=form)).rows


@given(TEXT | TRICKY, st.sampled_from([("", ""), ("", "en"), ("urn:type", "")]))
def test_a_literal_survives_writing_and_parsing(text, kind):
    term = Literal(text, *kind)
    assert echoed(templates.write(term)) == [{"v": term}]


@given(TRICKY)
def test_a_literal_survives_a_store_that_replaces_escapes_before_parsing(text):
    escape = r"\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})"
    replaced = re.sub(escape, lambda m: chr(int(m[1] or m[2], 16)), templates.write(Literal(text)))
    assert echoed(replaced) == [{"v": Literal(text)}]


@pytest.mark.parametrize(
    "term", ["http://x/a> <b", "http://x/\\u003E", "http://x/a b", "a", Literal("a", "", "en }")]
)
def test_what_could_break_out_is_never_written(term):
    with pytest.raises(ValueError, match="cannot be written"):
        templates.write(term)


def test_xml_results_are_read_too():
    rows = echoed('<urn:a> "b"@en 7', ox.QueryResultsFormat.XML)
    assert [row["v"] for row in rows] == [
        "urn:a",
        Literal("b", "", "en"),
        Literal("7", XSD + "integer"),
    ]


@given(st.lists(TEXT, max_size=3), st.data())
def test_no_part_of_an_answer_passes_for_the_whole(texts, data):
    whole = body(*({"type": "literal", "value": text} for text in texts))
    with pytest.raises(QueryError):
        parse_answer(whole[: data.draw(st.integers(0, len(whole) - 1))])


@given(
    st.binary()
    | st.recursive(
        st.none() | st.text(max_size=3),
        lambda inner: (
            st.lists(inner)
            | st.dictionaries(st.sampled_from(["results", "bindings", "type", "value"]), inner)
        ),
    ).map(lambda v: json.dumps(v).encode())
)
def test_garbage_is_an_error_or_no_rows(garbage):
    try:
        rows = parse_answer(garbage).rows
    except QueryError:
        rows = []
    assert not any(rows)


def test_an_error_after_a_whole_answer_is_an_error():
    with pytest.raises(OverloadError):
        parse_answer(body() + b"\n## Query cancelled due to timeout")


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (
            {"type": "typed-literal", "value": "1", "datatype": XSD + "boolean"},
            Literal("true", XSD + "boolean"),
        ),
        ({"type": "typed-literal", "value": "é", "datatype": XSD + "string"}, Literal("é")),
        ({"type": "uri", "value": "nodeID://b1"}, "_:nodeID://b1"),
        ({"type": "literal", "value": "\ud800"}, Literal("\ufffd")),
    ],
)
def test_virtuosos_spellings(term, expected):
    assert parse_answer(body(term)).rows == [{"v": expected}]


def test_old_virtuosos_invalid_escapes():
    sent = body({"type": "literal", "value": "X"}).replace(b"X", rb"\U0001F642")
    assert parse_answer(sent).rows == [{"v": Literal("🙂")}]


ROWS = {"urn:a": [("urn:p", Literal("b", "", "en"), None)], Literal("c"): []}


def reopened(folder, notes, age=60):
    cache = Cache(folder, notes.append)
    found = cache.get("scope", "question", list(ROWS), age)
    cache.put("scope", "question", ROWS, 60)
    cache.close()
    return found


def test_the_cache_keeps_answers_for_their_time(tmp_path):
    notes = []
    assert [reopened(tmp_path, notes, age) for age in (60, 60, 0)] == [{}, ROWS, {}]
    assert notes == []
    with sqlite3.connect(tmp_path / FILE_NAME) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)


def test_a_damaged_cache_is_rebuilt_and_a_changed_row_is_not_believed(tmp_path):
    notes, file = [], tmp_path / FILE_NAME
    file.write_bytes(b"not a database" * 100)
    assert [reopened(tmp_path, notes), reopened(tmp_path, notes)] == [{}, ROWS]
    assert notes == ["The cache was damaged and has been rebuilt."]
    file.write_bytes(file.read_bytes().replace(b"urn:p", b"urn:q"))
    assert reopened(tmp_path, notes) == {Literal("c"): []}


def test_a_cache_that_cannot_be_opened_is_done_without(tmp_path):
    notes = []
    (tmp_path / "file").touch()
    assert reopened(tmp_path / "file" / "cache", notes) == {}
    assert "goes without it" in notes[0]


def test_runs_can_share_the_cache(tmp_path):
    script = (
        "import sys, pathlib; from sparqlcoref.sources.cache import Cache\n"
        "cache = Cache(pathlib.Path(sys.argv[1]), sys.exit)\n"
        "for n in range(200): cache.put('s', 'q', {f'urn:{sys.argv[2]}{n}': []}, 60)"
    )
    runs = [subprocess.Popen([sys.executable, "-c", script, tmp_path, name]) for name in "abc"]
    assert [run.wait() for run in runs] == [0, 0, 0]
    assert Cache(tmp_path, pytest.fail).count("s") == 600
