"""Pure computation on several cores. Forked workers inherit the state, so only batches are sent."""

import os
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Any, TypeVar

Batch = TypeVar("Batch")
Outcome = TypeVar("Outcome")

_FAULTS = (BrokenProcessPool, OSError, NotImplementedError)  # The last, without semaphores.
_work: list[Callable[[Any], Any]] = []
"""In a worker, the one function that it applies."""


def in_forks(
    work: Callable[[Batch], Outcome], batches: Iterable[Batch], workers: int
) -> Iterator[Outcome]:
    """The outcomes in order. The workers start at once, so the caller can go on with other work.

    If a worker cannot start or is killed, this process does what is left.
    """
    outcomes = _outcomes(work, list(batches), workers)
    next(outcomes)
    return outcomes


def _outcomes(work: Callable[[Batch], Any], todo: list[Batch], workers: int) -> Iterator[Any]:
    """None once the workers are at it, and then the outcomes. Closing it stops them."""
    with ExitStack() as stack:
        found: Iterator[Any] = iter(())
        with suppress(*_FAULTS):
            pool = ProcessPoolExecutor(workers, get_context("fork"), partial(_start, work))
            stack.callback(pool.shutdown, cancel_futures=True)
            found = pool.map(_apply, todo)
        yield None
        done = 0
        with suppress(*_FAULTS):
            for outcome in found:
                done += 1
                yield outcome
    yield from map(work, todo[done:])


def _start(work: Callable[[Any], Any]) -> None:
    _work.append(work)
    os.nice(5)  # What the parent does meanwhile cannot be shared out, and so goes first.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)


def _apply(batch: Any) -> Any:
    return _work[0](batch)
