"""Posting lists: the things that hold a value, which every store can give from its index."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sparqlcoref.identity.constraints import kind_of_page
from sparqlcoref.model.terms import Term, is_iri
from sparqlcoref.model.vocabulary import NAMES
from sparqlcoref.sources.store import Classes, Holders, Store

Postings = dict[Term, list[tuple[str, str]]]
"""For each value, its posting list of (predicate, subject)."""


class Listed(NamedTuple):
    """`crowded` are the values that are too frequent to list."""

    postings: Postings
    crowded: set[Term]


def things(found: Holders) -> Postings:
    """The lists without blank nodes, statement nodes, categories and the like."""
    return {
        value: [(p, s) for p, s in edges or () if is_iri(s) and not kind_of_page(s)]
        for value, edges in found.items()
    }


def posting_lists(
    store: Store,
    names: Collection[Term],
    longest: int,
    cls: Classes = (),
    naming: Collection[str] = (),
    others: Collection[Term] = (),
) -> Listed:
    """Who holds each of the names and other values, under any property.

    A famous name is also a value of hundreds of other things, such as their region. It is then asked
    again under the well-known naming properties and those in `naming`.
    """
    found = dict(store.holders({*names, *others}, each=longest, cls=cls))
    common = [name for name in names if name in found and found[name] is None]
    found |= store.holders(common, {*NAMES, *naming}, longest, cls)
    return Listed(things(found), {value for value, edges in found.items() if edges is None})


def intersected(
    store: Store, name: Term, seconds: Sequence[Sequence[Term]], longest: int, cls: Classes
) -> list[tuple[str, str]] | None:
    """The bearers of a common name that have a second value too, or None if no value narrows them.

    Each of `seconds` holds the spellings of one value.
    """
    for spellings in seconds:
        found = store.holders([name], each=longest, cls=cls, also=(None, spellings))
        if postings := things(found).get(name):
            return postings
    return None
