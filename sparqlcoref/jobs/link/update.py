"""Linking again after a change: the earlier model judges the sources that need it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.jobs.link.decided import NOTHING, Decided
from sparqlcoref.jobs.link.fetching import STEP
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.pipeline import Pipeline
from sparqlcoref.jobs.link.review import MOST_REVIEWED, compared_paths, rows_of
from sparqlcoref.jobs.link.sources import sources_in
from sparqlcoref.jobs.link.stored_model import StoredModel
from sparqlcoref.jobs.link.surveying import PILOT
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.results import Result, Status
from sparqlcoref.model.terms import Pair, Path
from sparqlcoref.model.upkeep import Row
from sparqlcoref.sources.store import Store
from sparqlcoref.upkeep.earlier import Earlier

_BEARABLE = 0.005  # Of all links: what look-ups may seem to have missed, before a scan is worth it.
_PASSES = 3  # Each may bring in the rows that held the targets which the last one has claimed.


def updated(
    task: Task,
    targets: Scope,
    method: Method,
    earlier: Earlier,
    stored: StoredModel,
    pipeline: Pipeline,
    todo: Collection[str],
) -> Decided:
    """What is found for those of the task's sources that are `todo`, and for their rivals."""
    run, before, links = pipeline.checkpoints.run, earlier.result, earlier.links
    if not (asked := set(task.members).intersection(todo)):
        return NOTHING
    targets.store.remember_answers()  # A later pass then asks only what is new in it.
    method = replace(method, stored=stored)
    compared = compared_paths(stored.scorer)
    part = replace(task, scan_budget=0, compared=compared)
    if not stored.scorer.comparer.targets.counts_statements:
        part = replace(part, worth_fetching=task.properties_for(compared[1]))

    def decided() -> Decided:
        known = frozenset((x.source, x.target) for x in links if x.source in asked and x.target)
        known |= earlier.returned | _heirs(task, earlier, asked)
        members = [iri for iri in task.members if iri in asked]
        return pipeline.run(replace(part, members=members, proposed=known), targets, method)[1]

    found = decided()
    if stored.has_scanned and task.scan_budget:
        if _shortfall(found, before, asked) > _BEARABLE * len(before.accepted):
            part = replace(part, scan_budget=task.scan_budget)
            found = decided()
        else:
            run.note(
                "The new rows were sought by look-ups alone. A run without --previous also scans the "
                "target's names, and may find a few more."
            )
    for _ in range(_PASSES if stored.limits.cardinality.one_source else 0):
        claimed = {link.target for link in found.links if link.status is not Status.REJECTED}
        rivals = {x.source for x in links if x.target in claimed}.intersection(task.members) - asked
        if not rivals or run.budget.exhausted:
            break
        asked |= rivals
        found = decided()
    run.note(
        f"{len(asked):,} of {len(task.members):,} sources were asked about; the others keep their links."
    )
    return found


def resources_now(store: Store, members: Sequence[str], paths: Collection[Path]) -> list[Row]:
    """Only reading a resource shows whether it has changed. The first ones show the routes."""
    describer, with_cells = sources_in(store, None).describer, len(members) <= MOST_REVIEWED
    rows = rows_of(list(describer.describe(members[:PILOT]).values()), paths, with_cells)
    describer = describer.narrowed(paths, ()).limited_to({path[0] for path in paths if path})
    for start in range(PILOT, len(members), STEP):
        rows += rows_of(
            list(describer.describe(members[start : start + STEP]).values()), paths, with_cells
        )
    return rows


def _heirs(task: Task, earlier: Earlier, asked: Collection[str]) -> set[Pair]:
    """A row that was much edited looks new. It is offered the targets of lost rows with its name."""
    if not (rows := task.source.rows):
        return set()
    lost = (link for link in earlier.links if link.target and not link.source)
    pairs = ((rows.iris[n], link.target) for link in lost for n in rows.bearers(link.source_label))
    return {pair for pair in pairs if pair[0] in asked}


def _shortfall(found: Decided, before: Result, asked: Collection[str]) -> float:
    """How many fewer of these sources have a link than the earlier rate gives, beyond chance."""
    rate = min(len({link.source for link in before.accepted}) / max(len(before.rows), 1), 1)
    linked = {link.source for link in found.links if link.status is Status.ACCEPTED}
    return rate * len(asked) - len(linked) - math.sqrt(rate * (1 - rate) * len(asked))
