"""The exact look-up on which every job's blocking rests: which things hold these values."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sparqlcoref.identity.constraints import kind_of_page
from sparqlcoref.model.terms import Term, is_iri
from sparqlcoref.model.vocabulary import NAMES
from sparqlcoref.sources.store import Classes, Holders, Store

Held = dict[Term, list[tuple[str, str]]]
"""For each value, its holders as (predicate, subject)."""


class Bearers(NamedTuple):
    """`crowded` are the values with too many holders to list."""

    held: Held
    crowded: set[Term]


def things(found: Holders) -> Held:
    """The holders without blank nodes, statement nodes, categories and the like."""
    return {
        value: [(p, s) for p, s in edges or () if is_iri(s) and not kind_of_page(s)]
        for value, edges in found.items()
    }


def holders_of(
    store: Store,
    values: Collection[Term],
    names: Collection[Term],
    most: int,
    cls: Classes = (),
    naming: Collection[str] = (),
) -> Bearers:
    """Who holds each value, under any property. `names` are those of the values that are names.

    A famous name is also a value of hundreds of other things, such as their region. It is then asked
    again under the well-known naming properties and those in `naming`.
    """
    found = dict(store.holders(values, each=most, cls=cls))
    common = [name for name in names if name in found and found[name] is None]
    found |= store.holders(common, {*NAMES, *naming}, most, cls)
    return Bearers(things(found), {value for value, edges in found.items() if edges is None})


def bearers(
    store: Store,
    names: Collection[Term],
    most: int,
    cls: Classes = (),
    naming: Collection[str] = (),
) -> Bearers:
    return holders_of(store, names, names, most, cls, naming)


def bearers_with(
    store: Store, name: Term, seconds: Sequence[Sequence[Term]], most: int, cls: Classes
) -> list[tuple[str, str]] | None:
    """The bearers of a common name that have a second value too, or None if no value narrows them.

    Each of `seconds` holds the spellings of one value.
    """
    for spellings in seconds:
        found = store.holders([name], each=most, cls=cls, also=(None, spellings))
        if held := things(found).get(name):
            return held
    return None
