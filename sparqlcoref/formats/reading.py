"""Reading links and decisions, in whichever format they were saved."""

import re
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from sparqlcoref.formats import rdf
from sparqlcoref.formats.lists import Entry, pair_entries
from sparqlcoref.formats.records import DECISIONS_FORMAT, RESULT_FORMAT, VERSION
from sparqlcoref.model.errors import InputError
from sparqlcoref.model.results import Decision
from sparqlcoref.model.terms import Pair
from sparqlcoref.sources.files.rdf_syntax import parse_rdf, syntax_of, term_of
from sparqlcoref.sources.files.safe_markup import MarkupError, checked_xml, load_json
from sparqlcoref.sources.files.text_files import read_text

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
    entries = _entries(Path(path), encoding, prefixes)
    return list(
        dict.fromkeys(e.pair for e in entries if e.decision or (e.accepted and e.decision is None))
    )


def read_decisions(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    prefixes: Mapping[str, str] | None = None,
) -> list[Decision]:
    """The decisions that the HTML report saved, or those filled into the CSV output."""
    entries = _entries(Path(path), encoding, prefixes)
    found = [
        Decision(*entry.pair, entry.decision) for entry in entries if entry.decision is not None
    ]
    if not found:
        _warn(f"{path} holds no decisions. In a CSV file, write right or wrong under 'decision'.")
    return found


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def _entries(path: Path, encoding: str | None, prefixes: Mapping[str, str] | None) -> list[Entry]:
    text = read_text(path, _warn, encoding).rstrip()
    syntax = syntax_of(text)
    if re.match(r"\s*<!doctype html", text, re.IGNORECASE):
        raise InputError(
            f"{path} is the HTML report. Use its Save button, or another output format."
        )
    if not syntax or (
        syntax == "turtle" and not text.endswith(".") and _TWO_IRIS.search(text[:2000])
    ):
        return pair_entries(text, str(path), prefixes)
    try:
        if syntax == "json" and isinstance(record := load_json(text), dict) and "format" in record:
            return _from_record(record, path)
        pairs = None
        if syntax == "xml":
            text = checked_xml(text)
            pairs = rdf.cells_of(text)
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
    return [Entry(pair, True, None) for pair in pairs]


def _no_context(url: str) -> Any:
    raise MarkupError(f"it needs the remote context {url}")


def _from_record(record: dict[str, Any], path: Path) -> list[Entry]:
    try:
        if record["format"] not in (RESULT_FORMAT, DECISIONS_FORMAT):
            raise InputError(f"{path} is a {record['format']} file, which holds no links.")
        if record["version"] > VERSION:
            raise InputError(f"{path} was written by a later sparqlcoref. Upgrade to read it.")
        if record["format"] == RESULT_FORMAT:
            return [
                Entry(_pair(link), link["status"] == "accepted", None) for link in record["links"]
            ]
        if not all(isinstance(decision["same"], bool) for decision in record["decisions"]):
            raise InputError(f"{path}: each decision's 'same' must be true or false.")
        return [Entry(_pair(decision), False, decision["same"]) for decision in record["decisions"]]
    except KeyError as error:
        raise InputError(f"{path} lacks the field {error}.") from None
    except (TypeError, AttributeError):
        raise InputError(f"{path} has a field of the wrong type.") from None


def _pair(record: dict[str, Any]) -> Pair:
    return record["source"].strip(), record["target"].strip()
