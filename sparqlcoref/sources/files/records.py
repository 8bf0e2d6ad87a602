"""Tables that name their own columns: JSON records, JSON Lines, Parquet and data frames."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from io import BytesIO
from typing import Any

from sparqlcoref.model.errors import InputError
from sparqlcoref.model.extras import require
from sparqlcoref.sources.files.grid import Line
from sparqlcoref.sources.files.header import titles
from sparqlcoref.sources.files.sheet import Page, Sheet, cell_text

PARQUET = b"PAR1"
_JSON_LD = frozenset({"@context", "@graph", "@id"})


def json_sheet(text: str, name: str) -> Sheet | None:
    """A list of objects, an object that holds one such list, or one object after another.

    None for JSON-LD.
    """
    documents = list(_documents(text, name))
    records = [r for d in documents for r in (d if isinstance(d, list) else [d])]
    if any(isinstance(record, dict) and not _JSON_LD.isdisjoint(record) for record in records):
        return None
    if len(documents) == 1 and isinstance(documents[0], dict):
        lists = {key: v for key, v in documents[0].items() if _are_records(v)}
        if len(lists) > 1:
            raise InputError(
                f"{name} holds several lists of records: {', '.join(lists)}. Keep one."
            )
        records = next(iter(lists.values())) if lists else _keyed(documents[0]) or records
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f"{name}, record {number}: this is not an object.")
    return _of_records(records, name)


def _documents(text: str, name: str) -> Iterator[Any]:
    decoder, at = json.JSONDecoder(strict=False), 0
    try:
        while at < len(text):
            if text[at].isspace():
                at += 1
            else:
                document, at = decoder.raw_decode(text, at)
                yield document
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: this is not JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} nests too deep or holds a huge number.") from None


def _keyed(document: dict[str, Any]) -> list[dict[str, Any]]:
    """An object of objects: columns by row number, as pandas writes them, or else records by id."""
    if not _are_records(list(document.values())):
        return []
    numbers = dict.fromkeys(key for inner in document.values() for key in inner)
    if all(map(str.isdigit, numbers)):
        return [{title: column.get(n) for title, column in document.items()} for n in numbers]
    return [{"key": key} | record for key, record in document.items()]


def _are_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def parquet_sheet(data: bytes, name: str) -> Sheet:
    require("pyarrow", "parquet", f"Reading {name}")
    from pyarrow import ArrowException, parquet

    try:
        return _of_records(parquet.ParquetFile(BytesIO(data)).read().to_pylist(), name)
    except (ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is not valid Parquet: {error}".strip()) from None


def frame_sheet(frame: Any, name: str) -> Sheet:
    """Of pandas or Polars. An index counts as a column if it has a name."""
    if not hasattr(frame, "iloc"):
        return _of_records(frame.to_dicts(), name)
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    plain = [[v.tolist() if hasattr(v, "tolist") else v for v in row] for row in rows]
    return sheet_of(list(frame.columns), plain, name)


def _of_records(records: Iterable[Mapping[str, object]], name: str) -> Sheet:
    flat: list[dict[str, list[object]]] = []
    for record in records:
        flat.append({})
        for key, value in _leaves(record, ""):
            flat[-1].setdefault(key, []).append(value)
    keys = list(dict.fromkeys(key for record in flat for key in record))
    cells = ((record.get(key, [None]) for key in keys) for record in flat)
    return sheet_of(keys, [[c if c[1:] else c[0] for c in row] for row in cells], name)


def _leaves(value: object, key: str) -> Iterator[tuple[str, object]]:
    """A nested value goes by its whole path, as in `address.city`."""
    todo = [(key, value)]
    while todo:
        key, value = todo.pop()
        if isinstance(value, Mapping):
            todo += ((f"{key}.{k}" if key else k, v) for k, v in reversed([*value.items()]))
        elif isinstance(value, list):
            todo += ((key, item) for item in reversed(value))
        elif isinstance(value, str):  # JSON can spell half a character, which no file can hold.
            yield key, value if value.isascii() else value.encode(errors="replace").decode()
        else:
            yield key, value


def sheet_of(header: Sequence[object], rows: Sequence[list[object]], name: str) -> Sheet:
    lines = [Line(n, list(map(cell_text, row))) for n, row in enumerate(rows, 1)]
    if not (lines := [line for line in lines if any(line.cells)]):
        raise InputError(f"{name} has no rows.")
    page = Page("", [list(header), *rows], first=0)
    return Sheet(titles(map(cell_text, header)), 0, lines, page)
