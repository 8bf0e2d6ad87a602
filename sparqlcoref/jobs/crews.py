"""Choosing who works on a job's batches."""

from typing import TYPE_CHECKING

from sparqlcoref.sources.crew import Crew
from sparqlcoref.sources.run import Run

if TYPE_CHECKING:
    from distributed import Client


def crew_for(client: "Client | None", method: str, run: Run) -> Crew:
    """The papers' scorers go on learning from batch to batch, so theirs must come one by one."""
    if method != "auto":
        if client is not None:
            run.note(f"--method {method} runs in one process; only auto uses the workers.")
        return Crew(run, width=1)
    if client is None:
        return Crew(run)
    from sparqlcoref.sources.cluster.crew import ClusterCrew

    return ClusterCrew(client, run)
