"""Reading links and decisions, in whichever format they were saved."""

import re
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from sparqlcoref.formats import rdf
from sparqlcoref.formats.alignment import cells_of
from sparqlcoref.formats.lists import Entry, Listed, pair_entries
from sparqlcoref.formats.records import DECISIONS_FORMAT, RESULT_FORMAT, VERSION, with_rows
from sparqlcoref.model.errors import InputError
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import Pair
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.endpoint import Endpoint, Held
from sparqlcoref.sources.files.contents import contents
from sparqlcoref.sources.files.grid import Line, split_rows
from sparqlcoref.sources.files.rdf_syntax import parse_rdf, syntax_of, term_of
from sparqlcoref.sources.files.records import PARQUET
from sparqlcoref.sources.files.row_identity import is_of_a_table
from sparqlcoref.sources.files.safe_markup import MarkupError, checked_xml, load_json
from sparqlcoref.sources.files.sheet import Sheet
from sparqlcoref.sources.files.text_files import ARCHIVES, decode, read_bytes

_TWO_IRIS = re.compile(r"^\s*<[^<>\n]*>[ \t,;]+<[^<>\n]*>[ \t]*$", re.MULTILINE)


def read_links(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    prefixes: Mapping[str, str] | None = None,
) -> list[Pair]:
    """The links in a file: two columns, RDF, an Alignment, SSSOM, or our JSON or CSV.

    Of our own output, these are the accepted links, as a person's decisions have amended them.
    What had to be guessed or mended is issued as a `UserWarning`.
    """
    links = stored_links(path, encoding=encoding, prefixes=prefixes)
    return list(dict.fromkeys((link.source, link.target) for link in links))


def stored_links(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    prefixes: Mapping[str, str] | None = None,
) -> list[Decision]:
    """Each link as a confirmed pair. Where the file has no fingerprint, its IRIs are taken as they are."""
    entries = _entries(Path(path), encoding, prefixes).entries
    return [
        _as_decision(entry, True, None)
        for entry in entries
        if (entry.decision and entry.is_applied) or (entry.accepted and entry.decision is None)
    ]


def links_of(result: Result) -> list[Decision]:
    return with_rows((Decision(x.source, x.target, True) for x in result.accepted), result)


def _as_decision(entry: Entry, same: bool, unknown: str | None) -> Decision:
    (ours, theirs), (a, b) = (row or unknown for row in entry.rows), entry.labels
    return Decision(
        *entry.pair, same, source_row=ours, target_row=theirs, source_label=a, target_label=b
    )


def read_decisions(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    prefixes: Mapping[str, str] | None = None,
) -> list[Decision]:
    """The decisions that the HTML report saved, or those filled into our CSV output or workbook."""
    entries, takes_decisions = _entries(Path(path), encoding, prefixes)
    found = [_as_decision(e, e.decision, "") for e in entries if e.decision is not None]
    advice = "In a CSV file, write right, wrong or none under 'decision'."
    if not (found or takes_decisions):
        raise InputError(
            f"{path} holds no decisions. Give a file that the report has saved. {advice}"
        )
    if not found:
        _warn(f"{path} holds no decisions. {advice}")
    return found


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def _entries(path: Path, encoding: str | None, prefixes: Mapping[str, str] | None) -> Listed:
    data = read_bytes(path)
    if data.startswith(ARCHIVES) or (data.startswith(PARQUET) and b"\0" in data):
        sheet = contents(Endpoint(Held(str(path), data)), _warn)
        assert isinstance(sheet, Sheet)
        header = (
            [Line(sheet.header_number, sheet.header)] if sheet.header_number is not None else []
        )
        return pair_entries([*header, *sheet.rows], "", str(path), prefixes)
    text = decode(data, str(path), _warn, encoding).rstrip()
    syntax = syntax_of(text)
    if re.match(r"\s*<!doctype html", text, re.IGNORECASE):
        raise InputError(
            f"{path} is the HTML report. Use its Save button, or another output format."
        )
    if not syntax or (
        syntax == "turtle" and not text.endswith(".") and _TWO_IRIS.search(text[:2000])
    ):
        return pair_entries(split_rows(text, str(path))[0], text, str(path), prefixes)
    try:
        if syntax == "json" and isinstance(record := load_json(text), dict) and "format" in record:
            return _from_record(record, path)
        pairs = None
        if syntax == "xml":
            text = checked_xml(text)
            pairs = cells_of(text)
        if pairs is None:
            quads = parse_rdf(
                text, path.resolve().as_uri(), _no_context, lambda w: _warn(f"{path}: {w}")
            )
            pairs = rdf.links_among(
                (term_of(q.subject), q.predicate.value, term_of(q.object)) for q in quads
            )
    except (MarkupError, SyntaxError) as error:
        raise InputError(f"{path} cannot be read: {error}.") from None
    if pairs is None:
        raise InputError(f"{path} is RDF, but holds no owl:sameAs or other links.")
    return Listed([Entry(pair, True, None) for pair in pairs])


def _no_context(url: str) -> Any:
    raise MarkupError(f"it needs the remote context {url}")


def _from_record(record: dict[str, Any], path: Path) -> Listed:
    try:
        if record["format"] not in (RESULT_FORMAT, DECISIONS_FORMAT):
            raise InputError(f"{path} is a {record['format']} file, which holds no links.")
        if record["version"] > VERSION:
            raise InputError(f"{path} was written by a later sparqlcoref. Upgrade to read it.")
        if record["format"] == RESULT_FORMAT:
            return Listed(_of_result(record))
        if not all(isinstance(decision["same"], bool) for decision in record["decisions"]):
            raise InputError(f"{path}: each decision's 'same' must be true or false.")
        return Listed(list(map(_of_decision, record["decisions"])), takes_decisions=True)
    except KeyError as error:
        raise InputError(f"{path} lacks the field {error}.") from None
    except (TypeError, AttributeError):
        raise InputError(f"{path} has a field of the wrong type.") from None


def _pair(record: dict[str, Any]) -> Pair:
    return record["source"].strip(), record["target"].strip()


def _both(record: dict[str, Any], what: str) -> Pair:
    return record.get(f"source_{what}", "").strip(), record.get(f"target_{what}", "").strip()


def _of_result(record: dict[str, Any]) -> list[Entry]:
    """Its links, and then the decisions that it was given."""
    sources = {iri: row for iri, row in record.get("rows", {}).items() if is_of_a_table(row)}
    targets = sources if record.get("job") == "dedupe" else record.get("target_rows", {})

    def entry(link: dict[str, Any]) -> Entry:
        a, b = _pair(link)
        rows = sources.get(a, ""), targets.get(b, "")
        return Entry((a, b), link["status"] == "accepted", None, rows, _both(link, "label"))

    unapplied = (
        _of_decision(one)._replace(is_applied=False) for one in record.get("unapplied", ())
    )
    return [
        *map(entry, record["links"]),
        *map(_of_decision, record.get("decisions", ())),
        *unapplied,
    ]


def _of_decision(one: dict[str, Any]) -> Entry:
    return Entry(_pair(one), False, one["same"], _both(one, "row"), _both(one, "label"))
