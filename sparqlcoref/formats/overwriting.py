"""Refusing to replace a file that holds work of the user's which would be lost with it."""

import warnings
from collections.abc import Collection, Sequence
from contextlib import closing
from pathlib import Path

from sparqlcoref.formats.answers import MARK, SOURCE_TABLE, file_of
from sparqlcoref.formats.new_columns import AddedColumns
from sparqlcoref.formats.reading import LinkFile, read_file
from sparqlcoref.formats.tabular import COLUMNS
from sparqlcoref.model.errors import SparqlCorefError, UsageError
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import local_name
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.endpoint import Endpoint, TableOptions
from sparqlcoref.sources.files.annotations import annotated_titles, link_columns, names_a_property
from sparqlcoref.sources.files.contents import contents
from sparqlcoref.sources.files.sheet import Page, Sheet


def carried_by(result: Result) -> list[Decision]:
    return [*result.given, *result.decisions, *result.unapplied, *result.history.withdrawn]


def check_replaceable(path: Path, result: Result) -> None:
    """Fail unless the result carries on all of the user's work that is in the file."""
    if file := _read(path):
        _check_set(file, result.job, result.changes is not None)
        _check_decisions(file, carried_by(result))
        _check_additions(file, AddedColumns(result.added).titles)


def check_ahead(path: Path, job: str, given: Sequence[Decision], before: Result | None) -> None:
    """The same before a run, which has yet to read the decisions that are typed into its source."""
    if file := _read(path):
        _check_set(file, job, before is not None)
        _check_decisions(file, [*given, *(carried_by(before) if before else ())], is_early=True)
        _check_additions(file, None)


def _read(path: Path) -> LinkFile | None:
    with warnings.catch_warnings(action="ignore"):
        try:
            return read_file(path, is_lenient=True)
        except SparqlCorefError:  # It is nothing that we could have written.
            return None


def _check_set(file: LinkFile, job: str, is_carried_on: bool) -> None:
    if is_carried_on or not file.record or file.record.get("job") != "link":
        return
    if job == "audit":
        raise UsageError(f"{file.path} is the result that --previous needs. Write to another file.")
    if (result := file.result) and result.history.keeps_iris:
        raise UsageError(
            f"Only {file.path} knows the IRIs under which some rows were published. Give it to link with "
            "--previous, or write to another file."
        )


def _check_decisions(file: LinkFile, carried: Collection[Decision], is_early: bool = False) -> None:
    """A result only has copies, so it gives way to any other decisions, which are the user's later word."""
    if file.is_result and any(one.same is not None or one.id for one in carried):
        return
    known, standing = set(carried), {one.id for one in carried if one.same is not None} - {""}
    lost = [
        one
        for one in (file.answers if file.is_result else file.own_answers)
        if one not in known and not (is_early and file_of(one.id) == SOURCE_TABLE)
        if (one.id in standing if one.same is None else one.id not in standing)
    ]
    if lost:
        flag = "--previous" if file.record and file.record.get("job") == "link" else "--decisions"
        raise UsageError(
            f"{file.path} holds decisions that this run does not carry on: {len(lost):,}, such as that on "
            f"{lost[0].source_label or lost[0].source}. Give it with {flag}, or write to another file."
        )


def _check_additions(file: LinkFile, added: Collection[str] | None) -> None:
    """Fail if a review sheet has columns or sheets of the user's. None is for any columns of `--add`."""
    titles = file.listed.titles
    if MARK not in titles:
        return
    place = titles[titles.index("reason") : titles.index(MARK)] if "reason" in titles else ()
    excused = (x for x in place if added is None or names_a_property(x))
    ours = {*COLUMNS, "source_row", "target_row", MARK, "", *(added or ()), *excused}
    lost = [f"the column '{x}'" for x in titles if ours.isdisjoint([x, x.lstrip("'"), x.lower()])]
    if file.path.suffix.lower() == ".xlsx":
        from openpyxl import load_workbook

        with closing(load_workbook(file.path, read_only=True)) as book:
            lost += (f"the sheet '{name}'" for name in book.sheetnames[1:])
    if lost:
        raise UsageError(f"{file.path} has {lost[0]}, which would be lost. Write to another file.")


def check_annotations(path: Path, source: Sheet) -> None:
    """Fail if the file is an annotated table with IRIs or columns of the user's that the `source` lacks."""
    title = (
        source.original.title
        if isinstance(source.original, Page) and source.original.file
        else None
    )
    table = TableOptions(sheet=title if path.suffix.lower() == ".xlsx" else None)
    try:
        sheet = contents(Endpoint(path, table=table), lambda _: None) if path.is_file() else None
    except SparqlCorefError:
        return
    if not isinstance(sheet, Sheet) or not (ours := annotated_titles(sheet, surely=True)):
        return
    typed, known = (
        {c.text for one in link_columns(s) for c in one.cells if c.is_edited}
        for s in (sheet, source)
    )
    # A Q-number in one table is a whole IRI in the next.
    names = {local_name(text) for text in known}
    lost = [
        f"'{text}' typed as a link" if text else "a link that was cleared"
        for text in sorted(typed)
        if local_name(text) not in names
    ]
    after = sheet.header[min(map(sheet.header.index, ours)) :]
    lost += (f"the column '{x}'" for x in after if x not in ours and x not in source.header)
    if lost:
        raise UsageError(
            f"{path} has {lost[0]}, which the source lacks. Give it as the source, or write elsewhere."
        )
