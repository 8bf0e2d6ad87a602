"""`link` against extracts of DBpedia and Wikidata: with and without a class or a scan, and its cost."""

import time
from contextlib import contextmanager
from dataclasses import replace

import orjson

import sparqlcoref
from benchmarks.accuracy import CANDIDATES, linked
from benchmarks.commands import link_command
from benchmarks.files import lines_of
from benchmarks.outcomes import COLD
from benchmarks.plain import plain_f1
from benchmarks.rule import rule_f1
from benchmarks.tasks import Servers, table
from tests.support.proxy import forward, serving

YARDSTICK = "places"
CLASSLESS = ("congress-wikidata", "cities-wikidata", "games-dbpedia")


def _timed(task, source, target):
    """The result, the number of sources, and the seconds for each."""
    started = time.perf_counter()
    result = sparqlcoref.link(source, target, options=COLD, **task.classes)
    seconds = time.perf_counter() - started
    sources = {x.source for x in (*result.links, *result.unlinked)}
    return result, len(sources), seconds / len(sources)


@contextmanager
def _counting(target):
    """The endpoint behind a proxy, and the rows of each answer that it has sent."""
    counts = []

    def respond(request):
        status, body, headers = forward(request, target.location)
        counts.append(len(orjson.loads(body)["results"]["bindings"]))
        request.reply(status, body, headers)

    with serving(respond) as proxy:
        yield replace(target, location=proxy.url), counts


def _rows_sent(task, source, target):
    with _counting(target) as (counted, counts):
        sparqlcoref.link(source, counted, options=COLD, **task.classes)
    return sum(counts)


def no_class(tasks, engines):
    """What whole commands ask of the target when no class is named."""

    def run(task, engine, *flags):
        with Servers() as servers, _counting(*servers.serve(engine, task.target)) as (target, rows):
            found = link_command((task.classes["source_class"], None), task.source, target, *flags)
        return found, rows

    def rows():
        for task in (tasks[name] for name in CLASSLESS if name in tasks):
            whole, sent = run(task, engines[0])
            share = sum(sent) / sum(1 for _ in lines_of(task.target))
            few = "virtuoso" in engines and run(task, "virtuoso", "--limit=200", "--scan-budget=0")
            yield task.name, task.f1(whole.links), share, len(few[1]) if few else None

    header = ["Task", "F1", "Rows, as a share of the target's triples"]
    table("With no class", [*header, "Requests for 200 rows with no scan, on Virtuoso"], rows())


def open_data(tasks, engines):
    scores, costs, yardstick = [], [], None
    if YARDSTICK in tasks:
        with Servers() as servers:
            task = tasks[YARDSTICK]
            yardstick = _timed(task, *servers.serve(engines[0], task.source, task.target))[2]
    for task in (task for task in tasks.values() if task.is_open_data):
        with Servers() as servers:
            ends = servers.serve(engines[0], task.source, task.target)
            result, sources, seconds = _timed(task, *ends)
            rows = _rows_sent(task, *ends)
            classless = sparqlcoref.link(
                *ends, options=COLD, source_class=task.classes["source_class"]
            )
            scanless = sparqlcoref.link(*ends, options=COLD, scan_budget=0, **task.classes)
        others = (task.f1(linked(task, engine).pairs) for engine in engines[1:])
        f1s = task.f1(result), *others, task.f1(classless), task.f1(scanless)
        among = linked(task, engines[0]).gold_among_candidates
        scores.append((task.name, *f1s, plain_f1(task), rule_f1(task), among))
        share = rows / sum(1 for _ in lines_of(task.target))
        ratio = f"{seconds / yardstick:.1f}" if yardstick else ""
        costs.append((task.name, sources, result.cost.requests, rows, f"{share:.2f}", ratio))
    header = ["Task", *map(str.title, engines), "No target class", "No scan", "Plain", "The rule"]
    table("link to DBpedia and Wikidata: F1", [*header, CANDIDATES], scores)
    header = ["Task", "Sources", "Requests", "Rows from the target", "As a share of its triples"]
    table("Their cost", [*header, f"Time for each source, against {YARDSTICK}"], costs)
