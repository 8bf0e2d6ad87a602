"""Whether anything costs by the size of the store: the same questions, with and without padding."""

import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks import padding
from benchmarks.commands import command
from benchmarks.tasks import table
from sparqlcoref import Endpoint
from sparqlcoref.model.terms import Literal
from sparqlcoref.model.vocabulary import LABEL, MBOX, SAME_AS, TYPE
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql import probing
from tests.support.proxy import forward, serving
from tests.support.stores import STORES

TASK = "countries-wikidata"
NAME = "Andorra"
_REPEATS = 3


class Case(NamedTuple):
    """One way to ask one engine, as endpoints without and with the padding."""

    name: str
    plain: Endpoint
    padded: Endpoint


def hubs_of(task):
    """Both ends of two links of the gold. The first is resolved."""
    return [iri for pair in sorted(task.gold)[:41:40] for iri in pair]


def cases(engine, plain, padded):
    whole = (url.replace("/ds/sparql", "/ds/union") for url in (plain, padded))
    yield Case(f"{engine}, all graphs", *map(Endpoint, whole))
    yield Case(
        f"{engine}, --graph", *(Endpoint(url, graphs=[padding.GRAPH]) for url in (plain, padded))
    )


def store_size(tasks, engines):
    if TASK not in tasks:
        return
    task, jobs, questions, listings = tasks[TASK], [], [], []
    for engine in (engine for engine in engines if engine != "oxigraph"):
        with TemporaryDirectory() as folder, ExitStack() as servers:
            files = (
                padding.plain(task, Path(folder)),
                padding.padded(task, Path(folder), hubs_of(task)),
            )
            urls = [servers.enter_context(STORES[engine](some)) for some in files]
            for case in cases(engine, *urls):
                jobs += job_rows(task, case)
                questions += question_rows(task, case)
                listings += listing_rows(case)
    header = ["Store", "Command", "Seconds", "Padded", "Ratio", "Slowest query", "Same answer"]
    table(f"{TASK} beside ten times as much", header, jobs)
    table("Each kind of query", ["Store", "Query", "Seconds", "Padded"], questions)
    table("Listing a class", ["Store", "Members", "Seconds", "For each 100,000"], listings)


def _commands(task, endpoint):
    url, graphs = endpoint.location, [f"--graph={graph}" for graph in endpoint.graphs]
    sides = [graph.replace("--", f"--{side}-") for graph in graphs for side in ("source", "target")]
    sides += [f"--{key.replace('_', '-')}={cls}" for key, cls in task.classes.items()]
    return {
        "resolve": ["resolve", hubs_of(task)[0], "-e", url, "--no-deref", *graphs],
        "search": ["search", NAME, "-e", url, *graphs],
        "probe": ["probe", url, *graphs],
        "link --limit 100": ["link", url, url, "--limit=100", *sides],
    }


def _answer(record):
    if "links" in record:
        return [(link["source"], link["target"], link["status"]) for link in record["links"]]
    if "hits" in record:
        return [hit["iri"] for hit in record["hits"]]
    return [record[key] for key in ("engine", "row_cap", "text_search", "hidden_graphs")]


@contextmanager
def timing(endpoint):
    """The endpoint behind a proxy, and the seconds that each query has taken there.

    A query that the client has given up on counts with the time until then.
    """
    seconds, running = [], {}

    def respond(request):
        running[request] = time.perf_counter()
        answer = forward(request, endpoint.location)
        seconds.append(time.perf_counter() - running.pop(request))
        request.reply(*answer)

    with serving(respond) as proxy:
        yield replace(endpoint, location=proxy.url), seconds
        seconds += (time.perf_counter() - started for started in list(running.values()))


def job_rows(task, case):
    """The median of runs that take turns. One more run, behind a proxy, times each query."""
    for name in _commands(task, case.plain):
        runs = [
            [command(*_commands(task, endpoint)[name]) for endpoint in (case.plain, case.padded)]
            for _ in range(_REPEATS)
        ]
        plain, padded = (median(run.seconds for run in some) for some in zip(*runs, strict=True))
        with timing(case.padded) as (watched, seconds):
            command(*_commands(task, watched)[name])
        is_same = all(_answer(a.record) == _answer(b.record) for a, b in runs)
        figures = (f"{x:.2f}" for x in (plain, padded, padded / plain, max(seconds)))
        yield case.name, name, *figures, "yes" if is_same else "no"


def _questions(task):
    """What reaches each template, on the keys and classes that the padding makes dearest."""
    hubs, name, cls = hubs_of(task), Literal(NAME, "", "en"), task.classes["source_class"]
    return {
        "axioms": lambda store: store.declarations,
        "blank members": lambda store: store.blank_members(cls),
        "classes": lambda store: store.classes(),
        "count": lambda store: store.count([cls, padding.CROWD], 50_000),
        "describe": lambda store: store.outgoing(hubs),
        "describe, by property": lambda store: store.outgoing(hubs, [LABEL, TYPE]),
        "hidden graphs": lambda store: probing.hidden_graphs(store.client),
        "holders": lambda store: store.holders(hubs, each=1000),
        "holders, by property": lambda store: store.holders(hubs, [SAME_AS], 1000),
        "holders, in a class": lambda store: store.holders([name], each=200, cls=padding.CROWD),
        "holders of a hub, in a class": lambda store: store.holders(hubs, each=20, cls=cls),
        "holders of two values": lambda store: store.holders([name], also=(None, [padding.CROWD])),
        "holders behind pages": lambda store: store.holders_behind_pages([name], 200, cls),
        "incoming properties": lambda store: store.incoming_properties(hubs[0]),
        "languages": lambda store: store.languages(hubs),
        "members": lambda store: store.members(padding.CROWD, 100),
        "path rows": lambda store: store.path_rows(hubs, [(LABEL,), (TYPE,)]),
        "path values": lambda store: store.path_values(hubs, (SAME_AS, LABEL)),
        "row cap": lambda store: probing.row_cap(store.client),
        "scan of names": lambda store: store.scan_names(NAME, LABEL, 200),
        "schema": lambda store: store.schema,
        "statistics": lambda store: store.usage(LABEL),
        "superclasses": lambda store: store.superclasses([cls, padding.CROWD]),
        "text probe": lambda store: store.has_text_index,
        "text search": lambda store: store.has_text_index and store.search([NAME], 10, cls),
        "through blanks": lambda store: store.through_blanks(hubs),
        "through two blanks": lambda store: store.through_two_blanks(hubs),
        "uses": lambda store: (store.uses(MBOX), store.some_uses(LABEL, 100)),
    }


def _slowest(endpoint, question):
    with timing(endpoint) as (watched, seconds), Run() as run:
        question(connect(watched, run))
    return f"{max(seconds):.2f}"


def question_rows(task, case):
    for name, question in _questions(task).items():
        yield case.name, name, _slowest(case.plain, question), _slowest(case.padded, question)


def listing_rows(case):
    with Run() as run:
        store = connect(case.padded, run)
        for limit in (100_000, None):
            started = time.perf_counter()
            count = len(store.members(padding.CROWD, limit))
            seconds = time.perf_counter() - started
            yield case.name, count, f"{seconds:.1f}", f"{seconds / count * 100_000:.1f}"
