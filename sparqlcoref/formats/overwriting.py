"""Refusing to replace a file that holds decisions which would be lost with it."""

import warnings
from collections.abc import Collection
from pathlib import Path

from sparqlcoref.formats.answers import SOURCE_TABLE, file_of
from sparqlcoref.formats.reading import read_file
from sparqlcoref.model.errors import SparqlCorefError, UsageError
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import local_name
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.endpoint import Endpoint, TableOptions
from sparqlcoref.sources.files.annotations import annotated_titles, link_columns
from sparqlcoref.sources.files.contents import contents
from sparqlcoref.sources.files.sheet import Page, Sheet


def carried_by(result: Result) -> list[Decision]:
    return [*result.given, *result.decisions, *result.unapplied, *result.history.withdrawn]


def check_carried(path: Path, carried: Collection[Decision], is_early: bool = False) -> None:
    """Fail unless the run carries on all that a person has said in the file.

    A result only has copies, so it gives way to any other decisions, which are the user's later word.
    If it `is_early`, the run has yet to read those that are typed into its source.
    """
    with warnings.catch_warnings(action="ignore"):
        try:
            file = read_file(path, is_lenient=True)
        except SparqlCorefError:  # It is nothing that we could have written.
            return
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
        flag = "--previous" if file.is_result else "--decisions"
        raise UsageError(
            f"{path} holds decisions that this run does not carry on: {len(lost):,}, such as that on "
            f"{lost[0].source_label or lost[0].source}. Give it with {flag}, or write to another file."
        )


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
    lost = [f"'{text}' typed as a link" for text in sorted(typed) if local_name(text) not in names]
    after = sheet.header[min(map(sheet.header.index, ours)) :]
    lost += (f"the column '{x}'" for x in after if x not in ours and x not in source.header)
    if lost:
        raise UsageError(
            f"{path} has {lost[0]}, which the source lacks. Give it as the source, or write elsewhere."
        )
