"""A table as its file holds it, whatever the kind of file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple
from unicodedata import normalize

from sparqlcoref.sources.files.grid import Line

_DIGITS = 15  # All that a spreadsheet shows of a number. The rest is noise of binary arithmetic.


class Exact(str):
    """The text of a date or a number that the file typed as one, so that no locale applies to it."""

    __slots__ = ()


class Merge(NamedTuple):
    """Cells that are shown as one. Rows and columns count from 0."""

    rows: range
    columns: range


@dataclass
class Page:
    """Typed cells. `rows[0]` has the number `first`. An .xlsx `file` is kept for its formatting."""

    title: str
    rows: list[list[object]]
    merges: Sequence[Merge] = ()
    first: int = 1
    file: bytes = field(default=b"", repr=False)


@dataclass
class Sheet:
    """`header_number` is None where the titles are made up. `original` is the page or the text."""

    header: list[str]
    header_number: int | None
    rows: list[Line]
    original: Page | str
    delimiter: str = ","
    indent: int = 0
    """How many empty columns stand to the left of the table."""


def cell_text(value: object) -> str:
    """
    >>> [cell_text(v) for v in (datetime(1918, 3, 25), 0.1 + 0.2, 7.0, float("nan"), ["a", 1])]
    ['1918-03-25', '0.3', '7', '', 'a; 1']
    """
    if isinstance(value, str):
        return (
            normalize("NFC", value.replace("\0", "").replace("\r\n", "\n")).strip().strip("\u200b")
        )
    if isinstance(value, bytes):
        return cell_text(value.decode(errors="replace"))
    if isinstance(value, list | tuple):
        return "; ".join(filter(None, map(cell_text, value)))
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return Exact(value.isoformat())
    if isinstance(value, float):
        value = int(value) if value.is_integer() else Decimal(f"{value:.{_DIGITS}g}")
    if isinstance(value, Decimal) and value.is_finite():
        return Exact(format(value.normalize(), "f"))
    return Exact(value) if isinstance(value, int) else str(value)
