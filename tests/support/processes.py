"""Running the stores' programs."""

import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import requests


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def output_of(*command):
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    if ran.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{ran.stdout}{ran.stderr}")
    return ran.stdout


@contextmanager
def running(command, folder, url, answers=None):
    """The server, from when it answers a query or asks for a login; or from `answers(url)`."""
    log = Path(folder, "server.log")
    with log.open("wb") as sink:
        server = subprocess.Popen(
            command, cwd=folder, stdout=sink, stderr=subprocess.STDOUT, start_new_session=True
        )
    try:
        deadline = time.monotonic() + 900
        while not (answers or _answers)(url):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()}")
            time.sleep(0.05)
        yield server
    finally:
        with suppress(ProcessLookupError):  # A script that starts a server would leave it behind.
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


def _answers(url):
    try:
        reply = requests.post(url, {"query": "SELECT * {?s ?p ?o} LIMIT 1"}, timeout=5)
    except requests.RequestException:
        return False
    return reply.status_code in (200, 401)


def gets(url):
    try:
        return requests.get(url, timeout=5).ok
    except requests.RequestException:
        return False
