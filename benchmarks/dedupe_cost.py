"""Time and memory of `dedupe` on a table: against Splink, and at ten times the size."""

import csv
import string
import tempfile
from pathlib import Path
from random import Random

import sparqlcoref
from benchmarks.commands import command, measured, middle
from benchmarks.files import lines_of
from benchmarks.tasks import table

TASK = "historical"
_HEADER = ["Run", "Seconds", "Ratio", "Peak MB", "F1"]


def _row(name, run, yardstick, f1):
    return name, f"{run.seconds:.1f}", f"{run.seconds / yardstick.seconds:.1f}", run.megabytes, f1


def _ids(pairs):
    return [tuple(f"urn:id:{iri.rpartition(':')[2]}" for iri in pair) for pair in pairs]


def _f1(links, gold):
    return sparqlcoref.evaluate(_ids(links), _ids(gold), closure=True).f1


def splink(tasks, engines):
    if not (task := tasks.get(TASK)):
        return
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "clusters.csv")
        turns = [
            (
                measured("benchmarks.splink_historical", task.data, output),
                command("dedupe", task.data, record=False),
            )
            for _ in range(3)
        ]
        _, *clusters = csv.reader(output.read_text().splitlines())
    theirs, ours = map(middle, zip(*turns, strict=True))
    explained = command("dedupe", task.data)
    rows = [
        _row("Splink", theirs, theirs, _f1([(a, b) for a, b in clusters if a != b], task.gold)),
        _row("dedupe", ours, theirs, _f1(ours.links, task.gold)),
        _row("dedupe, with every reason as JSON", explained, theirs, ""),
    ]
    table(f"dedupe on {TASK}: cost", _HEADER, rows)


def _cipher(n):
    alphabets = string.ascii_lowercase, string.digits
    swapped = "".join(c for some in alphabets for c in Random(n).sample(some, len(some)))
    return str.maketrans("".join(alphabets), swapped) if n else {}


def scaling(tasks, engines):
    """Ten copies, each with its letters and digits swapped so that it holds other people."""
    if not (task := tasks.get(TASK)):
        return
    header, *records = csv.reader(lines_of(task.data))
    with tempfile.TemporaryDirectory() as folder:
        tenfold = Path(folder, "tenfold.csv")
        with tenfold.open("w", encoding="utf-8", newline="") as file:
            rows = csv.writer(file)
            rows.writerow(header)
            for n, cipher in enumerate(map(_cipher, range(10))):
                rows.writerows(
                    [f"{id_}-{n}", *(_swapped(cell, cipher, n) for cell in cells)]
                    for id_, *cells in records
                )
        files = task.data, task.data, tenfold, task.data
        *before, large, after = (command("dedupe", file, record=False) for file in files)
    once = middle([*before, after])
    gold = [(f"{a}-{n}", f"{b}-{n}") for n in range(10) for a, b in task.gold]
    rows = [
        _row("as given", once, once, _f1(once.links, task.gold)),
        _row("ten times", large, once, _f1(large.links, gold)),
    ]
    table(f"dedupe on {TASK}: scaling", _HEADER, rows)


def _swapped(cell, cipher, n):
    """A date is moved by some years instead, so that it stays one."""
    if cell[:4].isdigit() and cell[4:5] == "-":
        return f"{int(cell[:4]) + 4 * n:04}{cell[4:]}"
    return cell.translate(cipher)
