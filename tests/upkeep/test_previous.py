"""Linking again for what has changed."""

import json
import re

import numpy as np
import pytest

import sparqlcoref
from sparqlcoref import Decision, Endpoint, InputError, TableOptions, UsageError
from sparqlcoref.blocking import survey
from sparqlcoref.jobs.link import linking
from sparqlcoref.jobs.link.stored_model import unpacked
from sparqlcoref.sources.sparql.client import Client
from tests.support import synthetic
from tests.support.upkeep import ABSENT, TWICE, Towns, decided, item


@pytest.fixture
def towns(tmp_path):
    return Towns(tmp_path)


@pytest.fixture
def old(towns, tmp_path):
    sparqlcoref.write(towns.link(), tmp_path / "old.json")
    return tmp_path / "old.json"


@pytest.fixture
def asked(monkeypatch):
    """The keys of all look-ups from now on."""
    keys, lookup = [], Client.lookup

    def recorded(client, query, some, each=None):
        keys.extend(some := list(some))
        return lookup(client, query, some, each)

    monkeypatch.setattr(Client, "lookup", recorded)
    return keys


def by_name(result):
    return {link.source_label: link.target for link in result.accepted}


def changed(result):
    return [
        (c.kind, c.source_label, c.target, c.previous_target)
        for c in result.changes
        if c.kind != "moved"
    ]


def test_only_new_and_changed_rows_are_asked_about(towns, old, asked):
    new, gone, edited, kept = towns.spare[0], towns.rows[3], towns.rows[4], towns.rows[20]
    towns.rows[3:5] = [new, towns.spare[1] | {"name": towns.spare[1]["name"]}]
    towns.rows.reverse()
    towns.save()
    result = towns.link(previous=old)
    assert new["name"] in str(asked)
    assert kept["name"] not in str(asked)
    assert by_name(result) == by_name(towns.link())
    assert sorted(changed(result)) == sorted(
        [
            *(("added", r["name"], towns.gold[r["name"]], "") for r in towns.spare[:2]),
            *(("removed", r["name"], "", towns.gold[r["name"]]) for r in (gone, edited)),
        ]
    )


@pytest.mark.parametrize("has_namesakes", [False, True])
def test_a_new_rows_target_is_read_whole_only_if_statements_tell_namesakes_apart(
    tmp_path, monkeypatch, has_namesakes
):
    monkeypatch.setattr(survey, "EXAMPLES", 5)  # Those are read whole in any case.

    def rows_fetched(remarks):
        said = (f"e:Q1050 d:P{7000 + n} 'remark {n}' ." for n in range(remarks))
        (folder := tmp_path / str(remarks)).mkdir()
        towns = Towns(folder, 100, "\n".join(said))
        towns.spare.append(towns.rows.pop(50))
        towns.rows = [row for row in towns.rows if has_namesakes or row["name"] != TWICE]
        towns.save()
        before = towns.link()
        towns.insert_at_the_top()
        result = towns.link(previous=before)
        assert changed(result) == [("added", towns.rows[0]["name"], item(1050), "")]
        return result.cost.rows

    assert (rows_fetched(500) - rows_fetched(0) >= 500) == has_namesakes


def test_an_unchanged_table_costs_no_look_up_and_can_be_annotated(towns, old, asked, tmp_path):
    result = towns.link(previous=old)
    assert (result.links, result.changes) == (sparqlcoref.read_result(old).links, ())
    assert towns.rows[7]["name"] not in str(asked)
    sparqlcoref.annotate(result, towns.table, out := tmp_path / "out.csv")
    assert ",unlinked," in out.read_text().splitlines()[-1]


def test_a_new_row_contests_the_target_of_an_old_one(towns):
    right = towns.rows[9]
    towns.rows[9] = right | {"lat": right["lat"] + 0.05}
    towns.save()
    before = towns.link(cardinality="1:1")
    towns.rows.append(right | {"Owner": "new"})
    towns.save()
    result = towns.link(previous=before, cardinality="1:1")
    held = "urn:table:towns:10", towns.gold[right["name"]]
    assert (held in before.pairs(), held in result.pairs()) == (True, False)


