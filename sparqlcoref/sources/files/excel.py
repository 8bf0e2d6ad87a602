"""The sheets of .xlsx and .xls files. Hidden sheets come last."""

import re
from collections.abc import Iterator
from io import BytesIO, StringIO
from typing import Any
from zipfile import ZipFile

from sparqlcoref.sources.files.sheet import Merge, Page

_PADDING = re.compile(r"00[0 -]*")
_UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT = re.compile(rb'<c [^>]*t="str"[^>]*>.*?</c>', re.DOTALL)


def has_uncomputed_formulas(data: bytes) -> bool:
    """A program that writes a formula leaves the computing to whoever opens the file."""
    archive = ZipFile(BytesIO(data))
    sheets = (
        archive.read(part) for part in archive.namelist() if part.startswith("xl/worksheets/")
    )
    return any(_UNCOMPUTED.search(_EMPTY_TEXT.sub(b"", sheet)) for sheet in sheets)


def xlsx_pages(data: bytes) -> Iterator[Page]:
    from openpyxl import load_workbook

    sheets: list[Any] = load_workbook(BytesIO(data), data_only=True, keep_links=False).worksheets
    for sheet in sorted(sheets, key=lambda sheet: sheet.sheet_state != "visible"):
        rows: list[list[object]] = []
        # Not iter_rows, which makes a million rows for a sheet with one stray format far down.
        for (r, c), cell in sorted(sheet._cells.items()):
            if cell.value is not None:
                if r > len(rows):
                    rows += [*[[]] * (r - 1 - len(rows)), []]
                rows[-1] += [None] * (c - 1 - len(rows[-1]))
                rows[-1].append(_as_shown(cell.value, cell.number_format))
        merges = [
            Merge(range(m.min_row - 1, m.max_row), range(m.min_col - 1, m.max_col))
            for m in sheet.merged_cells.ranges
        ]
        yield Page(sheet.title, rows, merges, file=data)


def xls_pages(data: bytes) -> Iterator[Page]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value)
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return None if cell.value == "" else _as_shown(cell.value, form.format_str if form else "")

    for sheet in sorted(book.sheets(), key=lambda sheet: bool(sheet.visibility)):
        merges = [Merge(range(a, b), range(c, d)) for a, b, c, d in sheet.merged_cells]
        yield Page(sheet.name, [list(map(value, row)) for row in sheet.get_rows()], merges)


def _as_shown(value: object, form: str | None) -> object:
    """A postcode or a phone number is often a number whose format supplies the leading zeros.

    >>> _as_shown(2134, "00000"), _as_shown(21341001.0, r"00000\\-0000"), _as_shown(2134, "0.00")
    ('02134', '02134-1001', 2134)
    """
    if not isinstance(value, int | float) or not float(value).is_integer() or value < 0:
        return value
    form = re.sub(r'[\\"]|;@$', "", form or "")
    if not _PADDING.fullmatch(form):
        return value
    digits = list(f"{int(value):0{form.count('0')}}")
    shown = [digits.pop() if mark == "0" else mark for mark in reversed(form)]
    return "".join([*digits, *reversed(shown)])
