"""The stores that run on Java, from the jars that `make stores` fetches."""

import gzip
import os
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pyoxigraph as ox

from tests.support.processes import free_port, running

JARS = Path(__file__).parents[2] / ".stores"
_BLAZEGRAPH = """\
com.bigdata.journal.AbstractJournal.file=journal.jnl
com.bigdata.journal.AbstractJournal.bufferMode=DiskRW
com.bigdata.rdf.store.AbstractTripleStore.quads={quads}
com.bigdata.rdf.store.AbstractTripleStore.textIndex={text_index}
com.bigdata.rdf.store.AbstractTripleStore.statementIdentifiers=false
com.bigdata.rdf.store.AbstractTripleStore.axiomsClass=com.bigdata.rdf.axioms.NoAxioms
com.bigdata.rdf.store.AbstractTripleStore.justify=false
com.bigdata.rdf.sail.truthMaintenance=false
com.bigdata.rdf.store.DataLoader.closure=None
com.bigdata.btree.writeRetentionQueue.capacity=4000
com.bigdata.btree.BTree.branchingFactor=128
"""


def is_installed(store):
    return bool(shutil.which("java")) and (JARS / store / ".installed").exists()


def java(store):
    """The start of a command that runs a class of the store."""
    path = os.pathsep.join([str(JARS / store), str(JARS / store / "*")])
    return "java", "-Dfile.encoding=UTF-8", "-cp", path


def as_nquads(files, folder):
    """One file with the statements of all."""
    data = Path(folder, "data.nq")
    ox.serialize(_quads(files), data, ox.RdfFormat.N_QUADS)
    return data


def _quads(files):
    for file, graph in files.items():
        syntax = ox.RdfFormat.from_extension(file.name.removesuffix(".gz").rpartition(".")[2])
        with (gzip.open if file.suffix == ".gz" else open)(file, "rb") as stream:
            quads = ox.parse(stream, syntax, lenient=True, rename_blank_nodes=True)
            name = ox.NamedNode(graph) if graph else None
            yield from (ox.Quad(*quad.triple, name) for quad in quads) if name else quads


@contextmanager
def blazegraph(files, text_index=True):
    """Without a named graph it is a store of triples, as Wikidata's is."""
    with tempfile.TemporaryDirectory() as folder:
        port, properties = free_port(), Path(folder, "store.properties")
        settings = _BLAZEGRAPH.format(quads=any(files.values()), text_index=text_index)
        properties.write_text(settings.replace("=True", "=true").replace("=False", "=false"))
        command = [
            *java("blazegraph"),
            "Blazegraph",
            str(port),
            properties,
            as_nquads(files, folder),
        ]
        url = f"http://127.0.0.1:{port}/blazegraph/namespace/kb/sparql"
        with running(command, folder, url):
            yield url


@contextmanager
def rdf4j(files):
    with tempfile.TemporaryDirectory() as folder:
        port = free_port()
        url = f"http://127.0.0.1:{port}/repositories/test"
        with running([*java("rdf4j"), "Rdf4j", str(port), as_nquads(files, folder)], folder, url):
            yield url
