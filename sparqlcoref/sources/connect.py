"""Opening endpoints as stores, and deciding how long their answers are kept."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from sparqlcoref.model.errors import EndpointError
from sparqlcoref.sources.cache import digest
from sparqlcoref.sources.dereferencing.fetching import Fetcher
from sparqlcoref.sources.endpoint import Endpoint, EndpointLike, as_endpoint
from sparqlcoref.sources.files.embedded import open_file
from sparqlcoref.sources.files.tables import default_base
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql.client import Client, Shelf
from sparqlcoref.sources.sparql.exchange import Exchange
from sparqlcoref.sources.sparql.greeting import greet
from sparqlcoref.sources.sparql.protocol import Protocol
from sparqlcoref.sources.store import Store

_RESUMABLE_SECONDS = 86_400.0


def connect(given: EndpointLike, run: Run, *, remember: bool = False) -> Store:
    """A store for the endpoint.

    Its answers outlive the run only where the endpoint has `cache_seconds`, so a user who edits
    their own store sees the change. With `remember`, they are kept in memory for this run.
    """
    endpoint = as_endpoint(given)
    endpoint = replace(endpoint, graphs=tuple(map(run.iri, endpoint.graphs)))
    if endpoint.is_remote:
        protocol = Protocol(endpoint, run.http)
        greeting = partial(greet, protocol, endpoint.name, endpoint.graphs, run.note)
        store = Store(Client(Exchange(endpoint.name, protocol, greeting, run), run))
    else:
        store = open_file(endpoint, run, Fetcher(run).context)
    store.fingerprint = fingerprint(endpoint)
    store.is_remote = endpoint.is_remote
    if endpoint.is_remote and endpoint.cache_seconds and run.cache:
        store.client.shelf = Shelf(run.cache, store.fingerprint, endpoint.cache_seconds)
    elif endpoint.is_remote and remember:
        store.client.shelf = Shelf(run.memory, store.fingerprint, math.inf)
    return store


def connect_both(source: EndpointLike, target: EndpointLike, run: Run) -> tuple[Store, Store]:
    """Stores for two endpoints. Two tables with one file name do not share their rows' IRIs."""
    first, second = connect(source, run), as_endpoint(target)
    if first.row_base and not second.is_remote and not second.table.base:
        base = default_base(Path(second.location))
        if base == first.row_base:
            second = replace(second, table=replace(second.table, base=f"{base[:-1]}-2:"))
    return first, connect(second, run)


def fingerprint(endpoint: Endpoint) -> str:
    """Tells apart endpoints that may answer differently. It holds no password to guess at."""
    location = endpoint.location if endpoint.is_remote else Path(endpoint.location).resolve()
    asker = endpoint.user, endpoint.token, sorted(endpoint.headers.items())
    return digest(str(location), sorted(endpoint.graphs), sorted(endpoint.parameters), asker)


@contextmanager
def resumable(stores: Sequence[Store], run: Run, job: object) -> Iterator[None]:
    """Keep the stores' answers until the job ends, so that an interrupted one asks nothing twice.

    `job` holds all that must be equal for a later run to count as the same job.
    """
    cache = run.cache
    if cache is None:
        yield
        return
    shelves = []
    for store in stores:
        if store.is_remote and store.client.shelf is None:
            scope = digest(store.fingerprint, job)
            store.client.shelf = Shelf(cache, scope, _RESUMABLE_SECONDS)
            shelves.append(scope)
    if kept := sum(map(cache.count, set(shelves))):
        run.note(
            f"Resumed an unfinished run from {kept:,} saved answers. "
            "If the data has changed since then, run again."
        )
    unfinished = False
    try:
        yield
        unfinished = run.exhausted
    except (EndpointError, KeyboardInterrupt, SystemExit):
        unfinished = True
        raise
    finally:
        if not unfinished:
            for scope in shelves:
                cache.forget(scope)
