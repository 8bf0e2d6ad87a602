"""Which line of a table is its header, and which of the others are data."""

import re
from collections import Counter
from collections.abc import Iterable

from sparqlcoref.model.errors import InputError
from sparqlcoref.sources.files import cells
from sparqlcoref.sources.files.grid import Line
from sparqlcoref.sources.files.text_files import Warn
from sparqlcoref.values.numbers import parse_number

_SEEN = 200  # Rows that show what a column holds.
_YEAR = re.compile(r"(?:19|20)\d\d")
_BRACKETED = re.compile(r"[(\[].*[)\]]")
_UNIT = re.compile(r"[^\W\d]{1,5}[23²³]?(/\w+)?|%")
_NO_UNIT = re.compile(r"[-–—=]*")


def header_and_rows(
    lines: list[Line], name: str, warn: Warn, *, is_table: bool
) -> tuple[Line, list[Line]]:
    """A header that had to be made up has the number 0. `is_table` is what the file's kind says."""
    if not lines or not (lines[1:] or lines[0].cells[1:] or is_table):
        raise InputError(f"{name} is neither RDF nor a table with a header and rows.")
    counts = Counter(len(line.filled) for line in lines)
    usual = max(counts, key=lambda filled: (counts[filled], filled))
    # A title fills fewer cells than the rows do; a header fills as many, or lacks a corner.
    first = next(
        i for i, line in enumerate(lines) if len(line.filled) >= max(usual - 1, min(usual, 2))
    )
    first = _past_remarks(lines, first)
    # A header may also lack several titles. The row under it then gives itself away as data.
    if (
        first
        and _is_data(*lines[first : first + 2])
        and _could_be_a_header(lines[first - 1], usual)
    ):
        first -= 1
    if first:
        warn(f"{name}: the lines above the header on line {lines[first].number} were skipped.")
    top, rows = lines[first], lines[first + 1 :]
    top.cells[0] = top.cells[0].lstrip("# ") or top.cells[0]
    if _is_data(top, *rows[:1]):
        warn(f"{name}: line {top.number} looks like data, so the table is read without a header.")
        top, rows = Line(0, [""] * len(top.cells)), [top, *rows]
    rows = [row for row in rows if row.cells != top.cells]
    if rows and _is_of_units(rows[0], rows[1:]):
        warn(f"{name}, line {rows.pop(0).number}: the row of units was skipped.")
    if len(rows) > 1 and re.fullmatch(r"(grand )?(total|sum)s?:?", rows[-1].cells[0].lower()):
        warn(f"{name}, line {rows.pop().number}: the row of totals was skipped.")
    if not rows:
        raise InputError(f"{name} has a header and no rows.")
    width = len(top.cells)
    for row in rows:
        if any(row.cells[width:]):
            raise InputError(
                f"{name}, line {row.number}: {len(row.cells)} cells under a header of {width}. "
                "Put cells that hold the separator in quotation marks."
            )
        row.cells.extend([""] * (width - len(row.cells)))
    return Line(top.number, titles(top.cells)), rows


def titles(written: Iterable[str]) -> list[str]:
    """One for each column, and no two alike."""
    header: list[str] = []
    for number, title in enumerate(written, 1):
        title = " ".join(title.split()) if re.search(r"\w", title) else f"column {number}"
        header.append(f"{title} {number}" if title in header else title)
    return header


def _is_data(line: Line, below: Line | None = None) -> bool:
    """Whether it has figures or URLs just as the next line has. Years over other figures are titles."""
    columns = [
        (a, b) for a, b in zip(line.cells, below.cells if below else (), strict=False) if a and b
    ]
    years = [b for a, b in columns if _YEAR.fullmatch(a)]
    if not below or (len(years) > 1 and not any(map(_YEAR.fullmatch, years))):
        return False
    has_figures = any(any(_shape(cell)) for cell in line.cells)
    return has_figures and all(_shape(a) == _shape(b) for a, b in columns)


def _past_remarks(lines: list[Line], first: int) -> int:
    """Over a narrow table, a remark such as "Author: | Jane" fills as many cells as a header.

    So it counts as one only if the table stands apart from it, or is wider.
    """
    after = next((i for i in range(first, len(lines) - 1) if not _is_remark(lines[i])), first)
    is_apart = lines[after].number > lines[after - 1].number + 1
    return after if is_apart or len(lines[after].filled) > 2 else first


def _is_remark(line: Line) -> bool:
    return [cell.endswith(":") for cell in line.filled] == [True, False]


def _could_be_a_header(line: Line, width: int) -> bool:
    filled = line.filled
    return len(filled) >= max(width / 2, 2) and not any(any(_shape(cell)) for cell in filled)


def _shape(cell: str) -> tuple[bool, bool]:
    return parse_number(cell) is not None, "://" in cell


def _is_of_units(row: Line, rows: list[Line]) -> bool:
    """Whether the row says what the columns are measured in, such as "km²" or "(text)".

    A real row has a name or an id first, so only brackets and short symbols outweigh a first cell.
    """
    if row.cells[1:] and all(map(_NO_UNIT.fullmatch, row.cells)):
        return True
    over_figures, elsewhere = list[str](), list[str]()
    for n, cell in enumerate(row.cells):
        if cells.filled([cell]):
            below = cells.filled(other.cells[n] for other in rows[:_SEEN] if n < len(other.cells))
            is_unit = _are_figures(below) if rows else _UNIT.fullmatch(cell) and cell.islower()
            (over_figures if is_unit else elsewhere).append(cell)
    if any(_are_figures([cell]) for cell in over_figures):
        return False
    are_bracketed = all(map(_BRACKETED.fullmatch, elsewhere))
    if not any(map(str.isalnum, row.cells[0])):
        is_marked = any(map(_BRACKETED.fullmatch, over_figures))
        return bool(over_figures or elsewhere) and (are_bracketed or is_marked)
    symbols = [_BRACKETED.fullmatch(cell) or _UNIT.fullmatch(cell) for cell in over_figures]
    return bool(rows and symbols) and all(symbols) and are_bracketed


def _are_figures(values: list[str]) -> bool:
    return bool(cells.decimal_marks(values) or cells.date_orders(values))
