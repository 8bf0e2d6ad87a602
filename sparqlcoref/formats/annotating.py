"""Giving users their own table back, with the result in new columns or in those of an earlier run."""

import warnings
from collections.abc import Collection, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from sparqlcoref.formats import spreadsheets
from sparqlcoref.formats.new_columns import Cell, ClusterColumns, LinkColumns, of_one_type
from sparqlcoref.formats.overwriting import check_annotations
from sparqlcoref.formats.spreadsheets import Edits
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.results import Result
from sparqlcoref.sources.endpoint import Endpoint, EndpointLike, Held, as_endpoint
from sparqlcoref.sources.files.annotations import (
    CLUSTER,
    LINK,
    OURS,
    Block,
    Stamp,
    blocks_of,
    link_cells,
    short,
    unnumbered,
)
from sparqlcoref.sources.files.contents import contents
from sparqlcoref.sources.files.outputs import check_output, write_all
from sparqlcoref.sources.files.row_identity import Fingerprint
from sparqlcoref.sources.files.sheet import Sheet, cell_text
from sparqlcoref.sources.files.tables import table_of

_WRITERS = {".xlsx": spreadsheets.to_xlsx, ".csv": spreadsheets.to_csv, ".tsv": spreadsheets.to_tsv}


def annotate(result: Result, source: EndpointLike, path: str | PathLike[str] | None = None) -> Any:
    """Add the result of `link`, `dedupe` or `audit` to the table that was its `source`.

    The columns of an earlier run with this target are filled again, and no column is moved. With a
    `path`, the table is written there as .xlsx, .csv or .tsv. Without one, the source must be a data
    frame, and a copy of it is returned.
    """
    endpoint = as_endpoint(source)
    if path is not None:
        check_output(Path(path), [endpoint.location])
        return write_all({Path(path): [Annotation(endpoint, Path(path)).content(result)]})
    held = endpoint.location
    if not isinstance(held, Held) or isinstance(held.content, bytes):
        raise UsageError(f"{endpoint.name} is not a data frame, so annotate needs a path.")
    frame: Any = held.content
    original = _Original(endpoint)
    edits, header = original.edits(result), original.sheet.header
    indent = len(header) - len(frame.columns)  # An index with a name was read as columns.
    columns: dict[str, list[Cell | None]] = {}
    for n in sorted({n for cells in edits.values() for n in cells}):
        title = frame.columns[n - indent] if n < len(header) else str(edits[0][n])
        old = frame[title].to_list() if n < len(header) else [""] * len(frame)
        cells = (edits.get(row, {}).get(n, cell) for row, cell in enumerate(old, 1))
        columns[title] = of_one_type([cell if cell_text(cell) else "" for cell in cells])
    return (
        frame.assign(**columns)
        if hasattr(frame, "iloc")
        else frame.with_columns(type(frame)(columns))
    )


class Annotation:
    """A table that has been read, and the file that it will be written to."""

    def __init__(self, endpoint: Endpoint, path: Path) -> None:
        if path.suffix.lower() not in _WRITERS:
            raise UsageError(
                f"An annotated table is written as .xlsx, .csv or .tsv, unlike {path}."
            )
        self.path, self._original = path, _Original(endpoint)
        if path.suffix.lower() == ".xlsx":
            spreadsheets.check_fits_xlsx(self._original.sheet)
        self._check()

    def _check(self) -> None:
        check_annotations(self.path, self._original.sheet)

    def content(self, result: Result) -> bytes:
        self._check()  # The file may have been edited during the run.
        return _WRITERS[self.path.suffix.lower()](
            self._original.sheet, self._original.edits(result)
        )


