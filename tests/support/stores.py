"""Start real SPARQL stores on loopback.

Each store is given as `{file: graph IRI}`; the empty string names the default graph.
"""

import os
import shutil
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support import jvm
from tests.support.fuseki import fuseki
from tests.support.processes import free_port, output_of, running

VIRTUOSO_INI = """\
[Database]
DatabaseFile = v.db
TransactionFile = v.trx
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
DirsAllowed = .
NumberOfBuffers = 170000
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerThreads = 10
MaxKeepAlives = 10
[SPARQL]
ResultSetMaxRows = {max_rows}
MaxQueryExecutionTime = {seconds}
"""


def oxigraph_command():
    return shutil.which("oxigraph", path=f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}")


def installed(name):
    if name.endswith("oxigraph"):
        return bool(oxigraph_command())
    if name == "virtuoso":
        return bool(shutil.which("virtuoso-t") and shutil.which("isql-vt"))
    return jvm.is_installed(name)


@contextmanager
def oxigraph(files):
    with tempfile.TemporaryDirectory() as folder:
        tool, db, address = oxigraph_command(), f"{folder}/db", f"127.0.0.1:{free_port()}"
        for file, graph in files.items():
            into = ["--graph", graph] if graph else []
            output_of(tool, "load", "--lenient", "-l", db, "-f", str(file), *into)
        output_of(tool, "optimize", "-l", db)
        url = f"http://{address}/query"
        with running([tool, "serve-read-only", "-l", db, "-b", address], folder, url):
            yield url


@contextmanager
def writable_oxigraph(files):
    """An empty store in memory, which takes updates."""
    assert not files
    with tempfile.TemporaryDirectory() as folder:
        url = f"http://{(address := f'127.0.0.1:{free_port()}')}/query"
        with running([oxigraph_command(), "serve", "-b", address], folder, url):
            yield url


@contextmanager
def virtuoso(files, max_rows=10000, text_index=True, seconds=300):
    with tempfile.TemporaryDirectory() as folder:
        sql, http = free_port(), free_port()
        ini = VIRTUOSO_INI.format(sql=sql, http=http, max_rows=max_rows, seconds=seconds)
        Path(folder, "virtuoso.ini").write_text(ini)
        script = []
        for number, (file, graph) in enumerate(files.items()):
            name = f"{number}-{Path(file).name}"
            shutil.copy(file, Path(folder, name))
            script.append(f"ld_dir('.', '{name}', '{graph or 'urn:test:default'}');")
        script += ["rdf_loader_run();", 'grant SPARQL_UPDATE to "SPARQL";']
        if text_index:
            script.append("DB.DBA.RDF_OBJ_FT_RULE_ADD(null, null, 'all');")
            script.append("DB.DBA.VT_INC_INDEX_DB_DBA_RDF_OBJ();")
        script.append("select 'LOAD' || 'FAILED', ll_error from load_list where ll_error <> '';")
        url = f"http://127.0.0.1:{http}/sparql"
        with running(["virtuoso-t", "-f"], folder, url):
            said = output_of(
                "isql-vt", f"127.0.0.1:{sql}", "dba", "dba", "exec=" + " ".join(script)
            )
            if "LOADFAILED" in said:
                raise RuntimeError(said)
            yield url


STORES = {
    "oxigraph": oxigraph,
    "writable oxigraph": writable_oxigraph,
    "virtuoso": virtuoso,
    "fuseki": fuseki,
    "blazegraph": jvm.blazegraph,
    "rdf4j": jvm.rdf4j,
}
