"""A folder of tasks, and the stores that serve them."""

import json
import re
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx

import sparqlcoref
from benchmarks.files import is_rdf, lines_of, write, write_without
from tests.support import stores

ROW = "urn:table:Row"
DASH = "–"
_ODD_GEOMETRY = re.compile(r'(> "(?!Point\([-\d. ]+\)")[^"]*")\^\^<[^>]*#wktLiteral>')


class Task:
    """A folder with task.json, gold.tsv and its data as gzipped N-Triples or CSV."""

    def __init__(self, folder):
        self.folder, self.name = folder, folder.name
        self.settings = json.loads((folder / "task.json").read_text())
        self.job = self.settings["job"]
        self.source, self.target, self.data = (
            next(folder.glob(f"{n}.*"), None) for n in ("source", "target", "data")
        )
        self.classes = {k: v for k, v in self.settings.items() if k.endswith("_class")}
        self.partial = self.settings.get("gold") == "partial"

    @cached_property
    def gold(self):
        lines = (self.folder / "gold.tsv").read_text(encoding="utf-8").splitlines()
        return [tuple(line.split("\t")) for line in lines]

    @property
    def is_open_data(self):
        """Whether its target is an extract of DBpedia or Wikidata as they are."""
        return self.name.endswith(("-wikidata", "-dbpedia"))

    @property
    def files(self):
        return [self.source, self.target] if self.job == "link" else [self.data]

    @property
    def starts(self):
        return (self.folder / "starts.txt").read_text(encoding="utf-8").split()

    @cached_property
    def clusters(self):
        return leaders(self.gold)

    @cached_property
    def _gold_set(self):
        return set(self.gold)

    def is_right(self, a, b):
        if self.job == "dedupe":
            return self.clusters.get(a, a) == self.clusters.get(b, b)
        return (a, b) in self._gold_set

    def evaluate(self, links):
        closure = self.job == "dedupe"
        return sparqlcoref.evaluate(links, self.gold, partial=self.partial, closure=closure)

    def f1(self, links):
        return self.evaluate(links).f1

    def variant(self, folder, gold, without, **settings):
        """A task in `folder` with this gold, whose files lack the subjects in `without`, by side."""
        folder.mkdir(parents=True)
        for file in self.files:
            if gone := without.get(file.name.partition(".")[0]):
                write_without(file, gone, folder / file.name)
            else:
                (folder / file.name).symlink_to(file.resolve())
        return write_task(folder, gold, self.settings | settings)


def write_task(folder, gold, settings):
    """Completes a folder that has the task's data."""
    (folder / "gold.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in gold), encoding="utf-8")
    (folder / "task.json").write_text(json.dumps(settings, indent=1))
    return Task(folder)


def leaders(pairs):
    """For each IRI of the pairs, one member of its cluster."""
    groups = nx.connected_components(nx.Graph(list(pairs)))
    return {iri: leader for group in groups for leader in [min(group)] for iri in group}


def loadable(file, folder):
    """Virtuoso refuses a file with a geometry that it cannot read, so such a one loses its datatype."""
    if not any(map(_ODD_GEOMETRY.search, lines_of(file))):
        return file
    return write(
        folder / f"loadable-{file.name}",
        (_ODD_GEOMETRY.sub(r"\1", line) for line in lines_of(file)),
    )


class Servers(ExitStack):
    """Serves files until the `with` block ends: on Virtuoso as graphs, else one server each."""

    def serve(self, engine, *files):
        """An endpoint for each file. A table stays a file."""
        served = iter(self._serve(engine, [file for file in files if is_rdf(file)]))
        return [next(served) if is_rdf(file) else file for file in files]

    def _serve(self, engine, files):
        if engine == "virtuoso" and files:
            folder = Path(self.enter_context(TemporaryDirectory()))
            graphs = {loadable(file, folder): f"urn:bench:{n}" for n, file in enumerate(files)}
            url = self.enter_context(stores.virtuoso(graphs))
            return [sparqlcoref.Endpoint(url, graphs=[graph]) for graph in graphs.values()]
        start = stores.STORES[engine]
        return [sparqlcoref.Endpoint(self.enter_context(start({file: ""}))) for file in files]


class RecentServers(ExitStack):
    """Keeps the last few files served, because a table's spoiled tasks share their target."""

    KEPT = 4

    def __init__(self, engine):
        super().__init__()
        self._engine, self._served = engine, {}

    def ends(self, task):
        return [self._end(file.resolve()) if is_rdf(file) else file for file in task.files]

    def _end(self, file):
        if not (served := self._served.pop(file, None)):
            if len(self._served) == self.KEPT:
                self._served.pop(next(iter(self._served)))[0].close()
            servers = self.enter_context(Servers())
            served = servers, *servers.serve(self._engine, file)
        self._served[file] = served
        return served[1]


def load(folder):
    return {
        path.parent.name: Task(path.parent) for path in sorted(Path(folder).glob("*/task.json"))
    }


def largest(tasks):
    """The link task with the largest target."""
    plain = (task for task in tasks.values() if task.job == "link" and not task.is_open_data)
    return max(plain, key=lambda task: task.target.stat().st_size)


def cell(value):
    if isinstance(value, float):
        return f"{value:.3f}"
    return f"{value:,}" if isinstance(value, int) else DASH if value is None else value


def table(title, header, rows):
    """Print a Markdown table, a row as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)
