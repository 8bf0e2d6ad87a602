"""A result as a SPARQL Update, which changes nothing outside what its run has covered."""

from collections.abc import Iterable, Iterator, Sequence

from sparqlcoref.formats.publication import Terms, family_of, shared_iri
from sparqlcoref.formats.rdf import about, statements
from sparqlcoref.model.evidence import printable
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import Pair, escape_iri, is_iri, is_valid_iri
from sparqlcoref.sources.sparql.templates import render

_IN_ONE_STEP = 500  # Links. Virtuoso compiles an update whole, and refuses a long one.
_TELLING = 50  # Targets, of which any shows that a graph holds this link set.


def to_update(result: Result, terms: Terms) -> str:
    """Applying it twice, or after one that was skipped, gives the same graph."""
    graph, pairs = terms.graph or terms.iri_of(result), result.pairs()
    refused = ((d.source, d.target) for d in result.decisions if not d.same)
    gone = ((escape_iri(a), escape_iri(b)) for a, b in (*result.history.retracted, *refused))
    stale = sorted({pair for pair in gone if all(map(is_valid_iri, pair))}.difference(pairs))
    inserts = list(_data("INSERT", pairs, terms.predicate, graph))
    if terms.graph:
        steps = [*_in_users_graph(result, terms, stale), *inserts]
    elif result.job == "audit":
        steps = list(_of_audit(result, terms, stale))
    elif result.coverage.is_partial:
        steps = [*_in_part(result, graph, stale), *inserts]
    else:
        steps = [f"DROP SILENT GRAPH <{graph}>", *_of_earlier_release(result, graph), *inserts]
    return f"# {printable(about(result))}\n" + " ;\n".join(steps) + "\n"


def _in_users_graph(result: Result, terms: Terms, stale: Sequence[Pair]) -> Iterator[str]:
    """It holds other things too, so only the very statements that were written are deleted."""
    for predicate in sorted({*result.history.predicates, terms.predicate}):
        pairs = stale if predicate == terms.predicate else [*stale, *result.pairs()]
        yield from _data("DELETE", pairs, predicate, terms.graph)


def _in_part(result: Result, graph: str, stale: Sequence[Pair]) -> Iterator[str]:
    """The sources that the run has settled lose their earlier links."""
    settled = result.sources.union(row.iri for row in result.rows).difference(
        result.coverage.pending
    )
    names = sorted(
        f"<{escape_iri(iri)}>" for iri in settled if is_iri(iri) and result.job == "link"
    )
    steps = [(graph, values) for values in (*_values("?s", names), *_pair_values(stale))]
    if old := _earlier_graph(
        result, graph
    ):  # It may hold another set, so only these very pairs go.
        steps += ((old, values) for values in _pair_values([*stale, *result.pairs()]))
    for name, values in steps:
        yield render("update_delete", {"graph": f"<{name}>", "values": values, "test": ""})


def _of_audit(result: Result, terms: Terms, stale: Sequence[Pair]) -> Iterator[str]:
    """A plain list of links does not name its set, which is then any between these two data sets."""
    graph = f"<{terms.iri_of(result)}>"
    is_named = terms.iri or result.link_set
    test = f"?g = {graph}" if is_named else f'STRSTARTS(STR(?g), "{family_of(result)}")'
    slots = {"test": f"FILTER({test})", "predicate": f"<{terms.predicate}>"}
    for values in _pair_values(stale):
        yield render("update_delete", slots | {"graph": "?g", "values": values})
    for values in _pair_values(result.pairs()):
        yield render("update_insert_missing", slots | {"graph": graph, "values": values})


def _of_earlier_release(result: Result, graph: str) -> Iterator[str]:
    """Empty the graph in which an earlier release put this set, unless another set has it now."""
    if old := _earlier_graph(result, graph):
        targets = sorted({f"<{target}>" for _, target in result.pairs()})[:_TELLING]
        for values in _values("?t", targets):
            yield render("update_empty_if_ours", {"graph": f"<{old}>", "values": values})


def _earlier_graph(result: Result, graph: str) -> str:
    old = shared_iri(result)
    return old if graph != old and graph.startswith(family_of(result)) else ""


def _data(verb: str, pairs: Sequence[Pair], predicate: str, graph: str) -> Iterator[str]:
    for some in _steps(list(statements(pairs, predicate))):
        yield f"{verb} DATA {{ GRAPH <{graph}> {{\n{some}}} }}"


def _pair_values(pairs: Iterable[Pair]) -> Iterator[str]:
    return _values("(?s ?o)", [f"(<{a}> <{b}>)" for a, b in pairs])


def _values(variables: str, rows: Sequence[str]) -> Iterator[str]:
    return (f"VALUES {variables} {{\n{some}}}" for some in _steps([f"{row}\n" for row in rows]))


def _steps(lines: Sequence[str]) -> Iterator[str]:
    return ("".join(lines[n : n + _IN_ONE_STEP]) for n in range(0, len(lines), _IN_ONE_STEP))
