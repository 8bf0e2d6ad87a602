"""Reading links and decisions, in whichever format they were saved."""

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from sparqlcoref.formats import rdf
from sparqlcoref.formats.alignment import cells_of
from sparqlcoref.formats.answers import file_at, under_mark
from sparqlcoref.formats.lists import Entry, Listed, entry, pair_entries
from sparqlcoref.formats.loading import result_of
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

_TEXTS = ("source_row", "target_row", "source_label", "target_label", "id")
_TWO_IRIS = re.compile(r"^\s*<[^<>\n]*>[ \t,;]+<[^<>\n]*>[ \t]*$", re.MULTILINE)


@dataclass(frozen=True)
class Encoded:
    """A file's path, with the encoding that the user has named for it."""

    path: Path
    encoding: str | None

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)


@dataclass(frozen=True)
class LinkFile:
    """`record` is the JSON of a result, if it is one."""

    path: Path
    listed: Listed
    record: dict[str, Any] | None = None

    @property
    def is_result(self) -> bool:
        return self.record is not None

    @property
    def result(self) -> Result | None:
        return result_of(self.record, self.path) if self.record else None

    @property
    def links(self) -> list[Decision]:
        """Each as a confirmed pair. Where the file has no fingerprint, its IRIs are taken as they are."""
        return [
            replace(
                said,
                same=True,
                source_row=said.source_row or None,
                target_row=said.target_row or None,
                id="",
            )
            for said, accepted, *_ in self.listed.entries
            if (said.same and not said.is_unapplied) or (accepted and said.same is None)
        ]

    @property
    def answers(self) -> list[Decision]:
        """The decisions, and with None for `same` what is taken back or left blank."""
        return self._answers(self.listed.entries)

    @property
    def own_answers(self) -> list[Decision]:
        """Those that a person has given in this file."""
        return (
            []
            if self.is_result
            else self._answers(e for e in self.listed.entries if not e.is_implied)
        )

    def _answers(self, entries: Iterable[Entry]) -> list[Decision]:
        file, found = file_at(self.path), []
        for one in entries:
            if one.said.id:
                found.append(one.said)
            elif one.said.same is not None or self.listed.takes_decisions:
                found += under_mark(one.said, one.mark, file)
                found += [one.said] * one.takes_back
        return found


def read_file(
    path: str | PathLike[str],
    prefixes: Mapping[str, str] | None = None,
    *,
    is_lenient: bool = False,
) -> LinkFile:
    encoding = path.encoding if isinstance(path, Encoded) else None
    return _read(Path(path), encoding, prefixes, is_lenient)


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
    links = read_file(Encoded(Path(path), encoding), prefixes).links
    return list(dict.fromkeys((link.source, link.target) for link in links))


def links_of(result: Result) -> list[Decision]:
    return with_rows((Decision(x.source, x.target, True) for x in result.accepted), result)


def read_decisions(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    prefixes: Mapping[str, str] | None = None,
) -> list[Decision]:
    """The decisions that the HTML report saved, or those filled into our CSV output or workbook.

    A job that is given the path itself also learns which decisions the file takes back.
    """
    return [
        one for one in answers_in(Encoded(Path(path), encoding), prefixes) if one.same is not None
    ]


def answers_in(path: str | PathLike[str], prefixes: Mapping[str, str] | None) -> list[Decision]:
    """`LinkFile.answers`, of a file that is meant to hold some."""
    file = read_file(path, prefixes)
    found = file.answers
    advice = "In a CSV file, write right, wrong or none under 'decision'."
    if not (found or file.listed.takes_decisions):
        raise InputError(
            f"{path} holds no decisions. Give a file that the report has saved. {advice}"
        )
    if all(one.same is None and one.cell and not one.id for one in found):
        _warn(f"{path} holds no decisions. {advice}")
    return found


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def _read(
    path: Path, encoding: str | None, prefixes: Mapping[str, str] | None, is_lenient: bool
) -> LinkFile:
    data = read_bytes(path)
    if data.startswith(ARCHIVES) or (data.startswith(PARQUET) and b"\0" in data):
        sheet = contents(Endpoint(Held(str(path), data)), _warn)
        assert isinstance(sheet, Sheet)
        header = (
            [Line(sheet.header_number, sheet.header)] if sheet.header_number is not None else []
        )
        return LinkFile(
            path, pair_entries([*header, *sheet.rows], "", str(path), prefixes, is_lenient)
        )
    text = decode(data, str(path), _warn, encoding).rstrip()
    syntax = syntax_of(text)
    if re.match(r"\s*<!doctype html", text, re.IGNORECASE):
        raise InputError(
            f"{path} is the HTML report. Use its Save button, or another output format."
        )
    if not syntax or (
        syntax == "turtle" and not text.endswith(".") and _TWO_IRIS.search(text[:2000])
    ):
        return LinkFile(
            path,
            pair_entries(split_rows(text, str(path))[0], text, str(path), prefixes, is_lenient),
        )
    try:
        if syntax == "json" and isinstance(record := load_json(text), dict) and "format" in record:
            is_result = record["format"] == RESULT_FORMAT
            return LinkFile(path, _from_record(record, path), record if is_result else None)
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
    return LinkFile(path, Listed([entry(pair, True) for pair in pairs]))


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
        withdrawn = (one | {"same": None} for one in record.get("withdrawn", ()) if one["id"])
        return Listed(
            list(map(_of_decision, [*record["decisions"], *withdrawn])), takes_decisions=True
        )
    except KeyError as error:
        raise InputError(f"{path} lacks the field {error}.") from None
    except (TypeError, AttributeError):
        raise InputError(f"{path} has a field of the wrong type.") from None


def _of_result(record: dict[str, Any]) -> list[Entry]:
    """Its links, and then the decisions that it was given."""
    sources = {iri: row for iri, row in record.get("rows", {}).items() if is_of_a_table(row)}
    targets = sources if record.get("job") == "dedupe" else record.get("target_rows", {})

    def of_link(link: dict[str, Any]) -> Entry:
        rows = {
            "source_row": sources.get(link["source"], ""),
            "target_row": targets.get(link["target"], ""),
        }
        return _of_decision(link | rows | {"same": None})._replace(
            accepted=link["status"] == "accepted"
        )

    unapplied = (
        one | {"is_unapplied": True}
        for one in record.get("unapplied", ())
        if not one.get("made_for")
    )
    return [
        *map(of_link, record["links"]),
        *map(_of_decision, [*record.get("decisions", ()), *unapplied]),
    ]


def _of_decision(one: dict[str, Any]) -> Entry:
    texts = {name: one.get(name, "").strip() for name in _TEXTS}
    ends = one["source"].strip(), one["target"].strip()
    return Entry(
        Decision(*ends, one["same"], is_unapplied=bool(one.get("is_unapplied")), **texts), False
    )
