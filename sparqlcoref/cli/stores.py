"""The commands about a store itself."""

from typing import Annotated

from typer import Argument, Option

import sparqlcoref
from sparqlcoref.cli import tables
from sparqlcoref.cli.options import Access, Graphs
from sparqlcoref.cli.output import Plain, show
from sparqlcoref.model.options import CLASS_SAMPLE, SMALLEST_CLASS

_Store = Annotated[
    str, Argument(help="A SPARQL URL, a file, a name from the config file, or a preset.")
]


def probe(
    *, endpoint: _Store, graphs: Graphs = None, form: Plain = "table", access: Access
) -> bool:
    """Show a store's engine, row cap, text search and hidden graphs.

    \b
    Example:
      sparqlcoref probe http://localhost:3030/ds/sparql
    """
    found = sparqlcoref.probe(access.endpoint(endpoint, graphs), options=access.run())
    return show(found, form, "probe", tables.probe_table(found))


def profile(
    *,
    endpoint: _Store,
    graphs: Graphs = None,
    smallest_class: Annotated[int, Option(help="Smaller classes are left out.")] = SMALLEST_CLASS,
    class_sample: Annotated[
        int, Option(help="The most members taken from a class.")
    ] = CLASS_SAMPLE,
    deref: Annotated[
        bool, Option("--deref/--no-deref", help="Also read ranges from the vocabularies.")
    ] = False,
    form: Plain = "table",
    access: Access,
) -> bool:
    """Mine which properties identify only together, for later runs of resolve.

    \b
    Example:
      sparqlcoref profile demo --smallest-class 10
    """
    found = sparqlcoref.profile(
        access.endpoint(endpoint, graphs),
        smallest_class=smallest_class,
        class_sample=class_sample,
        dereference=deref,
        options=access.run(),
    )
    return show(found, form, "profile", tables.profile_table(found))
