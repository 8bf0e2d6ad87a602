"""A run changes nothing outside what it has covered. Every update is applied to a real store."""

import errno
import os
from pathlib import Path

import pytest

import sparqlcoref
from tests.support.publisher import BASE, SAME_AS, TOWN, Publisher, read_rows, thing, write_rows

CLOSE = "http://www.w3.org/2004/02/skos/core#closeMatch"
OWN_GRAPH = pytest.mark.parametrize(
    "into", [(), ("--into-graph", "urn:mine")], ids=["own", "shared"]
)


def targets(pairs):
    return {target for _, target in pairs}


@pytest.mark.parametrize("flags", [(), ("--threshold", "0.7")], ids=["same model", "afresh"])
def test_rows_beyond_the_limit_keep_their_links_and_decisions(user, published, flags):
    verdicts = {thing(town): ("right", "wrong")[n % 2] for n, town in enumerate(user.held[:20])}
    user.decide(verdicts)
    user.update("--limit", 10, "--decisions", "l.csv", "-o", "l.csv", *flags)
    left = {pair for pair in published if verdicts.get(pair[1]) != "wrong"}
    assert user.published() == user.accepted() == left
    assert {
        r["target"]: r["decision"] for r in read_rows(user.folder / "l.csv") if r["decision"]
    } == verdicts


def test_a_sample_with_no_previous_result_keeps_the_sheet_and_the_other_rows_links(user, published):
    verdicts = {thing(town): "right" for town in user.held[:19]} | {thing(user.held[19]): "wrong"}
    user.decide(verdicts)
    user.link("--limit", 10, "--decisions", "l.csv", "-o", "l.csv", "-o", "l.ru")
    assert user.published() == {pair for pair in published if pair[1] != thing(user.held[19])}
    user.rows.reverse()
    user.save()
    user.publish("--decisions", "l.csv")
    assert {target: same for _, target, same in user.decisions()} == {
        t: v == "right" for t, v in verdicts.items()
    }


def test_a_row_that_was_edited_and_not_tried_is_tried_next_time(user):
    user.rows = [{"id": f"t{n}"} | row for n, row in enumerate(user.rows)]
    user.save()
    user.publish()
    before = user.published()
    user.rows[:20] = [row | new for row, new in zip(user.rows, user.spare, strict=False)]
    user.save()
    user.update("--limit", 1)
    assert len(before - user.published()) <= 1
    user.update()
    assert {(f"{BASE}t{n}", thing(town)) for n, town in enumerate(user.spare)} <= user.published()


@OWN_GRAPH
@pytest.mark.parametrize("why", ["other options", "edited rows"])
def test_a_run_that_is_stopped_by_its_budget_deletes_nothing(
    two_stores, tmp_path, small_batches, into, why
):
    user, flags = Publisher(tmp_path, *two_stores), ("--scan-budget", 0, "--no-cache", *into)
    user.publish(*flags)
    before = user.published()
    if why == "other options":
        flags += ("--threshold", 0.7)
    else:
        write_rows(user.table, [row | {"lat": f"{row['lat']}1"} for row in user.rows])
    user.link("--previous", "l.json", "-o", "whole.json", *flags)
    ran = user.update(
        "--max-requests", user.result("whole.json")["cost"]["requests"] - 4, *flags, status=3
    )
    assert "were not tried" in ran.stderr
    assert (len(before), user.published(), user.accepted()) == (180, before, before)
    user.update(*flags)
    assert (user.published(), user.result()["coverage"]["pending"]) == (before, [])


@pytest.mark.parametrize("left", [0, 6, 40], ids=["empty", "a tenth", "most"])
def test_a_half_loaded_store_costs_no_link(user, published, left):
    saved = user.result()
    user.load([*user.held[:left], user.spare[0]])
    assert "half loaded" in user.update(status=1).stderr
    user.audit("l.json", "-o", "l.ru", status=1)
    assert (user.published(), user.result()) == (published, saved)
    user.load(user.held)
    user.update()
    assert user.published() == published


def test_an_audit_without_the_targets_graph_deletes_nothing(user, published):
    ran = user.audit("l.json", "-o", "l.ru", graph="", status=1)
    assert ("--target-graph" in ran.stderr, user.published()) == (True, published)


