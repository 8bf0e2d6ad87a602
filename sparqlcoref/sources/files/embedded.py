"""A throwaway store in this process, so that files and fetched documents answer queries too."""

import gzip
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, cast

import pyoxigraph as ox

from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.files import tables
from sparqlcoref.sources.files.rdf_syntax import parse_rdf, syntax_of
from sparqlcoref.sources.files.safe_markup import LoadContext, MarkupError
from sparqlcoref.sources.files.text_files import COMPRESSED, read_text
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql.answers import Answer, RejectedError, parse_answer
from sparqlcoref.sources.sparql.client import Client
from sparqlcoref.sources.sparql.dialects import dialect_of
from sparqlcoref.sources.sparql.exchange import Exchange
from sparqlcoref.sources.store import Store

_STREAMED = {
    ".nt": ox.RdfFormat.N_TRIPLES,
    ".nq": ox.RdfFormat.N_QUADS,
    ".ttl": ox.RdfFormat.TURTLE,
}
_RDF_SUFFIXES = {*_STREAMED, ".trig", ".n3", ".rdf", ".owl", ".xml", ".jsonld"}


class Embedded:
    """A transport. Its default graph is the union of its graphs, unless some are chosen."""

    width = 1

    def __init__(self, graphs: Sequence[str] = ()) -> None:
        self.data = ox.Store()
        self._graphs: list[ox.NamedNode | ox.BlankNode | ox.DefaultGraph]
        try:
            self._graphs = [ox.NamedNode(graph) for graph in graphs]
        except ValueError as error:
            raise UsageError(f"A graph's name is not a valid IRI: {error}.") from None

    def add(self, quads: Iterable[ox.Quad]) -> None:
        self.data.extend(quads)

    def ask(self, query: str) -> Answer:
        try:
            if self._graphs:
                results = self.data.query(query, default_graph=self._graphs)
            else:
                results = self.data.query(query, use_default_graph_as_union=True)
        except SyntaxError as error:
            raise RejectedError(str(error)[:160]) from None
        assert isinstance(results, ox.QuerySolutions)
        return parse_answer(results.serialize(format=ox.QueryResultsFormat.JSON) or b"")

    attempt = ask

    def as_store(self, name: str, run: Run) -> Store:
        return Store(Client(Exchange(name, self, lambda: dialect_of("oxigraph"), run), run))


def open_file(endpoint: Endpoint, run: Run, load_context: LoadContext) -> Store:
    """A store that serves an RDF file or a table."""
    path = Path(endpoint.location)
    run.progress(f"Reading {endpoint.name}")
    embedded = Embedded(endpoint.graphs)
    store = embedded.as_store(endpoint.name, run)
    suffix = Path(path.stem).suffix.lower() if path.suffix in COMPRESSED else path.suffix.lower()
    if endpoint.encoding or not _streamed(embedded, path, suffix):
        text = read_text(path, run.note, endpoint.encoding)
        if syntax_of(text) or (suffix in _RDF_SUFFIXES and not _is_table(text)):
            try:
                base = path.resolve().as_uri()
                embedded.add(
                    parse_rdf(text, base, load_context, lambda w: run.note(f"{path}: {w}"))
                )
            except MarkupError as error:
                raise InputError(f"{path} is not valid RDF: {error}.") from None
        else:
            table = tables.read_table(text, path, endpoint.table, run.note)
            embedded.add(table.quads)
            store.row_base, store.columns = table.base, table.columns
    if next(iter(embedded.data), None) is None:
        raise InputError(f"{path} holds no statements.")
    known = {graph.value for graph in embedded.data.named_graphs()}
    if missing := [graph for graph in endpoint.graphs if graph not in known]:
        has = ", ".join(sorted(known)[:5]) or "none"
        raise UsageError(f"{endpoint.name} has no graph {missing[0]}. Its named graphs: {has}.")
    return store


def _streamed(embedded: Embedded, path: Path, suffix: str) -> bool:
    """Load a clean file of the commonest kinds without holding its text in memory."""
    if suffix not in _STREAMED:
        return False
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as stream:
            embedded.data.load(
                cast("IO[bytes]", stream), _STREAMED[suffix], base_iri=path.resolve().as_uri()
            )
    except (SyntaxError, OSError, EOFError, zlib.error):
        return False
    return True


def _is_table(text: str) -> bool:
    first = text.lstrip().partition("\n")[0]
    return any(mark in first for mark in ",;\t") and not any(mark in first for mark in "<#:")
