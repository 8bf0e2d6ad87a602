"""What a store holds, in figures: its languages, classes and properties, from bounded samples."""

from collections.abc import Iterable
from typing import NamedTuple

from sparqlcoref.model.terms import Term, is_iri, shown
from sparqlcoref.model.vocabulary import TYPE
from sparqlcoref.sources.schema import Schema
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import QueryError
from sparqlcoref.sources.sparql.client import Client
from sparqlcoref.sources.sparql.templates import Query

# Counts stop here: a sample this large gives the ratios, and a full count could take minutes.
STATISTICS_SAMPLE = 50_000
_CLASS_SAMPLE = 300_000
HUB_SAMPLE = 10_000
_LONGEST_LIST = 13_333  # Characters of IRIs in a query. A byte may take three in a form.


class Language(NamedTuple):
    tag: str
    example: str


class Incoming(NamedTuple):
    """The properties that point at a hub. Unless `is_whole`, those of its first statements."""

    properties: set[str]
    is_whole: bool


class Usage(NamedTuple):
    triples: int
    subjects: int
    objects: int


def languages(client: Client, iris: Iterable[str]) -> list[Language]:
    """The languages in which these IRIs are described, the commonest first."""
    written = " ".join(map(templates.write, filter(templates.can_write, iris)))
    if len(written) > _LONGEST_LIST:
        written = written[:_LONGEST_LIST].rpartition(" ")[0]
    if not written:
        return []
    query = Query("languages", ("tag", "n", "example"), {"iris": written})
    rows = client.require(query, "list its languages")
    counted = sorted((-integer(n), shown(t), shown(text or "")) for t, n, text in rows if t)
    return [Language(tag, text) for _, tag, text in counted]


def incoming_properties(client: Client, hub: str) -> Incoming:
    if not templates.can_write(hub):
        return Incoming(set(), is_whole=False)
    slots = {"hub": templates.write(hub), "most": str(HUB_SAMPLE)}
    query = Query(client.exchange.dialect.incoming_template, ("p", "n"), slots)
    try:
        rows = client.select(query)
    except QueryError:
        return Incoming(set(), is_whole=False)
    return Incoming({str(p) for p, _ in rows}, sum(integer(n) for _, n in rows) < HUB_SAMPLE)


def classes(client: Client, schema: Schema) -> dict[str, int]:
    """The classes and their sizes, largest first. In a large store, those of a sample."""
    sizes: dict[str, int] = {}
    for typing in filter(None, (TYPE, schema.instance_of)):
        slots = {"type": templates.write(typing), "most": str(_CLASS_SAMPLE)}
        rows = client.require(Query("classes", ("c", "n"), slots), "list its classes")
        sizes |= {c: integer(n) for c, n in rows if c and is_iri(c) and templates.can_write(c)}
        if sum(integer(n) for _, n in rows) >= _CLASS_SAMPLE:
            client.note(
                f"is too large for its classes to be listed. Only those of its first "
                f"{_CLASS_SAMPLE:,} typed things were seen"
            )
    sizes = {schema.renamings.get(cls, cls): size for cls, size in sizes.items()}
    return dict(sorted(sizes.items(), key=lambda item: (-item[1], item[0])))


def usage(client: Client, predicate: str) -> Usage:
    """How a property is used, from a sample where it is used a lot."""
    if not templates.can_write(predicate):
        return Usage(0, 0, 0)
    slots = {"property": templates.write(predicate), "most": str(STATISTICS_SAMPLE)}
    query = Query("statistics", ("n", "subjects", "objects"), slots, one_row=True)
    rows = client.require(query, f"count {predicate}")
    return Usage(*map(integer, rows[0])) if rows else Usage(0, 0, 0)


def integer(term: Term | None) -> int:
    return int(shown(term)) if term else 0
