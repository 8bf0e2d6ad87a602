"""The working tree against a commit, on every task and on the thinned and spoiled ones."""

from contextlib import ExitStack
from fnmatch import fnmatchcase
from functools import partial
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks import sampling, spoiling, thinning
from benchmarks.calibration import calibration_row, calibration_table, has_complete_gold
from benchmarks.families import spoiled_table, thinned_table
from benchmarks.rule import rule_f1
from benchmarks.scores import Score, score
from benchmarks.tasks import DASH, RecentServers, cell, table
from benchmarks.versions import Committed, Version

# With the sides swapped, name-year has 26,670 sources and takes as long as all its other spoilers.
QUICK_SPOILED, NOT_QUICK = ("restaurants.*", "name-year.*"), "name-year.swapped-sides"
_HEADER = [
    "F1",
    "The rule",
    "Precision",
    "Recall",
    "Links",
    "Gold among the candidates",
    "Requests",
    "Rows",
]


def matches(name, patterns):
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def suite(tasks, folder, patterns, is_quick):
    """The tasks whose names match. With no patterns it is all, or all that are quick."""

    def is_wanted(name):
        return matches(name, patterns or ["*"])

    def is_wanted_spoiled(name):
        if is_quick and not patterns:
            return matches(name, QUICK_SPOILED) and name != NOT_QUICK
        return is_wanted(name)

    for task in (task for name, task in tasks.items() if is_wanted(name)):
        yield sampling.sample(task, folder) if is_quick else task
    yield from thinning.family(tasks, folder, is_wanted)
    yield from spoiling.family(tasks, folder, is_wanted_spoiled)


def _with_change(now, before):
    if now is None or before is None:
        return f"{cell(now)} ({'was ' * (before is not None)}{cell(before)})"
    change = f"{now - before:+.3f}" if isinstance(now, float) else f"{now - before:+,}"
    return f"{cell(now)} ({change})" if change.strip("+-0.") else cell(now)


def _row(name, now, before, rule):
    if before is not None:
        pairs = zip(now, before, strict=True)
        now = [DASH if a is None and b is None else _with_change(a, b) for a, b in pairs]
    return name, now[0], rule, *now[1:]


def _totals(*versions):
    """For each version the means of the shares and the sums of the counts, where all have one."""
    columns = [[] for _ in versions]
    for n in range(len(Score._fields)):
        figures = [[scores[task][n] for scores in versions] for task in versions[0]]
        known = [some for some in figures if None not in some]
        for v, column in enumerate(columns):
            values = [some[v] for some in known]
            total = mean if values and isinstance(values[0], float) else sum
            column.append(total(values) if values else None)
    return [Score(*column) for column in columns]


def compare(tasks, engine, commit, patterns, is_quick):
    """With no commit, only the working tree is run. Returns the names of the tasks that it failed."""
    now, before, calibrations, failed = {}, {}, [], []

    def rows():
        for task in suite(tasks, folder, patterns, is_quick):
            ends = partial(servers.ends, task)
            outcome = ours.outcome(task, ends)
            now[task] = score(task, outcome)
            if theirs:
                before[task] = score(task, theirs.outcome(task, ends))
            if not outcome:
                failed.append(task.name)
            elif has_complete_gold(task) and "base" not in task.settings:
                calibrations.append(calibration_row(task, outcome))
            yield _row(task.name, now[task], before.get(task), rule_f1(task))
        if not now:
            raise SystemExit(f"No task is called {' or '.join(patterns)}.")
        totals = _totals(now, before) if theirs else (*_totals(now), None)
        yield _row("mean, and sum", *totals, "")

    with ExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory())
        servers = stack.enter_context(RecentServers(engine))
        ours = stack.enter_context(Version())
        theirs = stack.enter_context(Committed(commit, engine)) if commit else None
        title = f"The working tree{', on samples' * is_quick}"
        table(
            f"{title} (change since {commit[:7]})" if commit else title, ["Task", *_HEADER], rows()
        )
        thinned_table(now)
        spoiled_table(now)
    if calibrations:
        calibration_table(calibrations)
    return failed
