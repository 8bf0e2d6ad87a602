"""`link` where there is little to learn from, and whether its confidences are probabilities."""

from pathlib import Path
from random import Random
from statistics import mean
from tempfile import TemporaryDirectory

import sparqlcoref
from benchmarks.accuracy import COLD, linked
from benchmarks.tasks import Servers, lines_of, members, table, write

THINNED = ("restaurants", "person1", "doremus", "abt-buy", "dblp-acm")
FEW = (5, 10, 20, 40)
BANDS = ((0, 0.6), (0.6, 0.9), (0.9, 2))


def without(file, iris, copy):
    return write(copy, (line for line in lines_of(file) if line[1 : line.index(">")] not in iris))


def thin(task, share, folder):
    """Files in which only this share of the gold pairs has both its ends, and those pairs."""
    pairs = Random(0).sample(task.gold, len(task.gold))
    others = pairs[round(share * len(pairs)) :]
    gone = {a for a, _ in others[::2]}, {b for _, b in others[1::2]}
    files = [
        without(f, iris, folder / f.name)
        for f, iris in zip((task.source, task.target), gone, strict=True)
    ]
    return files, [(a, b) for a, b in task.gold if a not in gone[0] and b not in gone[1]]


def thinned(tasks, engines):
    def run(task, share):
        with TemporaryDirectory() as folder, Servers() as servers:
            files, gold = thin(task, share, Path(folder))
            ends = servers.serve(engines[0], *files)
            return sparqlcoref.link(*ends, options=COLD, **task.classes), gold

    rows = [
        (
            name,
            sparqlcoref.evaluate(*run(tasks[name], 0.1)).f1,
            len(run(tasks[name], 0)[0].accepted),
        )
        for name in THINNED
        if name in tasks
    ]
    if rows:
        rows.append(("mean, and sum", mean(row[1] for row in rows), sum(row[2] for row in rows)))
    table("Thinned tasks", ["Task", "F1 with a tenth kept", "Links with none kept"], rows)


def _evenly_mixed(*groups):
    """A random order in which every stretch holds each group's share."""
    placed = (
        (n / len(group), iri)
        for group in groups
        for n, iri in enumerate(Random(0).sample(group, len(group)))
    )
    return [iri for _, iri in sorted(placed)]


def few_sources(tasks, engines):
    """Each size is drawn three times, and the three runs are scored as one."""

    def row(task):
        everyone = members(task.source, task.classes["source_class"])
        matched = {a for a, _ in task.gold}
        # Where the gold is partial, only the sources in it can be scored.
        order = _evenly_mixed(
            sorted(matched), [] if task.partial else sorted(set(everyone) - matched)
        )
        scores = []
        with TemporaryDirectory() as folder, Servers() as servers:
            (target,) = servers.serve(engines[0], task.target)
            for size in FEW:
                links, gold = [], []
                for draw in range(3):
                    kept = set(order[draw * size :][:size])
                    if len(kept) == size:
                        file = without(task.source, set(everyone) - kept, Path(folder, "few.nt.gz"))
                        links += sparqlcoref.link(
                            file, target, options=COLD, **task.classes
                        ).pairs()
                        gold += (pair for pair in task.gold if pair[0] in kept)
                scores.append(sparqlcoref.evaluate(links, gold).f1)
        return task.name, *scores

    rows = (row(task) for task in tasks.values() if task.job == "link" and not task.is_open_data)
    table("F1 with few sources", ["Task", *map(str, FEW)], rows)


def calibration(tasks, engines):
    def row(task):
        result = linked(task, engines[0])
        if task.job == "dedupe":
            cluster_of = task.clusters()
            is_right = lambda a, b: cluster_of.get(a, a) == cluster_of.get(b, b)  # noqa: E731
        else:
            gold = set(task.gold)
            is_right = lambda a, b: (a, b) in gold  # noqa: E731
        links = [
            (x.confidence, is_right(x.source, x.target)) for x in result.accepted + result.possible
        ]
        bands = [[link for link in links if low <= link[0] < high] for low, high in BANDS]
        cells = (
            f"{len(band):,}: {mean(c for c, _ in band):.2f} / {mean(r for _, r in band):.2f}"
            if band
            else ""
            for band in bands
        )
        error = sum(abs(sum(c - right for c, right in band)) for band in bands) / len(links)
        wrong = sum(not is_right(x.source, x.target) for x in result.accepted)
        return task.name, *cells, error, f"{result.expected_wrong:.0f} / {wrong}"

    chosen = (t for t in tasks.values() if t.job != "resolve" and not t.partial)
    header = ["Task", "Under 0.6", "0.6 to 0.9", "Above", "Error", "Wrong links: expected / found"]
    table("Calibration (links: mean confidence / share right)", header, map(row, chosen))
