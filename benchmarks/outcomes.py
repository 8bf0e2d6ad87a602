"""One run of a task with default settings, as plain values that any version of the product gives.

As a program, it reads a task and its endpoints from each line of its input and writes the outcome.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import sparqlcoref
from benchmarks.candidates import Candidates
from benchmarks.domains import without_domain_of
from benchmarks.tasks import Task

COLD = sparqlcoref.RunOptions(cache=False)


class Outcome(NamedTuple):
    pairs: list
    accepted: list
    """The source, target and confidence of each link, as in `possible`."""
    possible: list
    expected_wrong: float | None
    expected_missed: float | None
    gold_among_candidates: float | None
    requests: int
    rows: int


def outcome_of(task, ends):
    job, candidates = getattr(sparqlcoref, task.job), Candidates(task)
    with candidates.watching(), without_domain_of(task):
        if task.job == "resolve":
            result = job(task.starts, ends, dereference=False, options=COLD)
        elif task.job == "dedupe":
            result = job(*ends, cls=task.settings["class"], options=COLD)
        else:
            result = job(*ends, options=COLD, **task.classes)
    assert result.complete, result.gaps
    accepted, possible = (
        [(link.source, link.target, link.confidence) for link in links]
        for links in (result.accepted, result.possible)
    )
    # Earlier versions lack these.
    expected = (getattr(result, name, None) for name in ("expected_wrong", "expected_missed"))
    cost = result.cost.requests, result.cost.rows
    return Outcome(result.pairs(), accepted, possible, *expected, candidates.share(), *cost)


def main():
    answers, sys.stdout = sys.stdout, sys.stderr
    print(json.dumps(sparqlcoref.__file__), file=answers, flush=True)
    for folder, places in map(json.loads, sys.stdin):
        ends = [sparqlcoref.Endpoint(location, graphs=graphs) for location, graphs in places]
        print(json.dumps(outcome_of(Task(Path(folder)), ends)), file=answers, flush=True)


if __name__ == "__main__":
    main()
