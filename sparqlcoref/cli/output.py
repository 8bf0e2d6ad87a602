"""Where a command's outcome goes: files, standard output, and the remarks on standard error."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from sparqlcoref.cli import tables
from sparqlcoref.cli.terminal import complain, progress, remark
from sparqlcoref.formats import records, writing
from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.model.results import Report, Result
from sparqlcoref.sources.files.text_files import write_whole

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
            if path.is_dir() or not (os.access(path, os.W_OK) or os.access(path.parent, os.W_OK)):
                raise InputError(
                    f"{path} cannot be written: it is a folder, or its folder is missing or read-only."
                )
            if any(path.resolve() == Path(str(name)).resolve() for name in inputs):
                raise UsageError(f"{path} is one of the inputs, and would be overwritten.")

    def deliver(self, result: Result, unlinked: bool = False) -> bool:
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
        to_stdout = not self._files() or len(self._files()) < len(self.output or ())
        if to_stdout and self.format in (None, "table"):
            print_out(tables.result_table(result, terminal=sys.stdout.isatty(), unlinked=unlinked))
        else:
            if to_stdout and self.format:
                print_out(writing.render(result, self.format, self.predicate, unlinked))
            sys.stderr.write(tables.summary(result))
            sys.stderr.writelines(f"Wrote {path}\n" for path in self._files())
        forms = {self.format or writing.format_of(path) for path in self.output or [Path()]}
        if result.possible and forms <= _ACCEPTED_ONLY:
            remark("Only accepted links were written. -o report.html shows the possible ones too.")
        return conclude(result)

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
