"""The real sssom-py reads what we write."""

import json
import subprocess
from pathlib import Path
from random import Random

from sparqlcoref import Decision, Publication, Result, Status, read_links, write
from tests.conftest import require
from tests.formats.conftest import NASTY, link, result_of

PYTHON = Path(__file__).parents[2] / ".venv/sssom/bin/python"
DBR = "http://dbpedia.org/resource/"
READ = """
import json, sys
from sssom.parsers import parse_sssom_table
read = parse_sssom_table(sys.argv[1])
ends = zip(read.df.subject_id, read.df.object_id)
print(json.dumps([[read.converter.expand(curie) for curie in pair] for pair in ends]))
"""
TARGETS = [
    *(
        DBR + name
        for name in ("Zürich", "Zürich_(canton)", "Z%C3%BCrich", "北京", "Bern", "Bogotá")
    ),
    *(
        DBR + name
        for name in ("Category:Köln", "100%_Love", "A_[b]", "Ü//x", "C#_(ü)", "É:a", "Ü?")
    ),
    "http://de.dbpedia.org/resource/Gießen",
    "http://bücher.example/a",
    "http://b.example/städte/1#ich",
    "http://b.example/a#b#c",
    "http://b.example/🙂?q=ä&r=1",
    "urn:x:łódź",
    "mailto:zoë@x.example",
]


def read_by_sssom_py(file):
    require(PYTHON.exists(), "sssom-py")
    ran = subprocess.run([PYTHON, "-c", READ, file], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return sorted(map(tuple, json.loads(ran.stdout)))


def test_every_row_is_read_and_each_curie_expands_to_the_stores_own_iri(tmp_path):
    dice = Random(1)
    made_up = {
        DBR + "".join(dice.choices("aZ1ü北%2F/:#?[]@!$&'()*+,;=._~-", k=5)) for _ in range(300)
    }
    targets = [*TARGETS, *sorted(made_up)]
    pairs = sorted((f"urn:table:städte:{n}é", iri) for n, iri in enumerate(targets))
    result = result_of(*(link(*pair, Status.ACCEPTED, 0.9, NASTY) for pair in pairs))
    write(result, file := tmp_path / "a.sssom.tsv")
    assert read_by_sssom_py(file) == pairs == sorted(read_links(file))
    assert "\tdbr:Bern\t" in file.read_text(encoding="utf-8")


def test_the_sets_own_iris_and_the_rejections_may_be_beyond_ascii_too(tmp_path):
    refusals = Decision("urn:a:ä", DBR + "Köln", False), Decision("urn:a:ö", "", False)
    links = (link("urn:a:ü", DBR + "Zürich", Status.ACCEPTED, 0.9),)
    result = Result(
        job="link",
        method="auto",
        endpoints=("a.csv", "städte.ttl"),
        links=links,
        decisions=refusals,
    )
    publication = Publication(
        iri="https://x.example/städte",
        creator="https://x.example/zoë",
        license="https://x.example/lizenz/ä",
        rejections=True,
    )
    write(result, file := tmp_path / "a.sssom.tsv", publication=publication)
    assert read_by_sssom_py(file) == [
        ("urn:a:ä", DBR + "Köln"),
        ("urn:a:ö", "https://w3id.org/sssom/NoTermFound"),
        ("urn:a:ü", DBR + "Zürich"),
    ]
