"""Links as SSSOM/TSV 1.0."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePath
from typing import Any
from urllib.parse import quote

import yaml

from sparqlcoref.formats.new_columns import Cell, no_formula
from sparqlcoref.formats.publication import Terms
from sparqlcoref.formats.records import decision_on, with_rows
from sparqlcoref.model.errors import InputError
from sparqlcoref.model.evidence import Kind, printable
from sparqlcoref.model.prefixes import PREFIXES
from sparqlcoref.model.results import Link, Result, Status
from sparqlcoref.model.terms import escape_iri, is_iri, namespace
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.model.version import __version__

_BUILT_IN = {prefix: PREFIXES[prefix] for prefix in ("owl", "rdf", "rdfs", "skos", "xsd")}
_COLUMNS = (
    *(
        "subject_id",
        "subject_label",
        "predicate_id",
        "predicate_modifier",
        "object_id",
        "object_label",
    ),
    *("mapping_justification", "confidence", "comment"),
)
_BASE = re.compile(r"[^#]*#|https?://[^/]+/(?:[^/]+/(?=.))?|urn:[^/]*:")
# What sssom-py takes after a CURIE's colon: the ASCII of a URI's path and query. Read from the end.
_BACKWARD_TAIL = re.compile(r"(?:[0-9A-Fa-f]{2}%|[A-Za-z0-9._~!$&'()*+,;=:@/?-])*")
_IN_A_URI = "!#$%&'()*+,/:;=?@[]"
_NO_LICENCE = "https://w3id.org/sssom/license/unspecified"
_SIMILARITIES = {Kind.AGREEMENT, Kind.CLASH, Kind.PROMINENCE, Kind.DISCRIMINATIVE}


def to_sssom(result: Result, terms: Terms) -> str:
    links = sorted(result.publishable, key=lambda link: (link.source, link.target))
    refused = _refused(result) if terms.rejections else []
    iris = (iri for x in (*links, *refused) for iri in (x.source, x.target))
    source_id = "" if all(x.target for x in refused) else _as_iri(result.endpoints[-1])
    curies, prefixes = _curies(filter(None, [terms.predicate, terms.creator_iri, source_id, *iris]))
    metadata = {
        "curie_map": {p: base for p, base in sorted(prefixes.items()) if p not in _BUILT_IN},
        "mapping_set_id": quote(terms.iri_of(result), _IN_A_URI),
        "creator_id": [curies[terms.creator_iri]] if terms.creator_iri else [],
        "creator_label": [printable(terms.creator)] * bool(terms.creator),
        "license": quote(terms.license or _NO_LICENCE, _IN_A_URI),
        "object_source": curies.get(source_id),
        "mapping_tool": "sparqlcoref",
        "mapping_tool_version": __version__,
        "mapping_date": result.date,
        "comment": printable(f"Incomplete: {' '.join(result.gaps)}") * bool(result.gaps),
    }
    said = {key: value for key, value in metadata.items() if value or key == "curie_map"}
    out = io.StringIO()
    header = yaml.safe_dump(said, sort_keys=False, width=float("inf"))
    out.writelines(f"#{line}\n" for line in header.splitlines())
    columns = [title for title in _COLUMNS if refused or title != "predicate_modifier"]
    rows = csv.DictWriter(out, columns, extrasaction="ignore", delimiter="\t", lineterminator="\n")
    rows.writeheader()
    for link in (*links, *refused):
        is_refused = link.status is Status.REJECTED
        cells = (
            *(curies[link.source], _text(link.source_label), curies[terms.predicate]),
            *(
                "Not" * (is_refused and bool(link.target)),
                curies.get(link.target, "sssom:NoTermFound"),
            ),
            *(
                _text(link.target_label),
                "semapv:MappingReview" if is_refused else _justification(link),
            ),
            *(f"{link.confidence:.3g}", _text(link.reason)),
        )
        rows.writerow(dict(zip(_COLUMNS, cells, strict=True)))
    return out.getvalue()


def _as_iri(endpoint: str) -> str:
    """SSSOM wants to know where no counterpart was found."""
    return escape_iri(endpoint if "://" in endpoint else f"urn:file:{PurePath(endpoint).name}")


def _text(text: str) -> Cell:
    return no_formula(printable(text))


def _refused(result: Result) -> list[Link]:
    """The user's rejections. One with no target says that the source has no counterpart."""
    shown = (Decision(x.source, x.target, False) for x in result.links if decision_on(x) is False)
    refusals = dict.fromkeys([*shown, *(d for d in result.decisions if not d.same)])
    return [
        Link(
            escape_iri(d.source),
            escape_iri(d.target),
            Status.REJECTED,
            1.0,
            (),
            d.source_label,
            d.target_label,
        )
        for d in with_rows(refusals, result)
        if is_iri(d.source) and is_iri(d.target)
    ]


