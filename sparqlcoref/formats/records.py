"""Results as JSON, with all their evidence, and as CSV, for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

import orjson

from sparqlcoref.formats.new_columns import AddedColumns, no_formula
from sparqlcoref.model.evidence import Kind, printable
from sparqlcoref.model.results import Link, Report, Result, Status
from sparqlcoref.model.terms import escape_iri
from sparqlcoref.model.version import __version__

RESULT_FORMAT, DECISIONS_FORMAT = "sparqlcoref-result", "sparqlcoref-decisions"
VERSION = 1
UNLINKED = "unlinked"  # The status of a CSV row that has no target.
_LINKS_IN_A_PIECE = 100
_COLUMNS = (
    *("source", "target", "status", "confidence", "decision"),
    *("source_label", "target_label", "reason"),
)
# What a spreadsheet would run as a formula, or turn into a number or a date.
_NOT_TEXT = re.compile(r"[=+\-@']|[\d\s.,:/%eE+-]+$")


def heading(form: str) -> dict[str, Any]:
    return {"format": form, "version": VERSION, "tool": f"sparqlcoref {__version__}"}


def as_record(report: Report, form: str) -> dict[str, Any]:
    return heading(form) | {"complete": report.complete} | _fields(report)


def result_record(result: Result, predicate: str) -> dict[str, Any]:
    return _without_links(result, predicate) | {"links": _link_records(result.links)}


def _without_links(result: Result, predicate: str) -> dict[str, Any]:
    record = as_record(result, RESULT_FORMAT)
    del record["numbering"]
    for optional in ("unlinked", "added"):
        if not record[optional]:
            del record[optional]
    return record | {"links": [], "predicate": predicate, "expected_wrong": result.expected_wrong}


def _link_records(links: Sequence[Link]) -> list[dict[str, Any]]:
    return [_fields(link) | {"reason": link.reason} for link in links]


def _fields(value: Any) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in fields(value)}


def dumps(record: object) -> str:
    """JSON in which no character of the data can drive a terminal."""
    text = orjson.dumps(record, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE).decode()
    if text.isascii() and "\x7f" not in text:
        return text
    return re.sub("[\x7f-\x9f\u2028\u2029]", lambda m: f"\\u{ord(m[0]):04x}", text)


def to_json(result: Result, predicate: str) -> Iterator[str]:
    """In pieces, since the whole text takes several times the result's own memory."""
    start, end = '\n  "links": [', "\n  ]"
    head, _, tail = dumps(_without_links(result, predicate)).partition(f"{start}]")
    yield head + start
    for n in range(0, len(result.links), _LINKS_IN_A_PIECE):
        piece = dumps({"links": _link_records(result.links[n : n + _LINKS_IN_A_PIECE])})
        yield "," * bool(n) + piece[piece.index(start) + len(start) : piece.rindex(end)]
    yield (end if result.links else "]") + tail


def decision_on(link: Link) -> bool | None:
    """What a person has said about this very pair, if anything."""
    for evidence in link.evidence:
        if evidence.kind is Kind.DECISION and {evidence.left, evidence.right} == {
            link.source,
            link.target,
        }:
            return evidence.weight > 0
    return None


def to_csv(result: Result, predicate: str) -> str:
    out = io.StringIO()
    rows = csv.writer(out)
    added = AddedColumns(result.added)
    rows.writerow([*_COLUMNS, *map(no_formula, added.titles)])
    rows.writerows(
        (
            *(_as_text(escape_iri(iri)) for iri in (link.source, link.target)),
            *(
                link.status,
                link.confidence,
                {True: "right", False: "wrong", None: ""}[decision_on(link)],
            ),
            *(
                _as_text(printable(text))
                for text in (link.source_label, link.target_label, link.reason)
            ),
            *map(no_formula, added.of([link.target] * (link.status is Status.ACCEPTED))),
        )
        for link in result.links
    )
    rows.writerows(
        (
            _as_text(escape_iri(one.source)),
            "",
            UNLINKED,
            "",
            "",
            _as_text(printable(one.source_label)),
            "",
            _as_text(printable(one.reason)),
            *added.of([]),
        )
        for one in result.unlinked
    )
    return out.getvalue()


def _as_text(cell: str) -> str:
    return f"'{cell}" if _NOT_TEXT.match(cell) else cell
