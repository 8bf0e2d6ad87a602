"""Telling by what a file holds whether it is RDF or a table, and which kind of table."""

import re
import unicodedata
from pathlib import Path

from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.sources.endpoint import Endpoint, Held
from sparqlcoref.sources.files import records
from sparqlcoref.sources.files.grid import split_rows, without_fence
from sparqlcoref.sources.files.header import header_and_rows
from sparqlcoref.sources.files.rdf_syntax import syntax_of
from sparqlcoref.sources.files.sheet import Sheet
from sparqlcoref.sources.files.text_files import ARCHIVES, COMPRESSED, Warn, decode, read_bytes
from sparqlcoref.sources.files.workbooks import workbook_sheet

_NESTED_LISTS = re.compile(r'\s*\[\s*\[\s*["\d]')
_COMMENTS = re.compile(r"\A(?:\s*(?://|#).*\n)+")
_RDF_SUFFIXES = {".nt", ".nq", ".ttl", ".trig", ".n3", ".rdf", ".owl", ".xml", ".jsonld"}


def suffix_of(path: Path) -> str:
    return Path(path.stem).suffix.lower() if path.suffix in COMPRESSED else path.suffix.lower()


def contents(endpoint: Endpoint, warn: Warn) -> Sheet | str:
    """The table, or else the text of the RDF."""
    location, name = endpoint.location, endpoint.name
    data = location.content if isinstance(location, Held) else read_bytes(Path(location))
    if isinstance(data, bytes) and data.startswith(ARCHIVES):
        return workbook_sheet(data, name, endpoint.table.sheet, warn)
    if endpoint.table.sheet is not None:
        raise UsageError(f"{name} is not a workbook, so it has no sheet '{endpoint.table.sheet}'.")
    if not isinstance(data, bytes):
        return records.frame_sheet(data, name)
    if data.startswith(records.PARQUET) and b"\0" in data:
        return records.parquet_sheet(data, name)
    text, suffix = decode(data, name, warn, endpoint.encoding), suffix_of(Path(location))
    if isinstance(location, Held) and not text.strip():
        raise InputError(f"{name} is empty.")
    if suffix not in _RDF_SUFFIXES and (json := _json_in(text)):
        return records.json_sheet(json, name) or json
    if (
        _NESTED_LISTS.match(text)
        or syntax_of(text)
        or (suffix in _RDF_SUFFIXES and not _is_table(text))
    ):
        return text
    lines, delimiter = split_rows(unicodedata.normalize("NFC", text), name)
    header, rows = header_and_rows(lines, name, warn, is_table=suffix in (".csv", ".tsv"))
    return Sheet(header.cells, header.number or None, rows, text, delimiter)


def _json_in(text: str) -> str:
    """If it is JSON, the text without a Markdown fence or comments at the top. Lines keep their numbers."""
    bare = without_fence(text)
    if top := _COMMENTS.match(bare):
        bare = "\n" * top[0].count("\n") + bare[top.end() :]
    return bare if _NESTED_LISTS.match(bare) or syntax_of(bare) == "json" else ""


def _is_table(text: str) -> bool:
    first = text.lstrip().partition("\n")[0]
    return any(mark in first for mark in ",;\t") and not any(mark in first for mark in "<#:")
