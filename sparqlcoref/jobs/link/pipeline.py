"""The stages of `link` in a row, for any set of sources."""

from dataclasses import dataclass

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.jobs.link.decided import Decided, decide
from sparqlcoref.jobs.link.first_batch import FirstBatch, first_batch
from sparqlcoref.jobs.link.later_batches import work_through
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.outcomes import FORMAT
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.sources.executor import Executor
from sparqlcoref.sources.resuming import Checkpoints


@dataclass(frozen=True)
class Pipeline:
    executor: Executor
    checkpoints: Checkpoints

    def run(self, task: Task, targets: Scope, method: Method) -> tuple[FirstBatch, Decided]:
        run = self.checkpoints.run
        first = first_batch(task, targets, method, self.executor)
        for remark in first.estimated.remarks:
            run.note(remark)
        settings = (
            FORMAT,
            first.estimated.fingerprint,
            task.decisions,
            task.scan_budget,
            task.dereference,
        )
        kept = self.checkpoints.under(*settings) if method.is_auto else Checkpoints(run)
        return first, decide(task, first, work_through(task, first, self.executor, kept), run)
