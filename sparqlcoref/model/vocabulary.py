"""Well-known terms, and what a property's own name gives away."""

import re
from functools import cache
from urllib.parse import unquote

import regex

from sparqlcoref.model.evidence import Kind
from sparqlcoref.model.prefixes import expand, iris
from sparqlcoref.model.terms import Path, local_name

TYPE = expand("rdf:type")
INSTANCE_OF = expand("wdt:P31")
TYPE_PROPERTIES = frozenset({TYPE, INSTANCE_OF})
LABEL = expand("rdfs:label")
SEE_ALSO = expand("rdfs:seeAlso")
SUBCLASS_OF = expand("rdfs:subClassOf")
SUBCLASS_PROPERTIES = iris("rdfs:subClassOf wdt:P279")
ALT_LABEL = expand("skos:altLabel")
ABOUT = expand("schema:about")
REDIRECTS = expand("dbo:wikiPageRedirects")
DISAMBIGUATES = expand("dbo:wikiPageDisambiguates")
SAME_AS = expand("owl:sameAs")
DIFFERENT_FROM = iris("owl:differentFrom wdt:P1889")
IDENTITY_PROPERTIES = {
    SAME_AS: Kind.SAME_AS,
    expand("skos:exactMatch"): Kind.EXACT_MATCH,
    expand("schema:sameAs"): Kind.SCHEMA_SAME_AS,
    expand("sdo:sameAs"): Kind.SCHEMA_SAME_AS,
    expand("wdt:P2888"): Kind.WIKIDATA_EXACT_MATCH,
    REDIRECTS: Kind.DBPEDIA_REDIRECT,
}
HOMEPAGE = expand("foaf:homepage")
ROW = "urn:table:Row"
"""The class of a table's rows."""
KNOWS = expand("foaf:knows")
MBOX = expand("foaf:mbox")
MBOX_SHA1 = expand("foaf:mbox_sha1sum")

TITLES = iris(
    "rdfs:label skos:prefLabel foaf:name schema:name sdo:name gn:name dcterms:title dc:title"
)
ALIASES = iris("skos:altLabel schema:alternateName sdo:alternateName gn:alternateName")
NAMES = TITLES | ALIASES | iris("gn:officialName dbp:name")
SUMMARIES = iris(
    "schema:description sdo:description rdfs:comment dcterms:description dc:description "
    "dbo:description dbo:abstract skos:definition"
)
# Statements about identity or about the page, which say nothing of the thing itself.
BOOKKEEPING = (
    TYPE_PROPERTIES
    | DIFFERENT_FROM
    | iris(
        "owl:sameAs skos:exactMatch skos:closeMatch schema:sameAs sdo:sameAs wdt:P460 "
        "dbo:wikiPageWikiLink dbo:wikiPageRedirects dbo:wikiPageDisambiguates dbo:wikiPageID "
        "dbo:wikiPageRevisionID dbo:wikiPageLength dbp:wikiPageUsesTemplate prov:wasDerivedFrom "
        "rdfs:isDefinedBy void:inDataset dcterms:modified dcterms:license schema:dateModified "
        "schema:version"
    )
)
# Wikidata's properties are numbered, so the ones that comparisons rely on are named here.
_WIKIDATA_WORDS = {
    expand(f"wdt:{number}"): words
    for number, words in {
        "P569": "birth date",
        "P570": "death date",
        "P571": "founding date",
        "P577": "release date",
        "P625": "point",
        "P1082": "population",
        "P1448": "official name",
        "P1476": "title",
    }.items()
}
_WORD = regex.compile(r"\p{Lu}?[\p{Ll}\p{Lo}\p{M}]+|\p{Lu}+(?!\p{Ll})|\d+")
_NAME_WORDS = frozenset({"name", "names", "label", "title", "synonym", "alias"})
_PART_WORDS = frozenset({"first", "given", "last", "family", "middle", "sur", "nick", "file"})
_PART_OF_WORDS = frozenset(
    {"address", "contact", "geo", "geometry", "identifier", "card", "point", "location", "position"}
    | {"coordinates"}
)
_KINDS_OF_NAME = frozenset(
    {"has", "alt", "alternate", "alternative", "pref", "preferred", "official", "full", "generic"}
    | {"common", "original", "short", "display", "native", "birth", "ascii", "en", "english"}
)


@cache
def words_of(predicate: str) -> tuple[str, ...]:
    """The words of a property's or class's name.

    >>> words_of("http://example.org/hasBirth_date")
    ('has', 'birth', 'date')
    """
    name = _WIKIDATA_WORDS.get(predicate) or local_name(predicate)
    name = re.sub(r"^[A-Z]\d+i?_", "", name)  # CIDOC CRM numbers its terms.
    return tuple(word.lower() for word in _WORD.findall(unquote(name).replace("²", "2")))


@cache
def names_something(predicate: str) -> bool:
    """Whether the property holds a whole name of its subject."""
    words = set(words_of(predicate))
    return predicate in NAMES or bool(words & _NAME_WORDS and words <= _NAME_WORDS | _KINDS_OF_NAME)


def is_name(path: Path) -> bool:
    """Whether the path holds a whole name of the entity. The empty path is its IRI's own name."""
    return not path or (len(path) == 1 and names_something(path[0]))


def is_name_part(path: Path) -> bool:
    """Whether the path holds a given name, a family name or the like."""
    words = words_of(path[0]) if len(path) == 1 else ()
    return bool({"surname", "forename", "firstname", "lastname", "givenname"} & set(words)) or (
        "name" in words and bool(_PART_WORDS.intersection(words))
    )


def leads_to_part(predicate: str) -> bool:
    """Whether its value is a part of the subject, so that address/street is as good as street."""
    return bool(_PART_OF_WORDS.intersection(words_of(predicate)))
