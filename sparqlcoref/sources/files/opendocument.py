"""The sheets of an .ods file. The libraries for it drop merged cells and leading zeros."""

import re
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element, fromstring

from sparqlcoref.sources.files.sheet import Merge, Page

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_PADDED = re.compile(r"0\d[\d -]*")
_MOST_REPEATS = 1 << 20


def pages(content: bytes) -> Iterator[Page]:
    if b"<!ENTITY" in content:
        raise ValueError("a workbook has no use for entities")
    for table in fromstring(content).iter(f"{_TABLE}table"):
        rows: list[list[object]] = []
        merges, number = [], 0
        for row in table.iter(f"{_TABLE}table-row"):
            cells: list[object] = []
            column, repeats = 0, _count(row, "rows-repeated")
            for cell in row:
                times = _count(cell, "columns-repeated")
                if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) is not None:
                    cells += [None] * (column - len(cells)) + [value] * times
                    tall, wide = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                    if tall * wide > 1:
                        merges.append(
                            Merge(range(number, number + tall), range(column, column + wide))
                        )
                column += times
            if cells:  # Empty rows and cells are repeated up to the sheet's end.
                rows += [[]] * (number - len(rows)) + [cells] * repeats
            number += repeats
        yield Page(table.get(f"{_TABLE}name", ""), rows, merges)


def _count(element: Element, what: str) -> int:
    return min(int(element.get(f"{_TABLE}number-{what}", 1)), _MOST_REPEATS)


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_text, cell.findall(f"{_TEXT}p")))
    if kind in ("float", "percentage", "currency") and not _PADDED.fullmatch(shown):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        written = cell.attrib[f"{_OFFICE}date-value"]
        return written if written.startswith("-") else datetime.fromisoformat(written)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return shown or cell.get(f"{_OFFICE}string-value") or None


def _text(element: Element) -> str:
    own = {
        f"{_TEXT}s": " " * min(int(element.get(f"{_TEXT}c", 1)), _MOST_REPEATS),
        f"{_TEXT}tab": "\t",
        f"{_TEXT}line-break": "\n",
    }.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)
