"""Where a command's outcome goes: files, standard output, and the remarks on standard error."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from sparqlcoref.cli import tables
from sparqlcoref.cli.options import Access
from sparqlcoref.cli.terminal import complain, progress, remark
from sparqlcoref.formats import records, writing
from sparqlcoref.formats.publication import terms_of
from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.model.extras import require
from sparqlcoref.model.results import Report, Result
from sparqlcoref.model.upkeep import Decision, Publication
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.files.outputs import Content, check_output, write_all

if TYPE_CHECKING:
    from sparqlcoref.formats.annotating import Annotation

Format = Literal[
    "table",
    "nt",
    "nq",
    "ttl",
    "jsonld",
    "update",
    "json",
    "csv",
    "xlsx",
    "parquet",
    "sssom",
    "alignment",
    "html",
]
Plain = Annotated[Literal["table", "json"], Option("--format")]

_PLAIN_TEXT = ("", ".txt")
_MOST_REMARKS = 12


@dataclass
class Output:
    format: Annotated[
        Format | None, Option(help="[default: by the extension of FILE, or table]")
    ] = None
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help="Write here. Repeat it for several formats."),
    ] = None
    predicate: Annotated[str, Option(help="The link to write, such as skos:closeMatch.")] = (
        "owl:sameAs"
    )
    set_iri: Annotated[
        str | None, Option(metavar="IRI", help="The link set's own.  [default: a lasting urn:uuid]")
    ] = None
    creator: Annotated[
        str | None, Option(help="The link set's creator: a name, or an IRI such as an ORCID.")
    ] = None
    license: Annotated[
        str | None,
        Option(
            "--license",
            "--licence",
            help="The link set's: an IRI, or an SPDX name such as CC0-1.0.",
        ),
    ] = None
    into_graph: Annotated[
        str | None,
        Option(metavar="IRI", help="The graph of .ru and .nq output.  [default: the set's IRI]"),
    ] = None
    rejections: Annotated[
        bool, Option("--rejections", help="Put the pairs that you refused into SSSOM.")
    ] = False

    @property
    def _publication(self) -> Publication:
        return Publication(
            iri=self.set_iri,
            creator=self.creator,
            license=self.license,
            graph=self.into_graph,
            rejections=self.rejections,
        )

    def check(self, access: Access, *inputs: object) -> None:
        """Fail before the run, not after it."""
        iri, usual = access.iri, access.settings.publishing
        self.creator = self.creator or usual.get("creator")
        self.license = self.license or usual.get("license")
        self.predicate = iri(self.predicate)
        self.set_iri, self.into_graph = (
            typed and iri(typed) for typed in (self.set_iri, self.into_graph)
        )
        terms_of(self.predicate, self._publication)
        if "parquet" in self._forms():
            require("pyarrow", "parquet", "Writing Parquet")
        if self.format in writing.BINARY and not self._files() and sys.stdout.isatty():
            raise UsageError(f"--format {self.format} is not text. Name a file with -o.")
        for path in self._files():
            if not (self.format or writing.format_of(path) or path.suffix.lower() in _PLAIN_TEXT):
                raise writing.unknown_extension(path)
            check_output(path, inputs)

    def check_work(self, job: str, given: Sequence[Decision], before: Result | None = None) -> None:
        """Fail before the run if it would replace a file that holds other work than it is given."""
        for path in self._files():
            if self._form_of(path) in writing.REVIEWABLE and path.is_file():
                from sparqlcoref.formats.overwriting import check_ahead

                check_ahead(path, job, given, before)

    def annotation(
        self, path: Path | None, table: Endpoint, *inputs: object
    ) -> "Annotation | None":
        """The user's table, read before the run so that an edit meanwhile cannot shift its rows."""
        if path is None:
            return None
        from sparqlcoref.formats.annotating import Annotation

        if path.resolve() in (file.resolve() for file in self._files()):
            raise UsageError(f"{path} is named both by -o and by --annotate.")
        check_output(path, inputs)
        return Annotation(table, path)

    @property
    def has_columns(self) -> bool:
        return not self._forms().isdisjoint({"csv", "json", *writing.BINARY})

    def deliver(
        self, result: Result, unlinked: bool = False, annotation: "Annotation | None" = None
    ) -> bool:
        """Write the result, and say whether it is complete."""
        progress.stop()
        settings = self.predicate, unlinked, self._publication
        files: dict[Path, Content] = {}
        for path in self._files():
            if (form := self._form_of(path)) == "table":
                files[path] = [
                    tables.result_table(result, terminal=False, unlinked=unlinked).encode()
                ]
            else:
                files[path] = writing.as_file(result, path, form, *settings)
        if annotation:
            files[annotation.path] = [annotation.content(result)]
        is_quiet = self._files() or (annotation and not self.format)
        to_stdout = not is_quiet or len(self._files()) < len(self.output or ())
        is_table = to_stdout and self.format in (None, "table")

        def print_result() -> None:
            if is_table:
                print_out(
                    tables.result_table(result, terminal=sys.stdout.isatty(), unlinked=unlinked)
                )
            elif to_stdout and self.format:
                print_out(b"".join(writing.encoded(result, self.format, *settings)))

        write_all(files, print_result)
        if not is_table:
            sys.stderr.write(tables.summary(result, sys.stderr.isatty()))
            sys.stderr.writelines(f"Wrote {path}\n" for path in files)
        if result.possible and self._forms() <= writing.PUBLISHED and not annotation:
            remark("Only accepted links were written. -o report.html shows the possible ones too.")
        return conclude(result)

    def _form_of(self, path: Path) -> str:
        return self.format or writing.format_of(path) or "table"

    def _forms(self) -> set[str | None]:
        return {self.format or writing.format_of(path) for path in self.output or [Path()]}

    def _files(self) -> list[Path]:
        return [path for path in self.output or () if str(path) != "-"]


def print_out(text: str | bytes) -> None:
    """In UTF-8 whatever the locale, since that is what the formats are in."""
    progress.stop()
    try:
        sys.stdout.buffer.write(text.encode() if isinstance(text, str) else text)
        sys.stdout.buffer.flush()
    except BrokenPipeError:  # `head` has read enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        raise InputError(f"The output cannot be written: {error.strerror}.") from None


def show(report: Report, form: str, kind: str, table: str) -> bool:
    """Print an outcome that holds no links, and say whether it is complete."""
    print_out(
        records.dumps(records.as_record(report, f"sparqlcoref-{kind}")) if form == "json" else table
    )
    return conclude(report)


def conclude(report: Report) -> bool:
    for what, lines in (("Note", report.notes), ("Incomplete", report.gaps)):
        for line in lines[:_MOST_REMARKS]:
            complain(what, line)
        if len(lines) > _MOST_REMARKS:
            remark(f"{len(lines) - _MOST_REMARKS} more of these are in the JSON and HTML output.")
    return report.complete
