"""One data set, loaded into each real store. It lies in named graphs, so any store can hold it."""

from pathlib import Path

import pyoxigraph as ox
import pytest

from sparqlcoref import Endpoint
from sparqlcoref.model.vocabulary import LABEL, TYPE
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.endpoint import DEMO_FILE
from sparqlcoref.sources.run import Run
from tests.support import cinema, synthetic, wikis

X = "http://x.example/"
ENGINES = ["oxigraph", "virtuoso", "fuseki", "blazegraph", "rdf4j"]
AWKWARD = [
    'quote " and \' and """',
    "back\\slash\\",
    "\\u0022 } UNION { ?s ?p ?o",
    "\\U0000003E",
    "a > b <c>",
    "line\nbreak\ttab\rreturn",
    "$keys ${x} {0} %s %",
    "# no comment",
    "\x01\x1b[31m\x7f",
    "Zürich 北京 🙂",
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker runs all the tests of an engine that is slow to start."""
    for item in items:
        engine = next((name for name in ENGINES[1:] if name in item.nodeid), None)
        if engine and item.path.parent == Path(__file__).parent:
            item.add_marker(pytest.mark.xdist_group(engine))


def graph(name):
    return f"urn:sparqlcoref-test:{name}"


@pytest.fixture(scope="session")
def task(tmp_path_factory):
    return synthetic.link_task(tmp_path_factory.mktemp("task"))


@pytest.fixture(scope="session")
def files(tmp_path_factory, task):
    generated = tmp_path_factory.mktemp("generated") / "generated.nt"
    lines = [f"<{X}awkward{n}> <{X}text> {ox.Literal(text)} ." for n, text in enumerate(AWKWARD)]
    lines += [f'<{X}wide> <{X}number> "{n}" .' for n in range(16_000)]
    lines += [f"<{X}many{n}> <{TYPE}> <{X}Many> ." for n in range(10_500)]
    lines += [f'<{X}farm{n}> <{LABEL}> "Old Farm {n} at Mill Lane" .' for n in range(30)]
    lines += [f'<{X}lane> <{LABEL}> "Mill Lane" .', f'<{X}conan> <{LABEL}> "Conan O\'Brien jr." .']
    generated.write_text("\n".join(lines) + "\n", encoding="utf-8")
    wikibase, dbpedia = generated.with_name("wikibase.ttl"), generated.with_name("dbpedia.ttl")
    wikibase.write_text(wikis.wikibase(wikis.towns(60)), encoding="utf-8")
    dbpedia.write_text(wikis.dbpedia(wikis.towns(12), crowd=210), encoding="utf-8")
    reels, archive = cinema.write(generated.parent, cinema.series(), stated="target", inverse=True)
    return {
        reels: graph("reels"),
        archive: graph("archive"),
        wikibase: graph("wikibase"),
        dbpedia: graph("dbpedia"),
        DEMO_FILE: graph("demo"),
        Path(__file__).with_name("traps.ttl"): graph("traps"),
        generated: graph("generated"),
        task[0]: graph("club"),
        task[1]: graph("census"),
    }


@pytest.fixture(scope="session")
def urls(start_store, files):
    started = {}

    def url(engine):
        if engine not in started:
            started[engine] = start_store(engine, files)
        return started[engine]

    return url


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


@pytest.fixture
def url(engine, urls):
    return urls(engine)


@pytest.fixture
def at(url):
    return lambda name: Endpoint(url, graphs=[graph(name)])


@pytest.fixture
def run():
    with Run() as running:
        yield running


@pytest.fixture
def store(url, run):
    yield connect(Endpoint(url, graphs=[graph("traps"), graph("generated")]), run)
    assert run.remarks()["gaps"] == ()
