"""F1 of `link` and `dedupe`, and of the published methods."""

from functools import cache
from random import Random
from statistics import mean

import sparqlcoref
from benchmarks.outcomes import COLD, outcome_of
from benchmarks.plain import plain_f1
from benchmarks.rule import rule_f1
from benchmarks.tasks import Servers, table
from sparqlcoref import ObjectCorefOptions, PathOptions

# F1 on the same files, one run each: PARIS with its defaults, pyJedAI 0.3.3 with one workflow.
PEERS = {
    "person1": (1.0, 1.0),
    "person2": (0.320, 0.377),
    "restaurants": (0.912, 0.987),
    "films": (0.986, 1.0),
    "drugs": (0.942, 0.895),
    "doremus": (0.899, 0.853),
    "dblp-acm": (0.680, 0.983),
    "abt-buy": (0.014, 0.927),
    "places": (0.830, "not run"),
}
# Splink 5.0, with rules written for each table, at its best threshold.
SPLINK = {"people": 0.999, "historical": 0.828}
# Song and Heflin's E2-P-D, and ObjectCoref as entered in OAEI 2010.
PUBLISHED = {"person1": (1.0, 0.999), "person2": (0.991, 0.947), "restaurants": (0.850, 0.73)}
ABLATIONS = {
    "E1": PathOptions(depth=1, discriminability=False, discount=False),
    "E1-P": PathOptions(depth=1, discount=False),
    "E2": PathOptions(discriminability=False, discount=False),
    "E2-P": PathOptions(discount=False),
    "E2-D": PathOptions(discriminability=False),
    "E2-P-D": PathOptions(),
    "E2-P-D, all nodes": PathOptions(all_nodes=True),
}
CANDIDATES = "Gold among the candidates"
THRESHOLDS = [n / 100 for n in range(30, 100, 5)]


@cache
def linked(task, engine):
    """The outcome of the task's job under `auto`, given only the classes."""
    with Servers() as servers:
        return outcome_of(task, servers.serve(engine, *task.files))


def link(tasks, engines):
    def row(task):
        outcomes = [linked(task, engine) for engine in engines]
        f1s = (task.f1(outcome.pairs) for outcome in outcomes)
        peers = PEERS.get(task.name, ("", ""))
        return (
            task.name,
            *f1s,
            plain_f1(task),
            rule_f1(task),
            *peers,
            outcomes[0].gold_among_candidates,
        )

    rows = (row(task) for task in tasks.values() if task.job == "link" and not task.is_open_data)
    header = ["Task", *map(str.title, engines), "Plain", "The rule", "PARIS", "pyJedAI", CANDIDATES]
    table("link: F1", header, rows)


def papers(tasks, engines):
    rows = []
    for task in (tasks[name] for name in PUBLISHED if name in tasks):
        with Servers() as servers:
            ends = servers.serve(engines[0], task.source, task.target)
            lowest = _paths(task, ends, PathOptions())
            seeds = Random(0).sample(task.gold, 20)
            rounds = {n: task.f1(_objectcoref(task, ends, seeds, n)) for n in range(1, 5)}
        cut, best = max(lowest.items(), key=lambda item: item[1])
        count, peak = max(rounds.items(), key=lambda item: item[1])
        published = PUBLISHED[task.name]
        rows.append(
            (
                task.name,
                lowest[0.7],
                best,
                f"{cut:g}",
                published[0],
                rounds[2],
                peak,
                count,
                published[1],
            )
        )
    if rows:
        rows.append(
            (
                "mean",
                *(
                    mean(c) if isinstance(c[0], float) else ""
                    for c in list(zip(*rows, strict=True))[1:]
                ),
            )
        )
    header = ["Task", "paths, default", "paths, best threshold", "at", "published"]
    table(
        "paths and objectcoref: F1",
        [*header, "objectcoref, default", "objectcoref, best iterations", "at", "published"],
        rows,
    )


def ablations(tasks, engines):
    chosen = [tasks[name] for name in PUBLISHED if name in tasks]
    with Servers() as servers:
        ends = [servers.serve(engines[0], task.source, task.target) for task in chosen]
        rows = (
            (
                name,
                *(max(_paths(t, e, options).values()) for t, e in zip(chosen, ends, strict=True)),
            )
            for name, options in ABLATIONS.items()
        )
        table("paths: F1 at the best threshold", ["Variant", *(task.name for task in chosen)], rows)


def dedupe(tasks, engines):
    def row(task):
        foaf = ""
        if task.settings["class"].endswith("/foaf/0.1/Person"):
            with Servers() as servers:
                (data,) = servers.serve(engines[0], task.data)
                seeds = Random(0).sample(task.gold, 100)
                foaf = task.f1(sparqlcoref.dedupe(data, method="foaf", seeds=seeds, options=COLD))
        outcome, splink = linked(task, engines[0]), SPLINK.get(task.name, "")
        return (
            task.name,
            task.f1(outcome.pairs),
            plain_f1(task),
            foaf,
            splink,
            outcome.gold_among_candidates,
        )

    rows = (row(task) for task in tasks.values() if task.job == "dedupe")
    header = ["Task", "auto", "Plain", "foaf, 100 seeds", "Splink, with rules", CANDIDATES]
    table("dedupe: F1", header, rows)


def _paths(task, ends, options):
    """F1 by threshold. The method's scores do not depend on it, so one run serves them all."""
    result = sparqlcoref.link(
        *ends, method="paths", paths=options, threshold=THRESHOLDS[0], options=COLD, **task.classes
    )
    return {
        cut: task.f1([(x.source, x.target) for x in result.accepted if x.confidence >= cut])
        for cut in THRESHOLDS
    }


def _objectcoref(task, ends, seeds, iterations):
    training = ObjectCorefOptions(iterations=iterations)
    return sparqlcoref.link(
        *ends, method="objectcoref", seeds=seeds, objectcoref=training, options=COLD, **task.classes
    )
