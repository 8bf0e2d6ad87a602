"""A job on one worker."""

import pickle
from threading import Lock
from typing import Any

from distributed import Worker, WorkerPlugin, get_worker

from sparqlcoref.model.errors import ClusterError
from sparqlcoref.model.version import __version__
from sparqlcoref.sources.cluster.ledger import LedgerLine
from sparqlcoref.sources.cluster.serialising import SerialisedModel
from sparqlcoref.sources.run import Remarks, Run


class JobPlugin(WorkerPlugin):
    """As a plugin it also reaches a worker that joins later, or replaces a lost one."""

    def __init__(self, name: str, model: SerialisedModel) -> None:
        self.name, self._model, self._version = name, model, __version__
        self._opened: tuple[Any, Run] | None = None

    def setup(self, worker: Worker) -> None:
        self._line = LedgerLine(self.name, worker.address, worker.scheduler, worker.loop)
        self._lock = Lock()

    def teardown(self, worker: Worker) -> None:
        if self._opened:
            self._opened[1].close()

    def work(self, batch: object) -> tuple[object, Remarks]:
        if self._version != __version__:
            raise ClusterError(
                f"A worker has sparqlcoref {__version__}. Install {self._version} on all of them."
            )
        with self._lock:  # It is opened here, since `setup` must not hold up the worker's loop.
            if not self._opened:
                self._opened = self._model.open()
                self._opened[1].http.rate_limiter = self._line
        (work, state), run = self._opened
        return work(state, batch), run.hand_over()


def work_on(name: str, batch: bytes) -> bytes:
    """The task. Bytes go in and out, because Dask would walk through every part of anything else."""
    plugin = get_worker().plugins[name]
    assert isinstance(plugin, JobPlugin)
    return pickle.dumps(plugin.work(pickle.loads(batch)))
