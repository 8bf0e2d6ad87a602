"""When a request to a host may be sent."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import Lock, Semaphore
from typing import NamedTuple, Protocol

MOST_THREADS = 8
MINUTE = 61.0  # With a second to spare, since one request travels longer than another.


class Limits(NamedTuple):
    """Requests at once, and seconds from one to the next."""

    concurrency: int
    interval: float


class RateLimiter(Protocol):
    """Keeps the limits and the budget that this process shares with others."""

    def turn(self, host: str, limits: Limits) -> AbstractContextManager[float]:
        """Waits until a request may be sent, and gives the seconds that the run has left."""

    def pause(self, host: str, seconds: float) -> None: ...


class Gate:
    """One host's limits on concurrency and rate, and the pause that it has asked for."""

    def __init__(self, concurrency: int, rate: float | None) -> None:
        self.width = min(concurrency, MOST_THREADS)
        self._slots = Semaphore(concurrency)
        self.limits = Limits(concurrency, 1 / rate if rate else 0.0)
        self._next = 0.0
        self._lock = Lock()

    @property
    def seconds_paused(self) -> float:
        return max(self._next - time.monotonic(), 0)

    def pause(self, seconds: float) -> None:
        with self._lock:
            self._next = max(self._next, time.monotonic() + seconds)

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._slots:
            while True:
                with self._lock:
                    wait = self._next - time.monotonic()
                    if wait <= 0:
                        self._next = time.monotonic() + self.limits.interval
                        break
                time.sleep(wait)
            yield


class Quota:
    """So many requests in any minute. A short job may spend them at once, and need not wait."""

    def __init__(self) -> None:
        self._sent: deque[float] = deque()
        self._lock = Lock()

    def take(self, most: int) -> float:
        """Books one request, and gives the seconds until it may be sent."""
        with self._lock:
            now = time.monotonic()
            due = max(now, self._sent[-most] + MINUTE) if len(self._sent) >= most else now
            self._sent.append(due)
            while self._sent[0] < now - MINUTE:
                self._sent.popleft()
            return due - now

    def seconds_until_whole(self) -> float:
        with self._lock:
            return max(self._sent[-1] + MINUTE - time.monotonic(), 0) if self._sent else 0
