"""The files in v1/ were written by the release cf8c972, and must never be regenerated.

They come from people.ttl: resolved as a file, and profiled and cached as store.example.
decisions.json was saved from result.html, with one pair marked wrong.
"""

import json
import shutil
from pathlib import Path

import pytest
import responses

import sparqlcoref
from sparqlcoref import Decision, Endpoint, RunOptions, TableOptions
from sparqlcoref.formats.config import load_config
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.profiles import saved_combinations
from sparqlcoref.sources.run import Run
from tests.support.answers import X

V1 = Path(__file__).parent / "v1"
STORE = "http://store.example/sparql"
LINKS = [(X + "a", X + "b"), (X + "a", "http://y.example/Ümit")]


@pytest.mark.parametrize("extension", ["nt", "ttl", "json", "csv", "sssom.tsv", "rdf"])
def test_a_result_gives_its_links(extension):
    assert sorted(sparqlcoref.read_links(V1 / f"result.{extension}")) == LINKS


def test_todays_json_has_every_released_field(tmp_path):
    def fields(node, at=""):
        if isinstance(node, dict):
            return {at}.union(*(fields(value, f"{at}/{key}") for key, value in node.items()))
        return {at}.union(*(fields(item, at) for item in node)) if isinstance(node, list) else {at}

    result = sparqlcoref.resolve(X + "a", V1 / "people.ttl", dereference=False)
    sparqlcoref.write(result, tmp_path / "result.json")
    released, today = (json.loads((at / "result.json").read_bytes()) for at in (V1, tmp_path))
    assert fields(released) <= fields(today)


def test_decisions_from_the_report_and_from_csv():
    assert sparqlcoref.read_decisions(V1 / "decisions.json") == [
        Decision(*LINKS[0], True),
        Decision(*LINKS[1], False),
    ]
    assert sparqlcoref.read_decisions(V1 / "result.csv") == [Decision(*x, True) for x in LINKS]


def test_a_profile_is_found_for_its_store(monkeypatch):
    monkeypatch.setenv("SPARQLCOREF_DATA_DIR", str(V1))
    with Run() as run:
        assert saved_combinations(connect(STORE, run)) == [(X + "forename", X + "lineage")]


def test_a_config_file_keeps_every_setting(monkeypatch):
    monkeypatch.setenv("STORE_PASSWORD", "sesame")
    config = load_config(V1 / "config.toml", pytest.fail)
    assert (config.prefixes, config.limits) == (
        {"ex": X},
        {"max_requests": 500, "max_seconds": 60.5},
    )
    assert config.endpoint("store") == Endpoint(
        STORE, graphs=["ex:people"], user="ada", password="sesame", auth="digest",
        ca_bundle=str(V1 / "people.ttl"), proxy="http://proxy.example:3128",
        timeout=12, rate=2.5, concurrency=3, cache_seconds=3600,
    )  # fmt: skip
    table = TableOptions(
        id_column="target", base="http://rows.example/", date_order="dmy", decimal=","
    )
    assert config.endpoint("table") == Endpoint(
        str(V1 / "result.csv"), encoding="cp1252", table=table
    )
    assert config.endpoint("wikidata").token == "not-a-secret"


@responses.activate
def test_a_cache_answers_without_its_store(tmp_path):
    shutil.copy(V1 / "answers-v1.sqlite", tmp_path)
    result = sparqlcoref.resolve(
        X + "a",
        Endpoint(STORE, cache_seconds=1e10),
        method="kernel",
        dereference=False,
        options=RunOptions(cache_dir=tmp_path),
    )
    assert (sorted(result.pairs()), result.cost.requests, result.notes) == (LINKS, 0, ())
