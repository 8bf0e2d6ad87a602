"""Linking a task's sources: all of them afresh, or those that have changed since a previous run."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sparqlcoref.blocking.classes import checked_scope
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.jobs.link.decided import Decided
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.pipeline import Pipeline
from sparqlcoref.jobs.link.previous import settings_of, usable_model
from sparqlcoref.jobs.link.remarks import note_reach
from sparqlcoref.jobs.link.review import compared_paths
from sparqlcoref.jobs.link.sides import Classes
from sparqlcoref.jobs.link.smaller_side import led_by_target
from sparqlcoref.jobs.link.sources import sources_in
from sparqlcoref.jobs.link.stored_model import StoredModel, packed
from sparqlcoref.jobs.link.target_class import target_scope
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.jobs.link.update import resources_now, updated
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.model.results import Learnt, Status
from sparqlcoref.model.upkeep import Row
from sparqlcoref.sources.store import Store
from sparqlcoref.upkeep.earlier import Earlier


class Linked(NamedTuple):
    """What the run has found itself. With no `todo`, no source could do without that."""

    decided: Decided
    learnt: Learnt | None
    model: str
    todo: Collection[str] | None = None
    rows: Sequence[Row] = ()
    """Sources in RDF that were read only to see whether they have changed."""
    labels: Mapping[str, str] = {}
    """Of the rows that had no link, which a result lists only on request."""


@dataclass(frozen=True)
class Linking:
    task: Task
    classes: Classes
    target: Store
    method: Method
    pipeline: Pipeline

    @property
    def _settings(self) -> tuple[str, ...]:
        task = self.task
        return settings_of(
            task.source, self.classes.sources.classes, self.method, task.dereference, task.required
        )

    def afresh(self) -> Linked:
        task, sources, run = self.task, self.classes.sources, self.pipeline.checkpoints.run
        targets, task = target_scope(task, self.classes, self.target, run)
        task = led_by_target(task, sources, targets, run) if self.method.is_auto else task
        first, decided = self.pipeline.run(task, targets, self.method)
        for doubt in decided.doubts:
            run.note(doubt)
        note_reach(blocker := first.plan.blocker, decided, run)
        model = ""
        if isinstance(scorer := first.model.scorer, MatchModel):
            by_graph = decided.rests_on_graph or task.needs_the_graph
            stored = StoredModel(
                scorer, first.estimated.limits, self._settings, bool(blocker.neighbours), by_graph
            )
            model = packed(stored)
        learnt = first.learnt(sources, decided.alignment)
        if learnt.overlap is not None:  # The neighbours link many that the first batch could not.
            linked = {x.source for x in decided.links if x.status is Status.ACCEPTED}
            share = len(linked.intersection(task.members)) / max(len(task.members), 1)
            learnt = replace(learnt, overlap=max(learnt.overlap, round(share, 2)))
        return Linked(decided, learnt, model)

    def since(self, earlier: Earlier, members: Sequence[str]) -> Linked:
        """`members` are all the sources, of which the task may have only a sample."""
        task, run, before = self.task, self.pipeline.checkpoints.run, earlier.result
        named = self.classes.targets.classes if self.classes.targets else ()
        settings = () if task.needs_the_graph else self._settings
        stored = (
            usable_model(before, settings, self.target, named, run)
            if earlier.is_same_target
            else None
        )
        if not (stored and before.learnt):
            return self.afresh()
        rows: list[Row] = []
        labels: dict[str, str] = {}
        if task.source.rows:
            found = (earlier.sources[row.iri] for row in before.rows if row.iri in earlier.sources)
            unchanged = {row.iri for row in found if row.is_unchanged}
            alone = sorted(
                unchanged - {x.source for x in earlier.links if x.status is not Status.REJECTED}
            )
            described = sources_in(task.source, None).describe(alone)
            labels = {row.iri: stored.scorer.names[0].label(row) for row in described}
        else:
            rows = resources_now(task.source, task.members, compared_paths(stored.scorer)[0])
            unread = set(members).difference(task.members).difference(before.coverage.pending)
            same = set(before.rows).intersection(rows)
            unchanged = {row.iri for row in before.rows if row in same or row.iri in unread}
        todo = set(members) - (unchanged - earlier.unsettled(unchanged, task.decisions))
        classes = before.learnt.target_class.split()
        targets = self.classes.targets or (
            checked_scope(self.target, classes) if classes else Scope(self.target)
        )
        decided = updated(task, targets, self.method, earlier, stored, self.pipeline, todo)
        return Linked(decided, before.learnt, before.model, todo, rows, labels)
