"""The files in 2985b41/ were written by that release, and must never be regenerated.

It linked towns.csv to atlas.ttl, and wrote annotated.csv. In its report the first town was confirmed, the
second refused, the third given no counterpart and the last a pasted one. The other files came of that.
"""

import shutil
from pathlib import Path

import pyoxigraph as ox
import pytest

import sparqlcoref
from tests.support.publisher import BASE, read_rows, thing, towns, write_rows

TOWNS = towns(14)
LINKS = {(f"{BASE}{n + 1}", thing(TOWNS[n])) for n in (0, *range(3, 11))} | {
    (f"{BASE}12", thing(TOWNS[12]))
}
DECISIONS = {
    (TOWNS[0]["name"], thing(TOWNS[0]), True),
    (TOWNS[1]["name"], thing(TOWNS[1]), False),
    (TOWNS[2]["name"], "", False),
    (TOWNS[11]["name"], thing(TOWNS[12]), True),
}


@pytest.fixture
def link(cli, tmp_path, monkeypatch):
    """Runs today's release where the old one has published, and gives the store's quads and the decisions."""
    shutil.copytree(Path(__file__).with_name("2985b41"), tmp_path / "set")
    monkeypatch.chdir(tmp_path / "set")
    (store := ox.Store()).update(Path("links.ru").read_text())

    def run(*words, table="towns.csv"):
        ran = cli(
            "link", table, "atlas.ttl", "--base", BASE, "-o", "new.ru", "-o", "new.json", *words
        )
        assert ran.exit_code == 0, ran.output
        store.update(Path("new.ru").read_text())
        made = sparqlcoref.read_result("new.json").decisions
        quads = [(q.graph_name.value, q.subject.value, q.object.value) for q in store]
        return quads, {(d.source_label, d.target, d.same) for d in made}

    return run


@pytest.mark.parametrize(
    "edit",
    [lambda row: row, lambda row: row | {"founded": ".".join(row["founded"].split("-")[::-1])}],
    ids=["sorted", "dates rewritten"],
)
def test_previous_keeps_the_sets_graph_the_rows_iris_and_the_decisions(link, edit):
    graph = Path("links.ru").read_text().partition("GRAPH <")[2].partition(">")[0]
    write_rows(Path("towns.csv"), [TOWNS[13], *map(edit, TOWNS[11:4:-1]), *map(edit, TOWNS[:4])])
    quads, decisions = link("--previous", "links.json")
    kept = {(graph, *pair) for pair in LINKS if pair[0] != f"{BASE}5"}
    ((_, new, target),) = set(quads) - kept
    assert (len(quads), decisions, target) == (10, DECISIONS, thing(TOWNS[13]))
    assert new not in {f"{BASE}{n}" for n in range(1, 13)}


@pytest.mark.parametrize("file", ["decisions.json", "links.csv", "links.json"])
def test_a_fresh_run_takes_the_decisions_and_replaces_the_set(link, file):
    quads, decisions = link("--decisions", file)
    assert (sorted(target for *_, target in quads), decisions) == (
        sorted(b for _, b in LINKS),
        DECISIONS,
    )


def test_a_decision_that_is_cleared_in_its_sheet_is_withdrawn(link):
    rows = read_rows(Path("links.csv"))
    write_rows(
        Path("links.csv"),
        [r | {"decision": r["decision"] * (r["decision"] == "right")} for r in rows],
    )
    assert link("--previous", "links.json", "--decisions", "links.csv")[1] == {
        d for d in DECISIONS if d[2]
    }


def test_its_annotated_table_is_filled_again_and_loses_no_typed_iri(link):
    rows = read_rows(Path("annotated.csv"))
    rows[0]["link_iri"], rows[11]["link_iri"] = thing(TOWNS[13]), thing(TOWNS[12])
    write_rows(Path("annotated.csv"), rows)
    flags = "--annotate", "again.csv", "--add", "http://atlas.example/founded"
    assert link(*flags, table="annotated.csv")[1] == {(TOWNS[11]["name"], thing(TOWNS[12]), True)}
    again = read_rows(Path("again.csv"))
    assert (list(again[0]), again[0], again[11]["link_status"]) == (
        list(rows[0]),
        rows[0],
        "accepted",
    )
