"""Whether `resolve` finds for one row of a table what `link` finds for it."""

from random import Random

from benchmarks.accuracy import linked
from benchmarks.files import rows_of
from benchmarks.resolving import resolve
from benchmarks.tasks import Servers, table

TASKS, ROWS = ("cities-wikidata", "congress-wikidata"), 100


def _row(task, engine):
    right = sorted(pair for pair in linked(task, engine).pairs if task.is_right(*pair))
    drawn = Random(0).sample(right, min(ROWS, len(right)))
    with Servers() as servers:
        ends = servers.serve(engine, *task.files)
        results = [resolve(source, ends) for source in dict(drawn)]
    rows = rows_of(task.source)
    # The gold says nothing about links to other rows.
    found = {pair for result in results for pair in result.pairs() if pair[1] not in rows}
    return (
        task.name,
        len(drawn),
        len(found.intersection(drawn)) / len(drawn) if drawn else None,
        sum(task.is_right(*pair) for pair in found) / len(found) if found else None,
        min((link.confidence for result in results for link in result.possible), default=None),
    )


def single_rows(tasks, engines):
    header = [
        "Task",
        "Right links of link",
        "Found by resolve",
        "Precision",
        "Lowest possible link",
    ]
    rows = (_row(tasks[name], engines[0]) for name in TASKS if name in tasks)
    table("resolve from a row alone", header, rows)
