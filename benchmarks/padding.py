"""A task's data beside ten times as much that has nothing to do with it."""

import string
from itertools import chain
from random import Random

from benchmarks.files import lines_of, write
from benchmarks.tasks import loadable
from sparqlcoref.model.vocabulary import LABEL, TYPE

GRAPH = "urn:bench:data"
PAD = "http://pad.example/"
CROWD = f"{PAD}Crowd"
"""The class of most of the padding."""
HUB_LINKS = 100_000
_TIMES = 10
_GRAPHS = 1000


def plain(task, folder):
    """The source and the target in one graph, as `{file: graph}`."""
    lines = chain(lines_of(task.source), lines_of(task.target))
    return {loadable(write(folder / "data.nt.gz", lines), folder): GRAPH}


def padded(task, folder, hubs):
    """The padding is loaded first, so that it is what a store's first rows are.

    Each thing of it has a type, a label and a link to one of `hubs`. Half of the things are in the
    data's own graph, and the rest in a thousand others.
    """
    triples = sum(1 for file in (task.source, task.target) for _ in lines_of(file))
    things = max(_TIMES * triples // 3, HUB_LINKS * len(hubs))
    return {write(folder / "padding.nq.gz", _padding(things, hubs)): ""} | plain(task, folder)


def _padding(things, hubs):
    dice = Random(0)
    words = ["".join(dice.choices(string.ascii_lowercase, k=9)) for _ in range(50_000)]
    for n in range(things):
        graph = GRAPH if n < things / 2 else f"{PAD}graph/{n % _GRAPHS}"
        cls = CROWD if n % 100 else f"{PAD}Class{n // 100 % 500}"
        label = f'"{" ".join(dice.choices(words, k=2))}"@en'
        link = f"<{hubs[n % len(hubs)]}>"
        for predicate, value in ((TYPE, f"<{cls}>"), (LABEL, label), (f"{PAD}near", link)):
            yield f"<{PAD}thing/{n}> <{predicate}> {value} <{graph}> .\n"
