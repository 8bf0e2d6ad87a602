"""Listening for the service's requests."""

import logging
import socket
from collections.abc import Callable
from wsgiref.types import WSGIApplication

from waitress.server import create_server

from sparqlcoref.model.errors import UsageError
from sparqlcoref.service.queries import MOST_BYTES

_THREADS = 16  # Most wait for the store. Suggestions must not queue behind a few slow batches.


def listener(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise UsageError(
            f"Nothing can listen at {host}, port {port}: {cause}. Choose with --host and --port."
        ) from None


def url_of(listening: socket.socket) -> str:
    host, port = listening.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def serve(app: WSGIApplication, listening: socket.socket, ready: Callable[[], None]) -> None:
    """Until it is interrupted."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # A little over our own limit, whose answer names the cause in JSON.
    server = create_server(
        app, sockets=[listening], threads=_THREADS, max_request_body_size=16 * MOST_BYTES
    )
    ready()
    server.run()
