"""Giving users their own table back, with the result in new columns."""

import warnings
from collections.abc import Collection, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from sparqlcoref.formats import spreadsheets
from sparqlcoref.formats.new_columns import Cell, ClusterColumns, LinkColumns, of_one_type
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.results import Result
from sparqlcoref.sources.endpoint import Endpoint, EndpointLike, Held, as_endpoint
from sparqlcoref.sources.files.annotations import CLUSTER, LINK, annotated_columns
from sparqlcoref.sources.files.contents import contents
from sparqlcoref.sources.files.sheet import Sheet
from sparqlcoref.sources.files.tables import identify, numbering
from sparqlcoref.sources.files.text_files import check_output, write_whole

_WRITERS = {".xlsx": spreadsheets.to_xlsx, ".csv": spreadsheets.to_csv, ".tsv": spreadsheets.to_tsv}


def annotate(result: Result, source: EndpointLike, path: str | PathLike[str] | None = None) -> Any:
    """Add the result of `link`, `dedupe` or `audit` to the table that was its `source`.

    The new columns replace those of an earlier run. With a `path`, the table is written there as .xlsx,
    .csv or .tsv. Without one, the source must be a data frame, and a copy of it is returned.
    """
    endpoint = as_endpoint(source)
    if path is not None:
        check_output(Path(path), [endpoint.location])
        return Annotation(endpoint, Path(path)).write(result)
    held = endpoint.location
    if not isinstance(held, Held) or isinstance(held.content, bytes):
        raise UsageError(f"{endpoint.name} is not a data frame, so annotate needs a path.")
    frame: Any = held.content
    titles, cells = _Original(endpoint).new_cells(result)
    own = list(frame.columns)
    stale = [own[n] for n in annotated_columns(list(map(str, own)), _titles_of(result))]
    frame = frame.drop(columns=stale) if hasattr(frame, "iloc") else frame.drop(stale)
    rows = [cells.get(number, [""] * len(titles)) for number in range(1, len(frame) + 1)]
    columns = {t: of_one_type([row[n] for row in rows]) for n, t in enumerate(titles)}
    return frame.assign(**columns) if hasattr(frame, "iloc") else frame.hstack(type(frame)(columns))


def _titles_of(result: Result) -> Sequence[str]:
    """Those by which the columns of an earlier run of this job are known."""
    return CLUSTER if result.job == "dedupe" else LINK


class _Original:
    def __init__(self, endpoint: Endpoint) -> None:
        sheet = None if endpoint.is_remote else contents(endpoint, lambda _: None)
        if not isinstance(sheet, Sheet):
            raise UsageError(f"{endpoint.name} is not a table, so it cannot be annotated.")
        self.sheet, self._name = sheet, endpoint.name
        self._iris = identify(sheet, Path(endpoint.location), endpoint.table)[2]

    def new_cells(self, result: Result) -> tuple[list[str], dict[int, list[Cell]]]:
        """The new titles, and the new cells of each row by its number."""
        if result.job not in ("link", "dedupe", "audit"):
            raise UsageError("Only the result of link, dedupe or audit can annotate a table.")
        sources = {link.source for link in result.links} | {one.source for one in result.unlinked}
        if result.job == "audit":  # It also has links of rows that are gone.
            sources = {row.iri for row in result.rows}
        if strangers := sources.difference(self._iris):
            raise UsageError(
                f"{min(strangers)} is no row of {self._name}. Give the same table, with the same "
                "base and id column, as to the job."
            )
        if result.numbering and result.numbering != numbering(self.sheet):
            raise UsageError(
                f"The rows of {self._name} were changed or sorted after the job, which knew them only by "
                "their order. Give the table as it was, or give it an id column."
            )
        columns = (ClusterColumns if result.job == "dedupe" else LinkColumns)(result)
        rows = zip(self.sheet.rows, self._iris, strict=True)
        cells = {row.number: columns.of(iri) for row, iri in rows}
        stale = annotated_columns(self.sheet.header, _titles_of(result))
        kept = [title for n, title in enumerate(self.sheet.header) if n not in stale]
        titles = _unused(columns.titles, kept)
        if dropped := [self.sheet.header[n] for n in stale if self.sheet.header[n] not in titles]:
            warnings.warn(
                f"These columns stood among an earlier run's, and were left out: {', '.join(dropped)}.",
                stacklevel=3,
            )
        return titles, cells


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

    def write(self, result: Result) -> None:
        sheet = self._original.sheet
        titles, cells = self._original.new_cells(result)
        if sheet.header_number is not None:
            cells[sheet.header_number] = list(titles)
        stale = annotated_columns(spreadsheets.header_of(sheet), _titles_of(result))
        write_whole(self.path, _WRITERS[self.path.suffix.lower()](sheet, cells, stale))


def _unused(titles: Sequence[str], header: Collection[str]) -> list[str]:
    """The titles, numbered where the table has them already."""
    taken = list(header)
    for title in titles:
        tries = (f"{title} {n}" if n > 1 else title for n in range(1, len(taken) + 2))
        taken.append(next(one for one in tries if one not in taken))
    return taken[len(header) :]
