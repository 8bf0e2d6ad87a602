"""Where a command's outcome goes: files, standard output, and the remarks on standard error."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from sparqlcoref.cli import tables
from sparqlcoref.cli.terminal import complain, progress, remark
from sparqlcoref.formats import records, writing
from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.model.results import Report, Result
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.files.text_files import check_output, write_whole

if TYPE_CHECKING:
    from sparqlcoref.formats.annotating import Annotation

Format = Literal["table", "nt", "ttl", "json", "csv", "sssom", "alignment", "html"]
Plain = Annotated[Literal["table", "json"], Option("--format")]

_ACCEPTED_ONLY = {"nt", "ttl", "sssom", "alignment"}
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

    def check(self, predicate: str, *inputs: object) -> None:
        """Fail before the run, not after it."""
        self.predicate = predicate
        for path in self._files():
            check_output(path, inputs)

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
        return not self._forms().isdisjoint({"csv", "json"})

    def deliver(
        self, result: Result, unlinked: bool = False, annotation: "Annotation | None" = None
    ) -> bool:
        """Write the result, and say whether it is complete."""
        progress.stop()
        for path in self._files():
            form = self.format or writing.format_of(path) or "table"
            if form == "table":
                write_whole(
                    path, tables.result_table(result, terminal=False, unlinked=unlinked).encode()
                )
            else:
                writing.write(
                    result, path, format=form, predicate=self.predicate, unlinked=unlinked
                )
        written = self._files()
        if annotation:
            annotation.write(result)
            written.append(annotation.path)
        is_quiet = self._files() or (annotation and not self.format)
        to_stdout = not is_quiet or len(self._files()) < len(self.output or ())
        if to_stdout and self.format in (None, "table"):
            print_out(tables.result_table(result, terminal=sys.stdout.isatty(), unlinked=unlinked))
        else:
            if to_stdout and self.format:
                print_out(writing.render(result, self.format, self.predicate, unlinked))
            sys.stderr.write(tables.summary(result))
            sys.stderr.writelines(f"Wrote {path}\n" for path in written)
        if result.possible and self._forms() <= _ACCEPTED_ONLY and not annotation:
            remark("Only accepted links were written. -o report.html shows the possible ones too.")
        return conclude(result)

    def _forms(self) -> set[str | None]:
        return {self.format or writing.format_of(path) for path in self.output or [Path()]}

    def _files(self) -> list[Path]:
        return [path for path in self.output or () if str(path) != "-"]


def print_out(text: str) -> None:
    """In UTF-8 whatever the locale, since that is what the formats are in."""
    progress.stop()
    try:
        sys.stdout.buffer.write(text.encode())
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
