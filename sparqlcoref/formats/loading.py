"""A result, read back from its JSON."""

from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from os import PathLike
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

import orjson

from sparqlcoref.formats.records import RESULT_FORMAT, VERSION
from sparqlcoref.model.errors import InputError
from sparqlcoref.model.results import Result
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
        rows = {
            key: [
                {"iri": iri, "fingerprint": digest} for iri, digest in record.get(key, {}).items()
            ]
            for key in ("rows", "target_rows")
        }
        result: Result = _built(Result, {"date": "", "links": record["links"]} | record | rows)
    except KeyError as error:
        raise InputError(f"{path} lacks the field {error}.") from None
    except (TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"{path} has a field that is missing or of the wrong type: {error}."
        ) from None
    return result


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
