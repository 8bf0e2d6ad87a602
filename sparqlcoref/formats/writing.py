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
from sparqlcoref.model.upkeep import Publication
from sparqlcoref.model.vocabulary import SAME_AS
from sparqlcoref.sources.files.text_files import write_whole

# Each format's writer, as module and function, and its file extensions.
FORMATS = {
    "nt": ("rdf", "to_ntriples", (".nt",)),
    "nq": ("rdf", "to_nquads", (".nq",)),
    "ttl": ("rdf", "to_turtle", (".ttl",)),
    "jsonld": ("rdf", "to_jsonld", (".jsonld",)),
    "update": ("rdf", "to_update", (".ru", ".sparql")),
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
    terms = terms_of(predicate, publication)._replace(unlinked=unlinked)
    if form in PUBLISHED and result.numbering and result.accepted:
        warnings.warn(
            f"These links name rows by their numbers, such as {result.accepted[0].source}, which pass to "
            "other rows when one is inserted or the table is sorted. Add an id column before you publish.",
            stacklevel=3,
        )
    module, function, _ = FORMATS[form]
    written = getattr(import_module(f"sparqlcoref.formats.{module}"), function)(result, terms)
    if isinstance(written, bytes):
        return [written]
    return iterencode([written] if isinstance(written, str) else written, encoding)


def write(
    result: Result,
    path: str | PathLike[str],
    *,
    format: str | None = None,
    predicate: str = SAME_AS,
    unlinked: bool = False,
    publication: Publication | None = None,
) -> None:
    """Write a result to a file, which appears whole or not at all.

    `format` is `nt`, `nq`, `ttl`, `jsonld`, `update`, `json`, `csv`, `xlsx`, `parquet`, `sssom`,
    `alignment` or `html`; by default the extension decides. `predicate` may be a weaker one than
    owl:sameAs, such as skos:closeMatch. With `unlinked`, JSON and the tables also list the sources that
    got no link, as the report always does.
    """
    form = format or format_of(Path(path))
    if form is None:
        raise unknown_extension(path)
    # Without a byte-order mark, Excel reads a CSV file in the local code page.
    encoding = "utf-8-sig" if form == "csv" else "utf-8"
    write_whole(Path(path), encoded(result, form, predicate, unlinked, publication, encoding))
