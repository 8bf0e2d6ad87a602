"""The whole jobs over HTTP. Each store must give what the embedded one gives."""

import pytest
from SPARQLWrapper import SPARQLWrapper

import sparqlcoref
from sparqlcoref import DataError, Endpoint, EndpointError, RunOptions, Status
from tests.stores.conftest import X, graph
from tests.support import cinema, wikis
from tests.support.candidates import candidates
from tests.support.hard_negatives import write_table
from tests.support.synthetic import CLASSES, TARGET

STARTS = [
    "dbr:Beijing",
    "dbr:Jaguar",
    "http://forum.example/user/lokafor",
    "http://guide.example/city/4",
]


def verdicts(result, *statuses):
    assert result.complete
    links = (link for link in result.links if link.status in (statuses or Status))
    return [(link.source, link.target, link.status, link.confidence) for link in links]


@pytest.mark.parametrize("method", ["kernel", "objectcoref", "auto", "bocr"])
def test_resolve_is_the_same_on_every_store(at, method):
    remote = sparqlcoref.resolve(STARTS, at("demo"), method=method, dereference=False)
    embedded = sparqlcoref.resolve(STARTS, "demo", method=method)
    assert verdicts(remote, Status.ACCEPTED) == verdicts(embedded, Status.ACCEPTED)
    assert len(remote.accepted) >= 11


def test_link_is_the_same_on_every_store(at, task):
    remote = sparqlcoref.link(at("club"), at("census"), **CLASSES)
    assert verdicts(remote) == verdicts(sparqlcoref.link(*task[:2], **CLASSES))
    assert set(remote.pairs()) == task[2]


def test_link_finds_its_way_without_a_scan(at, task):
    result = sparqlcoref.link(at("club"), at("census"), scan_budget=0, **CLASSES)
    assert set(result.pairs()) == task[2]
    assert any("--scan-budget" in note for note in result.notes)


@pytest.mark.parametrize("options", [{}, {"target_class": "wd:Q515", "scan_budget": 0}], ids=str)
def test_link_knows_a_wikibase_on_every_store(at, tmp_path, options):
    rows = wikis.towns(60)
    result = sparqlcoref.link(wikis.table(tmp_path, rows), at("wikibase"), **options)
    assert result.complete
    assert set(result.pairs()) == wikis.item_links(rows)
    assert "country (P17)" in result.accepted[0].reason + str(result.learnt.weights)


def test_a_link_set_is_updated_and_audited_on_every_store(at, tmp_path):
    rows, target = wikis.towns(60), at("wikibase")
    before = sparqlcoref.link(wikis.table(tmp_path, rows[:57]), target)
    after = sparqlcoref.link(table := wikis.table(tmp_path, rows), target, previous=before)
    assert (set(after.pairs()), len(after.changes)) == (wikis.item_links(rows), 3)
    (a, x), (b, y), *right = sorted(after.pairs())
    audited = sparqlcoref.audit([(a, y), (b, x), *right], table, target)
    assert {(link.source, link.target) for link in audited.rejected} == {(a, y), (b, x)}


def test_link_finds_dbpedias_titles_on_every_store(at, tmp_path):
    rows = wikis.towns(12)
    result = sparqlcoref.link(
        wikis.table(tmp_path, rows), at("dbpedia"), target_class="dbo:Town", scan_budget=0
    )
    assert result.complete
    assert set(result.pairs()) == wikis.article_links(rows)


@pytest.mark.parametrize(
    ("name", "cls", "links"),
    [("wikibase", "wd:Q515", wikis.item_links), ("dbpedia", "dbo:Town", wikis.article_links)],
    ids=["points", "latitudes and longitudes"],
)
def test_renamed_things_are_found_by_position_on_every_store(at, tmp_path, name, cls, links):
    rows = wikis.towns(12)
    renamed = {row["name"]: row | {"name": f"Xy {'x' * n}"} for n, row in enumerate(rows, 1)}
    _, fetched = candidates(write_table(tmp_path / "a.csv", renamed), at(name), cls)
    assert fetched.finds.nearby.by_position == links(rows)


def test_paths_is_the_same_on_every_store(at, task):
    remote = sparqlcoref.link(at("club"), at("census"), method="paths", **CLASSES)
    assert remote.pairs()
    assert verdicts(remote) == verdicts(sparqlcoref.link(*task[:2], method="paths", **CLASSES))


