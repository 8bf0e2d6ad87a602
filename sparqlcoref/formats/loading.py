"""A result, read back from its JSON."""

from dataclasses import fields, is_dataclass, replace
from enum import Enum
from functools import cache
from os import PathLike
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

import orjson

from sparqlcoref.formats.records import RESULT_FORMAT, VERSION, decision_on
from sparqlcoref.model.errors import InputError
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import is_placeholder_iri
from sparqlcoref.model.upkeep import Coverage, Decision
from sparqlcoref.model.vocabulary import SAME_AS
from sparqlcoref.sources.files.text_files import read_text


def read_result(path: str | PathLike[str]) -> Result:
    """The result that was written as JSON, by this or an earlier release."""
    try:
        record = orjson.loads(read_text(Path(path), lambda _: None))
    except orjson.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not a whole result, such as -o result.json writes."
        ) from None
    if not isinstance(record, dict) or record.get("format") != RESULT_FORMAT:
        raise InputError(f"{path} is not a result of sparqlcoref, such as -o result.json writes.")
    return result_of(record, path)


def result_of(record: dict[str, Any], path: object) -> Result:
    try:
        if record["version"] > VERSION:
            raise InputError(f"{path} was written by a later sparqlcoref. Upgrade to read it.")
        history = record.get("history", {})
        predicates = {*history.get("predicates", ()), record.get("predicate", SAME_AS)}
        history = history | {"retired": _rows(history, "retired"), "predicates": sorted(predicates)}
        parts = {key: _rows(record, key) for key in ("rows", "target_rows")} | {"history": history}
        result: Result = _built(Result, {"date": "", "links": record["links"]} | record | parts)
    except KeyError as error:
        raise InputError(f"{path} lacks the field {error}.") from None
    except (TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"{path} has a field that is missing or of the wrong type: {error}."
        ) from None
    return result if "coverage" in record else _migrated(result, "decisions" in record)


def _rows(record: dict[str, Any], key: str) -> list[dict[str, str]]:
    return [{"iri": iri, "fingerprint": digest} for iri, digest in record.get(key, {}).items()]


def _migrated(result: Result, lists_decisions: bool) -> Result:
    """Earlier releases wrote no coverage and no history, and the first kept decisions only as evidence."""
    shown = (Decision(x.source, x.target, decision_on(x)) for x in result.links)
    decisions = (
        result.decisions if lists_decisions else tuple(d for d in shown if d.same is not None)
    )
    unseen = {row.iri for row in result.rows} - {link.source for link in result.accepted}
    is_numbered = bool(result.numbering) and not all(map(is_placeholder_iri, result.sources))
    is_sample = any(note.endswith("(--limit).") for note in result.notes)
    gone = (
        (c.previous_source, c.previous_target) for c in result.changes or () if c.previous_target
    )
    return replace(
        result,
        decisions=decisions,
        coverage=Coverage(
            is_partial=is_sample or not result.complete,
            pending=() if result.complete else tuple(sorted(unseen)),
        ),
        history=replace(result.history, retracted=tuple(sorted(gone)), keeps_iris=is_numbered),
    )


@cache
def _parts(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in fields(kind)}


def _built(kind: Any, value: Any) -> Any:
    """The value as that type. A field that this release does not know is passed over."""
    if kind in (str, bool, int, float) or isinstance(kind, UnionType):
        options = get_args(kind) or (kind,)
        if type(value) in options or (type(value) is int and float in options):
            return value
        if options[0] not in (str, bool, int, float):
            return _built(options[0], value)
    elif get_origin(kind) is tuple and isinstance(value, list):
        return tuple(_built(get_args(kind)[0], item) for item in value)
    elif isinstance(kind, type) and issubclass(kind, Enum):
        return kind(value)
    elif isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        return kind(
            **{
                name: _built(part, value[name])
                for name, part in _parts(kind).items()
                if name in value
            }
        )
    raise TypeError(f"{str(value)[:40]!r} is not what belongs there")
