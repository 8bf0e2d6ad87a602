"""A result as a table with a row for each link: CSV, a workbook or Parquet."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

from sparqlcoref.formats.new_columns import AddedColumns, Cell, no_formula, of_one_type
from sparqlcoref.formats.publication import Terms
from sparqlcoref.formats.records import UNAPPLIED, UNLINKED, decision_on, fingerprints
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.evidence import printable
from sparqlcoref.model.extras import require
from sparqlcoref.model.results import Result, Status
from sparqlcoref.model.terms import escape_iri

_COLUMNS = (
    *("source", "target", "status", "confidence", "decision"),
    *("source_label", "target_label", "reason"),
)
_VERDICTS = {True: "right", False: "wrong", None: ""}
# What a spreadsheet would run as a formula, or turn into a number or a date.
_NOT_TEXT = re.compile(r"[=+\-@']|[\d\s.,:/%eE+-]+$")


def _table(result: Result, unlinked: bool) -> Iterator[list[Cell]]:
    """The header and the rows. The last columns let a decision follow its row in a table."""
    added, ends = AddedColumns(result.added), fingerprints(result)
    sides = [n for n, known in enumerate(ends) if known]
    yield [*_COLUMNS, *added.titles, *(("source_row", "target_row")[n] for n in sides)]
    for x in result.links:
        yield [
            *(escape_iri(x.source), escape_iri(x.target), str(x.status), x.confidence),
            *(
                _VERDICTS[decision_on(x)],
                *map(printable, (x.source_label, x.target_label, x.reason)),
            ),
            *added.of([x.target] * (x.status is Status.ACCEPTED)),
            *(ends[n].get((x.source, x.target)[n], "") for n in sides),
        ]
    alone = {decision.source for decision in result.decisions if not decision.target}
    for one in (one for one in result.unlinked if unlinked or one.source in alone):
        yield [
            *(escape_iri(one.source), "", UNLINKED, "", "none" * (one.source in alone)),
            *(printable(one.source_label), "", printable(one.reason), *added.of([])),
            *(ends[n].get((one.source, "")[n], "") for n in sides),
        ]
    for d in result.unapplied:
        yield [
            *(
                escape_iri(d.source),
                escape_iri(d.target),
                UNAPPLIED,
                "",
                _VERDICTS[d.same] if d.target else "none",
            ),
            *(
                printable(d.source_label),
                printable(d.target_label),
                "its row was not found",
                *added.of([]),
            ),
            *((d.source_row, d.target_row)[n] or "" for n in sides),
        ]


def to_csv(result: Result, terms: Terms) -> str:
    out, table = io.StringIO(), _table(result, terms.unlinked)
    csv.writer(out).writerows(
        [*map(_as_text, row[: len(_COLUMNS)]), *map(no_formula, row[len(_COLUMNS) :])]
        for row in table
    )
    return out.getvalue()


def _as_text(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and _NOT_TEXT.match(cell) else cell


def to_xlsx(result: Result, terms: Terms) -> bytes:
    from openpyxl import Workbook

    from sparqlcoref.formats.spreadsheets import MOST_ROWS, put

    rows = list(_table(result, terms.unlinked))
    if len(rows) > MOST_ROWS:
        raise UsageError(
            f"A workbook holds {MOST_ROWS:,} rows. These links need more, so write .csv."
        )
    book = Workbook()
    sheet: Any = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "links", "A2"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            put(sheet, number, column, value)
    for letter, width in zip("ABCDEFGH", (36, 44, 10, 11, 10, 28, 28, 80), strict=True):
        sheet.column_dimensions[letter].width = width
    sheet.auto_filter.ref = sheet.dimensions
    book.save(out := io.BytesIO())
    return out.getvalue()


def to_parquet(result: Result, terms: Terms) -> bytes:
    require("pyarrow", "parquet", "Writing Parquet")
    import pyarrow
    from pyarrow import parquet

    header, *rows = _table(result, terms.unlinked)
    columns = [of_one_type([row[n] for row in rows]) for n in range(len(header))]
    empty = [pyarrow.float64() if title == "confidence" else pyarrow.string() for title in header]
    arrays = [
        pyarrow.array(cells, None if any(cell is not None for cell in cells) else kind)
        for cells, kind in zip(columns, empty, strict=True)
    ]
    parquet.write_table(
        pyarrow.Table.from_arrays(arrays, list(map(str, header))), out := io.BytesIO()
    )
    return out.getvalue()
