import csv
import json
import os

import pytest
from rdflib import RDF, VOID, Graph, URIRef

from sparqlcoref import Decision, InputError, Status, read_decisions, read_links, write
from sparqlcoref.formats.lists import iri_list
from sparqlcoref.model.prefixes import expand
from tests.formats.conftest import PAIRS, link, result_of

READABLE = ["nt", "ttl", "json", "csv", "sssom.tsv", "rdf"]
A, B = ("http://a.example/1", "http://b.example/é"), ("http://a.example/2", "http://b.example/2")
TSV = "{}\t{}\n{}\t{}\n".format(*A, *B)


@pytest.mark.parametrize("extension", READABLE)
@pytest.mark.parametrize("predicate", ["owl:sameAs", "skos:closeMatch", "http://x.example/like"])
def test_every_format_reads_back_as_the_accepted_links_whatever_its_name(
    tmp_path, result, extension, predicate
):
    write(result, tmp_path / f"links.{extension}", predicate=predicate)
    assert read_links((tmp_path / f"links.{extension}").rename(tmp_path / "renamed.txt")) == PAIRS
    assert b"\x1b" not in (tmp_path / "renamed.txt").read_bytes()


@pytest.mark.parametrize("extension", READABLE)
def test_no_links_read_back_as_none(tmp_path, extension):
    write(result_of(), tmp_path / f"links.{extension}")
    assert read_links(tmp_path / f"links.{extension}") == []


def test_an_iri_that_a_store_should_not_hold_cannot_add_a_triple(tmp_path):
    write(
        result_of(link("urn:a> <urn:p> <urn:o> .\n<urn:b", "urn:c", Status.ACCEPTED, 1)),
        tmp_path / "a.nt",
    )
    assert len(Graph().parse(tmp_path / "a.nt")) == 1


def test_turtle_describes_its_link_set_and_the_alignment_is_rdf(tmp_path, result):
    write(result, tmp_path / "a.ttl", predicate="skos:closeMatch")
    graph = Graph().parse(tmp_path / "a.ttl")
    linkset = graph.value(predicate=RDF.type, object=VOID.Linkset)
    assert graph.value(linkset, VOID.triples).value == 2
    assert graph.value(linkset, VOID.linkPredicate) == URIRef(expand("skos:closeMatch"))
    assert graph.value(graph.value(linkset, VOID.objectsTarget), VOID.sparqlEndpoint) == URIRef(
        "http://b.example/sparql"
    )
    write(result, tmp_path / "a.rdf")
    assert URIRef(PAIRS[0][0]) in Graph().parse(tmp_path / "a.rdf").objects()


def test_sssom_has_its_required_slots_and_only_curies(tmp_path, result):
    write(result, tmp_path / "a.sssom.tsv")
    lines = (tmp_path / "a.sssom.tsv").read_text().splitlines()
    assert {"#curie_map", "#mapping_set_id", "#license"} <= {
        line.partition(":")[0] for line in lines
    }
    rows = list(csv.DictReader((line for line in lines if line[0] != "#"), delimiter="\t"))
    assert [(r["subject_id"], r["predicate_id"]) for r in rows] == [
        ("a:x&y'1", "owl:sameAs"),
        ("my:conf/a,b", "owl:sameAs"),
    ]


def test_csv_cells_stay_text_and_edits_become_decisions(tmp_path, result):
    path = tmp_path / "a.csv"
    write(result, path)
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert (rows[0]["source_label"][:5], rows[0]["target_label"]) == ("'=1+1", "'007")
    with pytest.warns(UserWarning, match="holds no decisions"):
        assert read_decisions(path) == []
    rows[0]["decision"], rows[2]["decision"] = "Wrong", "y"
    with path.open("w", encoding="utf-16", newline="") as edited:
        writer = csv.DictWriter(edited, list(rows[0]), delimiter=";")
        writer.writeheader()
        writer.writerows(rows)
    doubt = ("urn:x:doubt", "urn:y:doubt")
    assert read_decisions(path) == [Decision(*PAIRS[0], False), Decision(*doubt, True)]
    assert read_links(path) == [PAIRS[1], doubt]


def test_version_1_files_open_and_later_ones_are_refused(tmp_path):
    path, ends = tmp_path / "a.json", {"source": A[0], "target": A[1]}
    path.write_text(
        json.dumps(
            {"format": "sparqlcoref-decisions", "version": 1, "decisions": [ends | {"same": False}]}
        )
    )
    assert read_decisions(path) == [Decision(*A, False)]
    record = {
        "format": "sparqlcoref-result",
        "version": 1,
        "links": [ends | {"status": "accepted"}],
    }
    path.write_text(json.dumps(record))
    assert read_links(path) == [A]
    path.write_text(json.dumps(record | {"version": 2}))
    with pytest.raises(InputError, match="later sparqlcoref"):
        read_links(path)


