"""Keeping links right: what `audit` finds, what `--previous` saves, and what answers gain."""

from pathlib import Path
from random import Random
from statistics import mean
from tempfile import TemporaryDirectory

import sparqlcoref
from benchmarks.files import members, write_without
from benchmarks.outcomes import COLD
from benchmarks.tasks import Servers, table
from sparqlcoref import Decision
from sparqlcoref.deciding.questions import most_instructive

AUDITED, _LINKS, _SWAPPED, _DEAD = "congress-wikidata", 600, 30, 10
UPDATED = (
    "congress-wikidata",
    "cities-wikidata",
    "towns-dbpedia",
    "games-dbpedia",
    "airports",
    "abt-buy",
    "dblp-acm",
)
REVIEWED = ("amazon-google", "abt-buy", "games-dbpedia", "towns-dbpedia", "crossref-ror")
_NEW, _ANSWERS, _DRAWS = 20, (20, 50), 3


def upkeep(tasks, engines):
    def rows(names, measure):
        for task in (tasks[name] for name in names if name in tasks):
            with Servers() as servers:
                yield from measure(task, *servers.serve(engines[0], task.target))

    header = ["Task", f"Of {_SWAPPED} swapped, rejected", "With the right target offered"]
    header += [f"Of {_DEAD} dead, rejected", "Of the right ones, rejected", "Possible"]
    table(f"audit of {_LINKS} links", header, rows([AUDITED], _audit))
    header = ["Task", "Rows fetched, against a full run", "Links that differ from its", "Time"]
    table(f"--previous, with one source in {_NEW} new", header, rows(UPDATED, _update))


def answers(tasks, engines):
    def rows():
        for task in (tasks[name] for name in REVIEWED if name in tasks):
            with Servers() as servers:
                yield _gains(task, *servers.serve(engines[0], task.target))

    gains = (f"{n} {how}" for n in _ANSWERS for how in ("offered first", "at random"))
    table("What answers gain in F1", ["Task", "F1", *gains], rows())


def _audit(task, target):
    links = Random(0).sample(sorted(task.gold), _LINKS)
    sources, targets = zip(*links[:_SWAPPED], strict=True)
    swapped = set(zip(sources, [*targets[1:], targets[0]], strict=True))
    dead = {(a, f"{b}000000") for a, b in links[_SWAPPED : _SWAPPED + _DEAD]}
    right = set(links[_SWAPPED + _DEAD :])
    result = sparqlcoref.audit(sorted(swapped | dead | right), task.source, target, options=COLD)
    rejected, possible = (
        {(x.source, x.target) for x in some} for some in (result.rejected, result.possible)
    )
    offered = len(possible & set(links[:_SWAPPED]))
    counts = (len(rejected & some) for some in (dead, right))
    yield task.name, len(rejected & swapped), offered, *counts, len(possible & right)


def _update(task, target):
    with TemporaryDirectory() as folder:
        new = set(members(task.source, task.classes["source_class"])[::_NEW])
        write_without(task.source, new, older := Path(folder, task.source.name))
        sparqlcoref.write(
            sparqlcoref.link(older, target, options=COLD, **task.classes),
            saved := Path(folder, "old.json"),
        )
        full, update = (
            sparqlcoref.link(task.source, target, previous=previous, options=COLD, **task.classes)
            for previous in (None, saved)
        )
    differing = len(set(full.pairs()) ^ set(update.pairs())) / len(full.pairs())
    ratios = update.cost.rows / full.cost.rows, differing, update.cost.seconds / full.cost.seconds
    yield task.name, *ratios


def _gains(task, target):
    """An answer picks the gold's target if the report shows it, and refuses the other links."""

    def linked(decisions=()):
        return sparqlcoref.link(
            task.source, target, decisions=decisions, options=COLD, **task.classes
        )

    def f1_after(sources):
        asked = set(sources)
        links = [
            Decision(x.source, x.target, task.is_right(x.source, x.target))
            for x in first.links
            if x.source in asked
        ]
        others = (
            x for x in first.candidates if x.source in asked and task.is_right(x.source, x.target)
        )
        return task.f1(linked([*links, *(Decision(x.source, x.target, True) for x in others)]))

    first = linked()
    offered = list(dict.fromkeys(source for source, _ in most_instructive(first)))
    shown, f1, gains = sorted({link.source for link in first.links}), task.f1(first), []
    for count in _ANSWERS:
        drawn = (Random(seed).sample(shown, count) for seed in range(_DRAWS))
        gains += (f1_after(offered[:count]) - f1, mean(map(f1_after, drawn)) - f1)
    return task.name, f1, *(f"{gain:+.4f}" for gain in gains)
