"""A throwaway store in this process, so that files and fetched documents answer queries too."""

import math
from collections.abc import Iterable, Sequence

import pyoxigraph as ox

from sparqlcoref.model.errors import UsageError
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql.answers import Answer, RejectedError, parse_answer
from sparqlcoref.sources.sparql.client import Client
from sparqlcoref.sources.sparql.dialects import dialect_of
from sparqlcoref.sources.sparql.exchange import Exchange
from sparqlcoref.sources.store import Store


class Embedded:
    """A transport. Its default graph is the union of its graphs, unless some are chosen."""

    width = 1
    room = math.inf

    def __init__(self, graphs: Sequence[str] = ()) -> None:
        self.data = ox.Store()
        try:
            self._graphs = [ox.NamedNode(graph) for graph in graphs]
        except ValueError as error:
            raise UsageError(f"A graph's name is not a valid IRI: {error}.") from None

    def __getstate__(self) -> tuple[list[str], bytes]:
        graphs = [graph.value for graph in self._graphs]
        return graphs, self.data.dump(format=ox.RdfFormat.N_QUADS) or b""

    def __setstate__(self, state: tuple[list[str], bytes]) -> None:
        Embedded.__init__(self, state[0])
        self.data.load(state[1], ox.RdfFormat.N_QUADS, lenient=True)

    def add(self, quads: Iterable[ox.Quad]) -> None:
        self.data.extend(quads)

    def ask(self, query: str) -> Answer:
        try:
            if self._graphs:
                results = self.data.query(query, default_graph=[*self._graphs])
            else:
                results = self.data.query(query, use_default_graph_as_union=True)
        except SyntaxError as error:
            raise RejectedError(str(error)[:160]) from None
        assert isinstance(results, ox.QuerySolutions)
        return parse_answer(results.serialize(format=ox.QueryResultsFormat.JSON) or b"")

    def attempt(self, query: str, *, briefly: bool = True) -> Answer:
        return self.ask(query)

    def as_client(self, name: str, run: Run) -> Client:
        return Client(Exchange(name, self, lambda: dialect_of("oxigraph"), run), run)

    def as_store(self, name: str, run: Run) -> Store:
        return Store(self.as_client(name, run))
