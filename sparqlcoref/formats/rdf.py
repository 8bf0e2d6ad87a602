"""Links as N-Triples, as Turtle with a VoID description, and as an OAEI Alignment."""

import warnings
from collections.abc import Iterable
from itertools import takewhile
from uuid import NAMESPACE_URL, uuid5
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

from sparqlcoref.model.evidence import printable
from sparqlcoref.model.prefixes import PREFIXES, expand, iris, shorten
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import Literal, Pair, Term, escape_iri, is_iri, local_name
from sparqlcoref.model.version import __version__
from sparqlcoref.model.vocabulary import DIFFERENT_FROM, SAME_AS
from sparqlcoref.sources.sparql.templates import write

ALIGNMENT = "http://knowledgeweb.semanticweb.org/heterogeneity/alignment#"
LINKING = iris("owl:sameAs skos:exactMatch skos:closeMatch schema:sameAs sdo:sameAs")
"""The properties that are read as links between two names of one thing."""
_NO_IDENTITY = DIFFERENT_FROM | iris("skos:relatedMatch skos:broadMatch skos:narrowMatch")
_ARITY = {"1": "?", "n": "*"}


def link_set_id(result: Result) -> str:
    """An IRI that depends on the links alone, so that equal runs write equal files."""
    return uuid5(NAMESPACE_URL, repr(sorted(result.pairs()))).urn


def to_ntriples(result: Result, predicate: str) -> str:
    return "".join(f"<{a}> <{predicate}> <{b}> .\n" for a, b in result.pairs())


def to_turtle(result: Result, predicate: str) -> str:
    pairs, name = result.pairs(), link_set_id(result)
    about = f"Made by sparqlcoref {__version__} ({result.job}, method {result.method})."
    about += "".join(f" Incomplete: {gap}" for gap in result.gaps)
    lines = [f"@prefix {prefix}: <{PREFIXES[prefix]}> ." for prefix in ("dcterms", "owl", "void")]
    link = "owl:sameAs" if predicate == SAME_AS else f"<{predicate}>"
    lines += [
        "",
        f"<{name}> a void:Linkset ;",
        f"    dcterms:description {write(Literal(printable(about)))} ;",
    ]
    for side, role in enumerate(("subjectsTarget", "objectsTarget")):
        details = ["a void:Dataset"]
        ends = [pair[side] for pair in pairs] or [""]
        shared = "".join(
            a for a, _ in takewhile(lambda c: c[0] == c[1], zip(min(ends), max(ends), strict=False))
        )
        space = shared[: max(map(shared.rfind, "/#:")) + 1]
        if space.rstrip(":/") not in ("", "http", "https", "urn"):
            details.append(f"void:uriSpace {write(Literal(space))}")
        endpoints = result.endpoints[side : side + 1] if result.job == "link" else result.endpoints
        details += (f"void:sparqlEndpoint <{escape_iri(e)}>" for e in endpoints if "://" in e)
        lines.append(f"    void:{role} [ {' ; '.join(details)} ] ;")
    lines += [f"    void:linkPredicate {link} ;", f"    void:triples {len(pairs)} .", ""]
    return "\n".join([*lines, *(f"<{a}> {link} <{b}> ." for a, b in pairs), ""])


def to_alignment(result: Result, predicate: str) -> str:
    """The format's `=` is its only relation of identity, so `predicate` has no place in it."""
    arity = "".join(_ARITY[n] for n in (result.learnt.cardinality if result.learnt else "n:n")[::2])
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<rdf:RDF xmlns="{ALIGNMENT}" xmlns:rdf="{PREFIXES["rdf"]}">',
        f"<Alignment>\n  <xml>yes</xml>\n  <level>0</level>\n  <type>{arity}</type>",
    ]
    for tag, endpoint in zip(
        ("onto1", "onto2"), result.endpoints[:1] + result.endpoints[-1:], strict=False
    ):
        location = escape(escape_iri(endpoint))
        lines.append(f"  <{tag}><Ontology><location>{location}</location></Ontology></{tag}>")
    lines += (
        f"  <map><Cell>\n    <entity1 rdf:resource={quoteattr(link.source)}/>\n"
        f"    <entity2 rdf:resource={quoteattr(link.target)}/>\n    <relation>=</relation>\n"
        f'    <measure rdf:datatype="{expand("xsd:float")}">{link.confidence}</measure>\n  </Cell></map>'
        for link in result.publishable
    )
    return "\n".join([*lines, "</Alignment>", "</rdf:RDF>", ""])


def cells_of(xml: str) -> list[Pair] | None:
    """The equivalences in an Alignment, or None if the XML is something else.

    It is read as plain XML: half the files in use misspell the namespace or the datatypes.
    """
    elements = [
        (element.tag.rpartition("}")[2], element) for element in ElementTree.fromstring(xml).iter()
    ]
    if all(name != "Alignment" for name, _ in elements):
        return None
    pairs = []
    for cell in (element for name, element in elements if name == "Cell"):
        parts = {child.tag.rpartition("}")[2]: child for child in cell}
        relation = (parts["relation"].text or "").strip() if "relation" in parts else "="
        ends = [
            next(iter(parts[n].attrib.values()), "").strip()
            for n in ("entity1", "entity2")
            if n in parts
        ]
        if relation == "=" and len(ends) == 2 and all(ends):
            pairs.append((ends[0], ends[1]))
    return pairs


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
