"""Parsing RDF by what it looks like, whatever its extension or content type claims."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyoxigraph as ox

from sparqlcoref.model.terms import XSD, Literal, Term, escape_iri
from sparqlcoref.sources.files import safe_markup
from sparqlcoref.sources.files.safe_markup import LoadContext, MarkupError
from sparqlcoref.sources.files.text_files import Warn

_XML_START = re.compile(r"<\?xml|<!--|<!DOCTYPE|<[\w:.-]+\s+[\w:]+\s*=|<\w+>")
_JSON_START = re.compile(r'\{\s*["}]|\[\s*\{|\[\s*\]\s*$')
_TURTLE_START = re.compile(
    r"(?:#.*\n\s*)*(?:@prefix|@base|(?i:prefix|base)\s+[\w-]*:?\s*<|_:\w+\s+<|\[\s*[<\]]"
    r"|<[^<>\n]*>\s*(?:<[^<>\n]*>\s*[<\"_\[(\d]|a\s))"
)
_LANGUAGE = re.compile(r"[a-zA-Z]{2,8}(-[a-zA-Z0-9]{1,8})*")
_JSON_ROOM = 32 << 20


def syntax_of(text: str) -> str:
    """`xml`, `json`, `turtle` (with N-Triples, N-Quads and TriG) or an empty string."""
    start = text[:20_000].lstrip()
    for name, pattern in (("xml", _XML_START), ("json", _JSON_START), ("turtle", _TURTLE_START)):
        if pattern.match(start):
            return name
    return ""


def parse_rdf(text: str, base: str, load_context: LoadContext, warn: Warn) -> list[ox.Quad]:
    """The statements. Invalid IRIs and language tags are mended, with a warning."""
    syntax = syntax_of(text)
    if syntax == "json":
        return parse_json_ld(safe_markup.load_json(text), base, load_context, warn)
    if syntax == "xml":
        text = safe_markup.checked_xml(text)
        try:
            return _parse(text, [ox.RdfFormat.RDF_XML], base, warn)
        except MarkupError as refusal:
            return _parse(
                _through_rdflib(text, base, refusal), [ox.RdfFormat.N_TRIPLES], base, warn
            )
    return _parse(text, [ox.RdfFormat.TRIG, ox.RdfFormat.N_QUADS], base, warn)


def parse_json_ld(document: Any, base: str, load_context: LoadContext, warn: Warn) -> list[ox.Quad]:
    inlined = safe_markup.inline_contexts(document, base, load_context)
    text = safe_markup.dump_json(inlined, _JSON_ROOM + 4 * len(repr(document)))
    return _parse(text, [ox.RdfFormat.JSON_LD], base, warn)


def _parse(text: str, formats: list[ox.RdfFormat], base: str, warn: Warn) -> list[ox.Quad]:
    def read(form: ox.RdfFormat, lenient: bool) -> list[ox.Quad]:
        iri = escape_iri(base)
        return list(ox.parse(text, form, base_iri=iri, rename_blank_nodes=True, lenient=lenient))

    errors: list[Exception] = []
    for form in formats:
        try:
            return read(form, lenient=False)
        except (SyntaxError, ValueError) as strict:
            try:
                quads = list(_mended(read(form, lenient=True)))
            except (SyntaxError, ValueError) as error:
                errors.append(error)
            else:
                warn(f"invalid IRIs or language tags were mended; the first: {_said(strict)}")
                return quads
    raise MarkupError(_said(max(errors, key=lambda error: getattr(error, "lineno", 0) or 0)))


def _said(error: Exception) -> str:
    text = re.sub(r"^Parser error.*?: ", "", str(getattr(error, "msg", error)))[:200]
    line = getattr(error, "lineno", None)
    return f"line {line}: {text}" if line else text


def _mended(quads: Iterable[ox.Quad]) -> Iterator[ox.Quad]:
    def mend(term: Any) -> Any:
        if isinstance(term, ox.NamedNode):
            if re.search(r'[\n"]|\s<', term.value):  # A missing ">" has swallowed other terms.
                raise ValueError(f"an IRI is not closed: <{term.value[:60]}")
            escaped = escape_iri(term.value)
            try:
                return term if escaped == term.value else ox.NamedNode(escaped)
            except ValueError:
                return term
        if isinstance(term, ox.Literal) and term.language is not None:
            tag = term.language.strip().replace("_", "-")
            try:
                return ox.Literal(term.value, language=tag if _LANGUAGE.fullmatch(tag) else None)
            except ValueError:
                return ox.Literal(term.value)
        return term

    return (ox.Quad(*map(mend, quad)) for quad in quads)


def _through_rdflib(text: str, base: str, refusal: MarkupError) -> str:
    """RDF/XML as N-Triples, by a parser that forgives more of what old exporters wrote."""
    import rdflib

    normalising, rdflib.NORMALIZE_LITERALS = rdflib.NORMALIZE_LITERALS, False  # It makes 007 a 7.
    try:
        return rdflib.Graph().parse(data=text, format="xml", publicID=base).serialize(format="nt")
    except Exception:  # It raises many types; the first parser's message says more.
        raise refusal from None
    finally:
        rdflib.NORMALIZE_LITERALS = normalising


def term_of(node: object) -> Term:
    if isinstance(node, ox.Literal):
        plain = node.language or node.datatype.value == XSD + "string"
        return Literal(node.value, "" if plain else node.datatype.value, node.language or "")
    return node.value if isinstance(node, ox.NamedNode) else f"_:{str(node).removeprefix('_:')}"
