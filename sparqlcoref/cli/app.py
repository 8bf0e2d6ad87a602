"""The application, and what every command shares: groups of options, errors and exit statuses."""

import inspect
import logging
import warnings
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Annotated, Any

import typer

from sparqlcoref.cli import entity, serving, sets, stores
from sparqlcoref.cli.terminal import complain, live_notes, progress, remark
from sparqlcoref.model.errors import SparqlCorefError, UsageError
from sparqlcoref.model.version import __version__

FAILED, WRONG_USAGE, INCOMPLETE, INTERRUPTED = 1, 2, 3, 130

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,  # They would print local variables, logins among them.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"sparqlcoref {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find which IRIs denote the same thing, by asking SPARQL endpoints.

    \b
    Example:
      sparqlcoref resolve dbr:Beijing -e demo

    Exit status: 0 complete, 1 failed, 2 wrong usage, 3 finished but incomplete.
    """


def _register(command: Callable[..., bool]) -> None:
    """Add a command that returns whether its answer is complete.

    A parameter whose type is a dataclass stands for all the options that are its fields.
    """
    parameters = inspect.signature(command).parameters
    groups = {
        name: inspect.signature(parameter.annotation).parameters
        for name, parameter in parameters.items()
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation)
    }

    def run(**given: Any) -> None:
        for name, fields in groups.items():
            given[name] = parameters[name].annotation(
                **{field: given.pop(field) for field in fields}
            )
        raise typer.Exit(_exit_status(lambda: command(**given)))

    flat = [
        part
        for name, whole in parameters.items()
        for part in groups.get(name, {name: whole}).values()
    ]
    run.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    app.command(command.__name__, help=inspect.getdoc(command))(run)


def _exit_status(command: Callable[[], bool]) -> int:
    logging.getLogger("sparqlcoref").addHandler(live_notes)
    try:
        with warnings.catch_warnings(), progress:
            warnings.showwarning = lambda message, *_, **__: remark(str(message))
            return 0 if command() else INCOMPLETE
    except SparqlCorefError as error:
        for note in getattr(error, "__notes__", ()):
            remark(note)
        complain("Error", str(error))
        return WRONG_USAGE if isinstance(error, UsageError) else FAILED
    except MemoryError:
        complain("Error", "The memory ran out. Load a large file into a store, or split it.")
        return FAILED
    except KeyboardInterrupt:
        complain(
            "Interrupted", "link and dedupe go on from what they have saved if you run them again."
        )
        return INTERRUPTED


for _command in (
    *(entity.resolve, entity.explain, entity.search),
    *(sets.link, sets.audit, sets.dedupe, sets.evaluate),
    *(stores.probe, stores.profile, serving.serve),
):
    _register(_command)
