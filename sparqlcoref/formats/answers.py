"""The ids by which a person's answer is known in every file that holds it.

An answer that was typed into a file is named after its cell and its content, and a cell after its file
and its row. The report gives its own answers random ids.
"""

from dataclasses import replace
from pathlib import Path

from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.cache import digest

MARK = "decision_id"
"""The column of a review sheet that has what `mark` gives."""
SOURCE_TABLE = "source"
"""The file of an IRI that was typed into an annotated table, whatever that is called."""
_IN_A_SHEET = "s"


def file_at(path: Path) -> str:
    """It stays when the working folder is moved."""
    whole, here = path.resolve(), Path.cwd().resolve()
    return digest(str(whole.relative_to(here) if whole.is_relative_to(here) else whole))[:6]


def cell_in(file: str, *row: object) -> str:
    return f"{file}.{digest(*row)[:12]}"


def cell_of_row(column: str, iri: str) -> str:
    return cell_in(SOURCE_TABLE, column, iri)


def typed_into(cell: str, answer: Decision) -> Decision:
    """A blank cell is given too, since it takes back what it held."""
    named = "" if answer.same is None else f"{cell}.{_content(answer)}"
    return replace(answer, id=named, cell=cell)


def with_id(answer: Decision) -> Decision:
    """For an answer from a program, or from a release that gave none."""
    return answer if answer.id else replace(answer, id=digest(answer)[:16])


def cell_of(answer_id: str) -> str:
    return answer_id.rpartition(".")[0]


def file_of(answer_id: str) -> str:
    return cell_of(answer_id).partition(".")[0]


def in_any_copy(answer_id: str) -> str:
    """What an answer that was typed into a review sheet is known by in every copy of that sheet."""
    return answer_id.partition(".")[2] if cell_of(answer_id).endswith(_IN_A_SHEET) else answer_id


def mark(answer: Decision, generation: int) -> str:
    """What a review sheet says beside a row, to show later whether its decision was changed.

    A row without one is marked anew once an answer was withdrawn, so that it can be given that again.
    """
    if answer.same is None:
        return f"open:{digest(answer, generation)[:12]}"
    return f"{with_id(answer).id}:{_content(answer)}"


def is_marked(written: str) -> bool:
    """Whether the row had a decision when it was written."""
    return written.rpartition(":")[0] not in ("", "open")


def under_mark(answer: Decision, written: str, file: str) -> list[Decision]:
    """What a row of a review sheet says: the answer that was written there, or a change to it."""
    cell = cell_in(file, written or (answer.source, answer.target)) + _IN_A_SHEET * bool(written)
    if not is_marked(written):
        return [typed_into(cell, answer)]
    held, _, content = written.rpartition(":")
    if content == _content(answer):
        return [replace(answer, id=held, cell=cell)]
    return [replace(answer, same=None, id=held, cell=cell), typed_into(cell, answer)]


def _content(answer: Decision) -> str:
    return digest(answer.target, answer.same)[:6]
