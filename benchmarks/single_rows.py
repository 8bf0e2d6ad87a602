"""Whether `resolve` finds for one row of a table what `link` finds for it."""

from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.accuracy import linked
from benchmarks.files import rows_of, write_rows
from benchmarks.resolving import resolve
from benchmarks.tasks import Servers, table

TASKS, ROWS = ("cities-wikidata", "congress-wikidata"), 100


def _row(task, engine):
    right = sorted(pair for pair in linked(task, engine).pairs if task.is_right(*pair))
    drawn, rows = Random(0).sample(right, min(ROWS, len(right))), rows_of(task.source)
    with TemporaryDirectory() as folder, Servers() as servers:
        (target,) = servers.serve(engine, task.target)
        results = [
            resolve(iri, [write_rows(Path(folder, "row.csv"), {iri: rows[iri]}), target])
            for iri in dict(drawn)
        ]
    found = {pair for result in results for pair in result.pairs()}
    return (
        task.name,
        len(drawn),
        len(found.intersection(drawn)) / len(drawn) if drawn else None,
        sum(task.is_right(*pair) for pair in found) / len(found) if found else None,
        min((link.confidence for result in results for link in result.possible), default=None),
    )


def single_rows(tasks, engines):
    header = ["Task", "Right links drawn", "Found by resolve", "Precision", "Lowest possible link"]
    rows = (_row(tasks[name], engines[0]) for name in TASKS if name in tasks)
    table("resolve from a row alone", header, rows)
