"""Writing a table as it was read, with new cells to the right of its rows."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from sparqlcoref.formats.new_columns import Cell, no_formula
from sparqlcoref.model.errors import UsageError
from sparqlcoref.sources.files.excel import has_uncomputed_formulas
from sparqlcoref.sources.files.sheet import Page, Sheet, cell_text

NewCells = Mapping[int, Sequence[Cell]]
"""By the number of the row that they are added to."""

MOST_ROWS, _LONGEST_CELL, _LARGEST, _FIRST_YEAR = 1 << 20, 32_767, 10**15, 1900  # Excel's.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_WIDTH = 24  # Of a new column, in characters.


class _Row(NamedTuple):
    number: int
    cells: Sequence[object]
    text: str | None = None
    """As a CSV file spelt it."""


def header_of(sheet: Sheet) -> list[str]:
    """With the empty cells before it, so that a position here is one in the file."""
    row = next((row for row in _rows(sheet) if row.number == sheet.header_number), None)
    return list(map(cell_text, row.cells)) if row else []


def _without(rows: Iterable[_Row], stale: Collection[int], delimiter: str) -> list[_Row]:
    """The rows without the cells at these positions. The others keep their spelling."""
    mark, kept = re.escape(delimiter), []
    field = re.compile(rf'{mark}( *"(?:[^"]|"")*"[^{mark}]*|[^{mark}]*)')
    for number, cells, text in rows:
        if stale and text is not None:
            spelt = field.findall(delimiter + text)
            text = delimiter.join(cell for n, cell in enumerate(spelt) if n not in stale)
        kept.append(_Row(number, [cell for n, cell in enumerate(cells) if n not in stale], text))
    return kept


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


def to_csv(sheet: Sheet, new: NewCells, stale: Collection[int]) -> bytes:
    """A CSV file keeps its separator and the very spelling of its rows."""
    return _delimited(sheet, new, stale, "," if sheet.delimiter == "\t" else sheet.delimiter)


def to_tsv(sheet: Sheet, new: NewCells, stale: Collection[int]) -> bytes:
    return _delimited(sheet, new, stale, "\t")


def _delimited(sheet: Sheet, new: NewCells, stale: Collection[int], delimiter: str) -> bytes:
    rows, out = _without(_rows(sheet), stale, sheet.delimiter), io.StringIO()
    writer = csv.writer(out, delimiter=delimiter)
    width = max(len(row.cells) for row in rows if row.number in new)
    for number, cells, text in rows:
        padding: list[Cell] = [""] * (width - len(cells))
        more = [*padding, *map(no_formula, new[number])] if number in new else []
        if text is None or delimiter != sheet.delimiter:
            writer.writerow([*(c if isinstance(c, str) else cell_text(c) for c in cells), *more])
        else:
            out.write(text)
            writer.writerow(["", *more] if more else [])
    # Without a byte-order mark, Excel reads a CSV file in the local code page.
    return out.getvalue().encode("utf-8-sig")


def check_fits_xlsx(sheet: Sheet) -> None:
    longest = max(len(cell) for row in sheet.rows for cell in row.cells)
    if sheet.rows[-1].number >= MOST_ROWS or longest > _LONGEST_CELL:
        raise UsageError(
            f"A workbook holds {MOST_ROWS:,} rows, and {_LONGEST_CELL:,} characters in a cell. "
            "This table needs more, so annotate it as .csv."
        )


def to_xlsx(sheet: Sheet, new: NewCells, stale: Collection[int]) -> bytes:
    """An .xlsx file keeps its formatting and its other sheets."""
    rows = _without(_rows(sheet), stale, sheet.delimiter)
    page = sheet.original if isinstance(sheet.original, Page) else Page("", [])
    worksheet = _reopened(page) if page.file else _filled(rows, page)
    if page.file:
        _delete(worksheet, stale)
    places = {row.number: place for place, row in enumerate(rows, 1)}
    width = max([len(row.cells) for row in rows] + [merge.columns.stop for merge in page.merges])
    if page.file:  # A formula with no saved value is no empty cell.
        width = max(
            [width, *(c for (_, c), cell in worksheet._cells.items() if cell.data_type == "f")]
        )
    for number, cells in new.items():
        for column, value in enumerate(cells, width + 1):
            cell = put(worksheet, places.get(number, number), column, value)
            if number == sheet.header_number:
                cell.font = copy(worksheet.cell(places[number], width).font)
    added = range(width + 1, width + 1 + max(map(len, new.values())))
    _show(worksheet, added)
    _widen_filters(worksheet, added, sheet.header_number)
    worksheet.parent.save(out := io.BytesIO())
    return out.getvalue()


def _delete(worksheet: Any, columns: Collection[int]) -> None:
    """openpyxl moves the cells, and leaves filters and tables as wide as they were."""
    from openpyxl.worksheet.cell_range import CellRange

    def narrow(area: Any, column: int) -> int | None:
        """The column's place in the area, if it was in it."""
        cells = CellRange(area.ref) if area and area.ref else None
        if not (cells and cells.min_col <= column <= cells.max_col > cells.min_col):
            return None
        cells.max_col -= 1
        area.ref = cells.coord
        return int(column - cells.min_col)

    for column in sorted((n + 1 for n in columns), reverse=True):
        narrow(worksheet.auto_filter, column)
        for table in worksheet.tables.values():
            narrow(table.autoFilter, column)
            if (place := narrow(table, column)) is not None:
                del table.tableColumns[place]
    # Not delete_cols, which makes a cell for every place up to the furthest one.
    cells, worksheet._cells = worksheet._cells, {}
    for (row, column), cell in cells.items():
        if column - 1 not in columns:
            cell.column = column - sum(n + 1 < column for n in columns)
            worksheet._cells[row, cell.column] = cell


