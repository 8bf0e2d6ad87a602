"""Start real SPARQL stores on loopback.

Each store is given as `{file: graph IRI}`; the empty string names the default graph.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import requests

JARS = Path("/usr/share/java")
# Named one by one: with every jar of the folder, the loggers clash.
JENA_NEEDS = (
    "commons-cli commons-codec commons-compress commons-csv commons-io commons-lang3 gson guava "
    "httpclient httpcore jackson-core jackson-databind jackson-annotations jsonld-java protobuf "
    "slf4j-api slf4j-nop dexx.collection thrift titanium-json-ld jakarta.json-api"
)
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
MaxQueryExecutionTime = 300
"""


def oxigraph_command():
    return shutil.which("oxigraph", path=f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}")


def installed(name):
    if name == "oxigraph":
        return bool(oxigraph_command())
    if name == "virtuoso":
        return bool(shutil.which("virtuoso-t") and shutil.which("isql-vt"))
    return bool(shutil.which("javac")) and (JARS / "jena-core.jar").exists()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def _serving(command, folder, url):
    log = Path(folder, "server.log")
    with log.open("wb") as sink:
        server = subprocess.Popen(command, cwd=folder, stdout=sink, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + 180
        while not _answers(url):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()}")
            time.sleep(0.05)
        yield
    finally:
        server.kill()
        server.wait()


def _answers(url):
    try:
        return requests.post(url, {"query": "SELECT * {?s ?p ?o} LIMIT 1"}, timeout=5).ok
    except requests.RequestException:
        return False


def _run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@contextmanager
def oxigraph(files):
    with tempfile.TemporaryDirectory() as folder:
        tool, db, address = oxigraph_command(), f"{folder}/db", f"127.0.0.1:{free_port()}"
        for file, graph in files.items():
            into = ["--graph", graph] if graph else []
            _run(tool, "load", "--lenient", "-l", db, "-f", str(file), *into)
        _run(tool, "optimize", "-l", db)
        url = f"http://{address}/query"
        with _serving([tool, "serve-read-only", "-l", db, "-b", address], folder, url):
            yield url


@contextmanager
def virtuoso(files, max_rows=10000, text_index=True):
    with tempfile.TemporaryDirectory() as folder:
        sql, http = free_port(), free_port()
        ini = VIRTUOSO_INI.format(sql=sql, http=http, max_rows=max_rows)
        Path(folder, "virtuoso.ini").write_text(ini)
        script = []
        for number, (file, graph) in enumerate(files.items()):
            name = f"{number}-{Path(file).name}"
            shutil.copy(file, Path(folder, name))
            script.append(f"ld_dir('.', '{name}', '{graph or 'urn:test:default'}');")
        script.append("rdf_loader_run();")
        if text_index:
            script.append("DB.DBA.RDF_OBJ_FT_RULE_ADD(null, null, 'all');")
            script.append("DB.DBA.VT_INC_INDEX_DB_DBA_RDF_OBJ();")
        script.append("select 'LOAD' || 'FAILED', ll_error from load_list where ll_error <> '';")
        url = f"http://127.0.0.1:{http}/sparql"
        with _serving(["virtuoso-t", "-f"], folder, url):
            said = _run("isql-vt", f"127.0.0.1:{sql}", "dba", "dba", "exec=" + " ".join(script))
            if "LOADFAILED" in said:
                raise RuntimeError(said)
            yield url


@contextmanager
def jena(files):
    with tempfile.TemporaryDirectory() as folder:
        # Debian's build looks for the xerces messages at the root of the class path.
        with zipfile.ZipFile(JARS / "jena-core.jar") as jar:
            jar.extractall(folder, [n for n in jar.namelist() if n.endswith(".properties")])
        jars = [*JARS.glob("jena-*.jar"), *(JARS / f"{n}.jar" for n in JENA_NEEDS.split())]
        path = os.pathsep.join(map(str, [*jars, Path(folder, "org/apache/jena/ext")]))
        port = free_port()
        command = ["java", "-Dsun.net.httpserver.nodelay=true", "-cp", path]
        command += [str(Path(__file__).with_name("JenaServer.java")), str(port)]
        for file, graph in files.items():
            command += [str(Path(file).resolve()), graph]
        url = f"http://127.0.0.1:{port}/ds/sparql"
        with _serving(command, folder, url):
            yield url


STORES = {"oxigraph": oxigraph, "virtuoso": virtuoso, "jena": jena}
