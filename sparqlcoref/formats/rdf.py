"""Links as RDF, with a VoID description where the syntax has room for one."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import takewhile

import orjson
import pyoxigraph as ox

from sparqlcoref.formats.publication import Terms
from sparqlcoref.formats.records import dumps
from sparqlcoref.model.evidence import printable
from sparqlcoref.model.prefixes import PREFIXES, expand, iris, shorten
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import Literal, Pair, Term, escape_iri, is_iri, local_name
from sparqlcoref.model.version import __version__
from sparqlcoref.model.vocabulary import DIFFERENT_FROM, SAME_AS
from sparqlcoref.sources.sparql.templates import write

LINKING = iris("owl:sameAs skos:exactMatch skos:closeMatch schema:sameAs sdo:sameAs")
"""The properties that are read as links between two names of one thing."""
_NO_IDENTITY = DIFFERENT_FROM | iris("skos:relatedMatch skos:broadMatch skos:narrowMatch")


def statements(pairs: Iterable[Pair], predicate: str, graph: str = "") -> Iterator[str]:
    end = f" <{graph}> .\n" if graph else " .\n"
    return (f"<{a}> <{predicate}> <{b}>{end}" for a, b in pairs)


def to_ntriples(result: Result, terms: Terms) -> str:
    return "".join(statements(result.pairs(), terms.predicate))


def to_nquads(result: Result, terms: Terms) -> str:
    """The links lie in the set's own graph, which the default graph describes."""
    described = ox.serialize(_parsed(_void(result, terms)), format=ox.RdfFormat.N_QUADS) or b""
    graph = terms.graph or terms.iri_of(result)
    return described.decode() + "".join(statements(result.pairs(), terms.predicate, graph))


def to_turtle(result: Result, terms: Terms) -> str:
    link = "owl:sameAs" if terms.predicate == SAME_AS else f"<{terms.predicate}>"
    return _void(result, terms) + "".join(f"<{a}> {link} <{b}> .\n" for a, b in result.pairs())


def to_jsonld(result: Result, terms: Terms) -> str:
    """In the expanded form, which needs no context."""
    written = ox.serialize(_parsed(to_turtle(result, terms)), format=ox.RdfFormat.JSON_LD)
    return dumps(orjson.loads(written or b"[]"))


def _parsed(turtle: str) -> list[ox.Quad]:
    return list(ox.parse(turtle, ox.RdfFormat.TURTLE, lenient=True))


def about(result: Result) -> str:
    made = f"Made by sparqlcoref {__version__} ({result.job}, method {result.method})."
    return made + "".join(f" Incomplete: {gap}" for gap in result.gaps)


def _void(result: Result, terms: Terms) -> str:
    """In Turtle. Its blank nodes have labels, so that equal runs write equal files."""
    pairs, name = result.pairs(), write(Literal(printable(terms.creator))) * bool(terms.creator)
    said = {
        "dcterms:description": write(Literal(printable(about(result)))),
        "dcterms:created": result.date and write(Literal(result.date, expand("xsd:date"))),
        "dcterms:creator": f"<{terms.creator_iri}>" if terms.creator_iri else name,
        "dcterms:license": f"<{terms.license}>" * bool(terms.license),
        "prov:wasAttributedTo": "_:tool",
        "void:subjectsTarget": "_:subjects",
        "void:objectsTarget": "_:objects",
        "void:linkPredicate": f"<{terms.predicate}>",
    }
    lines = [f"@prefix {p}: <{PREFIXES[p]}> ." for p in ("dcterms", "owl", "prov", "rdfs", "void")]
    lines += ["", f"<{terms.iri_of(result)}> a void:Linkset ;"]
    lines += (f"    {predicate} {value} ;" for predicate, value in said.items() if value)
    lines.append(f"    void:triples {len(pairs)} .")
    lines.append(f'_:tool a prov:SoftwareAgent ; rdfs:label "sparqlcoref {__version__}" .')
    for side, node in enumerate(("_:subjects", "_:objects")):
        details = ["a void:Dataset"]
        ends = [pair[side] for pair in pairs] or [""]
        same = takewhile(lambda both: both[0] == both[1], zip(min(ends), max(ends), strict=False))
        shared = "".join(letter for letter, _ in same)
        space = shared[: max(map(shared.rfind, "/#:")) + 1]
        if space.rstrip(":/") not in ("", "http", "https", "urn"):
            details.append(f"void:uriSpace {write(Literal(space))}")
        has_sides = result.job in ("link", "audit")
        endpoints = result.endpoints[side : side + 1] if has_sides else result.endpoints
        details += (f"void:sparqlEndpoint <{escape_iri(e)}>" for e in endpoints if "://" in e)
        lines.append(f"{node} {' ; '.join(details)} .")
    return "\n".join([*lines, "", ""])


def links_among(triples: Iterable[tuple[Term, str, Term]]) -> list[Pair] | None:
    """The links in a graph, or None if it has statements and none that is a link."""
    all_triples = list(triples)
    stated = [(s, p, o) for s, p, o in all_triples if is_iri(o)]
    predicates = {o for _, p, o in stated if p == expand("void:linkPredicate")}
    used = {p for _, p, _ in all_triples}
    predicates = predicates or used & LINKING or (used if len(used) == 1 else set())
    for predicate in sorted(map(str, predicates & _NO_IDENTITY)):
        warnings.warn(
            f"Links by {shorten(predicate)} were read as identity, for want of others.",
            stacklevel=2,
        )
    if cells := {s: o for s, p, o in stated if local_name(p).endswith("entity1")}:
        return [
            (cells[s], o) for s, p, o in stated if local_name(p).endswith("entity2") and s in cells
        ]
    if all_triples and not (predicates and stated):
        return None
    return [(s, o) for s, p, o in stated if p in predicates and is_iri(s)]
