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
THING = "http://x.example/thing"
# What the store says of it, each under a property of its own, and what OpenRefine should then hold.
VALUES = {
    "2147483647": 2147483647,
    "2147483648": 2147483648,
    "-8100000001": -8100000001,
    "'12345678901234567'^^xsd:integer": "12345678901234567",
    "2.5": 2.5,
    "true": True,
    "'0'^^xsd:boolean": False,
    "'true'": "true",
    "'1923-03-09'^^xsd:date": {"date": "1923-03-09T00:00:00Z"},
    "'1923-03-09+02:00'^^xsd:date": {"date": "1923-03-09T00:00:00Z"},
    "'2001-02-03T00:00:00Z'^^xsd:dateTime": {"date": "2001-02-03T00:00:00Z"},
    "'2001-02-03T04:05:06+02:00'^^xsd:dateTime": {"date": "2001-02-03T02:05:06Z"},
    "'2001-02-03T14:05:06'^^xsd:dateTime": {"date": "2001-02-03T14:05:06Z"},
    "'1452-04-15'^^xsd:date": {"date": "1452-04-15T00:00:00Z"},
    "'0079-08-24T00:00:00Z'^^xsd:dateTime": {"date": "0079-08-24T00:00:00Z"},
    "'-0044-03-15'^^xsd:date": "-0044-03-15",
    "'1923'^^xsd:gYear": "1923",
    "'1923-03-09'": "1923-03-09",
}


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
    lines += (f"<{THING}> <{THING}/{n}> {value} ." for n, value in enumerate(VALUES))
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
