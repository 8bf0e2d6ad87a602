"""`link` where there is little to learn from."""

from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import sparqlcoref
from benchmarks.files import members, write_without
from benchmarks.outcomes import COLD
from benchmarks.tasks import Servers, table

FEW = (5, 10, 20, 40)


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
                        file = write_without(
                            task.source, set(everyone) - kept, Path(folder, "few.nt.gz")
                        )
                        links += sparqlcoref.link(
                            file, target, options=COLD, **task.classes
                        ).pairs()
                        gold += (pair for pair in task.gold if pair[0] in kept)
                scores.append(sparqlcoref.evaluate(links, gold).f1)
        return task.name, *scores

    rows = (row(task) for task in tasks.values() if task.job == "link" and not task.is_open_data)
    table("F1 with few sources", ["Task", *map(str, FEW)], rows)
