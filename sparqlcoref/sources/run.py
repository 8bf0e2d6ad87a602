"""What one run shares: the HTTP client, the cache, the budget, and a record of the gaps."""

import os
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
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
from sparqlcoref.sources.net.budget import Budget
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
        self.budget = Budget(self.options.max_requests, self.options.max_seconds)
        self.http = Http(self._charge, self.options.allow_private, lambda: self.budget, self.note)
        chosen = self.options.cache_dir or os.getenv("SPARQLCOREF_CACHE_DIR")
        self.folder = Path(chosen).expanduser() if chosen else user_cache_path("sparqlcoref")
        self.cache = Cache(self.folder, self.note) if self.options.cache else None
        self.memory = Cache(None, self.note)
        self._rows = 0
        self._notes: dict[Hashable, str] = {}
        self._gaps: set[str] = set()
        self._lock = Lock()
        self._closed = self._within = False
        self._closing = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self.close()
        if error is not None:
            for remark in (*self._notes.values(), *sorted(self._gaps)):
                if remark not in str(error):
                    error.add_note(remark)

    def close(self) -> None:
        self._closed = True
        self._closing.close()
        self.http.close()
        for cache in filter(None, (self.cache, self.memory)):
            cache.close()

    def on_exit(self, close: Callable[[], object]) -> None:
        self._closing.callback(close)

    def iri(self, typed: str) -> str:
        """The IRI that the user means, with this run's prefixes."""
        return parse_iri(typed, self.options.prefixes)

    def _charge(self) -> float:
        if self._closed:
            raise BudgetError("The run has ended.")
        return self.budget.charge()

    def is_out_of_time(self) -> bool:
        """If so, that is a gap. It is for work that sends no request, which would not notice."""
        try:
            self.budget.check_time()
        except BudgetError as error:
            self.gap(str(error))
            return True
        return False

    def in_background(self, work: Callable[[], T]) -> Future[T]:
        """Start asking the stores while the caller computes."""
        return threads.start(work)

    def count_rows(self, rows: int) -> None:
        with self._lock:
            self._rows += rows

    def hand_over(self) -> Remarks:
        """The remarks of a worker's run, with the rows since it last handed them over."""
        with self._lock:
            remarks, self._rows = self.remarks(), 0
        return remarks

    def take_over(self, remarks: Remarks) -> None:
        self.count_rows(remarks["cost"].rows)
        self._gaps.update(remarks["gaps"])
        for note in remarks["notes"]:
            self.note(note)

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
        cost = Cost(self.budget.spent, self._rows, round(self.budget.elapsed, 3))
        return {
            "gaps": tuple(sorted(self._gaps)),
            "notes": tuple(self._notes.values()),
            "cost": cost,
        }