class _Original:
    def __init__(self, endpoint: Endpoint) -> None:
        sheet = None if endpoint.is_remote else contents(endpoint, lambda _: None)
        if not isinstance(sheet, Sheet):
            raise UsageError(f"{endpoint.name} is not a table, so it cannot be annotated.")
        self.sheet, self._endpoint = sheet, endpoint

    def edits(self, result: Result) -> Edits:
        if result.job not in ("link", "dedupe", "audit"):
            raise UsageError("Only the result of link, dedupe or audit can annotate a table.")
        sheet, iris, block = self.sheet, self._iris(result), self._block(result)
        columns = ClusterColumns(result) if result.job == "dedupe" else LinkColumns(result)
        places, titles = _places(columns.titles, block, sheet.header)
        if isinstance(columns, LinkColumns):
            rows = self._of_links(result, columns, iris, block, places, [*sheet.header, *titles])
        else:
            rows = [dict(zip(places, columns.of(iri), strict=True)) for iri in iris]
        edits: Edits = {
            row.number: {n: cell for n, cell in cells.items() if n is not None}
            for row, cells in zip(sheet.rows, rows, strict=True)
        }
        if sheet.header_number is not None:
            edits[sheet.header_number] = dict(enumerate(titles, len(sheet.header)))
        return edits

    def _of_links(
        self,
        result: Result,
        columns: LinkColumns,
        iris: Sequence[str],
        block: Block | None,
        places: Sequence[int | None],
        header: Sequence[str],
    ) -> list[dict[int | None, Cell]]:
        """Each row's cells by their places. A column that `--add` no longer names keeps what holds."""
        added = [n for n in places[len(LINK) :][: len(columns.added)] if n is not None]
        left = [n for n in block.added if n not in added] if block and block.stamp else []
        classes = result.learnt.target_class.split() if result.learnt else ()
        stamp = Stamp.of(result.coverage.target, classes, (header[n] for n in (*added, *left)))
        held = link_cells(self.sheet, block) if block else [None] * len(iris)
        rows: list[dict[int | None, Cell]] = []
        unclear = []
        for row, iri, was in zip(self.sheet.rows, iris, held, strict=True):
            cells = columns.of(iri)
            is_typed = columns.keeps_as_typed(iri, was) if was else False
            if is_typed is None:
                unclear += [row.number] * bool(was and was.is_edited is None and columns.has(iri))
                rows.append({})
                continue
            if was and is_typed and result.job == "audit":
                cells[0] = was.text
            # A typed cell stays unlike its stamp, and so stays a decision.
            written = short(("" if cells[0] else "none") if is_typed else str(cells[0]))
            cells[len(LINK) - 1] = (
                f"{cells[len(LINK) - 1]} {stamp._replace(written=written)}".strip()
            )
            has_changed = was is not None and (was.text != cells[0] or was.is_edited)
            stale: dict[int | None, Cell] = dict.fromkeys(left if has_changed else (), "")
            rows.append(stale | dict(zip(places, cells, strict=True)))
        if unclear:
            warnings.warn(
                f"{len(unclear):,} rows, such as that on line {unclear[0]}, were left as they are. Their "
                "links differ from this run's, and nothing shows whether you typed them. Clear a row's "
                "link_status to confirm its link, or its link_iri to have it replaced.",
                stacklevel=4,
            )
        return rows

    def _block(self, result: Result) -> Block | None:
        """The columns of an earlier run that this one fills again."""
        family = CLUSTER if result.job == "dedupe" else LINK
        blocks = (b for b in blocks_of(self.sheet, family) if family[0] in b.columns)
        titled = ((self.sheet.header[block.columns[family[0]]], block) for block in blocks)
        return next(
            (b for title, b in titled if family is CLUSTER or title == result.coverage.column), None
        )

    def _iris(self, result: Result) -> list[str]:
        """What the result calls each row. Rows without ids may have kept the IRIs of an earlier run."""
        name = self._endpoint.name
        table = table_of(
            self.sheet, Path(self._endpoint.location), self._endpoint.table, lambda _: None
        )
        iris = table.rows
        if table.numbering and result.rows:
            prints = ((row.iri, Fingerprint.parse(row.fingerprint)) for row in result.rows)
            found = {table.written.unchanged(iri, was): iri for iri, was in prints if was}
            iris = [found.get(n, "") for n in range(len(iris))]
        sources = result.sources
        if result.job == "audit":  # It also has links of rows that are gone.
            sources = {row.iri for row in result.rows}
        if strangers := sources.difference(iris):
            raise UsageError(
                f"{min(strangers)} is no row of {name}. Give the same table, with the same "
                "base and id column, as to the job."
            )
        if result.numbering and result.numbering != table.numbering:
            raise UsageError(
                f"The rows of {name} were changed or sorted after the job, which knew them only by "
                "their order. Give the table as it was, or give it an id column."
            )
        return iris


def _places(
    titles: Sequence[str], block: Block | None, header: Sequence[str]
) -> tuple[list[int | None], list[str]]:
    """Where each column goes, and the titles of the new ones. One that the user has deleted stays so."""
    known: dict[str, int | None] = {}
    if block:
        known = dict.fromkeys(title for title in titles if title in OURS)
        known |= {unnumbered(header[n]): n for n in block.added}
        known |= {header[n].removeprefix("'"): n for n in block.added} | block.columns
    new = iter(range(len(header), len(header) + len(titles)))
    places = [known[title] if title in known else next(new) for title in titles]
    return places, _unused([title for title in titles if title not in known], header)


def _unused(titles: Sequence[str], header: Collection[str]) -> list[str]:
    """The titles, numbered where the table has them already."""
    taken = list(header)
    for title in titles:
        tries = (f"{title} {n}" if n > 1 else title for n in range(1, len(taken) + 2))
        taken.append(next(one for one in tries if one not in taken))
    return taken[len(header) :]
