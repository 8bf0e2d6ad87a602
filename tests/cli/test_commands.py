import json
import re
import subprocess
import sys

import pytest

import sparqlcoref
from sparqlcoref.formats.config import load_config
from tests.support.answers import X
from tests.support.synthetic import people

COMMANDS = ["resolve", "explain", "search", "link", "dedupe", "evaluate", "probe", "profile"]


@pytest.fixture(autouse=True)
def _in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_nt_prints_accepted_links_and_nothing_else(cli):
    ran = cli("resolve", "dbr:Beijing", "-e", "demo", "--format", "nt")
    line = (
        r"<http://dbpedia.org/resource/Beijing> <http://www.w3.org/2002/07/owl#sameAs> <\S+> \.\n"
    )
    assert ran.exit_code == 0
    assert re.fullmatch(f"({line}){{11}}", ran.stdout)
    assert "Note:" in ran.stderr


def test_the_table_has_labels_confidences_reasons_and_the_cost(cli):
    table = cli("resolve", "dbr:Beijing", "-e", "demo").stdout
    assert re.search(r'accepted 0.99  wd:Q956 "Beijing"\n +dbr:Beijing owl:sameAs wd:Q956', table)
    assert re.search(
        r"0 requests in [\d.]+ s\nBy their confidences, about 1.0 of the accepted are wrong\n$",
        table,
    )


def test_input_files_and_several_outputs(cli, tmp_path):
    (tmp_path / "iris").write_text(
        "dbr:Jaguar\r\n\r\nhttps://dbpedia.org/page/Beijing\r\n", encoding="utf-16"
    )
    ran = cli(
        "resolve",
        "--input",
        "iris",
        "-e",
        "demo",
        "-o",
        "a.json",
        "-o",
        "a.nt",
        "--predicate",
        "skos:closeMatch",
    )
    assert (ran.exit_code, ran.stdout) == (0, "")
    record = json.loads((tmp_path / "a.json").read_text())
    assert (record["format"], record["version"], record["complete"]) == (
        "sparqlcoref-result",
        1,
        True,
    )
    assert len({link["source"] for link in record["links"]}) == 2
    assert (tmp_path / "a.nt").read_text().count("core#closeMatch") == 12


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("resolve http://forum.example/user/teo -e demo", 0, ""),
        ("resolve dbr:Atlantis -e demo", 1, "No endpoint knows"),
        ("resolve dbr:Beijing -e dbpeda", 1, "Did you mean dbpedia?"),
        ("resolve dbr:Beijing -e demo --input absent", 1, "absent cannot be read"),
        ("resolve dbr:Beijing -e demo -o absent/a.nt", 1, "cannot be written"),
        ("probe demo --graph http://x.example/100%", 2, "not a valid IRI"),
        ("probe demo --timeout inf", 2, "timeout is inf"),
        ("search Z\udcfcrich -e demo", 2, "UTF-8"),
        ("resolve -e demo", 2, "at least one IRI"),
        ("resolve dbr:Beijing", 2, "--endpoint"),
        ("resolve Beijing -e demo", 2, "not an IRI"),
        ("resolve dbx:Beijing -e demo", 2, "prefix 'dbx:'"),
        ("resolve dbr:Beijing -e ftp://x.example", 2, "http(s)"),
        ("resolve dbr:Beijing -e demo --similarity 2", 2, "between 0 and 1"),
        ("link demo demo --source-class foaf:Person --target-class foaf:Person", 2, "use dedupe"),
        ("resolve dbr:Beijing -e demo --max-size 3", 3, "Incomplete: The kernel"),
    ],
)
def test_exit_statuses(cli, arguments, status, said):
    ran = cli(*arguments.split())
    assert ran.exit_code == status
    assert said in ran.stderr


def test_an_input_is_never_overwritten(cli, turtle):
    data = turtle(":a owl:sameAs :b .")
    assert cli("resolve", X + "a", "-e", data, "--no-deref", "-o", data).exit_code == 2


@pytest.mark.parametrize(
    "command", [["resolve", X + "a"], ["explain", X + "a", X + "b"], ["search", "red"]]
)
def test_data_cannot_drive_the_terminal(cli, turtle, command):
    data = turtle(r':a owl:sameAs :b . :b rdfs:label "[red]\u001B[2J\u009B[/x]" .')
    ran = cli(*command, "-e", data, *["--no-deref"] * (command[0] != "search"))
    assert "[red]\ufffd[2J\ufffd[/x]" in ran.stdout


