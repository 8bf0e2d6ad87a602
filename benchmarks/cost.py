"""Time and memory of whole commands, each as a ratio to something measured in the same run."""

import json
import os
import string
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random
from typing import NamedTuple

import orjson
import requests

from benchmarks.tasks import Servers, copies, is_rdf, lines_of, members, table, write

_PAGE = 10_000
# Reports its own peak: a child's ru_maxrss starts at that of the process that forked it.
_MEASURED = """
import atexit, pathlib, sys
from sparqlcoref.cli import main
report = pathlib.Path(sys.argv.pop(1))
atexit.register(lambda: report.write_text(pathlib.Path("/proc/self/status").read_text()))
main()
"""


class Measured(NamedTuple):
    seconds: float
    megabytes: int
    record: dict

    @property
    def links(self):
        return [
            (x["source"], x["target"]) for x in self.record["links"] if x["status"] == "accepted"
        ]


def command(*arguments):
    """Run the command in a process of its own, start-up included, with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        status, output = Path(folder, "status"), Path(folder, "out.json")
        writes_links = arguments[0] not in ("search", "probe")
        files = ["-o", Path(folder, "out.nt"), "-o", output] if writes_links else ["--format=json"]
        started = time.perf_counter()
        ran = subprocess.run(
            [sys.executable, "-c", _MEASURED, status, *arguments, *files],
            env=os.environ | {"SPARQLCOREF_CACHE_DIR": folder},
            check=False,
            capture_output=True,
            text=True,
        )
        seconds = time.perf_counter() - started
        assert ran.returncode == 0, ran.stderr
        peak = int(status.read_text().split("VmHWM:")[1].split()[0]) // 1024
        return Measured(
            seconds, peak, json.loads(output.read_text() if writes_links else ran.stdout)
        )


def link_command(task, source, target):
    arguments = ["link", source.location, target.location]
    for side, endpoint in (("source", source), ("target", target)):
        arguments += [f"--{side}-class", task.classes[f"{side}_class"]]
        arguments += [f"--{side}-graph={graph}" for graph in endpoint.graphs]
    return command(*arguments)


def download(endpoint, engine, triples):
    """Seconds to get every triple as JSON results, and how many of those went on receiving."""
    queries = ["SELECT * WHERE { ?s ?p ?o }"]
    if engine == "virtuoso":  # It caps each answer.
        queries = [f"{queries[0]} LIMIT {_PAGE} OFFSET {n}" for n in range(0, triples, _PAGE)]
    started, receiving = time.perf_counter(), 0.0
    with requests.Session() as session:
        for query in queries:
            form = {"query": query, "default-graph-uri": endpoint.graphs}
            accept = {"Accept": "application/sparql-results+json"}
            asked = time.perf_counter()
            with session.post(
                endpoint.location, form, headers=accept, stream=True, timeout=600
            ) as answer:
                body = b"".join(answer.iter_content(1 << 20))
            receiving += time.perf_counter() - asked
            triples -= len(orjson.loads(body)["results"]["bindings"])
    assert triples == 0
    return time.perf_counter() - started, receiving


def cost(tasks, engines):
    """On the link task with the largest target."""
    task = max(
        (t for t in tasks.values() if t.job == "link" and not t.is_open_data),
        key=lambda t: t.target.stat().st_size,
    )
    everyone = members(task.target, task.classes["target_class"])
    kept = {b for _, b in task.gold} | set(Random(0).sample(everyone, len(everyone) // 10))
    triples = sum(1 for _ in lines_of(task.target))

    def rows(folder):
        tenth = write(
            folder / "tenth.nt.gz",
            (x for x in lines_of(task.target) if x[1 : x.index(">")] in kept),
        )
        tenfold = write(folder / "tenfold.nt.gz", copies(task.source, 10, lambda text, _: text))
        for engine in engines:
            with Servers() as servers:
                source, target, small, large = servers.serve(
                    engine, task.source, task.target, tenth, tenfold
                )
                (whole, receiving), plain = (
                    download(target, engine, triples),
                    link_command(task, source, target),
                )
                yield engine, "download of the target", f"{whole:.1f}", "", "", triples, "", ""
                yield engine, "of which receiving", f"{receiving:.1f}", "", "", "", "", ""
                for name, run, ratio in (
                    (
                        "link",
                        plain,
                        f"{plain.seconds / whole:.2f} × download "
                        f"({plain.seconds / receiving:.2f} × receiving)",
                    ),
                    ("a tenth of the target", link_command(task, source, small), None),
                    ("ten times the source", link_command(task, large, target), None),
                ):
                    ratio = ratio or f"{run.seconds / plain.seconds:.1f} × link"
                    f1 = "" if name.startswith("ten") else task.f1(run.links)
                    spent = run.record["cost"]
                    yield (
                        engine,
                        name,
                        f"{run.seconds:.1f}",
                        ratio,
                        spent["requests"],
                        spent["rows"],
                        run.megabytes,
                        f1,
                    )

    with tempfile.TemporaryDirectory() as folder:
        header = ["Store", "Run", "Seconds", "Ratio", "Requests", "Rows", "Peak MB", "F1"]
        table(f"link on {task.name}: cost", header, rows(Path(folder)))


def scaling(tasks, engines):
    """dedupe on ten copies, each with its letters and digits swapped so that it holds other people."""
    ciphers = [{}]
    for n in range(1, 10):
        alphabets = string.ascii_lowercase, string.digits
        swapped = "".join(
            c for letters in alphabets for c in Random(n).sample(letters, len(letters))
        )
        ciphers.append(str.maketrans("".join(alphabets), swapped))
    for task in (task for task in tasks.values() if task.job == "dedupe" and is_rdf(task.data)):
        with tempfile.TemporaryDirectory() as folder, Servers() as servers:
            tenfold = write(
                Path(folder, "tenfold.nt.gz"),
                copies(task.data, 10, lambda text, n: text.translate(ciphers[n])),
            )
            runs = [
                command(
                    "dedupe",
                    e.location,
                    "--class",
                    task.settings["class"],
                    *(f"--graph={g}" for g in e.graphs),
                )
                for e in servers.serve(engines[0], task.data, tenfold)
            ]
        rows = (
            (
                name,
                f"{run.seconds:.1f}",
                f"{run.seconds / runs[0].seconds:.1f}",
                run.megabytes,
                len(run.links),
            )
            for name, run in zip(("as given", "ten times"), runs, strict=True)
        )
        table(
            f"dedupe on {task.name}: scaling",
            ["Records", "Seconds", "Ratio", "Peak MB", "Links"],
            rows,
        )
