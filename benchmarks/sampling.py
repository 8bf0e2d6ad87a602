"""Smaller forms of the tasks, for a quick comparison. A target stays whole, with all its namesakes."""

from pathlib import Path
from random import Random

from benchmarks.files import members

MATCHED, UNMATCHED, RECORDS, STARTS = 400, 200, 3000, 10


def _all_but(count, items):
    return set(Random(0).sample(sorted(items), max(len(items) - count, 0)))


def _link(task, folder):
    matched = {a for a, _ in task.gold}
    unmatched = set(members(task.source, task.classes["source_class"])) - matched
    gone = _all_but(MATCHED, matched) | _all_but(UNMATCHED, unmatched)
    return task.variant(folder, [p for p in task.gold if p[0] not in gone], {"source": gone})


def _dedupe(task, folder):
    """Whole clusters, of about `RECORDS` records in all."""
    leader_of = {
        iri: task.clusters.get(iri, iri) for iri in members(task.data, task.settings["class"])
    }
    things = set(leader_of.values())
    dropped = _all_but(RECORDS * len(things) // len(leader_of), things)
    gone = {iri for iri, leader in leader_of.items() if leader in dropped}
    return task.variant(folder, [p for p in task.gold if p[0] not in gone], {"data": gone})


def _resolve(task, folder):
    smaller = task.variant(folder, task.gold, {})
    starts = sorted(set(task.starts) - _all_but(STARTS, task.starts))
    (folder / "starts.txt").write_text("\n".join(starts), encoding="utf-8")
    return smaller


def sample(task, folder):
    cut = {"link": _link, "dedupe": _dedupe, "resolve": _resolve}[task.job]
    return cut(task, Path(folder, task.name))
