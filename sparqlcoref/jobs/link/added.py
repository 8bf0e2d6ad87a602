"""Fetching further properties of linked targets, in the form that a cell wants."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from sparqlcoref.describing.captions import labels_of
from sparqlcoref.describing.vocabulary import definitions, path_name
from sparqlcoref.jobs.link.best_values import with_best_values
from sparqlcoref.model.errors import EndpointError
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Added, AddedValue, Link, Status
from sparqlcoref.model.terms import (
    DATE_TYPES,
    NUMBER_TYPES,
    Literal,
    Term,
    is_blank,
    is_iri,
    shown,
    sort_key,
)
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.values.numbers import parse_number

_MIDNIGHT = re.compile(r"T00:00:00Z?$")
_LARGEST = 10**15  # A spreadsheet rounds a number with more digits.


class Column(NamedTuple):
    """One property's values as the store has them, and the labels of the things among them."""

    property: str
    title: str
    terms: Mapping[str, list[Term]]
    labels: Mapping[str, str]


def added_columns(
    store: Store, links: Iterable[Link], properties: Sequence[str], with_all: bool, run: Run
) -> tuple[Added, ...]:
    """For the accepted links. A store that fails now costs the columns, and not the links."""
    if not properties:
        return ()
    run.progress("Fetching the added columns")
    targets = {link.target for link in links if link.status is Status.ACCEPTED}
    try:
        columns = tuple(map(_as_cells, values_of(store, targets, properties)))
        if not with_all:
            columns = tuple(with_best_values(column, store, run) for column in columns)
    except EndpointError as error:
        run.gap(f"The added columns could not be fetched: {error}")
        return ()
    for column in columns:
        if targets and not column.values:
            run.note(f"No linked target has {shorten(column.property)}, so its column is empty.")
        if several := sum(n > 1 for n in Counter(value.target for value in column.values).values()):
            run.note(
                f"{several:,} targets have several values of {column.title}, which share a cell."
            )
    return columns


def values_of(store: Store, iris: Collection[str], properties: Sequence[str]) -> list[Column]:
    if not properties:
        return []
    found = sorted(store.outgoing(iris, properties).items())
    things = {value for _, edges in found for _, value in edges or () if is_iri(value)}
    labels, vocabulary = labels_of(store, things), definitions(store, properties)
    return [
        Column(
            wanted,
            path_name((wanted,), vocabulary),
            {i: _in_one_language([v for p, v in edges or () if p == wanted]) for i, edges in found},
            labels,
        )
        for wanted in properties
    ]


def _as_cells(column: Column) -> Added:
    values = (
        AddedValue(iri, plain(term))
        if isinstance(term, Literal)
        else AddedValue(iri, column.labels.get(term, term), term)
        for iri, terms in column.terms.items()
        for term in terms
    )
    return Added(column.property, column.title, tuple(values))


def _in_one_language(terms: list[Term]) -> list[Term]:
    """Of texts in many languages, the English ones, or else those of one other language."""
    tags = {term.language for term in terms if isinstance(term, Literal)} - {""}
    best = min(tags, key=lambda tag: (tag != "en", tag[:3] != "en-", tag != "mul", tag), default="")
    kept = (
        t
        for t in terms
        if (t.language in ("", best) if isinstance(t, Literal) else not is_blank(t))
    )
    return sorted(set(kept), key=lambda term: (parse_number(shown(term)) or 0, sort_key(term)))


def plain(term: Literal) -> str | int | float:
    if term.datatype in NUMBER_TYPES:
        with suppress(ValueError):
            if math.isfinite(number := float(term.value)) and abs(number) < _LARGEST:
                return int(number) if number.is_integer() else number
    return _MIDNIGHT.sub("", term.value) if term.datatype in DATE_TYPES else term.value