def _justification(link: Link) -> str:
    kinds = {evidence.kind for evidence in link.evidence}
    if Kind.DECISION in kinds:
        return "semapv:MappingReview"
    if Kind.DESCRIPTION in kinds:
        return "semapv:LexicalMatching"
    if kinds & _SIMILARITIES or not kinds:
        return "semapv:CompositeMatching"
    return "semapv:MappingChaining" if len(link.evidence) > 1 else "semapv:LogicalReasoning"


def _curies(iris: Iterable[str]) -> tuple[dict[str, str], dict[str, str]]:
    """A CURIE for each IRI, which the format demands, and the prefixes that they use."""
    curies: dict[str, str] = {}
    names: dict[str, str] = {}
    taken, uses = {*PREFIXES, "sssom", "semapv", "linkml"}, Counter[str]()
    for iri in sorted(set(iris)):
        known = [(base, prefix) for prefix, base in PREFIXES.items() if iri.startswith(base)]
        found = _BASE.match(iri)
        usual, prefix = max(known) if known else (found[0] if found else namespace(iri), "")
        tail = _plain_tail(iri[len(usual) :])
        if (base := iri.removesuffix(tail)) not in names:
            name = stem = prefix or _stem(usual)
            while name in taken and not (prefix and base == usual):
                uses[stem] += 1
                name = f"{stem}{uses[stem]}"
            names[base] = name
            taken.add(name)
        curies[iri] = f"{names[base]}:{tail}"
    return curies, {prefix: base for base, prefix in names.items()}


def _plain_tail(local: str) -> str:
    """The end that can follow a prefix. Percent-encoding the rest would name another IRI.

    >>> _plain_tail("Zürich"), _plain_tail("Z%C3%BCrich"), _plain_tail("北京")
    ('rich', 'Z%C3%BCrich', '')
    """
    backward = _BACKWARD_TAIL.match(local[::-1])
    assert backward
    return backward[0][::-1].lstrip("/")  # After two slashes, a host is expected.


def _stem(base: str) -> str:
    words = re.findall(r"[A-Za-z][A-Za-z0-9]*", base.removeprefix("urn:table:"))
    return next((w.lower() for w in words if w not in ("http", "https", "www", "urn")), "ns")


def metadata_of(text: str, name: str) -> tuple[dict[str, str], bool]:
    """The prefixes in force, and whether sparqlcoref wrote the file."""
    # A spreadsheet pads these lines with empty cells, and quotes those that hold quotes.
    lines = (line.rstrip("\t") for line in text.split("\n") if line.startswith(("#", '"#')))
    block = [line[2:-1].replace('""', '"') if line[0] == '"' else line[1:] for line in lines]
    try:
        metadata: Any = yaml.safe_load("\n".join(block)) or {}
        declared = {str(p): str(base) for p, base in (metadata.get("curie_map") or {}).items()}
        return _BUILT_IN | declared, metadata.get("mapping_tool") == "sparqlcoref"
    except (yaml.YAMLError, AttributeError):
        raise InputError(
            f"{name}: the metadata block above the header is not valid YAML."
        ) from None