@pytest.mark.parametrize(
    "content",
    [
        *(TSV.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16")),
        f"left\tright\n\n{TSV}\n".replace("\n", "\r\n").encode(),
        f"Gold links\nfrom,to\n{TSV}".replace("\t", ",").encode(),
        TSV.replace("\t", " ").encode(),
        "<{}> <{}>\n<{}> <{}>\n".format(*A, *B).encode(),
        TSV.replace("\t", "\towl:sameAs\t").encode(),
        TSV.replace("\n", "\t0.9\n").encode(),
    ],
    ids=range(9),
)
def test_two_columns_as_people_save_them(tmp_path, content):
    (tmp_path / "gold").write_bytes(content)
    assert read_links(tmp_path / "gold") == [A, B]


@pytest.mark.parametrize("header", ["", '"idDBLP","idACM"\n', "a,b\n"])
def test_bare_ids_with_a_header_or_none(tmp_path, header):
    (tmp_path / "gold.csv").write_text(f'{header}"conf/x",17\n"conf/y",18\n')
    assert read_links(tmp_path / "gold.csv") == [("conf/x", "17"), ("conf/y", "18")]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{TSV}http://a.example/3\n", "line 3: a link needs two"),
        (f"{TSV}http://a.example/a b\thttp://b.example/3\n", "line 3: .* is not an IRI"),
        ("source,target,decision\nurn:a,urn:b,maybe\n", "line 2: 'maybe' is no decision"),
        ("subject_id\tobject_id\nx:1\ty:1\n", "line 2: the prefix of 'x:1'"),
        ('<urn:a> <urn:p> "text" .', "holds no owl:sameAs"),
    ],
)
def test_a_bad_line_is_named(tmp_path, text, said):
    (tmp_path / "gold").write_text(text)
    with pytest.raises(InputError, match=said):
        read_links(tmp_path / "gold")


def test_an_alignment_without_the_hash_keeps_only_its_equivalences(tmp_path):
    cell = '<map><Cell><entity1 rdf:resource="{}"/><entity2 rdf:resource="{}"/><relation>{}</relation></Cell></map>'.format
    (tmp_path / "a.xml").write_text(
        '<rdf:RDF xmlns="http://knowledgeweb.semanticweb.org/heterogeneity/alignment" xmlns:rdf="urn:rdf">'
        f"<Alignment>{cell(*A, '=')}{cell(*B, '%')}</Alignment></rdf:RDF>"
    )
    assert read_links(tmp_path / "a.xml") == [A]


def test_a_list_of_iris():
    text = 'iri,\n\n# cities\n <http://a.example/x,y> ,\n"wd:Q1",\n'
    assert iri_list(text, "list", {}) == ["http://a.example/x,y", expand("wd:Q1")]
    with pytest.raises(InputError, match="list, line 2"):
        iri_list("wd:Q1\nBeijing\n", "list", {})


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, result, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.nt").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write(result, tmp_path / "a.nt")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.nt", "old")]


def test_only_the_rows_of_sssom_that_speak_of_identity_are_read(tmp_path):
    predicates = "skos:exactMatch skos:relatedMatch rdfs:seeAlso skos:broadMatch owl:differentFrom"
    rows = [f"x:a{n}\t{predicate}\tx:b{n}\t" for n, predicate in enumerate(predicates.split())]
    rows += ["x:a5\tskos:relatedMatch\tx:b5\tNot", "x:a6\towl:sameAs\tx:b6\tNot"]
    file = tmp_path / "theirs.sssom.tsv"
    header = (
        "#curie_map:\n#  x: 'urn:x:'\nsubject_id\tpredicate_id\tobject_id\tpredicate_modifier\n"
    )
    file.write_text(header + "\n".join(rows))
    with pytest.warns(UserWarning, match="4 rows say nothing of identity.*skos:relatedMatch"):
        links, decisions = read_links(file), read_decisions(file)
    assert links == [("urn:x:a0", "urn:x:b0")]
    assert [(d.source, d.same) for d in decisions] == [("urn:x:a4", False), ("urn:x:a6", False)]


def test_titles_in_words_are_read_as_ours(tmp_path):
    (file := tmp_path / "a.csv").write_text(
        "Source,Target,Decision,Source Row\nurn:a,urn:b,right,n2-00\n"
    )
    assert read_decisions(file)[0].source_row == "n2-00"
