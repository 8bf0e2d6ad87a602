"""What one source of `link` costs the client, the workers, the stores and the final assignment."""

import tempfile
import time
from pathlib import Path

import psutil

import sparqlcoref
from benchmarks.files import copies, write
from benchmarks.tasks import Servers, largest, table
from sparqlcoref.sources.cluster.clients import local_client


def _processor_seconds(processes):
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def cluster_cost(tasks, engines):
    """Ten copies of the largest task's source, on two workers. The scheduler counts as the client."""
    task, me, readings = largest(tasks), psutil.Process(), []
    with tempfile.TemporaryDirectory() as folder, Servers() as servers:
        tenfold = write(Path(folder, "tenfold.nt.gz"), copies(task.source, 10, lambda t, _: t))
        ends = servers.serve(engines[0], tenfold, task.target)
        stores = me.children()
        client = servers.enter_context(local_client(2))
        client.wait_for_workers(2)
        workers = [child for child in me.children() if child not in stores]

        def read(step, done, total):
            spent = map(_processor_seconds, ([me], workers, stores))
            readings.append((step, done, time.perf_counter(), *spent, me.memory_info().rss))

        options = sparqlcoref.RunOptions(cache_dir=folder, progress=read)
        result = sparqlcoref.link(*ends, client=client, options=options, **task.classes)
        read("Done", 0, 0)
    steps = [reading[0] for reading in readings]
    first, last = readings[steps.index("Learning") + 1], readings[steps.index("Assigning") - 1]
    sources, _, *seconds, memory = (b - a for a, b in zip(first[1:], last[1:], strict=True))
    parts = ("client", "workers", "stores")
    rows = [(f"{p}, processor ms", 1000 * s / sources) for p, s in zip(parts, seconds, strict=True)]
    rows += [
        ("final assignment, ms", 1000 * (readings[-1][2] - last[2]) / last[1]),
        ("client, kB", memory / 1000 / sources),
        ("requests", result.cost.requests / last[1]),
    ]
    table(f"link on ten times {task.name}: cost of one source", ["Part", "Cost"], rows)
