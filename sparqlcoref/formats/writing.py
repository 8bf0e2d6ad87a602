"""Choosing an output format, and writing a result in it."""

import warnings
from codecs import iterencode
from collections.abc import Iterable
from importlib import import_module
from os import PathLike
from pathlib import Path

from sparqlcoref.formats.publication import terms_of
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import is_placeholder_iri
from sparqlcoref.model.upkeep import Publication
from sparqlcoref.model.vocabulary import SAME_AS
from sparqlcoref.sources.files.outputs import write_all

# Each format's writer, as module and function, and its file extensions.
FORMATS = {
    "nt": ("rdf", "to_ntriples", (".nt",)),
    "nq": ("rdf", "to_nquads", (".nq",)),
    "ttl": ("rdf", "to_turtle", (".ttl",)),
    "jsonld": ("rdf", "to_jsonld", (".jsonld",)),
    "update": ("update", "to_update", (".ru", ".sparql")),
    "json": ("records", "to_json", (".json",)),
    "csv": ("tabular", "to_csv", (".csv",)),
    "xlsx": ("tabular", "to_xlsx", (".xlsx",)),
    "parquet": ("tabular", "to_parquet", (".parquet",)),
    "sssom": ("sssom", "to_sssom", (".tsv", ".sssom")),
    "alignment": ("alignment", "to_alignment", (".rdf", ".xml", ".alignment")),
    "html": ("report", "to_html", (".html", ".htm")),
}
PUBLISHED = frozenset({"nt", "nq", "ttl", "jsonld", "update", "sssom", "alignment"})
"""Those that hold the accepted links alone."""
REVIEWABLE = frozenset({"csv", "xlsx", "parquet", "json"})
"""Those whose files may be the only ones to hold a decision."""
BINARY = frozenset({"xlsx", "parquet"})


def format_of(path: Path) -> str | None:
    return next((name for name, known in FORMATS.items() if path.suffix.lower() in known[2]), None)


def unknown_extension(path: object) -> UsageError:
    known = ", ".join(extensions[0] for *_, extensions in FORMATS.values())
    return UsageError(
        f"The extension of {path} names no format. Use one of {known}, or name the format."
    )


def encoded(
    result: Result,
    form: str,
    predicate: str = SAME_AS,
    unlinked: bool = False,
    publication: Publication | None = None,
    encoding: str = "utf-8",
) -> Iterable[bytes]:
    if form not in FORMATS:
        raise UsageError(f"The format {form!r} is unknown; choose from {', '.join(FORMATS)}.")
    terms = terms_of(predicate, publication, result.history)._replace(unlinked=unlinked)
    first = result.links[0].source if result.links else ""
    if form in PUBLISHED and result.numbering and is_placeholder_iri(first):
        warnings.warn(
            f"These links name rows by their numbers, such as {first}. Give --base before you publish, "
            "and each row gets an IRI of its own.",
            stacklevel=3,
        )
    module, function, _ = FORMATS[form]
    written = getattr(import_module(f"sparqlcoref.formats.{module}"), function)(result, terms)
    if isinstance(written, bytes):
        return [written]
    return iterencode([written] if isinstance(written, str) else written, encoding)


def as_file(
    result: Result,
    path: Path,
    form: str,
    predicate: str,
    unlinked: bool,
    publication: Publication | None,
) -> Iterable[bytes]:
    """What `encoded` gives, once it is clear that no decision is lost with the file that is there."""
    if form in REVIEWABLE and path.is_file():
        from sparqlcoref.formats.overwriting import check_replaceable

        check_replaceable(path, result)
    # Without a byte-order mark, Excel reads a CSV file in the local code page.
    return encoded(
        result, form, predicate, unlinked, publication, "utf-8-sig" if form == "csv" else "utf-8"
    )


def write(
    result: Result,
    path: str | PathLike[str] | Iterable[str | PathLike[str]],
    *,
    format: str | None = None,
    predicate: str = SAME_AS,
    unlinked: bool = False,
    publication: Publication | None = None,
) -> None:
    """Write a result to a file or to several, which all appear whole, or none of them.

    `format` is `nt`, `nq`, `ttl`, `jsonld`, `update`, `json`, `csv`, `xlsx`, `parquet`, `sssom`,
    `alignment` or `html`; by default the extension decides. `predicate` may be a weaker one than
    owl:sameAs, such as skos:closeMatch. With `unlinked`, JSON and the tables also list the sources that
    got no link, as the report always does. A file with decisions that the result lacks is not replaced.
    """
    files = {}
    for one in map(Path, [path] if isinstance(path, str | PathLike) else path):
        if (form := format or format_of(one)) is None:
            raise unknown_extension(one)
        files[one] = as_file(result, one, form, predicate, unlinked, publication)
    write_all(files)
