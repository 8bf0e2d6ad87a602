"""The commands. Each parses its arguments, calls a job and prints the outcome."""

import gc
import os

from sparqlcoref.cli.app import app

__all__ = ["app", "main"]


def main() -> None:
    # Our matrices are too small for BLAS threads to pay, and rows hold no cycles worth hunting.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000, 50, 100)
    try:
        app(prog_name="sparqlcoref")
    finally:
        gc.freeze()  # Or Python would walk through all of them once more on its way out.
