"""Settings for a process that is ours alone. A library call leaves its caller's as they are."""

import gc
import os


def tune_process() -> None:
    """Our matrices are too small for BLAS threads to pay, and rows hold no cycles worth hunting."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000, 50, 100)
