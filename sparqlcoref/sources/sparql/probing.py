"""Finding out what a store can do: text search, its row cap, graphs that queries do not see.

No job depends on these, so each query gets one short try, and a failure is a note.
"""

import re
from dataclasses import replace

from sparqlcoref.model.terms import Literal, is_iri, shown
from sparqlcoref.model.vocabulary import NAMES, TITLES
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import QueryError, RejectedError
from sparqlcoref.sources.sparql.client import Client
from sparqlcoref.sources.sparql.exchange import CutError
from sparqlcoref.sources.sparql.templates import Query

_NONSENSE = "zqxjkvbwpfnonsense"
_SIDE = 150  # Its square is above the caps in common use, and still a small answer.
ROWS_TRIED = _SIDE**2
_MOST_GRAPHS = 20
_TEXTS, _WORDS = 60, 12  # Read from the data, and then searched for.


def text_query(client: Client, in_class: str = "", language: str = "en") -> Query:
    dialect = client.exchange.dialect
    slots = {"in_class": "", "language": templates.write(Literal("en"))}
    plain = Query(dialect.search_template, ("s", "rank"), slots, dialect.search_words)
    slots = {"in_class": in_class, "language": templates.write(Literal(language.lower()))}
    return replace(plain, slots=slots, control=client.search_text(plain, Literal(_NONSENSE), 0))


def text_index_works(client: Client) -> bool | None:
    """Whether a word from the data finds something, and nonsense finds nothing. None if unknown.

    Without an index, Virtuoso's search silently matches nothing and Jena's everything.
    """
    dialect = client.exchange.dialect
    if not dialect.search_template:
        return False
    try:
        if dialect.name == "wikidata":  # Its search is a service, which is there or is refused.
            client.attempt(text_query(client).control, ("k",))
            return True
        if not (words := _words_in_the_data(client)):
            return False
        searches = (
            client.search_text(text_query(client), Literal(word), number)
            for number, word in enumerate([_NONSENSE, *words])
        )
        rows = client.attempt(templates.union(searches, 1), ("k",))
    except QueryError as error:
        if dialect.no_index and dialect.no_index in str(error):
            return False
        if isinstance(error, RejectedError):
            client.note(f"refuses text search, so none was used: {error}")
            return False
        client.note(f"could not say whether it has a text index, so none was used: {error}")
        return None
    found = {shown(number or "") for (number,) in rows}
    return bool(found) and "0" not in found


def _words_in_the_data(client: Client) -> list[str]:
    """The longest word of each of some properties, since an index may cover only a few.

    A word stands between spaces, because indexes differ on where else one ends.
    """
    names = (
        templates.render("probe_names", {"property": templates.write(predicate)})
        for predicate in sorted(NAMES)
    )
    samples = templates.union(names, 3), templates.render("probe_literals", {})
    words: dict[str, list[str]] = {}
    for predicate, text in client.attempt(templates.union(samples, _TEXTS), ("p", "o")):
        words.setdefault(str(predicate), []).extend(
            re.findall(r"(?<!\S)[^\W\d_]{2,20}(?!\S)", shown(text or ""))
        )
    longest = (
        min(words[predicate], key=lambda word: (not word.isascii(), -len(word), word))
        for predicate in sorted(words, key=lambda p: (p not in TITLES, p))
        if words[predicate]
    )
    return list(dict.fromkeys(longest))[:_WORDS]


def row_cap(client: Client) -> int | None:
    """The most rows that an answer may have: 0 if there is no cap, and None if it is unknown."""
    numbers = " ".join(map(str, range(_SIDE)))
    select = templates.render("probe_rows", {"numbers": numbers})
    cuts: list[int] = []
    while True:  # One cut may be an accident. Two at the same length are the cap.
        try:
            client.exchange.once(select)
            return 0
        except CutError as cut:
            if len(cut.rows) in cuts:
                return len(cut.rows)
            cuts.append(len(cut.rows))
            if len(cuts) > 3:
                client.note("cuts its answers at varying lengths, so its row cap is unknown")
                return None
        except QueryError as error:
            client.note(f"did not answer the query that measures its row cap: {error}")
            return None


def hidden_graphs(client: Client) -> list[str] | None:
    """Named graphs whose statements are not in the default graph. None if unknown."""
    dialect = client.exchange.dialect
    if not dialect.hides_graphs:
        return []
    try:
        listing = f"{templates.render(dialect.graphs_template, {})} LIMIT {_MOST_GRAPHS}"
        graphs = sorted(g for (g,) in client.attempt(listing, ("g",)) if g and is_iri(g))
        checks = [
            templates.render("probe_graph_hidden", {"graph": templates.write(graph)})
            for graph in filter(templates.can_write, graphs)
        ]
        hidden = client.attempt(templates.union(checks, 1), ("g",)) if checks else []
    except QueryError as error:
        # Stores of triples refuse GRAPH, Wikidata among them.
        if isinstance(error, RejectedError) or dialect.name == "wikidata":
            return []
        client.note(f"could not list its named graphs: {error}")
        return None
    return sorted(str(graph) for (graph,) in hidden)
