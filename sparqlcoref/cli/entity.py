"""The commands about one entity."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import sparqlcoref
from sparqlcoref.cli import tables
from sparqlcoref.cli.options import (
    Access,
    Decisions,
    Endpoints,
    Graphs,
    Kernel,
    Many,
    NoDeref,
    SelfTraining,
)
from sparqlcoref.cli.output import Output, Plain, show
from sparqlcoref.model.options import ResolveMethod


def resolve(
    *,
    iris: Annotated[Many, Argument(metavar="IRI...", help="IRIs or prefixed names.")] = None,
    endpoints: Endpoints,
    graphs: Graphs = None,
    input_file: Annotated[
        Path | None,
        Option("--input", metavar="FILE", help="More IRIs, one a line; - reads standard input."),
    ] = None,
    method: Annotated[
        ResolveMethod,
        Option(
            help="auto repairs and verifies. kernel is the plain closure. objectcoref and bocr follow "
            "their papers, but the ranking in bocr is our own."
        ),
    ] = "auto",
    no_deref: NoDeref = False,
    decisions: Decisions = None,
    out: Output,
    access: Access,
    kernel: Kernel,
    training: SelfTraining,
    no_combinations: Annotated[
        bool, Option("--no-combinations", help="Use no frequent property combinations.")
    ] = False,
) -> bool:
    """Find the other IRIs of an entity, with the reason for each.

    \b
    Examples:
      sparqlcoref resolve dbr:Beijing -e demo
      sparqlcoref resolve wd:Q956 -e wikidata -e dbpedia -o beijing.html
    """
    stores = access.endpoints(endpoints, graphs)
    out.check(access, input_file, *(store.location for store in stores))
    result = sparqlcoref.resolve(
        [*(iris or ()), *(access.iris(input_file) if input_file else ())],
        stores,
        method=method,
        dereference=not no_deref,
        decisions=access.decisions(decisions),
        kernel=kernel.options(),
        objectcoref=training.options(combinations=not no_combinations),
        options=access.run(),
    )
    return out.deliver(result)


def explain(
    *,
    first: Annotated[str, Argument(metavar="A")],
    second: Annotated[str, Argument(metavar="B")],
    endpoints: Endpoints,
    graphs: Graphs = None,
    no_deref: NoDeref = False,
    decisions: Decisions = None,
    out: Output,
    access: Access,
    kernel: Kernel,
) -> bool:
    """Show the evidence between two IRIs, or why they are held apart.

    \b
    Example:
      sparqlcoref explain dbr:Beijing https://sws.geonames.org/1816670/ -e demo
    """
    stores = access.endpoints(endpoints, graphs)
    out.check(access, *(store.location for store in stores))
    result = sparqlcoref.explain(
        first,
        second,
        stores,
        dereference=not no_deref,
        decisions=access.decisions(decisions),
        kernel=kernel.options(),
        options=access.run(),
    )
    return out.deliver(result)


def search(
    *,
    name: Annotated[str, Argument()],
    endpoints: Endpoints,
    graphs: Graphs = None,
    language: Annotated[str, Option(help="The name's language tag.")] = "en",
    limit: Annotated[int, Option(help="The most entities to list.")] = 20,
    form: Plain = "table",
    access: Access,
) -> bool:
    """List the entities that bear a name, with their types and descriptions.

    \b
    Example:
      sparqlcoref search "Beijing" -e demo
    """
    stores = access.endpoints(endpoints, graphs)
    found = sparqlcoref.search(name, stores, language=language, limit=limit, options=access.run())
    return show(found, form, "search", tables.search_table(found))
