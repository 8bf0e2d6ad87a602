"""The IRIs of a Wikibase, which have the same shapes under any host name."""

import re
from functools import cache

from sparqlcoref.model.terms import Term

DIRECT_CLAIM = "http://wikiba.se/ontology#directClaim"
STATEMENTS = "/entity/statement/"

_ITEM = re.compile(r".*/entity/Q\d+")
_DIRECT = re.compile(r".*/prop/direct/P\d+")
_OF_NODES = re.compile(r"[^^].*/prop/(?:statement|qualifier|reference)/P\d+")
_NODE = re.compile(rf"{STATEMENTS}|/(?:reference|value)/[0-9a-f]{{10,}}\Z")


def is_item(iri: str) -> bool:
    return _ITEM.fullmatch(iri) is not None


def is_item_id(text: str) -> bool:
    return re.fullmatch(r"Q\d+", text) is not None


def is_direct_property(iri: str) -> bool:
    return _DIRECT.fullmatch(iri) is not None


@cache
def is_node_property(predicate: str) -> bool:
    """Whether only statement and reference nodes have it."""
    return _OF_NODES.fullmatch(predicate) is not None


def is_statement_node(term: Term) -> bool:
    """Whether it is a statement, reference or value node. These repeat their item's values."""
    return isinstance(term, str) and _NODE.search(term) is not None
