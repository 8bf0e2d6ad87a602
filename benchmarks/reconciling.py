"""The reconciliation service on legislators that have a counterpart, as OpenRefine would send them."""

import csv
from concurrent.futures import ThreadPoolExecutor
from random import Random
from statistics import median

from benchmarks.tasks import Servers, table
from tests.support.proxy import proxy
from tests.support.service import reconcile, service

TASK, ROWS, BORN = "congress-wikidata", 300, "http://www.wikidata.org/prop/direct/P569"


def _query(row, cls):
    born = [{"pid": BORN, "v": row["birthday"]}] if row["birthday"] else []
    return {"query": f"{row['first_name']} {row['last_name']}", "type": cls, "properties": born}


def reconciling(tasks, engines):
    if not (task := tasks.get(TASK)):
        return
    gold, lines = dict(task.gold), []
    with task.source.open(encoding="utf-8") as file:
        rows = Random(0).sample([row for row in csv.DictReader(file) if row["id"] in gold], ROWS)
    queries = [_query(row, task.classes["target_class"]) for row in rows]
    with Servers() as servers:
        (target,) = servers.serve(engines[0], task.target)
        store = servers.enter_context(proxy(target.location))
        for size in (10, ROWS):
            batches = [queries[start : start + size] for start in range(0, ROWS, size)]
            flags = [f"--graph={graph}" for graph in target.graphs]
            with service(store.url, *flags) as url:
                alone, costs = [], []
                for batch in batches:
                    before = len(store.log)
                    alone.append(reconcile(url, batch))
                    costs.append(len(store.log) - before)
            with service(store.url, *flags) as url, ThreadPoolExecutor(10) as clients:
                repeats = max(10 // len(batches), 1)
                together = list(
                    clients.map(lambda b, url=url: reconcile(url, b), batches * repeats)
                )
            found = zip(rows, (some for batch in alone for some in batch), strict=True)
            right = [
                some[0]["id"] == gold[r["id"]] for r, some in found if some and some[0]["match"]
            ]
            scores = sum(right) / len(right), sum(right) / ROWS
            same = "yes" if together == alone * repeats else "no"
            lines.append((size, *scores, costs[0], round(median(costs[1:] or costs)), same))
    header = [
        "Batch",
        "Precision",
        "Recall",
        "Requests, first batch",
        "Median",
        "Ten clients alike",
    ]
    table(f"The service on {TASK}", header, lines)
