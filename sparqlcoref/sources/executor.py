"""Who works on a job's batches: this process, unless the job is given a cluster."""

from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from itertools import islice
from typing import TypeVar

from sparqlcoref.model.tuning import usable_cores
from sparqlcoref.sources.forks import in_forks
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
        """As `each`, for work that asks no store, and so may be forked. It shows progress as `step`."""
        return self._shown(step, self._computed(work, state, batches), len(batches))

    def _shown(self, step: str, outcomes: Iterator[Outcome], size: int) -> Iterator[Outcome]:
        self.run.progress(step, 0, size)
        for done, outcome in enumerate(outcomes, 1):
            self.run.progress(step, done, size)
            yield outcome

    def _computed(
        self, work: Callable[[State, Batch], Outcome], state: State, batches: Collection[Batch]
    ) -> Iterator[Outcome]:
        if self._width == 1 or (workers := min(usable_cores(), len(batches))) <= 1:
            return self.each(work, state, batches)
        return in_forks(partial(work, state), batches, workers)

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
