"""Links as an OAEI Alignment, written and read."""

from pathlib import PurePath
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

from sparqlcoref.formats.publication import Terms
from sparqlcoref.model.prefixes import PREFIXES, expand
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import Pair, escape_iri

ALIGNMENT = "http://knowledgeweb.semanticweb.org/heterogeneity/alignment#"
_ARITY = {"1": "?", "n": "*"}


def to_alignment(result: Result, terms: Terms) -> str:
    """The format's `=` is its only relation of identity, so the predicate has no place in it."""
    arity = "".join(_ARITY[n] for n in (result.learnt.cardinality if result.learnt else "n:n")[::2])
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<rdf:RDF xmlns="{ALIGNMENT}" xmlns:rdf="{PREFIXES["rdf"]}">',
        f"<Alignment>\n  <xml>yes</xml>\n  <level>0</level>\n  <type>{arity}</type>",
    ]
    for tag, endpoint in zip(
        ("onto1", "onto2"), result.endpoints[:1] + result.endpoints[-1:], strict=False
    ):
        location = escape(escape_iri(endpoint if "://" in endpoint else PurePath(endpoint).name))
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
