"""A client for a cluster that exists, or for a new one on this machine."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import dask.config
from distributed import Client, LocalCluster

from sparqlcoref.model.errors import ClusterError, UsageError
from sparqlcoref.sources.cluster import local_worker

_LOOPBACK = "127.0.0.1"
_CONNECTING = 10  # Seconds.


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    """The workers start while the model is learnt. Two threads each overlap waiting and computing."""
    with (
        _quietly(),
        dask.config.set({"distributed.worker.profile.enabled": False}),
        LocalCluster(
            n_workers=0,
            threads_per_worker=2,
            processes=True,
            memory_limit=0,
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            preload=[local_worker.__name__],
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        cluster.scale(workers)
        yield client


@contextmanager
def remote_client(address: str) -> Iterator[Client]:
    with _quietly(), _connected(address) as client:
        yield client


@contextmanager
def _quietly() -> Iterator[None]:
    """Dask logs a traceback for each fault that we name in a sentence."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)


def _connected(address: str) -> Client:
    try:
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (ValueError, TypeError, RuntimeError) as error:
        raise UsageError(
            f"--scheduler {address} is not an address such as tcp://host:8786: {error}."
        ) from None
    except OSError:
        raise ClusterError(f"No Dask scheduler answers at {address}.") from None
