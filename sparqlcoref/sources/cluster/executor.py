"""Handing batches to a Dask cluster, and taking their outcomes back in order."""

import pickle
import warnings
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import chain, count, islice
from uuid import uuid4

from distributed import Client, Future, KilledWorker

from sparqlcoref.model.errors import ClusterError, UsageError
from sparqlcoref.model.version import __version__
from sparqlcoref.sources.cluster.ledger import LOST_SCHEDULER, Ledger, LedgerLine
from sparqlcoref.sources.cluster.serialising import SerialisedModel
from sparqlcoref.sources.cluster.worker import JobPlugin, work_on
from sparqlcoref.sources.executor import Batch, Executor, Outcome, State
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

_AHEAD = 2  # Batches for each thread, so that none waits while we take an outcome in.
_PATIENCE = 15  # Seconds without any worker, after which the user is told.


class ClusterExecutor(Executor):
    """Dask decides who works on what, and repeats the batches of a worker that is lost."""

    def __init__(self, client: Client, run: Run) -> None:
        if not isinstance(client, Client) or client.asynchronous or client.status != "running":
            raise UsageError("client must be a distributed.Client, open and not asynchronous.")
        super().__init__(run)
        self._client, self._cores = client, 1

    @property
    def ahead(self) -> int:
        return 0

    def each(
        self,
        work: Callable[[State, Batch], Outcome],
        state: State,
        batches: Iterable[Batch],
        stores: Collection[Store] = (),
    ) -> Generator[Outcome, None, None]:
        todo = iter(batches)
        if len(first := list(islice(todo, 2))) < 2:  # One is done sooner than it is sent.
            yield from super().each(work, state, first)
            return
        todo, started = chain(first, todo), deque["Future[bytes]"]()
        with (
            _translated(),
            self._hired(SerialisedModel.of((work, state), stores, self.run)) as ledger,
        ):
            try:
                for done in count():
                    for batch in islice(todo, max(self._room(ledger, done) - len(started), 0)):
                        sent = pickle.dumps(batch)
                        started.append(self._client.submit(work_on, ledger.name, sent, pure=False))
                    if not started:
                        return
                    outcome, remarks = pickle.loads(self._result(started.popleft()))
                    self.run.take_over(remarks)
                    yield outcome
            finally:
                for future in started:
                    future.release()

    def _room(self, ledger: LedgerLine, done: int) -> int:
        """How many batches may be under way: no more than the requests that are left can finish."""
        room, most = _AHEAD * self._threads(), self.run.options.max_requests
        if most is not None:
            spent, since = ledger.spent()
            room = min(room, (most - spent) * done // max(since, 1))
        return max(room, 1)

    def _threads(self) -> int:
        return sum(self._client.nthreads().values())

    def _result(self, future: "Future[bytes]") -> bytes:
        idle = 0
        while True:
            with suppress(TimeoutError):
                outcome: bytes = future.result(timeout=1)
                return outcome
            self.run.budget.check_time()
            if (idle := 0 if self._threads() else idle + 1) == _PATIENCE:
                warnings.warn("The cluster has no worker. Waiting for one.", stacklevel=1)

    @contextmanager
    def _hired(self, model: SerialisedModel) -> Iterator[LedgerLine]:
        """The cluster holds the serialised model and this run's limits until the end."""
        client, run, name = self._client, self.run, f"sparqlcoref_{uuid4().hex}"
        _install(client, Ledger(name, client.id, run.budget, run.http.limits), "scheduler")
        assert client.loop
        line = LedgerLine(name, client.id, client.scheduler, client.loop)
        try:
            run.http.share_limits(line)
            _install(client, JobPlugin(name, model), "workers")
            yield line
        finally:
            run.http.rate_limiter = None
            if client.status == "running":
                line.settle(run.budget)


def _install(client: Client, plugin: Ledger | JobPlugin, where: str) -> None:
    try:
        client.register_plugin(plugin)
    except (CancelledError, OSError):
        raise
    except Exception as error:  # A worker's ImportError comes back as a plain Exception.
        raise ClusterError(
            f"Install sparqlcoref {__version__} on the cluster's {where}: {error}."
        ) from None


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except KilledWorker:
        raise ClusterError(
            "One batch was lost with several workers in turn. They may lack memory; see their logs."
        ) from None
    except (CancelledError, OSError):
        raise ClusterError(LOST_SCHEDULER) from None
