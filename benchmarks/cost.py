"""Time and memory of whole commands, each as a ratio to something measured in the same run."""

import tempfile
import time
from pathlib import Path
from random import Random

import orjson
import requests

from benchmarks.commands import link_command
from benchmarks.files import copies, lines_of, members, write
from benchmarks.tasks import Servers, largest, table
from benchmarks.versions import tree_of

_PAGE = 10_000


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
    task = largest(tasks)
    classes = task.classes["source_class"], task.classes["target_class"]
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
                    link_command(classes, source, target),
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
                    ("a tenth of the target", link_command(classes, source, small), None),
                    ("ten times the source", link_command(classes, large, target), None),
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


def other_way(tasks, engines, commit=None):
    """The largest target as the source: by default, and on two workers or as a commit did it."""
    task = largest(tasks)
    classes = task.classes["source_class"], task.classes["target_class"]
    sizes = len(members(task.source, classes[0])), len(members(task.target, classes[1]))
    with Servers() as servers:
        ends = servers.serve(engines[0], task.source, task.target)
        usual = link_command(classes, *ends)
        alone = link_command(classes[::-1], *ends[::-1])
        if commit:
            with tree_of(commit) as tree:
                other = link_command(classes[::-1], *ends[::-1], tree=tree)
        else:
            other = link_command(classes[::-1], *ends[::-1], "--workers=2")
            assert other.links == alone.links
    f1s = [task.f1([(b, a) for a, b in run.links]) for run in (alone, other)]
    rows = (
        (name, size, f"{run.seconds:.1f}", f"{pace:.2f}", run.megabytes, f1)
        for name, run, size, f1 in (
            ("the usual way", usual, sizes[0], task.f1(usual.links)),
            ("the other way", alone, sizes[1], f1s[0]),
            (
                f"the same at {commit[:7]}" if commit else "with --workers 2",
                other,
                sizes[1],
                f1s[1],
            ),
        )
        for pace in [run.seconds / size / (usual.seconds / sizes[0])]
    )
    header = ["Run", "Sources", "Seconds", "Time for each source", "Peak MB", "F1"]
    table(f"{task.name} the other way round", header, rows)
