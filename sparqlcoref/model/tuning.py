"""Settings for a process that is ours alone. A library call leaves its caller's as they are."""

import ctypes
import gc
import os
import sys
from contextlib import suppress
from threading import Event

_MOST_FORKS = 4  # Each copies the memory that it touches, and the rest of a job is serial.
_M_ARENA_MAX = -8  # A parameter of glibc's allocator.
_is_ours = Event()


def tune_process() -> None:
    """Our matrices are too small for BLAS threads to pay, and rows hold no cycles worth hunting."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(3_000_000, 50, 100)
    if sys.platform == "linux":
        # Each thread would keep a heap of its own, as large as the largest answer that it has read.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    _is_ours.set()


def usable_cores() -> int:
    """For forked workers. Forking is unsafe beside a caller's threads, and anywhere but on Linux."""
    if sys.platform != "linux" or not _is_ours.is_set():
        return 1
    return min(len(os.sched_getaffinity(0)), _MOST_FORKS)
