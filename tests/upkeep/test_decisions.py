"""A decision stays with its row, or is reported."""

import csv
import json

import openpyxl
import pytest

import sparqlcoref
from sparqlcoref import Decision, InputError, RunOptions
from tests.support.upkeep import ABSENT, Towns, decided, item


@pytest.fixture
def towns(tmp_path):
    return Towns(tmp_path)


def reviewed(result, path, verdicts=("right", "wrong") * 10, without=()):
    """Our CSV output with its first rows judged, and those decisions as (label, target, verdict)."""
    sparqlcoref.write(result, path, unlinked=True)
    with path.open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    for row, verdict in zip(rows, verdicts, strict=False):
        row["decision"] = verdict
    with path.open("w", newline="", encoding="utf-8") as stream:
        titles = [title for title in rows[0] if title not in without]
        writer = csv.DictWriter(stream, titles, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    return {
        (r["source_label"], r["target"], r["decision"] == "right") for r in rows if r["decision"]
    }


def released(path, decisions):
    records = [{"source": a, "target": b, "same": True} for a, b in decisions]
    path.write_text(
        json.dumps({"format": "sparqlcoref-decisions", "version": 1, "decisions": records})
    )
    return path


EDITS = {
    "inserted": lambda towns: [towns.spare[0], *towns.rows],
    "sorted": lambda towns: sorted(towns.rows, key=lambda row: row["name"]),
    "given a column": lambda towns: [row | {"remark": "seen"} for row in towns.rows[::-1]],
    "given a column in the middle": lambda towns: [
        {"name": r["name"], "new": "x"} | r for r in towns.rows
    ],
    "saved with other zeros": lambda towns: [
        r | {"lat": f"{r['lat']:.5f}"} for r in towns.rows[::-1]
    ],
    "given ids": lambda towns: [{"id": f"t{n}"} | row for n, row in enumerate(towns.rows[::-1])],
}


@pytest.mark.parametrize("edit", EDITS)
def test_twenty_decisions_of_the_csv_stay_with_their_rows(towns, tmp_path, edit):
    made = reviewed(towns.link(), file := tmp_path / "reviewed.csv")
    towns.rows = EDITS[edit](towns)
    towns.save()
    result = towns.link(decisions=file)
    assert (len(made), decided(result), result.complete) == (20, made, True)


def test_a_decision_on_a_changed_or_deleted_row_is_reported_and_applied_to_no_other(
    towns, tmp_path
):
    made = sorted(reviewed(towns.link(), file := tmp_path / "reviewed.csv"))
    gone, edited = made[0][0], made[1][0]
    towns.rows = [
        r | {"lat": 0, "lon": 0, "Owner": "new"} if r["name"] == edited else r
        for r in towns.rows
        if r["name"] != gone
    ]
    towns.save()
    result = towns.link(decisions=file)
    assert decided(result) == {one for one in made if one[0] not in (gone, edited)}
    (note,) = (note for note in (*result.notes, *result.gaps) if gone in note and edited in note)
    assert "not applied" in note


def test_a_copy_of_a_row_does_not_undo_its_refusal(towns, tmp_path):
    ((name, target, _),) = reviewed(towns.link(), file := tmp_path / "reviewed.csv", ["wrong"])
    towns.rows.insert(0, next(row for row in towns.rows if row["name"] == name))
    towns.save()
    result = towns.link(decisions=file)
    assert target not in {link.target for link in result.accepted}
    assert "rows that equal the refused one" in str(result.notes)


@pytest.mark.parametrize("also_its_own", [False, True])
def test_a_target_that_is_confirmed_for_another_row_is_noted(towns, also_its_own):
    name = towns.rows[5]["name"]
    own, taken = (Decision(towns.iri(one), towns.gold[name], True) for one in (name, ABSENT))
    assert "that you confirmed" not in str(towns.link(decisions=[own]).notes)
    result = towns.link(decisions=[taken, *[own] * also_its_own])
    assert "has lost by it: 1, such as wd:Q1005" in str(result.notes)


@pytest.mark.parametrize("ids", [lambda n: f"t{n}", lambda n: n], ids=["own", "an index"])
def test_with_ids_an_edited_row_keeps_its_decision_and_another_row_does_not_get_it(
    towns, tmp_path, ids
):
    towns.rows = [{"id": ids(n)} | row for n, row in enumerate(towns.rows)]
    towns.save()
    made = sorted(reviewed(towns.link(), file := tmp_path / "reviewed.csv"))
    for row in towns.rows:
        row |= {made[0][0]: {"Owner": "new"}, made[1][0]: towns.spare[0]}.get(row["name"], {})
    towns.save()
    result = towns.link(decisions=file)
    assert decided(result) == {one for one in made if one[0] != made[1][0]}
    assert any("rows that were edited" in note and made[0][0] in note for note in result.notes)


def test_an_index_that_is_renumbered_does_not_mislead(towns, tmp_path):
    def number():
        towns.rows = [
            {"id": n} | {k: v for k, v in r.items() if k != "id"} for n, r in enumerate(towns.rows)
        ]
        towns.save()

    number()
    made = reviewed(towns.link(), file := tmp_path / "reviewed.csv")
    towns.rows.reverse()
    number()
    assert decided(towns.link(decisions=file)) == made


def test_a_released_file_is_applied_only_where_a_name_shows_the_row(towns, tmp_path):
    names = [row["name"] for row in towns.rows[1:21]]
    file = released(tmp_path / "old.json", [(towns.iri(name), towns.gold[name]) for name in names])
    assert len(decided(towns.link(decisions=file))) == 20
    towns.rows.insert(11, towns.spare[0])
    towns.save()
    result = towns.link(decisions=file)
    assert decided(result) == {(name, towns.gold[name], True) for name in names[:10]}
    assert "cannot show" in result.gaps[0]


def test_the_released_csv_is_not_applied_to_shifted_rows(towns, tmp_path):
    made = reviewed(towns.link(), file := tmp_path / "old.csv", without=["source_row"])
    assert decided(towns.link(decisions=file)) == made
    towns.insert_at_the_top()
    result = towns.link(decisions=file)
    assert (decided(result), result.complete) == (set(), False)


def test_row_numbers_are_trusted_on_request_and_from_a_program(towns, tmp_path):
    pair = towns.iri(ABSENT), item(1045)
    file = released(tmp_path / "old.json", [pair])
    assert pair not in towns.link(decisions=file).pairs()
    assert pair in towns.link(decisions=file, options=RunOptions(trust_row_numbers=True)).pairs()
    assert pair in towns.link(decisions=[Decision(*pair, True)]).pairs()


def test_our_own_output_follows_its_rows_as_seeds(towns, tmp_path):
    sparqlcoref.write(towns.link(), file := tmp_path / "links.json")
    towns.insert_at_the_top()
    names = [row["name"] for row in towns.rows if row["name"] != ABSENT]
    assert set(towns.link(seeds=file).pairs()) == {(towns.iri(n), towns.gold[n]) for n in names}


def test_none_leaves_a_row_unlinked_and_is_written_again(towns, tmp_path):
    ((name, *_),) = reviewed(towns.link(), file := tmp_path / "a.csv", ["none"])
    result = towns.link(decisions=file)
    assert name not in {link.source_label for link in result.links}
    assert "no counterpart" in next(x.reason for x in result.unlinked if x.source_label == name)
    sparqlcoref.write(result, file)
    assert sparqlcoref.read_decisions(file) == [Decision(towns.iri(name), "", False)]


def test_a_workbook_can_be_reviewed(towns, tmp_path):
    sparqlcoref.write(result := towns.link(), file := tmp_path / "links.xlsx")
    book = openpyxl.load_workbook(file)
    book.active["E2"] = "wrong"
    book.save(file)
    towns.insert_at_the_top()
    first = result.links[0]
    assert decided(towns.link(decisions=file)) == {(first.source_label, first.target, False)}


def test_both_ends_of_a_decision_on_duplicates_are_followed(towns, tmp_path):
    towns.rows += [row | {"Owner": "other"} for row in towns.rows[:8]]
    towns.save()
    ((name, *_),) = reviewed(sparqlcoref.dedupe(towns.table), file := tmp_path / "a.csv", ["wrong"])
    towns.insert_at_the_top()
    (refused,) = sparqlcoref.dedupe(towns.table, decisions=file).decisions
    numbers = (int(iri.rpartition(":")[2]) for iri in (refused.source, refused.target))
    assert [towns.rows[n - 1]["name"] for n in numbers] == [name, name]


@pytest.mark.parametrize("text", ["", "see me later", "urn:a,urn:b\n", '{"decisions": []}', "{"])
def test_a_file_that_is_not_of_decisions_is_an_error(tmp_path, text):
    (file := tmp_path / "decisions.json").write_text(text)
    with pytest.raises(InputError, match=r"decisions\.json"):
        sparqlcoref.read_decisions(file)


def test_a_confirmed_target_that_the_store_lacks_is_noted(towns):
    result = towns.link(seeds=[(towns.iri(ABSENT), item(77))])
    assert any("says nothing of 1 of the confirmed" in note for note in result.notes)


@pytest.mark.parametrize("extension", ["csv", "json"])
def test_an_unapplied_decision_is_carried_on_until_its_row_is_back(towns, tmp_path, extension):
    made = reviewed(towns.link(), first := tmp_path / "a.csv", ["right", "wrong"])
    rows, towns.rows = towns.rows, [r for r in towns.rows if r["name"] not in {x[0] for x in made}]
    towns.save()
    without = towns.link(decisions=first)
    sparqlcoref.write(without, file := tmp_path / f"b.{extension}")
    assert set(sparqlcoref.read_links(file)) == set(without.pairs())
    towns.rows = rows
    towns.save()
    assert decided(towns.link(**{"decisions" if extension == "csv" else "previous": file})) == made


def test_none_outlasts_an_edit_of_its_row_under_previous(towns, tmp_path):
    towns.rows = [{"id": f"t{n}"} | row for n, row in enumerate(towns.rows)]
    towns.save()
    result = towns.link(decisions=[Decision("t3", "", False), Decision("t4", "Q1049", True)])
    for owner in ("same", "same", "new"):
        sparqlcoref.write(result, file := tmp_path / "a.json")
        towns.rows[3]["Owner"] = owner
        towns.save()
        result = towns.link(previous=file)
    assert [(d.source[-2:], d.target) for d in result.decisions] == [("t3", ""), ("t4", item(1049))]
