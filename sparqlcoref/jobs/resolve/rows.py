"""Resolving the rows of a table as `link` would link them.

A row states no links and has few facts, so it matters among which class its counterpart is sought.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sparqlcoref.jobs.link.decided import decide
from sparqlcoref.jobs.link.first_batch import first_batch
from sparqlcoref.jobs.link.later_batches import work_through
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.target_class import likely_scope
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.entity import sample
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.options import SCAN_BUDGET
from sparqlcoref.model.results import Link, Status
from sparqlcoref.sources.executor import Executor
from sparqlcoref.sources.files.table_store import TableStore
from sparqlcoref.sources.resuming import Checkpoints
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web


class Counterpart(NamedTuple):
    """`link` has weighed its rivals in the store."""

    link: Link
    store: Store


def counterparts_of_rows(
    starts: Sequence[str], web: Web, decisions: Sequence[Evidence]
) -> dict[str, list[Counterpart]]:
    """For each start that is a row, its accepted links into each other endpoint."""
    known = {(e.left, e.right): e for e in decisions} | {(e.right, e.left): e for e in decisions}
    found: dict[str, list[Counterpart]] = defaultdict(list)
    for table in (store for store in web.endpoints if isinstance(store, TableStore)):
        rows = set(table.table.rows).intersection(starts)
        for target in (store for store in web.endpoints if rows and store is not table):
            budget = 0 if target.is_remote else SCAN_BUDGET  # A few rows are not worth a scan.
            task = Task(table, sample(rows, len(rows)), known, budget, False, is_lean=True)
            for link in _linked(task, target, web.run):
                if link.status is Status.ACCEPTED:
                    found[link.source].append(Counterpart(link, target))
    return found


def _linked(task: Task, target: Store, run: Run) -> Sequence[Link]:
    if not (scope := likely_scope(task, target, run)):
        return ()
    first = first_batch(task, scope, Method(), Executor(run, width=1))
    for remark in first.estimated.remarks:
        run.note(remark)
    return decide(
        task, first, work_through(task, first, Executor(run), Checkpoints(run)), run
    ).links
