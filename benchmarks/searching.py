"""What linking costs at Wikidata's search API, on a mock that keeps Wikimedia's limits."""

import os
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import pyoxigraph as ox

import sparqlcoref
from benchmarks.files import is_rdf, lines_of, rows_of, write_rows
from benchmarks.outcomes import COLD
from benchmarks.tasks import Servers, table
from sparqlcoref.model.prefixes import iris
from tests.support.proxy import forward, serving
from tests.support.wikimedia import Wikimedia, with_api

_ROWS = 200
_NAMING = iris("rdfs:label skos:altLabel")


def searching(tasks, stores):
    tables = [t for t in tasks.values() if t.name.endswith("-wikidata") and not is_rdf(t.source)]
    header = ["Task", "Contact", "Search calls", "Answered 429", "F1", "Seconds"]
    title = f"The first {_ROWS} rows, with no scan, under Wikimedia's limits"
    table(title, header, (row for task in tables for row in _limited(task, stores[0])))


def names_in(file):
    quads = ox.parse("".join(lines_of(file)), ox.RdfFormat.N_TRIPLES, lenient=True)
    named = (quad for quad in quads if quad.predicate.value in _NAMING)
    return [(q.subject.value, q.object.language, q.object.value) for q in named]


def _limited(task, store):
    rows, names = dict(islice(rows_of(task.source).items(), _ROWS)), names_in(task.target)
    gold = [pair for pair in task.gold if pair[0] in rows]
    with Servers() as servers, TemporaryDirectory() as folder:
        (target,) = servers.serve(store, task.target)
        source = write_rows(Path(folder, "rows.csv"), rows)
        for contact in ("bench@x.example", ""):
            wikimedia = Wikimedia(lambda r: r.reply(*forward(r, target.location)), names)
            with serving(wikimedia) as server, patch.dict(os.environ, SPARQLCOREF_CONTACT=contact):
                wikidata = with_api(server, graphs=target.graphs)
                result = sparqlcoref.link(
                    source, wikidata, scan_budget=0, options=COLD, **task.classes
                )
            assert result.complete
            f1 = sparqlcoref.evaluate(result, gold, partial=task.partial).f1
            calls, refused = wikimedia.counts[200], wikimedia.counts[429]
            seconds = round(result.cost.seconds)
            yield task.name, "yes" if contact else "no", calls, refused, f1, seconds
