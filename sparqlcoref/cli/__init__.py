"""The commands. Each parses its arguments, calls a job and prints the outcome."""

import gc

from sparqlcoref.cli.app import app
from sparqlcoref.model.tuning import tune_process

__all__ = ["app", "main"]


def main() -> None:
    tune_process()
    try:
        app(prog_name="sparqlcoref")
    finally:
        gc.freeze()  # Or Python would walk through all objects once more on its way out.
