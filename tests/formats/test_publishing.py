import csv
import json
from dataclasses import replace

import openpyxl
import pandas
import pyoxigraph as ox
import pytest
import yaml
from rdflib import DCTERMS, OWL, RDF, VOID, Graph, Literal, URIRef

import sparqlcoref
from sparqlcoref import (
    Decision,
    InputError,
    Publication,
    UsageError,
    read_links,
    read_result,
    write,
)
from tests.formats.conftest import NASTY, PAIRS
from tests.release.test_stored_files import V1
from tests.support import synthetic
from tests.support.upkeep import Towns

ORCID = "https://orcid.org/0000-0002-1825-0097"
ABOUT = Publication(iri="https://x.example/links", creator=ORCID, license="CC0-1.0")


def sssom(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    metadata = yaml.safe_load("\n".join(line[1:] for line in lines if line[0] == "#"))
    return metadata, list(csv.DictReader((x for x in lines if x[0] != "#"), delimiter="\t"))


@pytest.mark.parametrize("extension", ["nq", "jsonld", "xlsx", "parquet"])
def test_a_new_format_is_read_back(result, tmp_path, extension):
    write(result, file := tmp_path / f"a.{extension}")
    assert sorted(read_links(file)) == PAIRS


def test_each_file_is_of_its_format(result, tmp_path):
    for extension in ("nq", "jsonld", "xlsx", "parquet"):
        write(result, tmp_path / f"a.{extension}", publication=ABOUT)
    links = [
        quad for quad in ox.parse(path=tmp_path / "a.nq") if quad.predicate.value == str(OWL.sameAs)
    ]
    assert [quad.graph_name.value for quad in links] == [ABOUT.iri] * 2
    assert len(list(Graph().parse(tmp_path / "a.jsonld").subject_objects(OWL.sameAs))) == 2
    assert list(pandas.read_parquet(tmp_path / "a.parquet")["confidence"]) == [0.99, 0.7, 0.4]
    label = openpyxl.load_workbook(tmp_path / "a.xlsx").active["F2"]
    assert (label.value[:4], label.data_type) == ("=1+1", "s")


def test_an_unknown_extension_is_refused_before_the_run(cli, tmp_path):
    ran = cli("resolve", "dbr:Beijing", "-e", "demo", "-o", tmp_path / "links.xls")
    assert (ran.exit_code, "names no format" in ran.stderr, list(tmp_path.glob("links.*"))) == (
        2,
        True,
        [],
    )


def test_void_and_sssom_say_who_made_the_set_when_and_under_which_licence(result, tmp_path):
    result = replace(result, date="2026-01-31")
    write(result, tmp_path / "a.ttl", publication=ABOUT)
    graph = Graph().parse(tmp_path / "a.ttl")
    assert graph.value(None, RDF.type, VOID.Linkset) == URIRef(ABOUT.iri)
    said = [
        graph.value(URIRef(ABOUT.iri), p)
        for p in (DCTERMS.created, DCTERMS.creator, DCTERMS.license)
    ]
    assert list(map(str, said)) == ["2026-01-31", ORCID, "https://spdx.org/licenses/CC0-1.0"]
    assert Literal(f"sparqlcoref {sparqlcoref.__version__}") in set(graph.objects())
    write(result, tmp_path / "a.tsv", publication=ABOUT)
    metadata, rows = sssom(tmp_path / "a.tsv")
    assert (metadata["mapping_set_id"], metadata["mapping_date"]) == (ABOUT.iri, "2026-01-31")
    assert metadata["creator_id"] == ["orcid:0000-0002-1825-0097"]
    assert rows[0]["subject_label"].startswith("'=1+1")
    with pytest.raises(UsageError, match="SPDX"):
        write(result, tmp_path / "a.tsv", publication=Publication(license="as you like"))


@pytest.mark.filterwarnings("ignore:These links name rows")
def test_the_sets_iri_stays_while_its_links_change(tmp_path):
    towns, ids = Towns(tmp_path), []
    first = towns.link()
    towns.insert_at_the_top()
    again = towns.link()
    towns.table = towns.table.rename(tmp_path / "towns-2027.csv")
    for result in (first, again, towns.link(previous=first), towns.link()):
        write(result, tmp_path / "a.tsv")
        ids.append(sssom(tmp_path / "a.tsv")[0]["mapping_set_id"])
    assert ids[0] == ids[1] == ids[2] != ids[3]


def test_sssom_carries_rejections_on_request(tmp_path):
    source, target, gold = synthetic.link_task(tmp_path)
    (a, b), (c, _), *_ = sorted(gold)
    refusals = [Decision(a, b, False), Decision(c, "", False)]
    result = sparqlcoref.link(source, target, decisions=refusals)
    write(result, file := tmp_path / "a.tsv", publication=Publication(rejections=True))
    assert sparqlcoref.read_decisions(file) == refusals
    assert set(read_links(file)) == set(result.pairs())
    write(result, file)
    assert "predicate_modifier" not in file.read_text()


@pytest.mark.parametrize("graph", [None, "urn:my:graph"])
def test_updates_keep_a_graph_in_step_with_the_links(tmp_path, graph):
    towns, store, result = Towns(tmp_path), ox.Store(), None
    own = ox.Quad(*map(ox.NamedNode, ("urn:a", str(OWL.sameAs), "urn:b", "urn:my:graph")))
    store.add(own)
    for _ in range(2):
        result = towns.link(previous=result)
        with pytest.warns(UserWarning, match="name rows by their numbers"):
            write(result, tmp_path / "a.ru", publication=Publication(graph=graph))
        store.update((tmp_path / "a.ru").read_text())
        held = {(quad.subject.value, quad.object.value) for quad in store}
        assert held == {*result.pairs(), ("urn:a", "urn:b")}
        del towns.rows[5]
        towns.save()


def test_a_result_is_loaded_as_it_was_saved(tmp_path):
    towns = Towns(tmp_path)
    results = towns.link(add="wdt:P17"), sparqlcoref.dedupe("demo", cls="foaf:Person")
    for result in (
        *results,
        sparqlcoref.resolve("dbr:Beijing", "demo"),
        towns.link(previous=results[0]),
    ):
        write(result, tmp_path / "a.json", unlinked=True)
        assert read_result(tmp_path / "a.json") == result
    assert len(read_result(V1 / "result.json").accepted) == 2


@pytest.mark.parametrize(
    "change", [{"links": 3}, {"links": [{}]}, {"job": 7}, {"version": 9}, {"format": "x"}]
)
def test_a_spoilt_result_is_an_error(tmp_path, change):
    (file := tmp_path / "a.json").write_text(
        json.dumps(json.loads((V1 / "result.json").read_bytes()) | change)
    )
    with pytest.raises(InputError, match=r"a\.json"):
        read_result(file)


def test_a_result_suits_a_notebook(result):
    assert repr(result) == "<Result of link: 2 accepted, 1 possible, 0 rejected, incomplete>"
    assert ("<img" in result._repr_html_(), "&lt;img" in result._repr_html_()) == (False, True)
    frame = result.to_frame()
    assert (list(frame["status"]), frame["source_label"][0]) == (
        ["accepted"] * 2 + ["possible"],
        NASTY,
    )


def test_a_graph_of_rdflib_is_a_source_and_paths_are_links(tmp_path):
    source, target, gold = synthetic.link_task(tmp_path)
    result = sparqlcoref.link(Graph().parse(source), target)
    write(result, links := tmp_path / "links.json")
    (right := tmp_path / "gold.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in gold))
    assert (
        repr(sparqlcoref.evaluate(str(links), right))
        == "<Evaluation: precision 1.000, recall 1.000, F1 1.000>"
    )
    (starts := tmp_path / "starts.txt").write_text("urn:x:a\n")
    stated = Graph().add((URIRef("urn:x:a"), OWL.sameAs, URIRef("urn:x:b")))
    assert sparqlcoref.resolve(starts, stated, dereference=False).pairs() == [
        ("urn:x:a", "urn:x:b")
    ]


def test_the_config_file_names_the_creator_and_a_flag_overrides_it(cli, tmp_path):
    (config := tmp_path / "a.toml").write_text('[publishing]\ncreator = "Ada"\nlicense = "MIT"\n')
    ran = cli(
        "resolve",
        "dbr:Jaguar",
        "-e",
        "demo",
        "--config",
        config,
        "--format=ttl",
        "--licence=CC0-1.0",
    )
    assert ('creator "Ada"' in ran.stdout, "licenses/CC0-1.0" in ran.stdout) == (True, True)
