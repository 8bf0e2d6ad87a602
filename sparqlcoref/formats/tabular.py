"""A result as a table with a row for each link: CSV, a workbook or Parquet."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sparqlcoref.formats.answers import MARK, mark, with_id
from sparqlcoref.formats.new_columns import AddedColumns, Cell, no_formula, of_one_type
from sparqlcoref.formats.publication import Terms
from sparqlcoref.formats.records import DECIDED, UNAPPLIED, UNLINKED, fingerprints, with_rows
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.evidence import printable
from sparqlcoref.model.extras import require
from sparqlcoref.model.results import Result, Status
from sparqlcoref.model.terms import escape_iri
from sparqlcoref.model.upkeep import Decision

COLUMNS = (
    *("source", "target", "status", "confidence", "decision"),
    *("source_label", "target_label", "reason"),
)
_VERDICTS = {True: "right", False: "wrong", None: ""}
# What a spreadsheet would run as a formula, or turn into a number or a date.
_NOT_TEXT = re.compile(r"[=+\-@']|[\d\s.,:/%eE+-]+$")


def _table(result: Result, unlinked: bool) -> Iterator[list[Cell]]:
    """The header and the rows, with every decision. The last columns let one be followed or taken back."""
    added, ends = AddedColumns(result.added), fingerprints(result)
    unapplied = [one for one in result.unapplied if not one.made_for]
    applied = {(one.source, one.target): one for one in with_rows(result.decisions, result)}
    carried = [(one.source_row, one.target_row) for one in (*applied.values(), *unapplied)]
    sides = [n for n, known in enumerate(ends) if known or any(rows[n] for rows in carried)]
    yield [*COLUMNS, *added.titles, *(("source_row", "target_row")[n] for n in sides), MARK]

    def row(said: Decision, status: str, confidence: Cell, reason: str) -> list[Cell]:
        said = replace(
            with_id(said) if said.same is not None else said,
            source=escape_iri(said.source),
            target=escape_iri(said.target),
        )
        verdict = "none" if said.same is False and not said.target else _VERDICTS[said.same]
        return [
            *(said.source, said.target, status, confidence, verdict),
            *map(printable, (said.source_label, said.target_label, reason)),
            *added.of([said.target] * (status == Status.ACCEPTED)),
            *((said.source_row, said.target_row)[n] or "" for n in sides),
            mark(said, len(result.history.withdrawn)),
        ]

    def on(source: str, target: str, *labels: str) -> Decision:
        """The decision on the pair, which may be no answer."""
        said = applied.pop((source, target), None) or applied.pop((target, source), None)
        return replace(
            with_id(said) if said else Decision("", "", None),
            source=source,
            target=target,
            source_row=ends[0].get(source),
            target_row=ends[1].get(target),
            source_label=labels[0],
            target_label=labels[1],
        )

    for x in result.links:
        yield row(
            on(x.source, x.target, x.source_label, x.target_label),
            str(x.status),
            x.confidence,
            x.reason,
        )
    for one in result.unlinked:
        if unlinked or (one.source, "") in applied:
            yield row(on(one.source, "", one.source_label, ""), UNLINKED, "", one.reason)
    yield from (row(one, DECIDED, "", "") for one in applied.values())
    yield from (row(one, UNAPPLIED, "", "it could not be applied") for one in unapplied)


def to_csv(result: Result, terms: Terms) -> str:
    out, table = io.StringIO(), _table(result, terms.unlinked)
    csv.writer(out).writerows(
        [*map(_as_text, row[: len(COLUMNS)]), *map(no_formula, row[len(COLUMNS) :])]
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
