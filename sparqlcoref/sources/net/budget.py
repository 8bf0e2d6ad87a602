"""The requests and the time that a run may spend."""

import math
import time
from threading import Lock

from sparqlcoref.model.errors import BudgetError


class Budget:
    def __init__(
        self, requests: int | None, seconds: float | None, spent: int = 0, elapsed: float = 0.0
    ) -> None:
        self._requests, self._seconds = requests, seconds
        self.spent = spent
        self.exhausted = False
        self._started = time.monotonic() - elapsed
        self._lock = Lock()

    def __reduce__(self) -> tuple[type["Budget"], tuple[object, ...]]:
        """Another machine has another clock."""
        return Budget, (self._requests, self._seconds, self.spent, self.elapsed)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return math.inf if self._seconds is None else self._seconds - self.elapsed

    def check_time(self) -> float:
        """The seconds left, if there are any."""
        if (left := self.seconds_left) <= 0:
            self.exhausted = True
            raise BudgetError(f"The budget of {self._seconds:g} s ran out (--max-seconds).")
        return left

    def afford(self, seconds: float, why: str) -> None:
        """End the run now if a wait would outlast it."""
        if seconds >= self.seconds_left:
            self.exhausted = True
            raise BudgetError(
                f"{why}, which the budget of {self._seconds:g} s does not leave (--max-seconds)."
            )

    def charge(self) -> float:
        """Count one request, and return the seconds left."""
        with self._lock:
            if self._requests is not None and self.spent >= self._requests:
                self.exhausted = True
                raise BudgetError(
                    f"The budget of {self._requests} requests ran out (--max-requests)."
                )
            left = self.check_time()
            self.spent += 1
        return left