def test_tables_are_linked_judged_and_scored(cli, tmp_path):
    rows = [list(person.values()) for person in people(40)]
    (tmp_path / "a.csv").write_text(
        "id,name,born,phone,street,town\n"
        + "".join(f"a{n},{','.join(r)}\n" for n, r in enumerate(rows))
    )
    (tmp_path / "b.csv").write_text(
        "Place;Road;Tel;Birth;Person;Key\n"
        + "".join(f"{';'.join(r[::-1])};{n}\n" for n, r in enumerate(rows))
    )
    (tmp_path / "gold.csv").write_text("idA,idB\n" + "".join(f"a{n},{n}\n" for n in range(40)))
    (tmp_path / "no.csv").write_text("source,target,decision\na7,7,wrong\n")
    ran = cli(
        "link", "a.csv", "b.csv", "--base", X, "--decisions", "no.csv", "-o", "links.sssom.tsv"
    )
    assert re.search(r"name +~ +Person", ran.stderr)
    scored = cli("evaluate", "links.sssom.tsv", "gold.csv", "--errors").stdout
    assert scored.startswith(f"missed {X}a7 urn:table:b:7\nPrecision 1.0000")
    assert "Recall    0.9750" in scored


CONFIG = """
version = 1
[prefixes]
x = "http://x.example/"
[limits]
max_requests = 5
[endpoints.mine]
file = "data.trig"
graphs = ["x:g1"]
[endpoints.remote]
url = "http://127.0.0.1:1/sparql"
user = "ada"
password_env = "MY_PASSWORD"
rate = 2
"""


def test_the_config_names_endpoints_and_flags_override_it(cli, tmp_path, turtle, monkeypatch):
    (tmp_path / "sparqlcoref.toml").write_text(CONFIG)
    turtle(":g1 { :a owl:sameAs :one } :g2 { :a owl:sameAs :two }", "data.trig")
    command = ("resolve", "x:a", "-e", "mine", "--no-deref", "--format", "nt")
    assert [cli(*command, *extra).stdout.split()[2] for extra in ((), ("--graph", "x:g2"))] == [
        f"<{X}one>",
        f"<{X}two>",
    ]
    assert "needs $MY_PASSWORD" in cli("probe", "remote").stderr
    monkeypatch.setenv("MY_PASSWORD", "secret")
    remote = load_config(None, print).endpoint("http://127.0.0.1:1/sparql")
    assert (remote.user, remote.password, remote.rate) == ("ada", "secret", 2)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("graphs", "grahps", "'endpoints.mine.grahps' is not a setting. Did you mean 'graphs'?"),
        ("[limits]", "[limit]", "Did you mean 'limits'?"),
        ("rate = 2", 'rate = "2"', "'endpoints.remote.rate' must be a number"),
        ("version = 1", "version = 2", "later sparqlcoref"),
        ("[prefixes]", "[prefixes", "line 3"),
    ],
)
def test_a_fault_in_the_config_is_named(cli, tmp_path, old, new, said):
    (tmp_path / "mine.toml").write_text(CONFIG.replace(old, new))
    ran = cli("probe", "demo", "--config", "mine.toml")
    assert ran.exit_code == 1
    assert said in ran.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_each_commands_help_has_an_example(cli, command):
    assert re.search(rf"Examples?:\n +sparqlcoref {command} ", cli(command, "--help").stdout)


def test_help_starts_without_the_numeric_libraries():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sparqlcoref", "link", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint({"numpy", "scipy", "sklearn", "networkx", "rdflib", "rapidfuzz"})


def test_version_and_completion(cli):
    assert cli("--version").stdout == f"sparqlcoref {sparqlcoref.__version__}\n"
    asked = {
        "_SPARQLCOREF_COMPLETE": "complete_bash",
        "COMP_WORDS": "sparqlcoref res",
        "COMP_CWORD": "1",
    }
    assert cli(env=asked, prog_name="sparqlcoref").stdout.split() == ["resolve"]


def test_every_public_name_exists():
    assert all(getattr(sparqlcoref, name) for name in sparqlcoref.__all__)
