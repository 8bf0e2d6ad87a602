"""The product in the working tree or at a git ref, run in a process of its own."""

import gzip
import hashlib
import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.outcomes import Outcome

ROOT = Path(__file__).resolve().parent.parent
KEPT = ROOT / ".bench"
_MEASURING = ("outcomes.py", "candidates.py")


def commit_of(ref):
    """None if the repository has no such ref."""
    command = ["git", "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}"]
    found = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    return found.stdout.strip() or None


@contextmanager
def tree_of(commit):
    """A folder with the product as it was then."""
    with TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        # These would hide the working tree's.
        for name in ("benchmarks", "tests"):
            shutil.rmtree(Path(folder, name), ignore_errors=True)
        yield Path(folder).resolve()


class Version(ExitStack):
    """The product in the folder `tree`. The code that measures it is always the working tree's."""

    def __init__(self, tree=ROOT):
        super().__init__()
        self._tree, self._process = tree, None

    def outcome(self, task, ends):
        """`ends()` gives the task's endpoints. None if the run fails, which prints its traceback."""
        places = [
            (str(getattr(end, "location", end)), getattr(end, "graphs", ())) for end in ends()
        ]
        process = self._process = self._process or self._start()
        print(json.dumps([str(task.folder.resolve()), places]), file=process.stdin, flush=True)
        if answer := process.stdout.readline():
            return _read(answer)
        self._process = None
        return None

    def _start(self):
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "benchmarks.outcomes"],
            env=os.environ | {"PYTHONPATH": f"{self._tree}{os.pathsep}{ROOT}"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.enter_context(process)
        self.callback(process.terminate)
        imported = json.loads(process.stdout.readline() or '""')
        if not Path(imported).is_relative_to(self._tree):
            raise SystemExit(f"sparqlcoref could not be imported from {self._tree}.")
        return process


class Committed(Version):
    """A commit's outcomes are kept on disk, by the store and the contents of the task."""

    def __init__(self, commit, engine):
        super().__init__()
        self._tree = self.enter_context(tree_of(commit))
        self._kept = KEPT / commit / engine

    def outcome(self, task, ends):
        file = self._kept / f"{task.name}-{_digest(task)}.json"
        if file.exists():
            return _read(file.read_text())
        if outcome := super().outcome(task, ends):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.with_suffix(".part").write_text(json.dumps(outcome))
            file.with_suffix(".part").replace(file)
        return outcome


def _read(text):
    pairs, *others = json.loads(text)
    return Outcome(list(map(tuple, pairs)), *others)


def _digest(task):
    """Of the unpacked contents, because a gzip header holds the time of writing."""
    digest = hashlib.sha256()
    for file in (*sorted(task.folder.iterdir()), *(ROOT / "benchmarks" / n for n in _MEASURING)):
        if file.is_file():
            with (gzip.open if file.suffix == ".gz" else open)(file, "rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()[:16]
