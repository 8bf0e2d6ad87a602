"""Reading what a client asks, and naming what is wrong with it."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

import orjson

from sparqlcoref.jobs.reconcile import Question
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.evidence import clip

T = TypeVar("T")
ToIri = Callable[[str], str]

MOST_BYTES = 1 << 20
MOST_QUERIES = 500
_MOST_COLUMNS = 100  # Properties and their further values, in one batch.
_MOST_TYPES = 10
_MOST_IDS = 5000
_CANDIDATES = 5
_WORDS: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}


class TooLargeError(UsageError):
    """The request is well formed, and asks too much at once."""


def questions(text: str, to_iri: ToIri) -> dict[str, Question]:
    batch = _typed(_json(text, "queries"), dict, "queries")
    _at_most(len(batch), MOST_QUERIES, "queries")
    found = {
        key: _question(query, f"queries.{clip(key, 40)}", to_iri) for key, query in batch.items()
    }
    columns = {
        (predicate, [p for p, _ in one.facts[:n]].count(predicate))
        for one in found.values()
        for n, (predicate, _) in enumerate(one.facts)
    }
    _at_most(len(columns), _MOST_COLUMNS, "properties and values")
    _at_most(len({cls for one in found.values() for cls in one.classes}), _MOST_TYPES, "types")
    return found


def extension(text: str, to_iri: ToIri) -> tuple[dict[str, str], dict[str, str]]:
    """The ids of the entities and of the properties, each with its IRI."""
    query = _typed(_json(text, "extend"), dict, "extend")
    ids = _typed(query.get("ids"), list, "extend.ids")
    properties = _typed(query.get("properties"), list, "extend.properties")
    _at_most(len(ids), _MOST_IDS, "ids")
    _at_most(len(properties), _MOST_COLUMNS, "properties")
    named = (_typed(one, dict, "each of extend.properties").get("id") for one in properties)
    return (
        {id_: to_iri(id_) for id_ in (_typed(one, str, "each of extend.ids") for one in ids)},
        {id_: to_iri(id_) for id_ in (_typed(one, str, "each property's id") for one in named)},
    )


def _question(query: object, where: str, to_iri: ToIri) -> Question:
    fields = {key: value for key, value in _typed(query, dict, where).items() if value is not None}
    if not ("query" in fields or fields.get("properties")):
        raise UsageError(f"{where} needs a query or properties.")
    limit, strictness = fields.get("limit", _CANDIDATES), fields.get("type_strict", "any")
    if isinstance(limit, bool) or not isinstance(limit, int | float) or limit < 0:
        raise UsageError(f"{where}.limit must be a number, and not negative.")
    if strictness not in ("any", "all", "should"):
        raise UsageError(f"{where}.type_strict must be any, all or should.")
    types = (_typed(one, str, f"{where}.type") for one in _listed(fields.get("type", [])))
    facts = []
    for given in _typed(fields.get("properties", []), list, f"{where}.properties"):
        fact = _typed(given, dict, f"each of {where}.properties")
        predicate = _property(_typed(fact.get("pid"), str, f"each pid of {where}"), to_iri)
        if "v" not in fact:
            raise UsageError(f"{where}: the property {clip(predicate, 80)} has no v.")
        facts += [(predicate, _value(value, where, to_iri)) for value in _listed(fact["v"])]
    _at_most(len(facts), _MOST_COLUMNS, "properties and values")
    return Question(
        _typed(fields.get("query", ""), str, f"{where}.query"),
        tuple(facts),
        tuple(sorted({to_iri(one) for one in types if one})),
        strictness == "all",
        int(limit) or _CANDIDATES,
    )


def _property(pid: str, to_iri: ToIri) -> str:
    """OpenRefine lets its user type a plain word, which is then read as a column's title is."""
    if re.fullmatch(r"P\d+", pid):
        raise UsageError(
            f"Give the property {pid} as an IRI, or a prefixed name such as wdt:{pid}."
        )
    return to_iri(pid) if ":" in pid else pid


def _value(value: object, where: str, to_iri: ToIri) -> object:
    if isinstance(value, list):
        raise UsageError(f"{where}: a value must be a string, a number, a boolean or an entity.")
    if not isinstance(value, dict):
        return value
    id_ = _typed(value.get("id"), str, f"the id of an entity in {where}")
    try:
        return to_iri(id_)
    except UsageError:  # It was reconciled with another service.
        return _typed(value.get("name", id_), str, f"the name of an entity in {where}")


def _json(text: str, name: str) -> object:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise UsageError(
            f"{name} is not JSON: {error.msg}, at character {error.pos + 1}."
        ) from None


def _typed(value: object, kind: type[T], what: str) -> T:
    if not isinstance(value, kind):
        raise UsageError(f"{what} must be {_WORDS[kind]}.")
    return value


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _at_most(count: int, most: int, what: str) -> None:
    if count > most:
        raise TooLargeError(f"One request may hold {most:,} {what}, and this has {count:,}.")
