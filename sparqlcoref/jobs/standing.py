"""A connection that serves many requests, and keeps what it has read of the store for a while."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from threading import Lock
from typing import Any, TypeVar

from sparqlcoref.blocking.classes import checked_scope
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.model.errors import EndpointError
from sparqlcoref.model.options import RunOptions
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.run import Run

T = TypeVar("T")

FRESH = 600.0  # Seconds after which an edit to the store shows.
_MOST_KEPT = 64  # Scopes, samples and indexes. An index of a class takes tens of megabytes.


class Connection:
    """What it keeps depends on the store alone, so no answer depends on earlier requests."""

    def __init__(self, endpoint: Endpoint, options: RunOptions) -> None:
        self.run = Run(options)
        self.store = connect(endpoint, self.run, remember=True)
        self._kept: dict[Hashable, tuple[Lock, list[Any]]] = {}
        self._lock = Lock()

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """Those who ask for the same key at the same time wait for the first."""
        with self._lock:
            lock, made = self._kept[key] = self._kept.pop(key, (Lock(), []))
            if len(self._kept) > _MOST_KEPT:
                del self._kept[next(iter(self._kept))]
        with lock:
            if not made:
                made.append(make())
        found: T = made[0]
        return found

    def scope(self, classes: Sequence[str]) -> Scope:
        def make() -> Scope:
            scope = checked_scope(self.store, classes) if classes else Scope(self.store)
            scope.memory = lambda key, make: self.once((*classes, key), make)
            return scope

        return self.once(("scope", *classes), make)


class Standing:
    """After a fault or a gap the connection is given up, since what it keeps may be incomplete."""

    def __init__(self, endpoint: Endpoint, options: RunOptions) -> None:
        self.endpoint, self.options = endpoint, options
        self._current: Connection | None = None
        self._lock = Lock()

    @contextmanager
    def connection(self) -> Iterator[Connection]:
        """Raises `EndpointError` at the end if anything was missing."""
        with self._lock:
            current = self._current
            if current is None or (current.store.is_remote and current.run.budget.elapsed > FRESH):
                current = self._current = Connection(self.endpoint, self.options)
        try:
            try:
                yield current
            finally:  # A gap may be the cause of any other error.
                if gaps := current.run.remarks()["gaps"]:
                    raise EndpointError(gaps[0])
        except EndpointError:
            with self._lock:
                self._current = None if self._current is current else self._current
            raise