def test_dedupe_handles_people_who_are_blank_nodes(at):
    result = sparqlcoref.dedupe(at("traps"), cls=f"{X}Person")
    assert [cluster.members for cluster in result.clusters] == [("_:b1", "_:b2")]
    assert result.pairs() == []


def test_search_and_profile(at):
    assert (
        sparqlcoref.search("Peking", at("demo"), language="de").hits[0].iri
        == "http://dbpedia.org/resource/Beijing"
    )
    mined = sparqlcoref.profile(at("demo"), smallest_class=15)
    assert ("http://schema.org/latitude", "http://schema.org/longitude") in [
        c.properties for c in mined.combinations
    ]


def test_a_configured_sparqlwrapper_is_an_endpoint(urls):
    wrapper = SPARQLWrapper(urls("oxigraph"), defaultGraph=graph("demo"))
    result = sparqlcoref.resolve("dbr:Beijing", wrapper, dereference=False)
    assert result.pairs() == sparqlcoref.resolve("dbr:Beijing", "demo").pairs()


@pytest.mark.parametrize("name", ["oxigraph", "fuseki"])
def test_data_outside_the_default_graph_is_named_as_the_cause(urls, name):
    with pytest.raises(DataError, match=rf"No endpoint knows .*--graph.*{graph('demo')}"):
        sparqlcoref.resolve("dbr:Beijing", urls(name), dereference=False)
    with pytest.raises(DataError, match="--source-graph"):
        sparqlcoref.link(urls(name), urls(name), **CLASSES)


def test_a_graph_that_does_not_exist_is_named_as_the_cause(at, url):
    cause = rf"has no graph {graph('censos')}.*{graph('census')}"
    with pytest.raises(EndpointError, match=cause) as raised:
        sparqlcoref.link(at("club"), at("censos"), **CLASSES)
    assert str(raised.value) not in getattr(raised.value, "__notes__", ())
    some = Endpoint(url, graphs=[graph("demo"), graph("nothing")])
    result = sparqlcoref.resolve("dbr:Beijing", some, method="kernel", dereference=False)
    assert result.accepted
    assert any(f"has no graph {graph('nothing')}" in note for note in result.notes)


def test_a_row_cap_of_100_on_virtuoso_changes_nothing(start_store, urls, files):
    capped = start_store("virtuoso", files, max_rows=100)
    assert sparqlcoref.probe(capped).row_cap == 100

    def answers(url):
        club, census, demo = (
            Endpoint(url, graphs=graph(name)) for name in ("club", "census", "demo")
        )
        results = (
            sparqlcoref.link(club, census, **CLASSES),
            sparqlcoref.resolve(STARTS, demo, dereference=False),
        )
        return list(map(verdicts, results))

    assert answers(capped) == answers(urls("virtuoso"))


@pytest.mark.parametrize("engine", ["oxigraph"])
def test_a_finished_run_leaves_nothing_to_resume(at):
    for _ in range(2):
        result = sparqlcoref.link(at("club"), at("census"), add=f"{TARGET}tel", **CLASSES)
        assert result.added[0].values
        assert "Resumed" not in " ".join(result.notes)


@pytest.mark.parametrize("engine", ["oxigraph"])
def test_a_budget_that_ends_at_the_added_columns_loses_nothing(at):
    ends, add = (at("club"), at("census")), f"{TARGET}tel"
    budget = RunOptions(max_requests=sparqlcoref.link(*ends, **CLASSES).cost.requests)
    results = [sparqlcoref.link(*ends, add=add, options=budget, **CLASSES) for _ in range(2)]
    assert [result.complete for result in results] == [False, True]


def test_link_follows_the_neighbours_on_every_store(at):
    result = sparqlcoref.link(at("reels"), at("archive"), scan_budget=0, **cinema.CLASSES)
    assert result.complete
    assert set(result.pairs()) == cinema.pairs(film.key for film in cinema.series())


def test_resolve_follows_the_neighbours_on_every_store(at):
    result = sparqlcoref.resolve(cinema.ours("f0"), [at("reels"), at("archive")], dereference=False)
    assert result.pairs() == [(cinema.ours("f0"), cinema.theirs("f0"))]