def _show(worksheet: Any, added: range) -> None:
    """Columns may be hidden or formatted as a range, which must not overlap the new ones."""
    from openpyxl.utils import get_column_letter

    for letter, columns in list(worksheet.column_dimensions.items()):
        if columns.min and columns.min >= added.start:
            del worksheet.column_dimensions[letter]
        elif columns.max:
            columns.max = min(columns.max, added.start - 1)
    for column in added:
        worksheet.column_dimensions[get_column_letter(column)].width = _WIDTH


def _widen_filters(worksheet: Any, added: range, header: int | None) -> None:
    """Sorting moves only the columns within a filter or a table, and would leave the links behind."""
    from openpyxl.worksheet.cell_range import CellRange
    from openpyxl.worksheet.table import TableColumn

    def widened(area: Any) -> bool:
        cells = CellRange(area.ref) if area and area.ref else None
        if not cells or (cells.min_row, cells.max_col) != (header, added.start - 1):
            return False
        cells.max_col = added[-1]
        area.ref = cells.coord
        return True

    widened(worksheet.auto_filter)
    for table in filter(widened, worksheet.tables.values()):
        widened(table.autoFilter)
        last = max(column.id for column in table.tableColumns)
        for number, column in enumerate(added, last + 1):
            title = worksheet.cell(header, column).value
            table.tableColumns.append(TableColumn(number, name=title))


def _reopened(page: Page) -> Any:
    """openpyxl keeps either formulas or their values. Only the values can be read by any program."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        book = load_workbook(
            io.BytesIO(page.file), data_only=not has_uncomputed_formulas(page.file)
        )
    return book[page.title]


def _filled(rows: Sequence[_Row], page: Page) -> Any:
    from openpyxl import Workbook

    worksheet = Workbook().worksheets[0]
    worksheet.title = re.sub(r"[\\*?:/\[\]]", " ", page.title)[:31] or worksheet.title
    for place, row in enumerate(rows, 1):
        for column, value in enumerate(row.cells, 1):
            put(worksheet, place, column, value)
    for down, across in page.merges:
        worksheet.merge_cells(None, down.start + 1, across.start + 1, down.stop, across.stop)
    return worksheet


def put(worksheet: Any, row: int, column: int, value: object) -> Any:
    """A text is stored as text, whatever it starts with."""
    cell = worksheet.cell(row, column)
    if _is_native(value):
        cell.value = (
            value.date() if isinstance(value, datetime) and value.time() == time() else value
        )
    elif text := value if isinstance(value, str) else cell_text(value):
        cell.value = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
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
