"""An HTTP server on loopback for one test, and a proxy that delays or spoils a store's answers."""

import json
import random
import socket
import struct
import threading
import time
from contextlib import contextmanager
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import requests

RESULTS = {"Content-Type": "application/sparql-results+json"}
NEPTUNE_TIMEOUT = (
    b'{"detailedMessage":"Out of time","requestId":"1","code":"TimeLimitExceededException"}'
)


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.log.append((self.command, self.path, self.headers, self.body))
        self.server.respond(self)

    def do_POST(self):
        self.do_GET()

    def reply(self, status=200, body=b"", headers=None, length=None):
        body = body.encode() if isinstance(body, str) else body
        self.send_response_only(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(body) if length is None else length))
        self.end_headers()
        self.wfile.write(body)

    def reset(self):
        self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.close_connection = True

    def log_message(self, *_):
        pass


class _Server(ThreadingHTTPServer):
    daemon_threads = True
    request_queue_size = 64

    def handle_error(self, *_):
        """Clients hang up on purpose in these tests."""


@contextmanager
def serving(respond, tls=None):
    """A server that calls `respond(request)`. Its `log` holds (method, path, headers, body)."""
    server = _Server(("127.0.0.1", 0), Handler)
    if tls:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
    server.respond, server.log = respond, []
    server.url = f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


def forward(request, store):
    """The store's answer to the request, as (status, body, headers)."""
    sent = {name: request.headers[name] for name in ("Content-Type", "Accept")}
    answer = requests.post(store, request.body, headers=sent, timeout=300)
    passed = ("content-type", "server", "fuseki-request-id", "x-sparql-maxrows", "x-sql-state")
    headers = {name: value for name, value in answer.headers.items() if name.lower() in passed}
    return answer.status_code, answer.content, headers


def first_rows(body, count):
    """A well-formed answer with only the first rows; by default, half of them."""
    document = json.loads(body)
    rows = document["results"]["bindings"]
    document["results"]["bindings"] = rows[: len(rows) // 2 if count is None else count]
    return json.dumps(document).encode()


def _cut_short(request, body, headers):
    request.reply(200, body[: len(body) // 2], headers, length=len(body))
    request.close_connection = True


def _drip(request, body, headers):
    request.reply(200, b"", headers, length=len(body))
    for byte in body[:100]:
        request.wfile.write(bytes([byte]))
        time.sleep(0.1)
    request.close_connection = True


def _stall(request, body, headers):
    time.sleep(10)
    request.close_connection = True


def _appended(text):
    return lambda r, body, headers: r.reply(200, body[: len(body) // 2] + text, headers)


def _partial(status, extra):
    return lambda r, body, headers: r.reply(status, first_rows(body, None), headers | extra)


def _refusal(status, text="", extra=None):
    return lambda r, body, headers: r.reply(status, text, extra)


FAULTS = {
    "cap with header": _partial(200, {"X-SPARQL-MaxRows": "7"}),
    "silent cap": _partial(200, {}),
    "partial 200": _partial(200, {"X-SQL-State": "S1TAT"}),
    "partial 206": _partial(206, {}),
    "partial 500": _refusal(500, "Virtuoso S1TAT Error RC...: Returning partial results"),
    "cut short": _cut_short,
    "fuseki timeout": _appended(b"\n## Query cancelled due to timeout\n## Incomplete results\n"),
    "wikidata timeout": _appended(
        b"SPARQL-QUERY: queryStr=\njava.util.concurrent.TimeoutException"
    ),
    "qlever failure": _appended(b"!!!!>>#An error has occurred"),
    "neptune timeout": _appended(NEPTUNE_TIMEOUT),
    "qlever timeout": _refusal(429, '{"exception": "Operation timed out"}'),
    "html": _refusal(200, "<!DOCTYPE html><html>Maintenance</html>", {"Content-Type": "text/html"}),
    "414": _refusal(414),
    "429 seconds": _refusal(429, extra={"Retry-After": "0"}),
    "503 date": lambda r, body, headers: r.reply(503, "", {"Retry-After": formatdate(usegmt=True)}),
    "502": _refusal(502),
    "redirect": _refusal(302, extra={"Location": "/moved"}),
    "reset": lambda r, body, headers: r.reset(),
    "stall": _stall,
    "drip": _drip,
}


@contextmanager
def proxy(store, *, faults=(), share=0.2, seed=0, delay=0.0, rewrite=None):
    """A server in front of the store that spoils a share of the answers with the named faults.

    `rewrite` changes every answer's body. `server.spoilt` lists the faults that were dealt.
    """
    dice, lock = random.Random(seed), threading.Lock()

    def respond(request):
        time.sleep(delay)
        status, body, headers = forward(request, store)
        with lock:
            fault = dice.choice(sorted(faults)) if faults and dice.random() < share else None
        if fault and status == 200:
            server.spoilt.append(fault)
            FAULTS[fault](request, body, headers)
        else:
            request.reply(status, rewrite(body) if rewrite and status == 200 else body, headers)

    with serving(respond) as server:
        server.spoilt = []
        yield server
