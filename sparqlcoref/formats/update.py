"""A result as a SPARQL Update, which changes nothing outside what its run has covered."""

from collections.abc import Iterable, Iterator, Sequence

from sparqlcoref.formats.publication import Terms, family_of, shared_iri
from sparqlcoref.formats.rdf import about, statements
from sparqlcoref.model.evidence import printable
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import Pair, escape_iri, is_iri, is_valid_iri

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
    held = f"GRAPH <{graph}> {{ ?s ?p ?o }}"
    for variables, values in (("?s", names), ("(?s ?o)", _as_values(stale))):
        for some in _steps(values):
            yield f"DELETE {{ {held} }} WHERE {{ VALUES {variables} {{\n{some}}} {held} }}"


def _of_audit(result: Result, terms: Terms, stale: Sequence[Pair]) -> Iterator[str]:
    """A plain list of links does not name its set, which is then any between these two data sets."""
    graph, held = terms.iri_of(result), "GRAPH ?g { ?s ?p ?o }"
    is_named = terms.iri or result.link_set
    test = f"?g = <{graph}>" if is_named else f'STRSTARTS(STR(?g), "{family_of(result)}")'
    for some in _steps(_as_values(stale)):
        yield f"DELETE {{ {held} }} WHERE {{ VALUES (?s ?o) {{\n{some}}} {held} FILTER({test}) }}"
    for some in _steps(_as_values(result.pairs())):
        yield (
            f"INSERT {{ GRAPH <{graph}> {{ ?s <{terms.predicate}> ?o }} }} WHERE {{ VALUES (?s ?o) {{\n"
            f"{some}}} OPTIONAL {{ {held} FILTER({test}) }} FILTER(!BOUND(?g)) }}"
        )


def _of_earlier_release(result: Result, graph: str) -> Iterator[str]:
    """Empty the graph in which an earlier release put this set, unless another set has it now."""
    old = shared_iri(result)
    targets = sorted({f"<{target}>" for _, target in result.pairs()})[:_TELLING]
    if targets and graph != old and graph.startswith(family_of(result)):
        held = f"GRAPH <{old}> {{ ?s ?p ?o }}"
        yield (
            f"DELETE {{ {held} }} WHERE {{ {{ SELECT ?t WHERE {{ VALUES ?t {{ {' '.join(targets)} }} "
            f"GRAPH <{old}> {{ ?a ?b ?t }} }} LIMIT 1 }} {held} }}"
        )


def _data(verb: str, pairs: Sequence[Pair], predicate: str, graph: str) -> Iterator[str]:
    for some in _steps(list(statements(pairs, predicate))):
        yield f"{verb} DATA {{ GRAPH <{graph}> {{\n{some}}} }}"


def _as_values(pairs: Iterable[Pair]) -> list[str]:
    return [f"(<{a}> <{b}>)" for a, b in pairs]


def _steps(lines: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(lines), _IN_ONE_STEP):
        yield "".join(f"{line.rstrip()}\n" for line in lines[start : start + _IN_ONE_STEP])