def test_decisions_are_carried_on_and_a_new_one_takes_effect(towns, tmp_path):
    name, other = (row["name"] for row in towns.rows[1:3])
    first = towns.link(decisions=[Decision(towns.iri(name), towns.gold[name], False)])
    sparqlcoref.write(first, file := tmp_path / "old.json")
    answer = Decision(towns.iri(other), item(1049), True)
    towns.insert_at_the_top()
    result = towns.link(previous=file, decisions=[answer])
    assert decided(result) == {(name, towns.gold[name], False), (other, item(1049), True)}
    assert ("changed", other, item(1049), towns.gold[other]) in changed(result)


def test_the_changes_are_printed_with_their_labels(towns, old, cli):
    towns.insert_at_the_top()
    name = towns.rows[0]["name"]
    ran = cli("link", towns.table, towns.store, "--previous", old, "-o", old)
    assert "Links since the previous run: 1 added, 0 removed, 0 changed\n" in ran.stderr
    assert re.search(f'added   urn:table:towns:\\w+ "{name}" = wd:Q1049 "{name}"', ran.stderr)
    assert "0 added" in cli("link", towns.table, towns.store, "--previous", old).stdout


def test_a_changed_resource_is_noticed_in_rdf(tmp_path):
    source, target, gold = synthetic.link_task(tmp_path)
    whole, (a, b) = source.read_text(), min(gold)
    source.write_text("".join(x for x in whole.splitlines(True) if not x.startswith(f"<{a}> ")))
    before = sparqlcoref.link(source, target, **synthetic.CLASSES)
    source.write_text(whole)
    result = sparqlcoref.link(source, target, previous=before, **synthetic.CLASSES)
    assert [(c.kind, c.source, c.target) for c in result.changes] == [("added", a, b)]
    assert any(note.startswith("1 of ") and "asked about" in note for note in result.notes)


def released(record):
    return {
        key: value
        for key, value in record.items()
        if key not in ("model", "rows", "numbering", "date", "coverage")
    }


@pytest.mark.parametrize(
    "spoil",
    [
        released,
        lambda r: r | {"model": r["model"][:-40]},
        lambda r: r | {"model": "9" + r["model"]},
    ],
    ids=["released", "damaged", "of another make"],
)
def test_a_result_without_a_usable_model_still_shows_what_changed(towns, old, spoil):
    old.write_text(json.dumps(spoil(json.loads(old.read_text()))))
    towns.insert_at_the_top()
    result = towns.link(previous=old)
    assert changed(result) == [("added", towns.rows[0]["name"], item(1049), "")]
    assert any("linked afresh" in note for note in result.notes)


def test_other_options_are_not_answered_with_the_old_links(towns, old):
    table = Endpoint(towns.table, table=TableOptions(ignore=["lat", "lon"]))
    result = sparqlcoref.link(table, towns.store, previous=old)
    assert any("other columns, classes or options" in note for note in result.notes)


def test_rows_that_a_limit_left_out_are_new(towns):
    result = towns.link(previous=towns.link(limit=30))
    assert (len(result.accepted), [x.source_label for x in result.unlinked]) == (40, [ABSENT])


def test_what_is_no_result_of_link_is_refused(towns):
    with pytest.raises(InputError, match="not a whole result"):
        towns.link(previous=towns.table)
    with pytest.raises(UsageError, match="one of resolve"):
        towns.link(previous=sparqlcoref.resolve("dbr:Jaguar", "demo"))


def test_a_stored_model_is_the_model(towns, monkeypatch):
    stored, pack = [], linking.packed
    monkeypatch.setattr(linking, "packed", lambda model: stored.append(model) or pack(model))
    copy = unpacked(towns.link().model)
    assert (copy.scorer.fields, copy.limits) == (tuple(stored[0].scorer.fields), stored[0].limits)
    assert np.array_equal(copy.scorer.mixture.m, stored[0].scorer.mixture.m)
