"""Whole commands on the tasks that rest on the graph, beside the largest task, which does not."""

import tempfile
from pathlib import Path
from random import Random
from statistics import mean

from benchmarks.calibration import BANDS
from benchmarks.commands import link_command
from benchmarks.files import lines_of, members, write
from benchmarks.tasks import Servers, largest, table

HEADER = ["Task", "Run", "F1", "Precision", "Recall", "Confidence is off by"]
COST = ["Seconds", "Time for each source", "Peak MB", "Requests", "Rows"]


def graph(tasks, engines):
    """The tasks whose names start with dbp15k. Embeddings download their model."""

    def run(task, files, *flags):
        with Servers() as servers:
            done = link_command(
                (task.classes["source_class"], task.classes["target_class"]),
                *servers.serve(engines[0], *files),
                *flags,
            )
        return done, done.seconds / len(members(files[0], task.classes["source_class"]))

    def rows(folder):
        plain = largest(tasks)
        done, usual = run(plain, plain.files)
        yield plain.name, "Defaults", *_scores(plain, done), *_cost(done, 1)
        for task in (task for name, task in tasks.items() if name.startswith("dbp15k")):
            fewer, gone = without_a_third(task, folder)
            for name, files, flags in (
                ("Defaults", task.files, ()),
                ("`--scan-budget 0`", task.files, ["--scan-budget=0"]),
                ("`--embeddings default`", task.files, ["--embeddings=default"]),
                ("A third of each side removed", fewer, ()),
            ):
                done, pace = run(task, files, *flags)
                scores = _scores(task, done, gone if files is fewer else set())
                yield task.name, name, *scores, *_cost(done, pace / usual)

    with tempfile.TemporaryDirectory() as folder:
        table("link by the graph", HEADER + COST, rows(Path(folder)))


def without_a_third(task, folder):
    """Both files without a third of their things and all that mentions them, and those things."""
    files, gone, dice = [], set(), Random(0)
    for side, file in zip(("source", "target"), task.files, strict=True):
        things = members(file, task.classes[f"{side}_class"])
        gone |= set(dice.sample(things, len(things) // 3))
        kept = (x for x in lines_of(file) if gone.isdisjoint(end[1:-1] for end in x.split()[:3:2]))
        files.append(write(folder / f"{task.name}-{file.name}", kept))
    return files, gone


def _scores(task, done, gone=frozenset()):
    """A link from a thing whose counterpart is `gone` is wrong, although the gold is partial."""
    ends = {iri for pair in task.gold for iri in pair}
    judged = [
        (x["status"] == "accepted", x["confidence"], task.is_right(x["source"], x["target"]))
        for x in done.record["links"]
        if x["status"] != "rejected"
        and not (task.partial and ends.isdisjoint([x["source"], x["target"]]))
    ]
    accepted = [is_right for is_accepted, _, is_right in judged if is_accepted]
    gold = sum(gone.isdisjoint(pair) for pair in task.gold)
    error = sum(
        abs(sum(c - right for _, c, right in judged if low <= c < high)) for low, high in BANDS
    )
    right = sum(accepted)
    return (
        2 * right / (len(accepted) + gold),
        float(mean(accepted)),
        right / gold,
        error / len(judged),
    )


def _cost(done, pace):
    spent = done.record["cost"]
    return f"{done.seconds:.0f}", f"{pace:.1f}", done.megabytes, spent["requests"], spent["rows"]
