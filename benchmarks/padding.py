"""A task's data beside ten times as much that has nothing to do with it."""

import re
import string
from itertools import chain
from random import Random

from benchmarks.files import lines_of, write
from benchmarks.tasks import loadable
from sparqlcoref.model.vocabulary import (
    IDENTITY_PROPERTIES,
    LABEL,
    NAMES,
    SUBCLASS_PROPERTIES,
    TYPE,
)

GRAPH = "urn:bench:data"
PAD = "http://pad.example/"
CROWD = f"{PAD}Crowd"
"""The class of most of the padding."""
HUB_LINKS = 100_000
_TIMES = 10
_GRAPHS = 1000
_ASKED = sorted({*IDENTITY_PROPERTIES, *SUBCLASS_PROPERTIES})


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


def more_labels(file, folder):
    """Nine strangers for each thing of the file, under the very properties that look-ups name.

    A stranger has the thing's names in a cipher, in the same languages. The first of each nine also
    has a type, and one of the properties that state identity or a subclass.
    """
    return write(folder / "labels.nt.gz", _strangers(file))


def _strangers(file):
    dice, numbers = Random(0), {}
    lower, ciphers = string.ascii_lowercase, []
    for _ in range(_TIMES - 1):
        mixed = "".join(dice.sample(lower, len(lower)))
        ciphers.append(str.maketrans(lower + lower.upper(), mixed + mixed.upper()))
    for line in lines_of(file):
        subject, predicate, value = line.split(" ", 2)
        if predicate[1:-1] not in NAMES or not value.startswith('"'):
            continue
        text, _, rest = value[1:].rpartition('"')
        if subject not in numbers:
            n = numbers[subject] = len(numbers)
            yield f"<{PAD}0/{n}> <{TYPE}> <{CROWD}> .\n"
            yield f"<{PAD}0/{n}> <{_ASKED[n % len(_ASKED)]}> <{PAD}1/{n}> .\n"
        for k, cipher in enumerate(ciphers):
            name = re.sub(r"\\(u....|U.{8}|.)", "", text).translate(cipher)
            yield f'<{PAD}{k}/{numbers[subject]}> {predicate} "{name}q{k}"{rest}'
