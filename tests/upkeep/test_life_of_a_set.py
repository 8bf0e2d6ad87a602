"""Whatever happens to a link set, in whatever order, none of the user's work is lost.

The model is the truth: which town each row is, and what the user has decided. Each row has a `key` that
the table does not show.
"""

import errno
import os
import shutil
import tempfile
from datetime import date
from pathlib import Path
from unittest.mock import patch

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from sparqlcoref.jobs.link import job
from tests.support.publisher import SAME_AS, Publisher, read_rows, thing, write_rows

PLACES = st.integers(0, 99)
OTHERS = ("urn:a", SAME_AS, "urn:b")
RUNS = {
    "update": (),
    "limit": ("--limit", 4),
    "afresh": ("--threshold", 0.65),
    "afresh with a limit": ("--threshold", 0.65, "--limit", 8),
    "budget": ("--max-requests", 14),
}


class Life(RuleBasedStateMachine):
    stores = ()

    @initialize(into=st.booleans(), with_ids=st.booleans())
    def publish(self, into, with_ids):
        self.user = user = Publisher(Path(tempfile.mkdtemp()), *self.stores, size=20)
        self.towns = {town["name"]: town for town in (*user.rows, *user.spare)}
        self.into, self.with_ids, self.title = ("--into-graph", "urn:mine") * into, with_ids, "name"
        self.respells, self.is_half_loaded = False, False
        self.iris, self.decided, self.edited = {}, {}, set()
        self.deleted = []
        user.own.update(f"INSERT DATA {{ GRAPH <urn:mine> {{ <{'> <'.join(OTHERS)}> }} }}")
        self.save()
        user.publish("-o", "l.csv", "--unlinked", *self.into)
        self.check(is_whole=True)
        shutil.copy(user.folder / "l.csv", user.folder / "older.csv")

    def teardown(self):
        if hasattr(self, "user"):
            shutil.rmtree(self.user.folder)

    def save(self):
        def written(row):
            founded = date.fromisoformat(row["founded"])
            cells = row | {"founded": f"{founded:%d.%m.%Y}" if self.respells else row["founded"]}
            key = {"id": f"t{list(self.towns).index(row['name'])}"} if self.with_ids else {}
            return key | {self.title if title == "name" else title: x for title, x in cells.items()}

        write_rows(self.user.table, list(map(written, self.user.rows)))

    @rule(
        how=st.sampled_from(["insert", "delete", "restore", "edit", "sort", "respell", "rename"]),
        at=PLACES,
    )
    def edit_the_table(self, how, at):
        rows, spare = self.user.rows, self.user.spare
        at %= len(rows)
        if how == "insert" and spare:
            rows.insert(at, spare.pop())
        elif how == "delete" and len(rows) > 15:
            self.deleted.append(rows.pop(at))
        elif how == "restore" and self.deleted:
            rows.insert(at, self.deleted.pop())
        elif how == "edit":
            rows[at] = rows[at] | {"lat": f"{rows[at]['lat']}1"}
        elif how == "sort":
            rows.sort(key=lambda row: row["name"], reverse=bool(at % 2))
        self.respells ^= how == "respell"
        self.title = (
            {"name": "label", "label": "name"}[self.title] if how == "rename" else self.title
        )
        self.save()

    @rule(how=st.sampled_from(["lose one", "half", "whole"]), at=PLACES)
    def change_the_store(self, how, at):
        held = self.user.held
        self.absent = {"lose one": [held[at % 18]], "half": held[:14], "whole": []}[how]
        self.user.load([town for town in held if town not in self.absent])

    absent = ()

    @rule(word=st.sampled_from(["right", "wrong", "wrong", "none", ""]), at=PLACES)
    def decide(self, word, at):
        """In the sheet that the last run wrote. Rows with a decision are the likelier to be changed."""
        rows = read_rows(sheet := self.user.folder / "l.csv")
        names = [row["source_label"] for row in rows]
        alone = [
            r
            for r in rows
            if names.count(r["source_label"]) == 1 and r["source_label"] in self.towns
        ]
        open_ = [r for r in alone if r["target"] or word in ("none", "")]
        some = [r for r in open_ if r["decision"]] if at % 2 or not word else []
        row = (some or open_)[at % len(some or open_)]
        row["decision"] = word
        write_rows(sheet, rows)
        self.decided.pop(row["source_label"], None)
        if word:
            self.decided[row["source_label"]] = row["target"] * (word != "none"), word == "right"

    @rule(kind=st.sampled_from(sorted(RUNS)), with_older=st.booleans())
    def run(self, kind, with_older):
        before = self.user.own.quads(), (self.user.folder / "l.json").read_bytes()
        ran = self.update(*RUNS[kind], *["--decisions", "older.csv"] * with_older)
        if ran.exit_code == 1:
            assert len(self.absent) > 1 or kind == "budget", ran.output
            assert (self.user.own.quads(), (self.user.folder / "l.json").read_bytes()) == before
        else:
            assert ran.exit_code in (0, 3), ran.output
            self.check(is_whole=kind in ("update", "afresh"), before=before[0])

    @rule(fault=st.sampled_from(["interrupt", "full disk"]))
    def fail(self, fault):
        def files():
            return {
                path: path.read_bytes()
                for path in self.user.folder.iterdir()
                if path.suffix != ".ru"
            }

        before, full = files(), OSError(errno.ENOSPC, "full")
        broken = (
            patch.object(job, "covered", side_effect=KeyboardInterrupt)
            if fault == "interrupt"
            else patch.object(os, "fsync", side_effect=[None, full])
        )
        with broken:
            assert self.update("--no-cache").exit_code in (1, 130)
        assert files() == before

    def update(self, *words):
        sheet = ("--decisions", "l.csv", "-o", "l.csv", "--unlinked")
        return self.user.update(*sheet, *self.into, *words, status=None)

    def check(self, is_whole, before=frozenset()):
        result, names = self.user.result(), {row["name"] for row in self.user.rows}
        named = {
            x["source"]: x["source_label"] for x in (*result["links"], *result.get("unlinked", ()))
        }
        for iri, name in named.items():  # A row keeps its IRI, and so no IRI passes to another.
            assert not name or self.iris.setdefault(name, iri) == iri
        assert len(set(self.iris.values())) == len(self.iris)

        applied, waiting = (
            {d["source_label"]: (d["target"], d["same"]) for d in result.get(part, ())}
            for part in ("decisions", "unapplied")
        )
        assert applied == {name: said for name, said in self.decided.items() if name in names}
        assert waiting == {name: said for name, said in self.decided.items() if name not in names}
        assert all(
            self.iris.get(d["source_label"], d["source"]) == d["source"]
            for d in result.get("decisions", ())
        )

        held = {thing(town) for town in self.user.held if town not in self.absent}
        right = {name: thing(self.towns[name]) for name in names if thing(self.towns[name]) in held}
        for name, (target, same) in applied.items():
            right.pop(name, None)
            right |= {name: target} if same else {}
        links = {named[source]: target for source, target in self.user.accepted()}
        assert links.items() <= right.items()
        if is_whole:
            assert links == right
        kept = {(self.iris.get(name), target) for name, target in right.items()}
        unchanged = {(s, o) for _, s, _, o in before} & kept - self.withdrawn(result)
        assert unchanged <= self.user.accepted()

    def withdrawn(self, result):
        """A confirmation that is taken back leaves its row in doubt until the row is tried."""
        return {
            (d["source"], d["target"])
            for d in result.get("history", {}).get("withdrawn", ())
            if d["same"]
        }

    @invariant()
    def the_published_graph_is_the_result_and_nothing_else_has_changed(self):
        quads = self.user.own.quads()
        assert {(s, o) for _, s, _, o in quads} == {*self.user.accepted(), OTHERS[::2]}
        assert len(quads) == len(self.user.accepted()) + 1


def test_no_sequence_of_events_loses_work(two_stores):
    machine = type("Life", (Life,), {"stores": two_stores})
    examples = int(os.getenv("SPARQLCOREF_TEST_LIVES", "12"))
    run_state_machine_as_test(
        machine, settings=settings(max_examples=examples, stateful_step_count=25)
    )
