"""Opening a file as a store, by what it holds."""

import gzip
import zlib
from pathlib import Path
from typing import IO, cast

import pyoxigraph as ox

from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.files.contents import contents, suffix_of
from sparqlcoref.sources.files.embedded import Embedded
from sparqlcoref.sources.files.rdf_syntax import parse_rdf
from sparqlcoref.sources.files.safe_markup import LoadContext, MarkupError
from sparqlcoref.sources.files.sheet import Sheet
from sparqlcoref.sources.files.table_store import TableStore
from sparqlcoref.sources.files.tables import table_of
from sparqlcoref.sources.files.unpacking import check_unpacked
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

_STREAMED = {
    ".nt": ox.RdfFormat.N_TRIPLES,
    ".nq": ox.RdfFormat.N_QUADS,
    ".ttl": ox.RdfFormat.TURTLE,
}


def open_file(endpoint: Endpoint, run: Run, load_context: LoadContext) -> Store:
    """A store that serves an RDF file or a table."""
    path = Path(endpoint.location)
    run.progress(f"Reading {endpoint.name}")
    embedded = Embedded(endpoint.graphs)
    store = embedded.as_store(endpoint.name, run)
    if endpoint.encoding or not _streamed(embedded, path):
        if isinstance(found := contents(endpoint, run.note), Sheet):
            store = TableStore(table_of(found, path, endpoint.table, run.note), endpoint.name, run)
        else:
            try:
                base = path.resolve().as_uri()
                embedded.add(
                    parse_rdf(found, base, load_context, lambda w: run.note(f"{path}: {w}"))
                )
            except MarkupError as error:
                raise InputError(f"{path} is not valid RDF: {error}.") from None
    if not store.row_base and next(iter(embedded.data), None) is None:
        raise InputError(f"{path} holds no statements.")
    known = {graph.value for graph in embedded.data.named_graphs()}
    if missing := [graph for graph in endpoint.graphs if graph not in known]:
        has = ", ".join(sorted(known)[:5]) or "none"
        raise UsageError(f"{endpoint.name} has no graph {missing[0]}. Its named graphs: {has}.")
    return store


def _streamed(embedded: Embedded, path: Path) -> bool:
    """Load a clean file of the commonest kinds without holding its text in memory."""
    if (suffix := suffix_of(path)) not in _STREAMED:
        return False
    try:
        if path.suffix == ".gz":
            with gzip.GzipFile(path) as packed:
                check_unpacked(packed, path)
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as stream:
            embedded.data.load(
                cast("IO[bytes]", stream), _STREAMED[suffix], base_iri=path.resolve().as_uri()
            )
    except (SyntaxError, OSError, EOFError, zlib.error):
        return False
    return True