@pytest.mark.parametrize(("gone", "flags"), [(2, ()), (30, ("--accept-missing",))])
def test_links_to_deleted_targets_go_and_come_back_with_them(user, published, gone, flags):
    user.load(user.held[gone:])
    for _ in range(2):
        user.update(*flags)
        assert targets(published - user.published()) == set(map(thing, user.held[:gone]))
    user.load(user.held)
    user.update()
    assert user.published() == published


def test_a_source_store_that_is_half_loaded_costs_no_link(user):
    user.load(user.rows, ours := f"{user.graph}:ours", "mine")
    words = [
        "link",
        user.target.url,
        user.target.url,
        "--source-graph",
        ours,
        "--target-graph",
        user.graph,
    ]
    user.run(*words, "-o", "l.json", "-o", "l.ru")
    user.load(user.rows[:30], ours, "mine")
    user.run(*words, "--previous", "l.json", "-o", "l.json", "-o", "l.ru", status=1)
    assert len(user.published()) == 54


@pytest.mark.parametrize(
    "previous", [(), ("--previous", "l.json")], ids=["afresh", "from the first"]
)
@pytest.mark.parametrize("by", ["graph", "class"])
def test_two_sets_of_one_table_leave_each_other_alone(user, by, previous):
    other, village = (
        f"{user.graph}:2" if by == "graph" else user.graph,
        "http://atlas.example/Village",
    )
    user.load(user.held, other, "gazetteer", TOWN if by == "graph" else village, replace=False)
    user.publish("--target-class", TOWN)
    first = user.published()
    second = ("--target-class", TOWN if by == "graph" else village, "-o", "b.json", "-o", "l.ru")
    user.link(*second, *previous, graph=other)
    assert user.accepted("b.json") == {(a, b.replace("atlas", "gazetteer")) for a, b in first}
    user.update()
    assert user.published() == first | user.accepted("b.json")


def test_decisions_wait_while_a_result_is_about_another_target(user, published):
    user.decide({thing(user.held[0]): "right", thing(user.held[1]): "none"})
    user.update("--decisions", "l.csv")
    made = user.decisions()
    user.load(user.held, other := f"{user.graph}:2", "gazetteer")
    for _ in range(2):
        user.update(graph=other)
        assert targets(user.accepted()) == {thing(town, "gazetteer") for town in user.held[:54]}
    user.update()
    assert (len(made), user.decisions()) == (2, made)


def test_a_store_that_has_moved_keeps_its_link_set(user, published):
    user.load(user.held[1:], moved := f"{user.graph}:moved")
    assert "linked afresh" in user.update(graph=moved).stderr
    assert targets(published - user.published()) == {thing(user.held[0])}
    assert len({graph for graph, *_ in user.own.quads()}) == 1


@OWN_GRAPH
def test_an_audit_of_five_links_changes_only_those(user, into):
    user.publish(*into)
    pairs = sorted(user.published())
    wrong = pairs[0][0], pairs[30][1]
    (graph,) = {graph for graph, *_ in user.own.quads()}
    user.own.update(
        f"INSERT DATA {{ GRAPH <{graph}> {{ <{wrong[0]}> <{SAME_AS}> <{wrong[1]}> }} }}"
    )
    write_rows(
        user.folder / "five.csv", [{"source": a, "target": b} for a, b in [wrong, *pairs[1:5]]]
    )
    user.audit("five.csv", "-o", "l.ru", *into)
    assert user.own.quads() == {(graph, a, SAME_AS, b) for a, b in pairs}


def test_an_audit_reports_confirmations_and_a_confirmed_target_that_is_gone(user, published):
    unlike, dead = user.held[-1], user.held[1]
    rows = read_rows(user.folder / "l.csv")
    for row in rows:
        if row["target"] in (thing(user.held[0]), thing(dead)):
            row |= {
                "decision": "right",
                "target": row["target"].replace(thing(user.held[0]), thing(unlike)),
            }
    write_rows(user.folder / "l.csv", rows)
    user.update("--decisions", "l.csv")
    user.load([town for town in user.held if town is not dead])
    user.audit("l.json", "-o", "a.json", "-o", "l.ru")
    links = {x["target"]: (x["status"], x["reason"]) for x in user.result("a.json")["links"]}
    assert (links[thing(unlike)][0], "you confirmed" in links[thing(unlike)][1]) == (
        "accepted",
        True,
    )
    assert (links[thing(dead)][0], "is gone" in links[thing(dead)][1]) == ("rejected", True)
    assert targets(user.accepted() - user.published()) == {thing(dead)}


