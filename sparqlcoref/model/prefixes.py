"""Prefixed names, and IRIs as people type or paste them."""

import re
from collections.abc import Mapping
from functools import cache
from urllib.parse import quote, unquote

from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.terms import XSD, Path, is_valid_iri, local_name

PREFIXES = {
    "bibo": "http://purl.org/ontology/bibo/",
    "dbo": "http://dbpedia.org/ontology/",
    "dbp": "http://dbpedia.org/property/",
    "dbr": "http://dbpedia.org/resource/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "doap": "http://usefulinc.com/ns/doap#",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "geo": "http://www.w3.org/2003/01/geo/wgs84_pos#",
    "georss": "http://www.georss.org/georss/",
    "gn": "http://www.geonames.org/ontology#",
    "gnd": "https://d-nb.info/gnd/",
    "org": "http://www.w3.org/ns/org#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "prov": "http://www.w3.org/ns/prov#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "schema": "http://schema.org/",
    "sdo": "https://schema.org/",
    "sioc": "http://rdfs.org/sioc/ns#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "vcard": "http://www.w3.org/2006/vcard/ns#",
    "viaf": "http://viaf.org/viaf/",
    "void": "http://rdfs.org/ns/void#",
    "wd": "http://www.wikidata.org/entity/",
    "wdt": "http://www.wikidata.org/prop/direct/",
    "wdtn": "http://www.wikidata.org/prop/direct-normalized/",
    "xsd": XSD,
    "yago": "http://yago-knowledge.org/resource/",
}
_BASES = tuple(PREFIXES.values())
# IRIs of these schemes have no `//`, and so look like prefixed names.
_BARE_SCHEMES = frozenset({"urn", "mailto", "tag", "tel", "doi", "info", "did", "ark", "file"})
_DBPEDIA_PAGE = re.compile(r"https?://((?:[a-z-]+\.)?dbpedia\.org)/(page|resource)/([^#]+).*")
_WIKIDATA_PAGE = re.compile(
    r"https?://(?:www\.|m\.)?wikidata\.org/(?:wiki|entity)/"
    r"(?:Property:|Lexeme:|Special:EntityPage/)?([QPL]\d+)(?:[?#].*)?"
)


def expand(name: str, prefixes: Mapping[str, str] | None = None) -> str:
    """The IRI that a prefixed name stands for. Any other text comes back as it is."""
    prefix, colon, rest = name.partition(":")
    base = (prefixes or {}).get(prefix) or PREFIXES.get(prefix)
    return base + rest if colon and base and not rest.startswith("//") else name


def iris(names: str) -> frozenset[str]:
    """The IRIs of prefixed names separated by white space."""
    return frozenset(expand(name) for name in names.split())


def parse_iri(typed: str, prefixes: Mapping[str, str] | None = None) -> str:
    """The IRI that a person means.

    >>> parse_iri(" <https://dbpedia.org/page/Z%C3%BCrich> ")
    'http://dbpedia.org/resource/Zürich'
    >>> parse_iri("https://www.wikidata.org/wiki/Q956") == parse_iri("wd:Q956")
    True
    """
    text = typed.strip().strip("\u200b\ufeff")
    if text[:1] + text[-1:] in ("<>", '""', "''", "“”"):
        text = text[1:-1].strip()
    # The http forms under /entity/ and /resource/ are identifiers, in whatever spelling they have.
    if (page := _WIKIDATA_PAGE.fullmatch(text)) and ("/wiki/" in text or text[4] == "s"):
        return PREFIXES["wd"] + page[1]
    if (page := _DBPEDIA_PAGE.fullmatch(text)) and (page[2] == "page" or text[4] == "s"):
        title = unquote(page[3]).replace(" ", "_")
        title = re.sub(r'["#%<>?\[\\\]^`{|}]', lambda m: quote(m[0]), title)
        return f"http://{page[1]}/resource/{title}"
    iri = expand(text, prefixes)
    if not is_valid_iri(iri):
        raise UsageError(
            f"{typed!r} is not an IRI, or a prefixed name such as dbr:Beijing or dbo:City. "
            "`sparqlcoref search` finds the IRI for a name."
        )
    scheme, _, rest = iri.partition(":")
    if iri == text and not rest.startswith("//") and scheme.lower() not in _BARE_SCHEMES:
        raise UsageError(
            f"The prefix '{scheme}:' of {typed!r} is unknown. "
            "Give the whole IRI, or name the prefix in the config file."
        )
    return iri


def shorten(iri: str) -> str:
    """A prefixed name where the prefix is well known, else the IRI."""
    for prefix, base in PREFIXES.items() if iri.startswith(_BASES) else ():
        if iri.startswith(base) and len(iri) > len(base):
            return f"{prefix}:{iri[len(base) :]}"
    return iri


@cache
def show_path(path: Path) -> str:
    """A path for people to read.

    >>> show_path(("^http://example.org/wrote", "http://xmlns.com/foaf/0.1/name"))
    '^wrote/foaf:name'
    """
    steps = []
    for step in path:
        iri = step.removeprefix("^")
        short = shorten(iri)
        steps.append("^" * (iri != step) + (local_name(iri) if short == iri else short))
    return "/".join(steps) or "(IRI)"
