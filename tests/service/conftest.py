"""A small Wikibase of towns on a real store. The last town has a namesake in another country."""

from pathlib import Path

import pytest

from sparqlcoref.model.prefixes import PREFIXES
from tests.support import wikis
from tests.support.proxy import forward, serving
from tests.support.service import service

WD, WDT = PREFIXES["wd"], PREFIXES["wdt"]
CITY, COUNTRY, POPULATION = f"{WD}Q515", f"{WDT}P17", f"{WDT}P1082"
TOWNS = wikis.towns(40)
TOWNS[-1]["name"] = TOWNS[0]["name"]
IRIS = [f"{WD}Q{1000 + n}" for n in range(len(TOWNS))]
HOSTILE = "<script>alert(1)</script>"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent == Path(__file__).parent:
            item.add_marker(pytest.mark.xdist_group("service"))


def query(town, **more):
    facts = [{"pid": COUNTRY, "v": town["country"]}]
    return {
        "query": town["name"],
        "type": CITY,
        "type_strict": "should",
        "properties": facts,
    } | more


@pytest.fixture(scope="package")
def store(start_store, tmp_path_factory):
    lines = [f"<{iri}> <{POPULATION}> {1000 + 137 * n} ." for n, iri in enumerate(IRIS)]
    lines += [
        f"e:P1082 <http://wikiba.se/ontology#directClaim> <{POPULATION}> ; rdfs:label 'population'@en .",
        f"<http://x.example/a&b+c> d:P31 e:Q666 ; rdfs:label '{HOSTILE}' ; schema:description '\"{HOSTILE}' .",
        f"e:Q666 rdfs:label '{HOSTILE}'@en .",
    ]
    file = tmp_path_factory.mktemp("wikibase") / "wikibase.ttl"
    file.write_text(wikis.wikibase(TOWNS) + "\n" + "\n".join(lines), encoding="utf-8")
    return start_store("oxigraph", {file: ""})


@pytest.fixture(scope="package")
def front(store):
    """What the service takes for the store. Its `fault` answers in the store's place."""

    def respond(request):
        request.reply(*(server.fault(request) or forward(request, store)))

    with serving(respond) as server:
        server.fault = lambda _: None
        yield server


@pytest.fixture(scope="package")
def url(front):
    with service(
        front.url, "--allow-origin=https://refine.example", "--allow-host=box.example"
    ) as at:
        yield at
