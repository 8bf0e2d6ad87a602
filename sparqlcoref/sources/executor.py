"""Who works on a job's batches: this process, unless the job is given a cluster."""

from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, Protocol, TypeVar

from sparqlcoref.model.tuning import usable_cores
from sparqlcoref.sources.forks import Forks
from sparqlcoref.sources.net import threads
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

State = TypeVar("State")
Batch = TypeVar("Batch")
Outcome = TypeVar("Outcome")
Held = TypeVar("Held", covariant=True)


class Compute(Protocol[Held]):
    """Applies a function that asks no store to the state and an argument, perhaps on another core."""

    def __call__(self, function: Callable[[Held, Batch], Outcome], argument: Batch) -> Outcome: ...


class Executor:
    """With a `width` of two, one batch waits for a store or for NumPy while the other computes.

    Where the process is ours, work that asks no store goes to forked workers.
    """

    def __init__(self, run: Run, width: int = 2) -> None:
        self.run, self._width = run, width
        self._cores = usable_cores() if width > 1 else 1

    @property
    def ahead(self) -> int:
        """How many batches may be fetched before their turn. A budget is spent in order."""
        return self._width if self._width > 1 and self.run.options.max_requests is None else 0

    def map(
        self,
        step: str,
        work: Callable[[State, Batch], Outcome],
        state: State,
        batches: Collection[Batch],
    ) -> Iterator[Outcome]:
        """As `each`, for work that asks no store. Forked workers begin before an outcome is asked for."""
        if min(self._cores, len(batches)) <= 1:
            return self._shown(step, self.each(work, state, batches), len(batches))
        forks = Forks(partial(work, state), self._cores)
        self.run.on_exit(forks.close)
        started = deque(map(forks.start, batches))
        return self._shown(step, _collected(started, forks.close), len(batches))

    def aside(self, work: Callable[[], Outcome]) -> Callable[[], Outcome]:
        """Begin work that asks no store on another core, if there is one. What is returned waits for it."""
        if self._cores == 1:
            return work
        forks: Forks[None, Outcome] = Forks(lambda _: work(), 1)
        self.run.on_exit(forks.close)
        return partial(_only, _collected(deque([forks.start(None)]), forks.close))

    def _shown(self, step: str, outcomes: Iterator[Outcome], size: int) -> Iterator[Outcome]:
        self.run.progress(step, 0, size)
        for done, outcome in enumerate(outcomes, 1):
            self.run.progress(step, done, size)
            yield outcome

    def staged(
        self,
        work: Callable[[Compute[State], State, Batch], Outcome],
        state: State,
        batches: Iterable[Batch],
        stores: Collection[Store],
    ) -> Generator[Outcome, None, None]:
        """As `each`, for work that asks a store, and hands the stages that ask none to a `Compute`."""
        if self._cores == 1:
            yield from self.each(partial(_all_here, work), state, batches, stores)
            return
        with closing(Forks(partial(_applied, state), self._cores)) as forks:

            def compute(function: Callable[[State, Any], Any], argument: Any) -> Any:
                return forks.start((function, argument))()

            threaded = Executor(self.run, self._cores + self.ahead)
            yield from threaded.each(partial(work, compute), state, batches)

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


def _all_here(
    work: Callable[[Compute[State], State, Batch], Outcome], state: State, batch: Batch
) -> Outcome:
    return work(lambda function, argument: function(state, argument), state, batch)


def _applied(state: State, call: tuple[Callable[[State, Batch], Outcome], Batch]) -> Outcome:
    function, argument = call
    return function(state, argument)


def _collected(
    started: deque[Callable[[], Outcome]], close: Callable[[], None]
) -> Iterator[Outcome]:
    while started:
        yield started.popleft()()
    close()


def _only(outcomes: Iterable[Outcome]) -> Outcome:
    (outcome,) = outcomes
    return outcome
