"""GraphDB's expansion of owl:sameAs, written out into a real store behind a front that honours `infer`."""

import pytest

import sparqlcoref
from sparqlcoref import DataError
from tests.conftest import TURTLE_PREFIXES
from tests.stores.conftest import X
from tests.support import wikis
from tests.support.engines import graphdb, with_same_as_expanded
from tests.support.proxy import serving
from tests.support.service import matches, service

ROWS = wikis.towns(30)
PATH = "/repositories/towns"
WRONG = (X + "ada", "http://y.example/bob")


@pytest.fixture(scope="module")
def stores(start_store, tmp_path_factory):
    """Each town has a second IRI, and two people who have nothing in common are said to be one."""
    lines = [
        f":t{n} a :Town ; rdfs:label '{row['name']}' ; geo:lat {row['lat']} ; geo:long {row['lon']} ; "
        f"owl:sameAs <http://y.example/t{n}> ."
        for n, row in enumerate(ROWS)
    ]
    lines += [
        f":ada a foaf:Person ; foaf:name 'Ada Voss' ; dbo:birthDate '1950-01-02'^^xsd:date ; owl:sameAs <{WRONG[1]}> .",
        f"<{WRONG[1]}> a foaf:Organization ; foaf:name 'Bob Tools' ; dbo:birthDate '1888-07-09'^^xsd:date .",
        "foaf:Person owl:disjointWith foaf:Organization .",
    ]
    file = tmp_path_factory.mktemp("graphdb") / "stated.ttl"
    file.write_text(TURTLE_PREFIXES + "\n".join(lines))
    expanded = with_same_as_expanded(file, file.with_name("expanded.nt"))
    return [start_store("oxigraph", {one: ""}) for one in (file, expanded)]


@pytest.fixture(params=["GraphDB/10.8.12", "nginx"])
def url(stores, request):
    with serving(graphdb(*stores, server=request.param)) as server:
        yield server.url + PATH


def test_a_wrong_link_does_not_bear_itself_out(url):
    found = sparqlcoref.resolve(WRONG[0], url, dereference=False)
    assert [link.target for link in found.links] == [WRONG[1]]
    assert found.pairs() == []


def test_each_row_gets_one_link_unless_the_user_asks_for_what_is_inferred(url, tmp_path):
    def targets(endpoint):
        result = sparqlcoref.link(wikis.table(tmp_path, ROWS), endpoint, target_class=X + "Town")
        return sorted(link.target for link in result.links)

    assert targets(url) == sorted(f"{X}t{n}" for n in range(len(ROWS)))
    assert len(targets(f"{url}?infer=true")) == 2 * len(ROWS)


def test_the_service_finds_its_matches(stores):
    with serving(graphdb(*stores)) as server, service(server.url + PATH) as at:
        found = matches(at, [{"query": row["name"], "type": X + "Town"} for row in ROWS[:3]])
    assert found == [f"{X}t{n}" for n in range(3)]


def test_a_class_without_stated_members_is_said_to_need_inference(stores, tmp_path):
    with serving(graphdb(*stores)) as server, pytest.raises(DataError, match=r"\?infer=true"):
        sparqlcoref.link(wikis.table(tmp_path, ROWS), server.url + PATH, target_class=X + "Place")
