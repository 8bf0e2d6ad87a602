"""A folder of tasks, and the stores that serve them."""

import gzip
import json
import re
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx

import sparqlcoref
from tests.support import stores

ROW = "urn:table:Row"
_ODD_GEOMETRY = re.compile(r'(> "(?!Point\([-\d. ]+\)")[^"]*")\^\^<[^>]*#wktLiteral>')
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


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

    def clusters(self):
        """For each IRI of the gold, one member of its cluster."""
        groups = nx.connected_components(nx.Graph(self.gold))
        return {iri: leader for group in groups for leader in [min(group)] for iri in group}

    def f1(self, links):
        return sparqlcoref.evaluate(
            links, self.gold, partial=self.partial, closure=self.job == "dedupe"
        ).f1


def is_rdf(file):
    return ".nt" in file.suffixes


def lines_of(file):
    with gzip.open(file, "rt", encoding="utf-8") as stream:
        yield from stream


def subject_of(line):
    return line[1 : line.index(">")]


def members(file, cls):
    ending = f" {_TYPE} <{cls}> .\n"
    return sorted(subject_of(line) for line in lines_of(file) if line.endswith(ending))


def write(file, lines):
    with gzip.open(file, "wt", encoding="utf-8", compresslevel=1) as stream:
        stream.writelines(lines)
    return file


def copies(file, times, respell):
    """The file several times over, with new subjects. `respell(text, n)` gives copy n's literals."""
    for n in range(times):
        for line in lines_of(file):
            line = line.replace(">", f"-{n}>", 1) if n else line
            yield re.sub(r'(?<=> ")[^"\\]*(?=")', lambda m, n=n: respell(m[0], n), line)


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


def load(folder):
    return {
        path.parent.name: Task(path.parent) for path in sorted(Path(folder).glob("*/task.json"))
    }


def largest(tasks):
    """The link task with the largest target."""
    plain = (task for task in tasks.values() if task.job == "link" and not task.is_open_data)
    return max(plain, key=lambda task: task.target.stat().st_size)


def table(title, header, rows):
    """Print a Markdown table, a row as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        cells = (
            f"{c:.3f}" if isinstance(c, float) else f"{c:,}" if isinstance(c, int) else c
            for c in row
        )
        print(f"| {' | '.join(cells)} |", flush=True)
