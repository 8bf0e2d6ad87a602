"""The tables that sum up the thinned and the spoiled tasks, from the score of each."""

from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks import spoiling, thinning
from benchmarks.outcomes import outcome_of
from benchmarks.rule import rule_f1
from benchmarks.scores import Score, score
from benchmarks.spoilers import NAME_ONLY, SPOILERS, UNSPOILED
from benchmarks.tasks import RecentServers, cell, table


def _by_base(scores, kind):
    """The tasks that have this setting, by their base and its value."""
    found = {}
    for task in (task for task in scores if kind in task.settings):
        found.setdefault(task.settings["base"], {})[task.settings[kind]] = task
    return found


def thinned_table(scores):
    def of(task):
        return scores.get(task, Score())

    rows = [
        (base, of(kept.get(thinning.TENTH)).f1, of(kept.get(thinning.NONE)).links)
        for base, kept in _by_base(scores, "kept").items()
    ]
    if rows:
        _, f1s, links = zip(*rows, strict=True)
        totals = (
            None if None in f1s else mean(f1s),
            None if None in links else round(sum(links) / thinning.DRAWS),
        )
        header = ["Task", "F1 with a tenth kept", "Links with none kept"]
        table("Thinned tasks", header, [*rows, ("mean, and sum for each draw", *totals)])


def spoiled_table(scores):
    def figure(tasks, spoiler):
        f1, before = (scores.get(tasks.get(s), Score()).f1 for s in (spoiler, UNSPOILED))
        if spoiler == NAME_ONLY and f1 is not None:
            return f"{cell(f1)} (the rule: {cell(rule_f1(tasks[spoiler]))})"
        if spoiler == UNSPOILED or None in (f1, before):
            return f1
        return f"{cell(f1)} ({f1 - before:+.3f})"

    if bases := _by_base(scores, "spoiler"):
        rows = (
            (spoiler, *(figure(tasks, spoiler) for tasks in bases.values()))
            for spoiler in (UNSPOILED, *SPOILERS)
            if any(spoiler in tasks for tasks in bases.values())
        )
        table("Spoiled tasks: F1, and its change by the spoiler", ["Spoiler", *bases], rows)


def _run(family, summary, tasks, engine):
    with TemporaryDirectory() as folder, RecentServers(engine) as servers:
        summary({t: score(t, outcome_of(t, servers.ends(t))) for t in family(tasks, folder)})


def thinned(tasks, engines):
    _run(thinning.family, thinned_table, tasks, engines[0])


def spoiled(tasks, engines):
    _run(spoiling.family, spoiled_table, tasks, engines[0])
