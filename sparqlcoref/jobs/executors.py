"""Choosing who works on a job's batches."""

from typing import TYPE_CHECKING

from sparqlcoref.sources.executor import Executor
from sparqlcoref.sources.run import Run

if TYPE_CHECKING:
    from distributed import Client


def executor_for(client: "Client | None", method: str, run: Run) -> Executor:
    """The papers' scorers go on learning from batch to batch, so theirs must come one by one."""
    if method != "auto":
        if client is not None:
            run.note(f"--method {method} runs in one process; only auto uses the workers.")
        return Executor(run, width=1)
    if client is None:
        return Executor(run)
    from sparqlcoref.sources.cluster.executor import ClusterExecutor

    return ClusterExecutor(client, run)
