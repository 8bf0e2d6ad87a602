"""Results as JSON, with all their evidence."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

import orjson

from sparqlcoref.formats.answers import with_id
from sparqlcoref.formats.publication import Terms
from sparqlcoref.model.evidence import Kind
from sparqlcoref.model.results import Link, Report, Result
from sparqlcoref.model.upkeep import Decision, Row
from sparqlcoref.model.version import __version__
from sparqlcoref.sources.files.row_identity import is_of_a_table

RESULT_FORMAT, DECISIONS_FORMAT = "sparqlcoref-result", "sparqlcoref-decisions"
VERSION = 1
UNAPPLIED = "unapplied"  # The status of a CSV row that only carries a decision on.
DECIDED = "decided"  # That of one whose decision was applied, to a pair that is not listed.
UNLINKED = "unlinked"  # The status of a CSV row that has no target.
_LINKS_IN_A_PIECE = 100
_OPTIONAL = (
    *("unlinked", "added", "numbering", "link_set", "decisions", "unapplied"),
    *("history", "candidates", "rows", "target_rows", "model"),
)


def heading(form: str) -> dict[str, Any]:
    return {"format": form, "version": VERSION, "tool": f"sparqlcoref {__version__}"}


def as_record(report: Report, form: str) -> dict[str, Any]:
    return heading(form) | {"complete": report.complete} | _fields(report)


def _without_links(result: Result, terms: Terms) -> dict[str, Any]:
    """A field that this result has no use for is left out. The long ones come last."""
    record = as_record(result, RESULT_FORMAT)
    record["decisions"] = list(map(decision_record, with_rows(result.decisions, result)))
    record["unapplied"] = list(map(decision_record, result.unapplied))
    record |= {key: _by_iri(record[key]) for key in ("rows", "target_rows")}
    history = _fields(result.history) | {
        "withdrawn": [
            decision_record(one) | {"cell": one.cell} for one in result.history.withdrawn
        ],
        "retired": _by_iri(result.history.retired),
        "creator": terms.creator or terms.creator_iri,
        "license": terms.license,
        "graph": terms.graph,
    }
    record["history"] = {name: value for name, value in history.items() if value}
    record |= {} if terms.unlinked else {"unlinked": (), "candidates": ()}
    record |= {"predicate": terms.predicate, "expected_wrong": result.expected_wrong}
    record["link_set"] = terms.iri or result.link_set
    del record["given"]
    last = {key: value for key in _OPTIONAL if (value := record.pop(key))}
    if result.changes is None:
        del record["changes"]
    return record | {"links": []} | last


def _by_iri(rows: Iterable[Row]) -> dict[str, str]:
    return {row.iri: row.fingerprint for row in rows}


def decision_record(decision: Decision) -> dict[str, Any]:
    """A copy of the answer, which no longer says in which cell it was typed."""
    said = _fields(with_id(decision)) | {"cell": None, "made_for": decision.made_for or None}
    said["is_unapplied"] = decision.is_unapplied or None
    return {name: value for name, value in said.items() if value is not None}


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


def to_json(result: Result, terms: Terms) -> Iterator[str]:
    """In pieces, since the whole text takes several times the result's own memory."""
    start, end = '\n  "links": [', "\n  ]"
    head, _, tail = dumps(_without_links(result, terms)).partition(f"{start}]")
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


def fingerprints(result: Result) -> tuple[dict[str, str], dict[str, str]]:
    """Of the sources and of the targets that are rows of a table, by their IRIs."""
    sources, targets = (
        {row.iri: row.fingerprint for row in rows}
        if rows and is_of_a_table(rows[0].fingerprint)
        else {}
        for rows in (result.rows, result.target_rows)
    )
    return sources, sources if result.job == "dedupe" else targets


def with_rows(decisions: Iterable[Decision], result: Result) -> list[Decision]:
    """The decisions with what lets them follow the rows that they name in this result."""
    sources, targets = fingerprints(result)
    labels = {x.target: x.target_label for x in result.links}
    labels |= {x.source: x.source_label for x in result.links}
    labels |= {x.source: x.source_label for x in result.unlinked}
    return [
        replace(
            d,
            source_row=sources.get(d.source) or d.source_row,
            target_row=targets.get(d.target) or d.target_row,
            source_label=labels.get(d.source) or d.source_label,
            target_label=labels.get(d.target) or d.target_label,
        )
        for d in decisions
    ]
