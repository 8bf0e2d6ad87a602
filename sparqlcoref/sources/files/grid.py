"""Splitting a CSV or TSV text into rows, as spreadsheets and people write them."""

import csv
import io
import re
from collections import Counter
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from sparqlcoref.model.errors import InputError

if TYPE_CHECKING:
    from _csv import Reader

_DELIMITERS = "\t,;|"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*\n', re.IGNORECASE)
_FENCE = re.compile(r"\A```\w*$|^```\s*\Z", re.MULTILINE)  # Of a table pasted from Markdown.
_TITLE = re.compile(r"[#\s]*[^\W\d][^\s:]*(?: [^\s:]+){0,3}\s*")
_SNIFFED_CHARACTERS = 100_000
csv.field_size_limit(1 << 26)


class Line(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))


def without_fence(text: str) -> str:
    return _FENCE.sub("", text) if "```" in text else text


def split_rows(text: str, name: str) -> tuple[list[Line], str]:
    """The rows that hold something, trimmed, and the delimiter. Comments at the top are skipped."""
    text = without_fence(text)
    declared = _DECLARED.match(text)
    preamble = re.match(
        r"(?:[ \t]*(?:#(?! *[,;\t]).*)?\n)*", text[declared.end() :] if declared else text
    )
    start = (declared.end() if declared else 0) + (preamble.end() if preamble else 0)
    comment = text[text.rfind("\n", 0, max(start - 1, 0)) + 1 : start]
    skipped, text = text.count("\n", 0, start), text[start:]
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _fit(text, d))
    if _is_header(comment, text, delimiter):
        skipped, text = skipped - 1, comment + text
    lines, number = [], skipped + 1
    reader = _reader(text + "\n\x1e", delimiter)
    trimmed = cache(lambda cell: cell.strip().strip("\u200b"))  # Equal cells are then one string.
    try:
        for cells in reader:
            lines.append(Line(number, list(map(trimmed, cells))))
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {number}: {error}.") from None
    # The mark that was appended is a row of its own unless a quote has swallowed it.
    if lines[-1].cells != [""]:
        raise InputError(f"{name}, line {lines[-1].number}: a quotation mark is never closed.")
    return [line for line in lines if any(line.cells)], delimiter


def _is_header(comment: str, text: str, delimiter: str) -> bool:
    """Whether the last line that starts with # has a short title for each column of the next."""
    if not comment.lstrip().startswith("#"):
        return False
    try:
        titles, cells = (
            next(_reader(t[:_SNIFFED_CHARACTERS], delimiter), []) for t in (comment, text)
        )
    except csv.Error:
        return False
    # A spreadsheet pads a comment with empty cells, and a sentence has figures or many words.
    return len(titles) == len(cells) > 1 and all(_TITLE.fullmatch(t.strip()) for t in titles)


def _reader(text: str, delimiter: str) -> "Reader":
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _fit(text: str, delimiter: str) -> tuple[float, int]:
    """The share of rows that the delimiter gives the same width, and that width."""
    try:
        widths = Counter(len(row) for row in _reader(text[:_SNIFFED_CHARACTERS], delimiter) if row)
    except csv.Error:
        return 0, 0
    width, rows = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
    return (round(rows / widths.total(), 1), width) if width > 1 else (0, 0)
