"""The engines behind Wikidata and DBpedia: the same links as on Oxigraph, and at what cost."""

from contextlib import ExitStack
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import sparqlcoref
from benchmarks import padding
from benchmarks.outcomes import COLD
from benchmarks.store_size import timing
from benchmarks.tasks import Servers, loadable, table
from tests.support.proxy import serving
from tests.support.stores import STORES
from tests.support.wikimedia import as_wikidata, refusing_search

LABELLED, REFUSED = "games-dbpedia", "congress-wikidata"
_ROWS, _REPEATS = 200, 3


def engines(tasks, stores):
    wikidata = [task for task in tasks.values() if task.name.endswith("-wikidata")]
    header = ["Task", "Store", "F1", f"The links of {stores[0]}", "Requests", "Slowest query"]
    table("The Wikidata tasks", header, (row for t in wikidata for row in _same_links(t, stores)))
    if LABELLED in tasks:
        header = ["Store", "F1", "Requests", "Summed seconds", f"Against {stores[0]}"]
        header += ["Seconds with ten times the labels, against without"]
        title = f"{_ROWS} sources of {LABELLED}, with no scan and no class"
        table(title, header, _more_labels(tasks[LABELLED], stores))


def _same_links(task, stores):
    usual = None
    for store in stores:
        with Servers() as servers:
            (target,) = servers.serve(store, task.target)
            with timing(target) as (watched, seconds):
                result = sparqlcoref.link(task.source, watched, options=COLD, **task.classes)
            usual = usual or set(result.pairs())
            is_same = "yes" if set(result.pairs()) == usual else "no"
            yield task.name, store, task.f1(result), is_same, len(seconds), f"{max(seconds):.2f}"
            if task.name == REFUSED and store == "blazegraph":
                yield from _refused(task, target)


def _sampled(task, target):
    """The F1 on some sources, with no scan and no class."""
    cls = task.classes["source_class"]
    result = sparqlcoref.link(
        task.source, target, source_class=cls, limit=_ROWS, scan_budget=0, options=COLD
    )
    assert result.complete
    tried = {one.source for one in (*result.links, *result.unlinked)}
    return sparqlcoref.evaluate(result, [pair for pair in task.gold if pair[0] in tried]).f1


def _refused(task, target):
    name = f"{_ROWS} rows, no scan, no class"
    yield name, "blazegraph", _sampled(task, target), None, None, None
    with serving(refusing_search(target.location)) as server:
        f1 = _sampled(task, as_wikidata(server))
    refused = sum(b"mwapi" in body for *_, body in server.log)
    yield name, "as Wikidata, refusing the search", f1, None, f"{refused} refused", None


def _more_labels(task, stores):
    """The seconds are those of the first run, since Virtuoso is faster at terms that it has been asked.

    The last ratio is that of the medians of runs that take turns.
    """
    yardstick = None
    with TemporaryDirectory() as folder:
        data = {loadable(task.target, Path(folder)): ""}
        padded = {padding.more_labels(task.target, Path(folder)): ""} | data
        for store in stores:
            with ExitStack() as servers:
                urls = [servers.enter_context(STORES[store](files)) for files in (data, padded)]
                runs = [[_summed(task, url) for url in urls] for _ in range(_REPEATS)]
            plain, more = (median(run[2] for run in some) for some in zip(*runs, strict=True))
            f1, requests, first = runs[0][0]
            yardstick = yardstick or first
            yield (
                store,
                f1,
                requests,
                *(f"{x:.2f}" for x in (first, first / yardstick, more / plain)),
            )


def _summed(task, url):
    with timing(sparqlcoref.Endpoint(url)) as (watched, seconds):
        f1 = _sampled(task, watched)
    return f1, len(seconds), sum(seconds)
