"""Opening endpoints as stores, and deciding how long their answers are kept."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from sparqlcoref.model.errors import UsageError
from sparqlcoref.sources.cache import digest
from sparqlcoref.sources.dereferencing.fetching import Fetcher
from sparqlcoref.sources.endpoint import Endpoint, EndpointLike, Held, as_endpoint
from sparqlcoref.sources.entity_search import EntitySearch
from sparqlcoref.sources.files.opening import open_file
from sparqlcoref.sources.files.table_store import TableStore
from sparqlcoref.sources.files.tables import default_base
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql.client import Client, Shelf
from sparqlcoref.sources.sparql.exchange import Exchange
from sparqlcoref.sources.sparql.greeting import greet
from sparqlcoref.sources.sparql.protocol import Protocol
from sparqlcoref.sources.store import Store


def connect(given: EndpointLike, run: Run, *, remember: bool = False) -> Store:
    """A store for the endpoint.

    Its answers outlive the run only where the endpoint has `cache_seconds`, so a user who edits
    their own store sees the change. With `remember`, they are kept in memory for this run.
    """
    endpoint = as_endpoint(given)
    table = replace(endpoint.table, map={c: run.iri(p) for c, p in endpoint.table.map.items()})
    endpoint = replace(endpoint, graphs=tuple(map(run.iri, endpoint.graphs)), table=table)
    if endpoint.is_remote:
        protocol = Protocol(endpoint, run.http, run.note)
        greeting = partial(greet, protocol, endpoint.name, endpoint.graphs, run.note)
        store = Store(Client(Exchange(endpoint.name, protocol, greeting, run), run))
        store.search_api = EntitySearch(endpoint, run.http) if endpoint.search_api else None
    else:
        store = open_file(endpoint, run, Fetcher(run).context)
    if store.row_base is None and (table.sheet or table.ignore or table.map):
        raise UsageError(
            f"{endpoint.name} is no table, so --sheet, --ignore and --map do not apply."
        )
    store.fingerprint = fingerprint(endpoint)
    if isinstance(held := endpoint.location, Held):  # It has nothing but its contents to go by.
        store.fingerprint = digest(store.table if isinstance(store, TableStore) else held.content)
    store.endpoint = endpoint
    if endpoint.is_remote and endpoint.cache_seconds and run.cache:
        store.client.shelf = Shelf(run.cache, store.fingerprint, endpoint.cache_seconds)
    elif endpoint.is_remote and remember:
        store.remember_answers()
    return store


def connect_both(source: EndpointLike, target: EndpointLike, run: Run) -> tuple[Store, Store]:
    """Stores for two endpoints. Two tables with one file name do not share their rows' IRIs."""
    first, second = connect(source, run), as_endpoint(target)
    if first.row_base and not second.is_remote and not second.table.base:
        base = default_base(Path(second.location))
        if base == first.row_base:
            second = replace(second, table=replace(second.table, base=f"{base[:-1]}-2:"))
    both = first, connect(second, run)
    both[0].graph_flag, both[1].graph_flag = "--source-graph", "--target-graph"
    return both


def fingerprint(endpoint: Endpoint) -> str:
    """Tells apart endpoints that may answer differently. It holds no password to guess at."""
    location = endpoint.location if endpoint.is_remote else Path(endpoint.location).resolve()
    asker = endpoint.user, endpoint.token, sorted(endpoint.headers.items())
    settings: list[object] = [sorted(endpoint.graphs), sorted(endpoint.parameters), asker]
    return digest(str(location), *settings, *filter(None, [endpoint.table.sheet]))
