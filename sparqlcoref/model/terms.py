"""RDF terms, light enough for the hot path: an IRI is a `str`, a blank node starts with `_:`."""

import re
from decimal import Decimal, InvalidOperation
from typing import NamedTuple, TypeAlias, TypeGuard
from urllib.parse import unquote

XSD = "http://www.w3.org/2001/XMLSchema#"
INTEGER_TYPES = frozenset(
    XSD + name
    for name in (
        *("integer", "int", "long", "short", "byte", "nonNegativeInteger", "positiveInteger"),
        *("negativeInteger", "nonPositiveInteger", "unsignedLong", "unsignedInt"),
        *("unsignedShort", "unsignedByte"),
    )
)
FLOAT_TYPES = frozenset(XSD + name for name in ("decimal", "double", "float"))
NUMBER_TYPES = INTEGER_TYPES | FLOAT_TYPES
DATE_TYPES = frozenset(XSD + name for name in ("date", "dateTime", "gYear", "gYearMonth"))

_IRI = re.compile(
    r'[A-Za-z][A-Za-z0-9+.\-]*:[^\x00-\x20\x7f-\x9f<>"{}|^`\\\ud800-\udfff\ufffe\uffff]*'
)
_ILLEGAL_IN_IRI = re.compile(r'[\x00-\x20\x7f-\x9f<>"{}|^`\\\ufffe\uffff]')


class Literal(NamedTuple):
    """A literal. Plain and `xsd:string` literals both have an empty datatype."""

    value: str
    datatype: str = ""
    language: str = ""


Term: TypeAlias = str | Literal
Path: TypeAlias = tuple[str, ...]
"""Predicates from an entity to a value. A step against the arrow starts with `^`."""
Pair: TypeAlias = tuple[str, str]


class Statement(NamedTuple):
    """A triple and the endpoint or document that states it."""

    subject: str
    predicate: str
    object: Term
    source: str


def is_blank(term: Term) -> bool:
    return isinstance(term, str) and term.startswith("_:")


def is_iri(term: Term) -> TypeGuard[str]:
    return isinstance(term, str) and not term.startswith("_:")


def is_valid_iri(text: str) -> bool:
    """Whether the text is absolute and can stand between `<` and `>` in SPARQL and Turtle."""
    return _IRI.fullmatch(text) is not None


def escape_iri(iri: str) -> str:
    """Percent-encode what no IRI may hold.

    >>> escape_iri("http://example.org/a b>")
    'http://example.org/a%20b%3E'
    """
    return _ILLEGAL_IN_IRI.sub(lambda m: "".join(f"%{b:02X}" for b in m[0].encode()), iri)


def local_name(iri: str) -> str:
    """What follows the last `#` or `/`, ignoring one at the very end.

    >>> local_name("https://sws.geonames.org/1816670/")
    '1816670'
    """
    trimmed = iri.rstrip("/#")
    cut = max(trimmed.rfind("#"), trimmed.rfind("/"))
    return trimmed[(cut if cut >= 0 else trimmed.rfind(":")) + 1 :]


def namespace(iri: str) -> str:
    """What precedes the local name."""
    return iri[: len(iri.rstrip("/#")) - len(local_name(iri))]


def dataset_of(iri: str) -> str:
    """The host and first folder, which is how publishers usually set a data set apart.

    >>> dataset_of("http://dbpedia.org/resource/AC/DC")
    'dbpedia.org/resource'
    """
    if "://" not in iri:
        return namespace(iri)
    return "/".join(namespace(iri).partition("://")[2].rstrip("/#").split("/")[:2])


def canonical(term: Term) -> Term:
    """One spelling for terms that stores hand back in several.

    >>> canonical(Literal("040.50", XSD + "double")).value
    '40.5'
    """
    if isinstance(term, str):
        return term
    if term.datatype in NUMBER_TYPES:
        try:
            number = Decimal(term.value)
        except InvalidOperation:
            return term
        if number.is_finite() and abs(number.adjusted()) < 30 and len(term.value) < 28:
            return Literal(format(number.normalize(), "f"), XSD + "decimal")
    elif term.language:
        return Literal(term.value, "", term.language.lower())
    return term


def text_of(term: Term) -> str:
    """A literal's lexical form, or an IRI's local name: ObjectCoref's Desc."""
    if isinstance(term, str):
        return unquote(local_name(term))
    return shown(term)


def shown(term: Term) -> str:
    """A term as evidence quotes it."""
    plain = canonical(term)
    return plain if isinstance(plain, str) else plain.value


def sort_key(term: Term) -> tuple[str, ...]:
    """A total order on terms that is the same for every store."""
    plain = canonical(term)
    return ("", plain) if isinstance(plain, str) else ("literal", *plain)


def is_placeholder_iri(iri: str) -> bool:
    """Whether it is that of a row whose table was given no base."""
    return iri.startswith("urn:table:")
