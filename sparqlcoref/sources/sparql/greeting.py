"""The first contact with an endpoint: which engine it is, and whether it has the chosen graphs."""

from collections.abc import Callable, Sequence
from difflib import get_close_matches

from sparqlcoref.model.errors import DataError, EndpointError
from sparqlcoref.sources.net.threads import side_by_side
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import Answer, QueryError
from sparqlcoref.sources.sparql.dialects import Dialect, dialect_of
from sparqlcoref.sources.sparql.protocol import Protocol

_MOST_CHECKED = 20  # Each graph costs a request.
_LISTED, _SHOWN = 200, 5


class MissingGraphError(EndpointError, DataError):
    """The endpoint has none of the chosen graphs. Stores answer that with silence."""


def greet(
    protocol: Protocol, name: str, graphs: Sequence[str], note: Callable[[str], None]
) -> Dialect:
    if not graphs:
        return dialect_of(protocol.hello().engine)
    checked = graphs[:_MOST_CHECKED]
    answers = [_hello(protocol, checked[0])]  # Alone, since it may have to learn the login.
    answers += side_by_side(lambda graph: _hello(protocol, graph), checked[1:], protocol.width)
    dialect = dialect_of(answers[0].engine)
    if empty := [graph for graph, answer in zip(checked, answers, strict=True) if not answer.rows]:
        said = f"{name} has no graph {', '.join(empty)}.{_others(protocol, dialect, empty[0])}"
        if len(empty) == len(graphs):
            raise MissingGraphError(said)
        note(said)
    return dialect


def _hello(protocol: Protocol, graph: str) -> Answer:
    """An empty answer is asked for again, since it may have been cut."""
    answer = protocol.hello(graph)
    return answer if answer.rows else protocol.hello(graph)


def _others(protocol: Protocol, dialect: Dialect, missing: str) -> str:
    listing = f"{templates.render(dialect.graphs_template, {})} LIMIT {_LISTED}"
    try:
        graphs = sorted(str(row.get("g")) for row in protocol.attempt(listing, graphs=()).rows)
    except QueryError:
        return ""
    nearest = get_close_matches(missing, graphs, _SHOWN, 0)
    return f" Its named graphs include {', '.join(nearest)}." if graphs else " It lists none."
