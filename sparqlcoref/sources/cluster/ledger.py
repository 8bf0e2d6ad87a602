"""The limits that hold for a whole cluster: each host's, and the run's budget."""

import asyncio
import time
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from distributed import Scheduler, SchedulerPlugin
from distributed.utils import sync
from tornado.ioloop import IOLoop

from sparqlcoref.model.errors import BudgetError, ClusterError
from sparqlcoref.sources.net.budget import Budget
from sparqlcoref.sources.net.gate import Limits

LOST_SCHEDULER = "The Dask scheduler no longer answers. Start it, and run again."


class Ledger(SchedulerPlugin):
    """It lives on the scheduler, which knows at once when a worker or the client is lost.

    Dask's own Semaphore has no rate, and frees a lost worker's turn only after half a minute.
    """

    def __init__(
        self, name: str, client: str, budget: Budget, limits: Mapping[str, Limits]
    ) -> None:
        self.name, self._client, self._budget = name, client, budget
        self._spent_before, self._limits = budget.spent, dict(limits)
        self._slots: dict[str, asyncio.Semaphore] = {}
        self._next: dict[str, float] = defaultdict(float)
        self._held: dict[str, Counter[str]] = defaultdict(Counter)
        """For each process, its turns at each host."""
        self._lost: set[str] = set()

    async def start(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        scheduler.handlers[self.name] = self._answer

    async def _answer(self, question: str, details: Mapping[str, Any]) -> object:
        answer: Callable[..., Awaitable[object]] = getattr(self, f"_on_{question}")
        return await answer(**details)

    async def _on_enter(self, asker: str, host: str, limits: tuple[int, float]) -> float | str:
        """The seconds left when it is the asker's turn, or why it gets none."""
        concurrency, interval = self._limits.setdefault(host, Limits(*limits))
        await self._slots.setdefault(host, asyncio.Semaphore(concurrency)).acquire()
        while (wait := self._next[host] - time.monotonic()) > 0:
            await asyncio.sleep(wait)
        try:
            if asker in self._lost:
                raise BudgetError("The run has ended.")
            left = self._budget.charge()
        except BudgetError as error:
            self._slots[host].release()
            return str(error)
        self._next[host] = time.monotonic() + interval
        self._held[asker][host] += 1
        return left

    async def _on_leave(self, asker: str, host: str) -> None:
        if self._held[asker][host]:
            self._held[asker][host] -= 1
            self._slots[host].release()

    async def _on_pause(self, host: str, seconds: float) -> None:
        self._next[host] = max(self._next[host], time.monotonic() + seconds)

    async def _on_spent(self) -> tuple[int, int]:
        return self._budget.spent, self._budget.spent - self._spent_before

    async def _on_close(self) -> tuple[int, bool]:
        """Leave nothing behind, least of all the logins in the workers' serialised model."""
        scheduler = self._scheduler
        self._lost |= scheduler.workers.keys()
        if scheduler.handlers.pop(self.name, None):
            scheduler.remove_plugin(self.name)
        if self.name in scheduler.worker_plugins:
            await scheduler.unregister_worker_plugin(None, self.name)
        return self._budget.spent, self._budget.exhausted

    def add_worker(self, scheduler: Scheduler, worker: str) -> None:
        self._lost.discard(worker)

    def remove_worker(self, scheduler: Scheduler, worker: str, **_: object) -> None:
        self._lost.add(worker)
        for host in self._held.pop(worker, Counter()).elements():
            self._slots[host].release()

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self._client:
            scheduler.loop.add_callback(self._on_close)


class LedgerLine:
    """How one process reaches the ledger. `scheduler` is Dask's handle for remote calls."""

    def __init__(self, name: str, asker: str, scheduler: object, loop: IOLoop) -> None:
        self.name = name
        self._asker, self._loop, self._call = asker, loop, getattr(scheduler, name)

    def _ask(self, question: str, **details: object) -> Any:
        try:
            return sync(self._loop, self._call, question=question, details=details)
        except OSError:
            raise ClusterError(LOST_SCHEDULER) from None

    @contextmanager
    def turn(self, host: str, limits: Limits) -> Iterator[float]:
        answer = self._ask("enter", asker=self._asker, host=host, limits=tuple(limits))
        if isinstance(answer, str):
            raise BudgetError(answer)
        try:
            yield answer
        finally:
            self._ask("leave", asker=self._asker, host=host)

    def pause(self, host: str, seconds: float) -> None:
        self._ask("pause", host=host, seconds=seconds)

    def spent(self) -> tuple[int, int]:
        """The requests of the whole run, and those since the ledger was opened."""
        spent, since = self._ask("spent")
        return spent, since

    def settle(self, budget: Budget) -> None:
        """Bring the budget up to date, and take the ledger and the serialised model off the cluster."""
        budget.spent, exhausted = self._ask("close")
        budget.exhausted |= exhausted
