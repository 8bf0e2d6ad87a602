"""Writing a table as it was read, with some cells filled in."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from sparqlcoref.formats.new_columns import Cell, in_xml, no_formula
from sparqlcoref.model.errors import UsageError
from sparqlcoref.sources.files.sheet import Page, Sheet, cell_text

Edits: TypeAlias = dict[int, dict[int, Cell]]
"""Cells by the number of their row, and their place in the header. Places past it are new columns."""

MOST_ROWS, _LONGEST_CELL, _LARGEST, _FIRST_YEAR = 1 << 20, 32_767, 10**15, 1900  # Excel's.


class _Row(NamedTuple):
    number: int
    cells: Sequence[object]
    text: str | None = None
    """As a CSV file spelt it."""


def _rows(sheet: Sheet) -> Iterator[_Row]:
    """All of them: titles, comments and empty rows too."""
    if isinstance(page := sheet.original, Page):
        yield from (_Row(number, cells) for number, cells in enumerate(page.rows, page.first))
        return
    lines, at = page.removesuffix("\n").split("\n"), 0
    first = sheet.header_number or sheet.rows[0].number
    while at < len(lines):
        # Above the header a quotation mark may be left open, so there each line stands alone.
        rest = (f"{lines[n]}\n" for n in range(at, len(lines) if at + 1 >= first else at + 1))
        reader = csv.reader(rest, delimiter=sheet.delimiter, skipinitialspace=True)
        cells = next(reader)
        text = "\n".join(lines[at : at + reader.line_num])
        yield _Row(at + 1, cells if '"' in text else text.split(sheet.delimiter), text)
        at += reader.line_num


def _in_file(sheet: Sheet, edits: Edits, width: int) -> Edits:
    """By their places in the file, whose rows are `width` cells wide at most."""
    own = len(sheet.header)
    return {
        number: {n + (sheet.indent if n < own else width - own): cell for n, cell in cells.items()}
        for number, cells in edits.items()
    }


def to_csv(sheet: Sheet, edits: Edits) -> bytes:
    """A CSV file keeps its separator and the very spelling of its cells."""
    return _delimited(sheet, edits, "," if sheet.delimiter == "\t" else sheet.delimiter)


def to_tsv(sheet: Sheet, edits: Edits) -> bytes:
    return _delimited(sheet, edits, "\t")


def _delimited(sheet: Sheet, edits: Edits, delimiter: str) -> bytes:
    rows, mark, lines = list(_rows(sheet)), re.escape(delimiter), []
    field = re.compile(rf'{mark}( *"(?:[^"]|"")*"[^{mark}]*|[^{mark}]*)')
    needs_quotes = re.compile(rf'["\r\n{mark}]').search
    width = max(
        sheet.indent + len(sheet.header), *(len(r.cells) for r in rows if r.number in edits)
    )
    edits = _in_file(sheet, edits, width)

    def quoted(text: str) -> str:
        return '"{}"'.format(text.replace('"', '""')) if needs_quotes(text) else text

    for number, cells, text in rows:
        if text is None or delimiter != sheet.delimiter:
            spelt = [quoted(cell if isinstance(cell, str) else cell_text(cell)) for cell in cells]
        else:
            spelt = field.findall(delimiter + text) if number in edits else [text]
        for n, cell in edits.get(number, {}).items():
            spelt += [""] * (n + 1 - len(spelt))
            spelt[n] = quoted(str(no_formula(cell)))
        lines.append(f"{delimiter.join(spelt)}\r\n")
    # Without a byte-order mark, Excel reads a CSV file in the local code page.
    return "".join(lines).encode("utf-8-sig")


def check_fits_xlsx(sheet: Sheet) -> None:
    longest = max(len(cell) for row in sheet.rows for cell in row.cells)
    if sheet.rows[-1].number >= MOST_ROWS or longest > _LONGEST_CELL:
        raise UsageError(
            f"A workbook holds {MOST_ROWS:,} rows, and {_LONGEST_CELL:,} characters in a cell. "
            "This table needs more, so annotate it as .csv."
        )


def to_xlsx(sheet: Sheet, edits: Edits) -> bytes:
    """An .xlsx file keeps all that it has. Any other table is made into one first."""
    from sparqlcoref.formats.workbook_edits import Workbook

    page = sheet.original if isinstance(sheet.original, Page) else Page("", [])
    places = {number: number for number in edits}
    if not page.file:
        rows = list(_rows(sheet))
        places = {row.number: place for place, row in enumerate(rows, 1)}
        page = _filled(rows, page)
    book, own = Workbook(page.file, page.title), sheet.indent + len(sheet.header)
    width = max(
        own, book.last_formula, *map(len, page.rows), *(merge.columns.stop for merge in page.merges)
    )
    cells = {
        places[r]: {n + 1: x for n, x in some.items()}
        for r, some in _in_file(sheet, edits, width).items()
    }
    header = None if sheet.header_number is None else places[sheet.header_number]
    for number, values in cells.items():
        book.put(number, values, like=own if number == header else None)
    if (last := max((n for some in cells.values() for n in some), default=0)) > width:
        book.extend(range(width + 1, last + 1), header, cells[header] if header else {})
    return bytes(book)


def _filled(rows: Sequence[_Row], page: Page) -> Page:
    from openpyxl import Workbook

    book = Workbook()
    worksheet: Any = book.worksheets[0]
    worksheet.title = re.sub(r"[\\*?:/\[\]]", " ", page.title)[:31] or worksheet.title
    for place, row in enumerate(rows, 1):
        for column, value in enumerate(row.cells, 1):
            put(worksheet, place, column, value)
    for down, across in page.merges:
        worksheet.merge_cells(None, down.start + 1, across.start + 1, down.stop, across.stop)
    book.save(out := io.BytesIO())
    return replace(page, title=worksheet.title, file=out.getvalue())


def put(worksheet: Any, row: int, column: int, value: object) -> Any:
    """A text is stored as text, whatever it starts with."""
    cell = worksheet.cell(row, column)
    if _is_native(value):
        cell.value = (
            value.date() if isinstance(value, datetime) and value.time() == time() else value
        )
    elif text := value if isinstance(value, str) else cell_text(value):
        cell.value = in_xml(text)
        cell.data_type = "s"
        if no_formula(text) != text:  # Or editing the cell would turn it into one.
            cell.quotePrefix = True
    return cell


def _is_native(value: object) -> bool:
    """Whether a workbook can hold the value as it is."""
    if isinstance(value, int | float | Decimal):
        return value == value and -_LARGEST < value < _LARGEST
    if getattr(value, "tzinfo", None):
        return False
    return (
        value.year >= _FIRST_YEAR
        if isinstance(value, date)
        else isinstance(value, time | timedelta)
    )
