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


def _with_forks(pid):
    """The kilobytes of a process and the workers that it has forked, with shared pages counted once."""
    try:
        states = {stat.parent.name: stat.read_text() for stat in Path("/proc").glob("[0-9]*/stat")}
        forks = [one for one, s in states.items() if s.rpartition(")")[2].split()[1] == str(pid)]
        maps = [Path(f"/proc/{one}/smaps_rollup").read_text() for one in (pid, *forks) if forks]
        return sum(int(text.split("Pss:")[1].split()[0]) for text in maps)
    except (OSError, IndexError):  # One of them has just ended.
        return 0


def measured(module, *arguments, tree=None):
    """The module's `main`, with an empty cache. Its memory includes that of its workers.

    It is imported from the folder `tree`, if one is given.
    """
    with tempfile.TemporaryDirectory() as folder:
        status, peak = Path(folder, "status"), 0
        started = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-c", _MEASURED, status, module, *arguments],
            env=os.environ | {"SPARQLCOREF_CACHE_DIR": folder, "PYTHONDONTWRITEBYTECODE": ""},
            cwd=tree,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            while True:
                try:
                    printed, complaints = process.communicate(timeout=1)
                    break
                except subprocess.TimeoutExpired:
                    peak = max(peak, _with_forks(process.pid))
        seconds = time.perf_counter() - started
        assert process.returncode == 0, complaints
        peak = max(peak, int(status.read_text().split("VmHWM:")[1].split()[0]))
        return Measured(seconds, peak // 1024, printed)


def middle(runs):
    """The run of median time. A short run feels a moment's noise more than a long one."""
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def command(*arguments, record=True, tree=None):
    """One of our commands. It writes its links as N-Triples, and with `record` all else as JSON."""
    if arguments[0] in ("search", "probe"):
        run = measured("sparqlcoref.cli", *arguments, "--format=json")
        return run._replace(record=json.loads(run.printed))
    with tempfile.TemporaryDirectory() as folder:
        links, whole = Path(folder, "out.nt"), Path(folder, "out.json")
        run = measured(
            "sparqlcoref.cli", *arguments, "-o", links, *["-o", whole] * record, tree=tree
        )
        return run._replace(
            links=sparqlcoref.read_links(links) if links.stat().st_size else [],
            record=json.loads(whole.read_text()) if record else None,
        )


def link_command(classes, source, target, *flags, tree=None):
    """A class may be None, and an end may be the path of a table."""
    arguments = ["link", *(getattr(end, "location", end) for end in (source, target)), *flags]
    for side, cls, end in zip(("source", "target"), classes, (source, target), strict=True):
        arguments += [f"--{side}-class={cls}"] * bool(cls)
        arguments += (f"--{side}-graph={graph}" for graph in getattr(end, "graphs", ()))
    return command(*arguments, tree=tree)
