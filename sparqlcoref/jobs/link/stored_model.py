"""The model of `link` as text in a result, so that a later run can judge new rows by it.

It is JSON, packed with zlib and base64. Only the classes that a model can hold are rebuilt, and none of
their code runs for it. A model is tied to the code that fitted it: one of another make is not used.
"""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from functools import cache
from typing import Any, get_args, get_type_hints

import numpy as np

from sparqlcoref.deciding.cardinality import Limits
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.model.version import __version__

VERSION = 2
"""Raise it when the same numbers come to mean something else."""
_MOST_BYTES = 256 << 20
_ARRAYS = {"f": float, "b": bool, "i": np.intp}


@dataclass(frozen=True)
class StoredModel:
    scorer: MatchModel
    limits: Limits
    settings: tuple[str, ...]
    """What must be equal for it to serve another run."""
    has_scanned: bool
    rests_on_graph: bool
    """Whether most links came by their neighbours, which the model alone does not weigh."""


@cache
def _classes() -> dict[str, type]:
    """Those that a stored model can hold, found by following the annotations."""
    found: dict[str, type] = {}
    todo: list[Any] = [StoredModel]
    while todo:
        kind = todo.pop()
        todo += get_args(kind)
        is_ours = isinstance(kind, type) and kind.__module__.startswith("sparqlcoref.")
        if is_ours and found.get(kind.__name__) is not kind:
            assert kind.__name__ not in found, kind
            found[kind.__name__] = kind
            todo += () if issubclass(kind, Enum) else get_type_hints(kind).values()
    return found


def _make() -> str:
    return f"{VERSION} {__version__}"


def packed(model: StoredModel) -> str:
    text = json.dumps(_plain(model), separators=(",", ":"))
    return f"{_make()} {b64encode(zlib.compress(text.encode())).decode()}"


def unpacked(text: str) -> StoredModel | None:
    """None if it is of another make, or damaged."""
    make, _, content = text.rpartition(" ")
    try:
        data = zlib.decompressobj().decompress(b64decode(content), _MOST_BYTES)
        model = _rebuilt(json.loads(data)) if make == _make() else None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, zlib.error):
        return None
    return model if isinstance(model, StoredModel) else None


def _plain(value: Any) -> Any:
    """A list stands for anything but a plain value, and starts with the name of its type."""
    if isinstance(value, Enum):
        return [type(value).__name__, value.name]
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray):
        return ["array", value.dtype.kind, value.shape, value.ravel().tolist()]
    if type(value).__name__ in _classes():
        return [
            type(value).__name__,
            {name: _plain(getattr(value, name)) for name in _fields(type(value))},
        ]
    if isinstance(value, Mapping):
        return ["dict", *sorted(([_plain(k), _plain(v)] for k, v in value.items()), key=repr)]
    if isinstance(value, set | frozenset):
        return ["set", *sorted(map(_plain, value), key=repr)]
    assert type(value) in (tuple, list), type(value)
    return ["tuple", *map(_plain, value)]


def _fields(kind: Any) -> tuple[str, ...]:
    return tuple(f.name for f in fields(kind)) if is_dataclass(kind) else (*kind.__annotations__,)


def _rebuilt(plain: Any) -> Any:
    if not isinstance(plain, list):
        return plain
    name, *parts = plain
    if name == "array":
        return np.array(parts[2], dtype=_ARRAYS[parts[0]]).reshape(parts[1])
    if name == "dict":
        return {_rebuilt(key): _rebuilt(value) for key, value in parts}
    if name in ("set", "tuple"):
        return (frozenset if name == "set" else tuple)(map(_rebuilt, parts))
    kind: Any = _classes()[name]
    if issubclass(kind, Enum):
        return kind[parts[0]]
    if parts[0].keys() != set(_fields(kind)):
        raise KeyError(name)
    values = {field: _rebuilt(value) for field, value in parts[0].items()}
    if issubclass(kind, tuple):
        return kind(**values)
    made = object.__new__(kind)
    for field, value in values.items():
        object.__setattr__(made, field, value)
    return made
