"""What Dask runs first in each worker of a cluster that the command has started itself."""

import signal

from distributed import Worker

from sparqlcoref.model.tuning import tune_process


def dask_setup(worker: Worker) -> None:
    # Ctrl-C reaches every process of the terminal, and the command ends its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_process()
