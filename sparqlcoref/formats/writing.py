"""Choosing an output format, and writing a result in it."""

from codecs import iterencode
from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path

from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.prefixes import parse_iri
from sparqlcoref.model.results import Result
from sparqlcoref.model.vocabulary import SAME_AS
from sparqlcoref.sources.files.text_files import write_whole

# Each format's writer, as module and function, and its file extensions.
FORMATS = {
    "nt": ("rdf", "to_ntriples", (".nt",)),
    "ttl": ("rdf", "to_turtle", (".ttl",)),
    "json": ("records", "to_json", (".json",)),
    "csv": ("records", "to_csv", (".csv",)),
    "sssom": ("sssom", "to_sssom", (".tsv", ".sssom")),
    "alignment": ("rdf", "to_alignment", (".rdf", ".xml", ".alignment")),
    "html": ("report", "to_html", (".html", ".htm")),
}


def format_of(path: Path) -> str | None:
    return next((name for name, known in FORMATS.items() if path.suffix.lower() in known[2]), None)


def render(result: Result, form: str, predicate: str = SAME_AS, unlinked: bool = False) -> str:
    return "".join(_pieces(result, form, predicate, unlinked))


def _pieces(result: Result, form: str, predicate: str, unlinked: bool) -> Iterable[str]:
    if form not in FORMATS:
        raise UsageError(f"The format {form!r} is unknown; choose from {', '.join(FORMATS)}.")
    if not unlinked and form != "html":
        result = replace(result, unlinked=())
    module, function, _ = FORMATS[form]
    text: str | Iterable[str] = getattr(import_module(f"sparqlcoref.formats.{module}"), function)(
        result, parse_iri(predicate)
    )
    return [text] if isinstance(text, str) else text


def write(
    result: Result,
    path: str | PathLike[str],
    *,
    format: str | None = None,
    predicate: str = SAME_AS,
    unlinked: bool = False,
) -> None:
    """Write a result to a file, which appears whole or not at all.

    `format` is `nt`, `ttl`, `json`, `csv`, `sssom`, `alignment` or `html`; by default the
    extension decides. `predicate` may be a weaker one than owl:sameAs, such as skos:closeMatch.
    With `unlinked`, JSON and CSV also list the sources that got no link, as the report always does.
    """
    form = format or format_of(Path(path))
    if form is None:
        raise UsageError(
            f"The extension of {path} names no format; choose from {', '.join(FORMATS)}."
        )
    # Without a byte-order mark, Excel reads a CSV file in the local code page.
    encoding = "utf-8-sig" if form == "csv" else "utf-8"
    write_whole(Path(path), iterencode(_pieces(result, form, predicate, unlinked), encoding))