def test_an_audit_of_links_by_row_number_deletes_none_if_the_rows_have_moved(user):
    lines = (f"<{BASE}{n}> <{SAME_AS}> <{thing(t)}> .\n" for n, t in enumerate(user.rows[:9], 1))
    (user.folder / "old.nt").write_text("".join(lines))
    user.audit("old.nt", "-o", "l.ru")
    assert (f"{BASE}1", thing(user.rows[0])) in (before := user.published())
    del user.rows[0]
    user.save()
    user.audit("old.nt", "-o", "l.ru", status=3)
    assert user.published() == before


def test_an_audit_does_not_take_an_edited_row_for_a_deleted_one(user, published):
    user.link("-o", "l.nt")
    user.rows[0] = user.rows[0] | {"country": "Westrey"}
    del user.rows[1]
    user.save()
    user.audit("l.nt", "-o", "l.ru")
    assert user.published() == published
    user.audit("l.json", "-o", "l.ru")
    assert targets(published - user.published()) == {thing(user.held[1])}


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_all_outputs_are_written_or_none(user, monkeypatch, step):
    user.publish(*(into := ("--into-graph", "urn:mine")))
    del user.rows[0]
    user.save()
    files = {path: path.read_bytes() for path in user.folder.iterdir() if path.suffix != ".ru"}
    owner, calls = os if step == "fsync" else Path, []
    real = getattr(owner, step)

    def second_fails(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(owner, step, second_fails)
        assert "No space left" in user.update(*into, status=1).stderr
    assert {path: path.read_bytes() for path in user.folder.iterdir()} == files
    user.update(*into)
    assert len(user.published()) == 53


@pytest.mark.skipif(
    not Path("/dev/full").exists(), reason="only Linux has a device that is always full"
)
def test_python_writes_several_files_or_none(user, published):
    result = sparqlcoref.read_result(user.folder / "l.json")
    with pytest.raises(sparqlcoref.InputError, match="No space left"):
        sparqlcoref.write(result, [user.folder / "a.nt", "/dev/full"], format="nt")
    assert not (user.folder / "a.nt").exists()


def test_an_update_makes_up_for_a_skipped_one_and_for_another_predicate(user):
    user.own.update(f"INSERT DATA {{ GRAPH <urn:mine> {{ <urn:a> <{SAME_AS}> <urn:b> }} }}")
    user.publish(*(into := ("--into-graph", "urn:mine")))
    del user.rows[0]
    user.save()
    user.link("--previous", "l.json", "-o", "l.json", "--predicate", CLOSE)
    user.update(*into, "--predicate", CLOSE)
    ours = {("urn:mine", a, CLOSE, b) for a, b in user.accepted()}
    assert user.own.quads() == {("urn:mine", "urn:a", SAME_AS, "urn:b"), *ours}


def test_the_sets_name_creator_and_licence_are_carried_on(user):
    user.publish("--set-iri", "urn:my:links", "--creator", "Ada", "--license", "CC0-1.0")
    user.update("-o", "l.ttl")
    assert {graph for graph, *_ in user.own.quads()} == {"urn:my:links"}
    text = (user.folder / "l.ttl").read_text()
    assert ('creator "Ada"' in text, "licenses/CC0-1.0" in text) == (True, True)


def test_an_alignment_holds_no_local_path(user):
    user.link("-o", "l.rdf")
    assert "<location>towns.csv</location>" in (user.folder / "l.rdf").read_text()


@pytest.mark.parametrize("name", ["towns.csv", "others.csv"])
def test_another_table_of_the_same_size_resumes_nothing(user, name):
    user.link("--max-requests", 8, status=1)
    saved, stat = user.table.read_bytes(), user.table.stat()
    write_rows(other := user.folder / name, user.rows[::-1])
    os.utime(other, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert "Resumed" not in user.link(table=other).stderr
    user.table.write_bytes(saved)
    assert "Resumed" in user.link().stderr
