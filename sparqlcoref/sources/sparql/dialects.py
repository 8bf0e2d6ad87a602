"""Where engines differ. Everything that is special to one engine's queries is a field here."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from sparqlcoref.model.terms import XSD


def _words(text: str) -> list[str]:
    """Letters and digits only, so no search syntax survives. Accents stay: Virtuoso needs them."""
    return re.findall(r"[^\W_]+", text)


def _plain_words(text: str) -> str:
    """Blazegraph parts the words as it did when it indexed them, so "O'Brien" must stay whole."""
    return text.replace("*", " ")


def _virtuoso_words(text: str) -> str:
    return " AND ".join(f"'{word}'" for word in _words(text))


def _lucene_words(text: str) -> str:
    """Each is a phrase, which Lucene parts as it did when it indexed it: "O'Brien" stays whole."""
    phrases = (word for word in re.split(r'[\s"\\]+', text) if _words(word))
    return " AND ".join(f'"{phrase}"' for phrase in phrases)


@dataclass(frozen=True)
class Dialect:
    """The defaults are plain SPARQL 1.1, for an engine that we do not know."""

    name: str = "unknown"
    in_class: str = "FILTER EXISTS {{ {pattern} }}"
    """As a join, Oxigraph and Jena read the whole class for every batch, and Blazegraph for every key."""
    string_suffixes: tuple[str, ...] = ("", f"^^<{XSD}string>")
    """RDF 1.0 stores keep "a" and "a"^^xsd:string apart."""
    exact_number: str = ""
    """An extra column that holds a number in full."""
    odd_iri: str = "BIND(IRI({text}) AS ?k) FILTER(STR(?k) = {text})"
    """Binds an IRI that SPARQL's grammar forbids. Where IRI() fails, ?k would match everything."""
    binds_properties: bool = False
    """Whether it needs a VALUES block, and not only a FILTER, to look holders up by property."""
    hides_properties: bool = False
    """Whether it would read a property whole, if it knew that holders are looked up by property."""
    confuses_numbers: bool = False
    """Whether its cache takes two lists of keys for one, if their numbers are alike to six digits."""
    url_parameters: tuple[tuple[str, str], ...] = ()
    """For every request, unless the user has given one of that name."""
    hints: str = ""
    """For the engine's planner, in every query. Any other engine must be able to ignore them."""
    most_literals: int = 2000
    """In one batch of keys, with each way of writing a string."""
    compiles_in_turn: bool = False
    """Whether batches of literals that are sent side by side only wait for each other in the server."""
    unions_in_order: bool = False
    keeps_order: bool = True
    """Whether the same query gives its rows in the same order twice."""
    page_template: str = "frame_page"
    graphs_template: str = "probe_graphs"
    hides_graphs: bool = True
    """Whether a named graph may lie outside the default graph."""
    reads_optional_paths: bool = False
    """Whether it reads the properties whole, if an OPTIONAL holds a path with alternatives."""
    hubs_template: str = ""
    incoming_template: str = "incoming_properties"
    search_template: str = ""
    search_words: Callable[[str], str] = str
    no_hits: tuple[str, ...] = ()
    """Error codes of a text search that only mean that nothing can match."""
    no_index: str = ""
    """What it says to a text search if it has no index."""


_AS_A_JOIN = "{pattern}"
_HINT = "http://www.bigdata.com/queryHints#"
_BLAZEGRAPH = Dialect(
    "blazegraph",
    # It makes a set of the IRIs after IN, which its other threads may read while it is being filled.
    # Now and then that loses rows, with no sign of it in the answer.
    hints=f"OPTIONAL {{ <{_HINT}Query> <{_HINT}maxParallel> 1 }}",
    keeps_order=False,
    binds_properties=True,
    hubs_template="hubs_sampled",
    graphs_template="probe_graphs_sampled",
    search_template="search_blazegraph",
    search_words=_plain_words,
    no_index="No free text index",
)
_RDF4J = Dialect(
    "rdf4j",
    binds_properties=True,
    string_suffixes=("",),
    graphs_template="probe_graphs_sampled",
    # GraphDB may copy each statement to all that are the same as its subject, and a wrong link then
    # bears itself out. Behind a proxy, nothing tells it from RDF4J.
    url_parameters=(("infer", "false"),),
)
_DIALECTS = (
    Dialect(
        "virtuoso",
        in_class=_AS_A_JOIN,  # FILTER EXISTS runs for minutes.
        hides_properties=True,
        exact_number="(IF(isNumeric(?{0}), STR(?{0}), ?none) AS ?{0}_exact)",
        # Compiling 300 literals takes 0.07 s, and 860 may take 11 s, during which the server answers
        # nobody.
        most_literals=300,
        compiles_in_turn=True,
        # A sort would run into MaxSortedTopRows.
        unions_in_order=True,
        page_template="frame_page_virtuoso",
        graphs_template="probe_graphs_sampled",
        incoming_template="incoming_properties_virtuoso",
        search_template="search_virtuoso",
        search_words=_virtuoso_words,
        no_hits=("XM028", "FT370"),
    ),
    Dialect(
        "oxigraph",
        string_suffixes=("",),
        odd_iri="FILTER(STR(?k) = {text})",
    ),
    Dialect(
        "jena",
        string_suffixes=("",),
        binds_properties=True,
        hubs_template="hubs_jena",
        search_template="search_jena",
        search_words=_lucene_words,
    ),
    _BLAZEGRAPH,
    replace(
        _BLAZEGRAPH,
        name="wikidata",
        string_suffixes=("",),
        search_template="search_wikidata",
        search_words=str,
    ),
    _RDF4J,
    replace(_RDF4J, name="graphdb"),
    Dialect(
        "qlever",
        in_class=_AS_A_JOIN,  # It works out the whole of an EXISTS before it joins.
        hides_properties=True,
        confuses_numbers=True,
        hides_graphs=False,
        graphs_template="probe_graphs_sampled",
        reads_optional_paths=True,
    ),
)


def dialect_of(engine: str) -> Dialect:
    return next((dialect for dialect in _DIALECTS if dialect.name == engine), Dialect())
