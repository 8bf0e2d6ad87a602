"""The command that runs the reconciliation service."""

import sys
from dataclasses import replace
from typing import Annotated

from typer import Argument, Option

from sparqlcoref.cli.options import Access, DateOrderOption, DecimalOption, Graphs, Many, overridden
from sparqlcoref.cli.terminal import remark
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.extras import require
from sparqlcoref.sources.endpoint import TableOptions, as_endpoint


def serve(
    *,
    endpoint: Annotated[
        str, Argument(help="A SPARQL URL, a file, a name from the config file, or a preset.")
    ],
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes a free one.")] = 8765,
    host: Annotated[str, Option(metavar="H", help="The address to listen at.")] = "127.0.0.1",
    allow_origin: Annotated[
        Many, Option(metavar="ORIGIN", help="Let the pages of this site use it too. Repeatable.")
    ] = None,
    allow_host: Annotated[
        Many, Option(metavar="NAME", help="Answer to this host name too. Repeatable.")
    ] = None,
    graphs: Graphs = None,
    date_order: DateOrderOption = None,
    decimal: DecimalOption = None,
    access: Access,
) -> bool:
    """Offer an endpoint to OpenRefine as a reconciliation service.

    \b
    Example:
      sparqlcoref serve http://localhost:3030/ds/sparql
    """
    for module in ("flask", "waitress"):
        require(module, "serve", "serve")
    from sparqlcoref.jobs.standing import Standing
    from sparqlcoref.service import server
    from sparqlcoref.service.app import Service
    from sparqlcoref.service.guard import Guard

    if access.max_requests is not None or access.max_seconds is not None:
        raise UsageError("--max-requests and --max-seconds limit a run, and a service has no end.")
    guard = Guard(host, allow_origin or (), allow_host or ())
    options = replace(access.run(), progress=None, max_requests=None, max_seconds=None)
    store = Standing(as_endpoint(access.endpoint(endpoint, graphs)), options)
    table = overridden(TableOptions(), date_order=date_order, decimal=decimal)
    with server.listener(host, port) as listening:
        service = Service(store, guard, table, remark)
        if guard.is_public:
            remark(f"Whoever can reach {host} can now read {store.endpoint.name} with your login.")
        said = f"Serving {store.endpoint.name} at {server.url_of(listening)} until Ctrl-C."
        server.serve(service.app, listening, lambda: print(said, file=sys.stderr, flush=True))
    return True
