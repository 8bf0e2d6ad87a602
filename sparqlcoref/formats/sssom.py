"""Links as SSSOM/TSV 1.0."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

import yaml

from sparqlcoref.formats.rdf import link_set_id
from sparqlcoref.model.errors import InputError
from sparqlcoref.model.evidence import Kind, printable
from sparqlcoref.model.prefixes import PREFIXES
from sparqlcoref.model.results import Link, Result
from sparqlcoref.model.terms import namespace
from sparqlcoref.model.version import __version__

_BUILT_IN = {prefix: PREFIXES[prefix] for prefix in ("owl", "rdf", "rdfs", "skos", "xsd")}
_COLUMNS = (
    *("subject_id", "subject_label", "predicate_id", "object_id", "object_label"),
    *("mapping_justification", "confidence", "comment"),
)
_BASE = re.compile(r"[^#]*#|https?://[^/]+/(?:[^/]+/(?=.))?|urn:[^/]*:")
_SIMILARITIES = {Kind.AGREEMENT, Kind.CLASH, Kind.PROMINENCE, Kind.DISCRIMINATIVE}


def to_sssom(result: Result, predicate: str) -> str:
    links = sorted(result.publishable, key=lambda link: (link.source, link.target))
    curies, prefixes = _curies([predicate, *(iri for x in links for iri in (x.source, x.target))])
    metadata = {
        "curie_map": {p: base for p, base in sorted(prefixes.items()) if p not in _BUILT_IN},
        "mapping_set_id": link_set_id(result),
        "license": "https://w3id.org/sssom/license/unspecified",
        "mapping_tool": "sparqlcoref",
        "mapping_tool_version": __version__,
    }
    if result.gaps:
        metadata["comment"] = printable(f"Incomplete: {' '.join(result.gaps)}")
    header = yaml.safe_dump(metadata, sort_keys=False, width=float("inf"))
    out = io.StringIO()
    out.writelines(f"#{line}\n" for line in header.splitlines())
    rows = csv.writer(out, delimiter="\t", lineterminator="\n")
    rows.writerow(_COLUMNS)
    rows.writerows(
        (
            *(curies[link.source], printable(link.source_label), curies[predicate]),
            *(curies[link.target], printable(link.target_label), _justification(link)),
            *(f"{link.confidence:.3g}", printable(link.reason)),
        )
        for link in links
    )
    return out.getvalue()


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
    for iri in sorted(set(iris)):
        known = [(base, prefix) for prefix, base in PREFIXES.items() if iri.startswith(base)]
        found = _BASE.match(iri)
        base, prefix = max(known) if known else (found[0] if found else namespace(iri), "")
        if base not in names:
            words = re.findall(r"[A-Za-z][A-Za-z0-9]*", base.removeprefix("urn:table:"))
            stem = next(
                (w for w in words if w not in ("http", "https", "www", "urn")), "ns"
            ).lower()
            taken = {*names.values(), *PREFIXES, "sssom", "semapv", "linkml"}
            numbered = (f"{stem}{n or ''}" for n in range(len(taken) + 1))
            names[base] = prefix or next(name for name in numbered if name not in taken)
        curies[iri] = f"{names[base]}:{iri[len(base) :]}"
    return curies, {prefix: base for base, prefix in names.items()}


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
