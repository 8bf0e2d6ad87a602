"""The table on one sheet of a workbook, and what its merged cells mean."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from io import BytesIO
from itertools import pairwise
from zipfile import ZipFile

from sparqlcoref.model.errors import InputError, SparqlCorefError, UsageError
from sparqlcoref.sources.files import excel, opendocument
from sparqlcoref.sources.files.grid import Line
from sparqlcoref.sources.files.header import header_and_rows
from sparqlcoref.sources.files.sheet import Page, Sheet, cell_text
from sparqlcoref.sources.files.text_files import OLD_OFFICE, Warn

_FAR = 500  # Empty columns or rows in a run, past which a few cells are no part of the table.
_STRAYS = 10
_LIST = 20  # Lines in one column that are too many for remarks.


def workbook_sheet(data: bytes, name: str, chosen: str | None, warn: Warn) -> Sheet:
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which we do not read.
            pages = list(_pages(data, name, warn))
    except SparqlCorefError:
        raise
    except Exception as error:  # The readers raise whatever a damaged file trips them over.
        raise InputError(
            f"{name} cannot be read as a workbook ({type(error).__name__}). It may be damaged or "
            "have a password; save it again, or as CSV."
        ) from None
    page = _without_strays(_choice(pages, name, chosen, warn), name, warn)
    lines, indent = _lines(page, name, warn)
    header, rows = header_and_rows(lines, name, warn, is_table=True)
    return Sheet(header.cells, header.number or None, rows, page, indent=indent)


def _pages(data: bytes, name: str, warn: Warn) -> Iterator[Page]:
    if data.startswith(OLD_OFFICE):
        return excel.xls_pages(data)
    archive = ZipFile(BytesIO(data))
    if "content.xml" in archive.namelist():
        return opendocument.pages(archive.read("content.xml"))
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(f"{name} is an archive, and no .xlsx or .ods workbook. Unpack it.")
    if excel.has_uncomputed_formulas(data):
        warn(f"{name} has formulas with no saved value, which count as empty. Open and save it.")
    return excel.xlsx_pages(data)


def _choice(pages: list[Page], name: str, chosen: str | None, warn: Warn) -> Page:
    titles = [page.title for page in pages]
    if chosen is None:
        filled = [p for p in pages if any(any(map(cell_text, row)) for row in p.rows)]
        if not filled:
            raise InputError(f"{name} is empty.")
        page = _first_table(filled)
        if others := [other.title for other in filled if other is not page]:
            warn(f"The sheet '{page.title}' of {name} was read. It also has: {', '.join(others)}.")
        return page
    for page in pages:
        if page.title.strip().lower() == chosen.strip().lower():
            return page
    if chosen.isdecimal() and 0 < int(chosen) <= len(pages):
        return pages[int(chosen) - 1]
    near = get_close_matches(chosen, titles, 1)
    hint = f"Did you mean '{near[0]}'?" if near else f"It has: {', '.join(titles)}."
    raise UsageError(f"{name} has no sheet '{chosen}'. {hint}")


def _first_table(pages: list[Page]) -> Page:
    """A few lines in one column are a cover, unless no other sheet is longer."""
    widths = [[n for row in p.rows if (n := sum(map(bool, map(cell_text, row))))] for p in pages]
    enough = min(max(map(len, widths)), _LIST)
    return next(
        page
        for page, rows in zip(pages, widths, strict=True)
        if len(rows) >= enough or (len(rows) > 1 and max(rows) > 1)
    )


def _without_strays(page: Page, name: str, warn: Warn) -> Page:
    """A slip can leave a cell at the sheet's far end, and so make it billions of cells large."""
    filled = {
        n: [c for c, v in enumerate(row) if v is not None] for n, row in enumerate(page.rows) if row
    }
    height = _end({n: len(some) for n, some in filled.items() if some})
    width = _end(Counter(c for n, some in filled.items() if n < height for c in some))
    strays = [(n, c) for n, some in filled.items() for c in some if n >= height or c >= width]
    if not strays:
        return page
    row, column = strays[0]
    warn(
        f"{name}: what stands far from the table was skipped, as in row {row + 1:,}, column {column + 1:,}."
    )
    return replace(page, rows=[cells[:width] for cells in page.rows[:height]])


def _end(counts: Mapping[int, int]) -> int:
    """Where the rows or columns end, given the cells in each, if a few beyond a wide gap are left out."""
    places, beyond = sorted(counts), 0
    end, most = places[-1] + 1 if places else 0, min(_STRAYS, sum(counts.values()) // 2)
    for before, place in reversed(list(pairwise(places))):
        if (beyond := beyond + counts[place]) > most:
            break
        if place - before > _FAR:
            end = before + 1
    return end


def _lines(page: Page, name: str, warn: Warn) -> tuple[list[Line], int]:
    """The rows that hold something, and their first column. A merged cell fills all that it covers."""
    width = max(map(len, page.rows), default=0)
    covered = {n for merge in page.merges for n in merge.rows[: len(page.rows)]}
    grid = [
        [*map(cell_text, row), *[""] * (width - len(row))] if row or n in covered else []
        for n, row in enumerate(page.rows)
    ]
    used = sorted({column for row in grid for column, cell in enumerate(row) if cell})
    if not used:
        raise InputError(f"The sheet '{page.title}' of {name} is empty.")
    merges = [
        m
        for m in page.merges
        if m.rows[0] < len(grid) and m.columns[0] < width and grid[m.rows[0]][m.columns[0]]
    ]
    wide = {(m.rows[0], m.columns[0]): m for m in merges if len(m.columns) > 1}
    tall = {m.rows[0] for m in merges if len(m.rows) > 1}
    # A title, a caption or headings over groups of columns: nothing but merged cells. Such headings
    # may also stand beside titles that reach down into the header.
    top = next(n for n, row in enumerate(grid) if sum(map(bool, row)) > 1 or n == len(grid) - 1)
    captions = {
        n
        for row, column in wide
        if all((row, c) in wide for c, cell in enumerate(grid[row]) if cell)
        or (row == top and row in tall)
        for n in wide[row, column].rows
    }
    for rows, columns in merges:
        value = grid[rows[0]][columns[0]]
        for row in grid[rows.start : rows.stop]:
            row[columns.start : columns.stop] = [value] * len(row[columns.start : columns.stop])
    if len(used) > 1 and captions:
        warn(f"{name}, line {min(captions) + 1}: merged titles and captions were skipped.")
        grid = [[] if n in captions else row for n, row in enumerate(grid)]
    first = min((next(c for c, cell in enumerate(r) if cell) for r in grid if any(r)), default=0)
    lines = [Line(n, row[first : used[-1] + 1]) for n, row in enumerate(grid, 1) if any(row)]
    return lines, first
