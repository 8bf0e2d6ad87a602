"""What a batch of `link` comes to, and its form in the cache: JSON, so that it can run no code."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
import orjson

from sparqlcoref.deciding.selection import Entry, Sifted
from sparqlcoref.jobs.link.propagation.compared import Compared
from sparqlcoref.jobs.link.review import Review
from sparqlcoref.judging.comparison.outlines import Fact
from sparqlcoref.judging.relations.by_values import ByValues
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.results import Link, Status, Unlinked
from sparqlcoref.model.upkeep import Candidate, Row
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import NameStyle, Value

FORMAT = 2  # Of what is saved. An outcome in another one is worked out again.


class Outcome(NamedTuple):
    """`crowded` are the sources whose name has too many bearers to compare, each with that name."""

    sifted: Sifted
    crowded: dict[str, str]
    compared: Compared
    review: Review


def saved(outcome: Outcome) -> str:
    (entries, leftovers, dropped), crowded, (pairs, values), review = outcome
    plain = [
        (*entry[:-1], [(e.iri, list(e.values.items()), e.source) for e in entry.ends])
        for entry in entries
    ]
    columns = [column.tolist() for column in values]
    return orjson.dumps(
        [plain, leftovers, dropped, crowded, pairs, columns, review], default=tuple
    ).decode()


def restored(text: str) -> Outcome:
    entries, leftovers, dropped, crowded, pairs, columns, (rows, others) = orjson.loads(text)
    unlinked = [Unlinked(**fields) for fields in leftovers]
    sifted = Sifted([_entry(*fields) for fields in entries], unlinked, dropped)
    compared = Compared([(a, b) for a, b in pairs], ByValues(*map(np.array, columns)))
    rows = [Row(r["iri"], r["fingerprint"], tuple(r["titles"]), tuple(r["cells"])) for r in rows]
    return Outcome(sifted, crowded, compared, Review(rows, [Candidate(**one) for one in others]))


def _entry(link: dict[str, Any], odds: float, further: float, outline: Any, ends: Any) -> Entry:
    link["evidence"] = tuple(Evidence(**e | {"kind": Kind(e["kind"])}) for e in link["evidence"])
    link |= {"status": Status(link["status"]), "target_classes": tuple(link["target_classes"])}
    facts = (
        Fact(ValueKind(kind), scale, tuple(map(_value, some))) for kind, scale, some in outline
    )
    a, b = (
        Entity(iri, {tuple(path): tuple(types) for path, types in values}, source)
        for iri, values, source in ends
    )
    return Entry(Link(**link), odds, further, tuple(facts), (a, b))


def _value(fields: list[Any]) -> Value:
    """JSON has lists for tuples, and null for a margin with no bound."""
    value = Value._make(tuple(field) if isinstance(field, list) else field for field in fields)
    return value._replace(
        style=NameStyle(value.style), margin=inf if None in fields else value.margin
    )
