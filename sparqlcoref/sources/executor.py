"""Who works on a job's batches: this process, unless the job is given a cluster."""

from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from itertools import islice
from typing import TypeVar

from sparqlcoref.sources.net import threads
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

State = TypeVar("State")
Batch = TypeVar("Batch")
Outcome = TypeVar("Outcome")


class Executor:
    """With a `width` of two, one batch waits for a store or for NumPy while the other computes."""

    def __init__(self, run: Run, width: int = 2) -> None:
        self.run, self._width = run, width

    def map(
        self,
        step: str,
        work: Callable[[State, Batch], Outcome],
        state: State,
        batches: Collection[Batch],
    ) -> Iterator[Outcome]:
        """As `each`, for work that asks no store. It shows its progress as `step`."""
        self.run.progress(step, 0, len(batches))
        for done, outcome in enumerate(self.each(work, state, batches), 1):
            self.run.progress(step, done, len(batches))
            yield outcome

    def each(
        self,
        work: Callable[[State, Batch], Outcome],
        state: State,
        batches: Iterable[Batch],
        stores: Collection[Store] = (),
    ) -> Generator[Outcome, None, None]:
        """The outcomes in order. Each must depend on nothing but the state and its own batch.

        `stores` are those within the state that the work asks.
        """
        todo = iter(batches)
        started: deque[Future[Outcome]] = deque()
        while True:
            for batch in islice(todo, self._width - len(started)):
                started.append(threads.start(partial(work, state, batch)))
            if not started:
                return
            yield started.popleft().result()
