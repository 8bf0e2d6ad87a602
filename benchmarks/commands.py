"""Running a program in a process of its own, to measure its time and memory, start-up included."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import sparqlcoref

# Reports its own peak: a child's ru_maxrss starts at that of the process that forked it.
_MEASURED = """
import atexit, importlib, pathlib, sys
report, module = pathlib.Path(sys.argv.pop(1)), sys.argv.pop(1)
atexit.register(lambda: report.write_text(pathlib.Path("/proc/self/status").read_text()))
importlib.import_module(module).main()
"""


class Measured(NamedTuple):
    seconds: float
    megabytes: int
    printed: str = ""
    links: list | None = None
    record: dict | None = None


def measured(module, *arguments):
    """The module's `main`, with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        status = Path(folder, "status")
        started = time.perf_counter()
        ran = subprocess.run(
            [sys.executable, "-c", _MEASURED, status, module, *arguments],
            env=os.environ | {"SPARQLCOREF_CACHE_DIR": folder, "PYTHONDONTWRITEBYTECODE": ""},
            check=False,
            capture_output=True,
            text=True,
        )
        seconds = time.perf_counter() - started
        assert ran.returncode == 0, ran.stderr
        peak = int(status.read_text().split("VmHWM:")[1].split()[0]) // 1024
        return Measured(seconds, peak, ran.stdout)


def command(*arguments, record=True):
    """One of our commands. It writes its links as N-Triples, and with `record` all else as JSON."""
    if arguments[0] in ("search", "probe"):
        run = measured("sparqlcoref.cli", *arguments, "--format=json")
        return run._replace(record=json.loads(run.printed))
    with tempfile.TemporaryDirectory() as folder:
        links, whole = Path(folder, "out.nt"), Path(folder, "out.json")
        run = measured("sparqlcoref.cli", *arguments, "-o", links, *["-o", whole] * record)
        return run._replace(
            links=sparqlcoref.read_links(links) if links.stat().st_size else [],
            record=json.loads(whole.read_text()) if record else None,
        )


def link_command(classes, source, target, *flags):
    arguments = ["link", source.location, target.location, *flags]
    for side, cls, endpoint in zip(("source", "target"), classes, (source, target), strict=True):
        arguments += [f"--{side}-class={cls}", *(f"--{side}-graph={g}" for g in endpoint.graphs)]
    return command(*arguments)
