"""Whether a store still has the things that were linked, at the cost of one row for each."""

from collections.abc import Collection

from sparqlcoref.model.terms import is_valid_iri
from sparqlcoref.model.vocabulary import TYPE
from sparqlcoref.sources.sparql import patterns
from sparqlcoref.sources.sparql.templates import Query
from sparqlcoref.sources.store import Store


def untyped(iris: Collection[str], store: Store) -> set[str]:
    """Those that have no class, as is so of what was deleted, merged or made a redirect."""
    if store.rows:
        return {iri for iri in iris if iri not in store.rows.numbers}
    valid = set(filter(is_valid_iri, iris))
    if not valid:
        return set(iris)
    typing = patterns.stating({TYPE, store.schema.instance_of or TYPE}, ())
    found = store.client.lookup(Query("typed", ("k",), {"properties": typing}), valid)
    return {iri for iri in iris if iri not in valid or found.get(iri) == []}
