"""What one run shares: the HTTP client, the cache, the budget, and a record of the gaps."""

import math
import os
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from types import TracebackType
from typing import Self, TypedDict, TypeVar

from platformdirs import user_cache_path

from sparqlcoref.model.errors import BudgetError
from sparqlcoref.model.options import RunOptions
from sparqlcoref.model.prefixes import parse_iri
from sparqlcoref.model.results import Cost
from sparqlcoref.sources.cache import Cache
from sparqlcoref.sources.net import threads
from sparqlcoref.sources.net.http import Http

T = TypeVar("T")


class Remarks(TypedDict):
    """The fields of a `Report`."""

    gaps: tuple[str, ...]
    notes: tuple[str, ...]
    cost: Cost


class Run:
    """A context manager. A note is a remark; a gap makes the result incomplete."""

    def __init__(self, options: RunOptions | None = None) -> None:
        self.options = options or RunOptions()
        self.http = Http(self.charge, self.options.allow_private)
        chosen = self.options.cache_dir or os.getenv("SPARQLCOREF_CACHE_DIR")
        self.folder = Path(chosen).expanduser() if chosen else user_cache_path("sparqlcoref")
        self.cache = Cache(self.folder, self.note) if self.options.cache else None
        self.memory = Cache(None, self.note)
        self._started = time.monotonic()
        self._requests = self._rows = 0
        self._notes: dict[Hashable, str] = {}
        self._gaps: set[str] = set()
        self._lock = Lock()
        self._closed = self._within = False
        self.exhausted = False

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._closed = True
        self.http.close()
        for cache in filter(None, (self.cache, self.memory)):
            cache.close()
        if error is not None:
            for remark in (*self._notes.values(), *sorted(self._gaps)):
                error.add_note(remark)

    def iri(self, typed: str) -> str:
        """The IRI that the user means, with this run's prefixes."""
        return parse_iri(typed, self.options.prefixes)

    @property
    def seconds_left(self) -> float:
        seconds = self.options.max_seconds
        return math.inf if seconds is None else seconds - (time.monotonic() - self._started)

    def charge(self) -> float:
        """Count one request against the budget, and return the seconds left."""
        most, seconds = self.options.max_requests, self.options.max_seconds
        left = self.seconds_left
        with self._lock:
            if self._closed:
                raise BudgetError("The run has ended.")
            self.exhausted = left <= 0 or (most is not None and self._requests >= most)
            if most is not None and self._requests >= most:
                raise BudgetError(f"The budget of {most} requests ran out (--max-requests).")
            if left <= 0:
                raise BudgetError(f"The budget of {seconds:g} s ran out (--max-seconds).")
            self._requests += 1
        return left

    def in_background(self, work: Callable[[], T]) -> Future[T]:
        """Start asking the stores while the caller computes."""
        return threads.start(work)

    def count_rows(self, rows: int) -> None:
        with self._lock:
            self._rows += rows

    def note(self, remark: str, topic: Hashable = None) -> None:
        """A later remark on the same `topic` replaces this one."""
        self._notes[topic or remark] = remark

    def gap(self, missing: str) -> None:
        self._gaps.add(missing)

    @property
    def complete(self) -> bool:
        return not self._gaps

    def progress(self, step: str, done: int = 0, total: int = 0) -> None:
        if self.options.progress and not self._within:
            self.options.progress(step, done, total)

    @contextmanager
    def within(self, step: str, done: int, total: int) -> Iterator[None]:
        """One of several equal parts of the work, whose own steps are not shown."""
        self.progress(step, done, total)
        self._within = total > 1
        try:
            yield
        finally:
            self._within = False

    def remarks(self) -> Remarks:
        cost = Cost(self._requests, self._rows, round(time.monotonic() - self._started, 3))
        return {
            "gaps": tuple(sorted(self._gaps)),
            "notes": tuple(self._notes.values()),
            "cost": cost,
        }
