"""`resolve`, one start at a time and with nothing shared between them."""

from dataclasses import replace
from functools import cache
from random import Random
from statistics import mean, median

import networkx as nx

import sparqlcoref
from benchmarks.files import lines_of, members, subject_of
from benchmarks.outcomes import COLD
from benchmarks.scores import identity_scores, identity_sets
from benchmarks.tasks import Servers, table
from tests.support.proxy import proxy

METHODS = ("auto", "kernel", "objectcoref", "bocr")
COLD_START = ("places", "films", "drugs", "restaurants", "person1")
LATENCY = 0.1


def resolve(start, endpoints, method="auto"):
    result = sparqlcoref.resolve(start, endpoints, method=method, dereference=False, options=COLD)
    assert result.complete, result.gaps
    return result


def networks(tasks, engines):
    for task in (task for task in tasks.values() if task.job == "resolve"):
        _networks(task, engines)


def _networks(task, engines):
    with Servers() as servers:
        served = {engine: servers.serve(engine, task.data) for engine in engines}
        found = cache(lambda engine, method: _by_start(task.starts, served[engine], method))
        rows = ((method, *identity_scores(task, found(engines[0], method))) for method in METHODS)
        table(
            f"resolve on {task.name}: means over the starts",
            ["Method", "Precision", "Recall", "F1"],
            rows,
        )
        header = ["Store", "Starts with exactly their component", "Largest", "Most requests"]
        table(
            f"The kernel on {task.name}",
            header,
            ((e, *_closure(task, found(e, "kernel"), served[e])) for e in engines),
        )


def _by_start(starts, endpoints, method):
    """One run for all starts. It asks each question once, and no start's answer depends on another."""
    return identity_sets(starts, resolve(starts, endpoints, method).pairs())


def _closure(task, by_start, endpoints):
    starts = list(by_start)
    graph = nx.Graph((a[1:-1], b[1:-1]) for a, _, b, _ in map(str.split, lines_of(task.data)))
    components = {start: nx.node_connected_component(graph, start) for start in starts}
    exact = sum(found == components[s] for s, found in by_start.items())
    largest = max(map(len, components.values()))
    alone = (resolve(s, endpoints, "kernel") for s in starts if len(components[s]) == largest)
    return f"{exact} of {len(starts)}", largest, max(result.cost.requests for result in alone)


def cold_start(tasks, engines):
    rows = []
    for task in (tasks[name] for name in COLD_START if name in tasks):
        # Where the gold is partial, only the sources in it can be scored.
        sources = (
            sorted({a for a, _ in task.gold})
            if task.partial
            else members(task.source, task.classes["source_class"])
        )
        starts = Random(0).sample(sources, 100)
        gold = [pair for pair in task.gold if pair[0] in starts]
        in_target = {subject_of(line) for line in lines_of(task.target)}
        with Servers() as servers:
            ends = servers.serve(engines[0], task.source, task.target)
            scores = [
                sparqlcoref.evaluate(
                    [
                        p
                        for s in starts
                        for p in resolve(s, ends, method).pairs()
                        if p[1] in in_target
                    ],
                    gold,
                )
                for method in METHODS
            ]
        rows.append(
            (task.name, scores[0].precision, scores[0].recall, *(score.f1 for score in scores))
        )
    if rows:
        rows.append(("mean", *map(mean, list(zip(*rows, strict=True))[1:])))
    table(
        "Cold start",
        ["Task", "auto: precision", "auto: recall", *(f"{m}: F1" for m in METHODS)],
        rows,
    )


def round_trips(tasks, engines):
    """The extra time that a delay on each request adds, divided by that delay."""
    if not (task := tasks.get(COLD_START[0])):
        return
    starts = Random(0).sample(members(task.source, task.classes["source_class"]), 100)
    with Servers() as servers:
        ends = servers.serve(engines[0], task.source, task.target)
        quick, slow = (_costs(starts, ends, delay) for delay in (0, LATENCY))
    waits = median((b.seconds - a.seconds) / LATENCY for a, b in zip(quick, slow, strict=True))
    row = task.name, round(median(cost.requests for cost in slow)), f"{waits:.1f}"
    table("resolve of the median entity", ["Task", "Requests", "Round trips"], [row])


def _costs(starts, ends, delay):
    with proxy(ends[0].location, delay=delay) as a, proxy(ends[1].location, delay=delay) as b:
        slow = [replace(end, location=p.url) for p, end in zip((a, b), ends, strict=True)]
        return [resolve(start, slow).cost for start in starts]
