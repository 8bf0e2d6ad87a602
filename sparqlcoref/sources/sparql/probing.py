"""Finding out what a store can do: text search, its row cap, graphs that queries do not see."""

import re

from sparqlcoref.model.terms import Literal, is_iri, shown
from sparqlcoref.model.vocabulary import LABEL
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import QueryError, RejectedError
from sparqlcoref.sources.sparql.client import Client
from sparqlcoref.sources.sparql.exchange import CutError
from sparqlcoref.sources.sparql.templates import Query

_NONSENSE = "zqxjkvbwpfnonsense"
_SIDE = 150  # Its square is above the caps in common use, and still a small answer.
ROWS_TRIED = _SIDE**2
_MOST_GRAPHS = 20


def text_query(client: Client, in_class: str = "") -> Query:
    dialect = client.exchange.dialect
    return Query(dialect.search_template, ("s",), {"in_class": in_class}, dialect.search_words)


def text_index_works(client: Client) -> bool:
    """Whether a word from the data finds something, and nonsense finds nothing.

    Without an index, Virtuoso's search silently matches nothing and Jena's everything.
    """
    exchange = client.exchange
    if exchange.dialect.search_template in ("", "search_wikidata"):
        return bool(exchange.dialect.search_template)

    def finds(word: str) -> bool:
        query = text_query(client)
        words = templates.write(Literal(exchange.dialect.search_words(word)))
        slots = {**query.slots, "words": words, "number": "0"}
        return bool(client.select(Query(query.template, query.columns, slots), 1))

    try:
        labels = Query("uses", ("o",), {"property": templates.write(LABEL)})
        for sample in (Query("probe_literals", ("o",)), labels):
            text = " ".join(shown(value or "") for (value,) in client.select(sample, 50))
            words = set(re.findall(r"\b[A-Za-z]{4,20}\b", text))
            if any(map(finds, sorted(words, key=lambda word: (-len(word), word))[:2])):
                return not finds(_NONSENSE)
            if (
                exchange.dialect.name != "jena"
            ):  # Only jena-text indexes some properties and not others.
                break
        return False
    except RejectedError:
        return False
    except QueryError as error:
        client.gap(f"could not say whether it has a text index: {error}")
        return False


def row_cap(client: Client) -> int | None:
    numbers = " ".join(map(str, range(_SIDE)))
    select = templates.render("probe_rows", {"numbers": numbers})
    cuts: list[int] = []
    for _ in range(8):
        try:
            client.exchange.once(select)
            return None
        except CutError as cut:
            if len(cut.rows) in cuts:
                return len(cut.rows)
            cuts.append(len(cut.rows))
        except QueryError:
            continue
    client.gap("did not answer the query that measures its row cap")
    return None


def hidden_graphs(client: Client) -> list[str]:
    """Named graphs whose statements are not in the default graph."""
    try:
        query = Query(client.exchange.dialect.graphs_template, ("g",))
        graphs = sorted(g for (g,) in client.select(query, _MOST_GRAPHS) if g and is_iri(g))
        return [
            graph
            for graph in filter(templates.can_write, graphs)
            if client.select(
                Query("probe_graph_hidden", ("p",), {"graph": templates.write(graph)}), 1
            )
        ]
    except QueryError as error:
        # Stores of triples refuse GRAPH, Wikidata among them.
        if not isinstance(error, RejectedError) and client.exchange.dialect.name != "wikidata":
            client.gap(f"could not list its named graphs: {error}")
        return []
