"""The real Fuseki on TDB2, on loopback. Run as a module, it serves the bundled example."""

import socket
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event

from sparqlcoref.model.vocabulary import NAMES
from sparqlcoref.sources.endpoint import DEMO_FILE
from tests.support.jvm import as_nquads, java
from tests.support.processes import free_port, output_of, running

USER, PASSWORD = "ada", "s3cret:word"
_JAVA = java("fuseki")
# One database, served in the ways in which people set Fuseki up.
_CONFIG = """
PREFIX fuseki: <http://jena.apache.org/fuseki#>
PREFIX ja: <http://jena.hpl.hp.com/2005/11/Assembler#>
PREFIX tdb2: <http://jena.apache.org/2016/tdb#>
PREFIX text: <http://jena.apache.org/text#>

<#data> a tdb2:DatasetTDB2 ; tdb2:location "{folder}/db" .
<#indexed> a text:TextDataset ; text:dataset <#data> ; text:index <#index> .
<#index> a text:TextIndexLucene ; text:directory <file:{folder}/lucene> ; text:entityMap <#map> .
<#map> a text:EntityMap ; text:entityField "uri" ; text:defaultField "name" ; {graph_field}
  text:map ( {fields} ) .

[] a fuseki:Service ; fuseki:name "ds" ; fuseki:dataset <#indexed> ; fuseki:endpoint
  [ fuseki:operation fuseki:query ; fuseki:name "sparql" ] ,
  [ fuseki:operation fuseki:update ; fuseki:name "update" ] ,
  [ fuseki:operation fuseki:query ; fuseki:name "union" ;
    ja:context [ ja:cxtName "tdb2:unionDefaultGraph" ; ja:cxtValue true ] ] ,
  [ fuseki:operation fuseki:query ; fuseki:name "hurried" ;
    ja:context [ ja:cxtName "arq:queryTimeout" ; ja:cxtValue "300" ] ] ,
  [ fuseki:operation fuseki:query ; fuseki:name "private" ; fuseki:allowedUsers "{user}" ] .
[] a fuseki:Service ; fuseki:name "plain" ;
  fuseki:dataset [ a ja:MemoryDataset ; ja:data "{example}" ] ;
  fuseki:endpoint [ fuseki:operation fuseki:query ; fuseki:name "sparql" ] .
"""


@contextmanager
def fuseki(files, *, auth="digest", graph_field=True, port=None):
    """Yields the URL of /ds/sparql, which has a jena-text index of names.

    Beside it, /ds/union has the union default graph, /ds/hurried a timeout of 0.3 s, /ds/private
    wants a login by `auth`, and /plain/sparql has the bundled example without an index.
    """
    with tempfile.TemporaryDirectory() as folder:
        config, users, data = Path(folder, "c.ttl"), Path(folder, "users"), as_nquads(files, folder)
        fields = " ".join(f'[ text:field "name" ; text:predicate <{p}> ]' for p in sorted(NAMES))
        graphs = 'text:graphField "graph" ;' * graph_field
        slots = {"fields": fields, "graph_field": graphs, "example": DEMO_FILE.as_uri()}
        config.write_text(_CONFIG.format(folder=folder, user=USER, **slots))
        users.write_text(f"{USER}: {PASSWORD}\n")
        output_of(*_JAVA, "tdb2.tdbloader", "--quiet", f"--loc={folder}/db", str(data))
        output_of(*_JAVA, "jena.textindexer", f"--desc={config}")
        port = port or free_port()
        command = [
            *_JAVA,
            "org.apache.jena.fuseki.main.cmds.FusekiMainCmd",
            "--localhost",
            "--quiet",
        ]
        command += [f"--port={port}", f"--config={config}", f"--passwd={users}", f"--auth={auth}"]
        url = f"http://127.0.0.1:{port}/ds/sparql"
        with running(command, folder, url):
            yield url


def _serve_the_example(port):
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        sys.exit(f"Port {port} is in use. Name another: make fuseki PORT={port + 1}")
    with suppress(KeyboardInterrupt), fuseki({DEMO_FILE: ""}, port=port):
        print(f"Fuseki serves the example at http://localhost:{port}/ds/sparql. Ctrl-C stops it.")
        sys.stdout.flush()
        Event().wait()


if __name__ == "__main__":
    _serve_the_example(int(sys.argv[1]))
