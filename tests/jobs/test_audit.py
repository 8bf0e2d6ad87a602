import json

import pytest

import sparqlcoref
from sparqlcoref import DataError, InputError, Status
from tests.support import synthetic
from tests.support.upkeep import ABSENT, Towns, item

FATES = """
e:Q801 owl:sameAs e:Q802 . e:Q802 owl:sameAs e:Q1003 .
e:Q803 owl:sameAs e:Q1030 .
e:Q804 owl:sameAs e:Q805 . e:Q805 owl:sameAs e:Q804 .
"""


@pytest.fixture
def towns(tmp_path):
    return Towns(tmp_path, more=FATES)


def verdicts(result):
    return {(link.source, link.target): (link.status, link.reason) for link in result.links}


def test_each_link_gets_its_verdict_and_a_better_target_is_offered(towns):
    rows = [towns.iri(row["name"]) for row in towns.rows[:40]]
    wrong = [item(1002), item(1001), item(801), item(803), item(777), item(5006), item(804), "Q 1"]
    links = {row: item(1000 + n) for n, row in enumerate(rows)} | dict(
        zip(rows[1:], wrong, strict=False)
    )
    found = verdicts(
        sparqlcoref.audit(
            [*links.items(), ("urn:table:towns:99", item(1041))], towns.table, towns.store
        )
    )
    said = ["fits better"] * 2 + ["merged into wd:Q1003", "merged into wd:Q1030", "is gone"]
    said += ["is a disambiguation page", "merged into", "is not an IRI"]
    for row, target, reason in zip(rows[1:], wrong, said, strict=False):
        assert (found[row, target][0], reason in found[row, target][1]) == (Status.REJECTED, True)
    assert "no longer has the source" in found["urn:table:towns:99", item(1041)][1]
    accepted = {pair for pair, (status, _) in found.items() if status is Status.ACCEPTED}
    assert accepted == {(rows[n], item(1000 + n)) for n in (0, 3, *range(9, 40))}
    offered = {pair for pair, (status, _) in found.items() if status is Status.POSSIBLE}
    assert offered == {(rows[n], item(1000 + n)) for n in (1, 2, 4, 5, 6, 7, 8)}


def test_a_column_of_the_source_is_audited_and_annotated(towns, tmp_path, cli):
    cells = ["Q1000", "https://www.wikidata.org/wiki/Q1001", "wd:Q1030", item(1003), ""]
    towns.rows = [row | {"Wikidata": cells[min(n, 4)]} for n, row in enumerate(towns.rows)]
    towns.save()
    ran = cli(
        "audit",
        "wikidata",
        towns.table,
        towns.store,
        "--format=json",
        "--annotate",
        out := tmp_path / "a.csv",
    )
    record = json.loads(ran.stdout)
    assert {(x["target"], x["status"]) for x in record["links"]} == {
        *((item(n), "accepted") for n in (1000, 1001, 1003)),
        *[(item(1030), "rejected"), (item(1002), "possible")],
    }
    assert "Wikidata" not in str(record["learnt"])
    assert ",rejected," in out.read_text().splitlines()[3]


def test_links_that_the_source_states_are_not_trusted_and_may_run_backwards(tmp_path):
    source, target, gold = synthetic.link_task(tmp_path)
    (a, _), (_, b), *right = sorted(gold)
    with source.open("a") as stream:
        stream.write(f"\n<{a}> <http://www.w3.org/2002/07/owl#sameAs> <{b}> .\n")
    result = sparqlcoref.audit([(b, a), *right], source, target)
    assert ([(x.source, x.target) for x in result.rejected], set(result.pairs())) == (
        [(a, b)],
        set(right),
    )


def test_our_output_is_audited_after_its_rows_have_moved(towns, tmp_path):
    sparqlcoref.write(linked := towns.link(), file := tmp_path / "links.csv")
    towns.insert_at_the_top()
    result = sparqlcoref.audit(file, towns.table, towns.store)
    assert (len(result.accepted), result.rejected) == (len(linked.accepted), ())


def test_a_link_with_little_for_it_and_nothing_against_is_possible(towns):
    with towns.store.open("a") as stream:
        stream.write("\ne:Q700 d:P31 e:Q515 .")
    result = sparqlcoref.audit([(towns.iri(ABSENT), item(700))], towns.table, towns.store)
    assert [link.status for link in result.links] == [Status.POSSIBLE]


def test_links_of_other_data_and_an_unknown_column_are_errors(towns):
    with pytest.raises(DataError, match="None of the 1 links names an entity"):
        sparqlcoref.audit([("http://else.example/1", item(1000))], towns.table, towns.store)
    with pytest.raises(InputError, match=r"no file links\.nt, and .* has no column"):
        sparqlcoref.audit("links.nt", towns.table, towns.store)
