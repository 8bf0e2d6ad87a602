"""Pure computation on several cores. Forked workers inherit the state, so only batches are sent."""

import gc
import os
import signal
from collections.abc import Callable
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Any, Generic, NoReturn, TypeVar

Batch = TypeVar("Batch")
Outcome = TypeVar("Outcome")

_FAULTS = (BrokenProcessPool, OSError, NotImplementedError)  # The last, without semaphores.
_work: list[Callable[[Any], Any]] = []
"""In a worker, the one function that it applies."""


class Forks(Generic[Batch, Outcome]):
    """Workers for one function. If they cannot start, or one is killed, this process does the work.

    No other thread may be computing when they start, or they could inherit a lock that is held.
    """

    def __init__(self, work: Callable[[Batch], Outcome], workers: int) -> None:
        self._work = work
        self._pool: ProcessPoolExecutor | None = None
        with suppress(*_FAULTS):
            pool = ProcessPoolExecutor(workers, get_context("fork"), partial(_start, work))
            pool.submit(int)  # The first task forks them all.
            self._pool = pool

    def start(self, batch: Batch) -> Callable[[], Outcome]:
        """Hand the batch over. What is returned waits for its outcome."""
        future = None
        with suppress(*_FAULTS):
            future = self._pool and self._pool.submit(_apply, batch)

        def outcome() -> Outcome:
            with suppress(*_FAULTS):
                if future:
                    found: Outcome = future.result()
                    return found
            return self._work(batch)

        return outcome

    def close(self) -> None:
        """Stop the workers, and let go of the state."""
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        self._pool, self._work = None, _too_late


def _too_late(_: object) -> NoReturn:
    raise CancelledError


def _start(work: Callable[[Any], Any]) -> None:
    gc.freeze()  # A collection would touch, and so copy, every page of the parent's.
    _work.append(work)
    os.nice(5)  # What the parent does meanwhile cannot be shared out, and so goes first.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)


def _apply(batch: Any) -> Any:
    return _work[0](batch)
