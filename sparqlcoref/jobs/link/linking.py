"""Linking a task's sources: all of them afresh, or those that have changed since a previous run."""

from dataclasses import dataclass
from typing import NamedTuple

from sparqlcoref.blocking.classes import checked_scope
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.jobs.link.changes import changes
from sparqlcoref.jobs.link.decided import Decided
from sparqlcoref.jobs.link.earlier import Earlier
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.pipeline import Pipeline
from sparqlcoref.jobs.link.previous import settings_of, usable_model
from sparqlcoref.jobs.link.remarks import note_reach
from sparqlcoref.jobs.link.review import compared_paths
from sparqlcoref.jobs.link.sides import Classes
from sparqlcoref.jobs.link.smaller_side import led_by_target
from sparqlcoref.jobs.link.stored_model import StoredModel, packed
from sparqlcoref.jobs.link.target_class import target_scope
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.jobs.link.update import updated
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.model.results import Learnt, Result
from sparqlcoref.model.upkeep import Change
from sparqlcoref.sources.store import Store


class Linked(NamedTuple):
    decided: Decided
    learnt: Learnt | None
    model: str
    changes: tuple[Change, ...] | None = None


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
        return settings_of(task.source, self.classes.sources.classes, self.method, task.dereference)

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
        return Linked(decided, first.learnt(sources, decided.alignment), model)

    def since(self, before: Result) -> Linked:
        task, run = self.task, self.pipeline.checkpoints.run
        named = self.classes.targets.classes if self.classes.targets else ()
        settings = () if task.needs_the_graph else self._settings
        stored = usable_model(before, settings, self.target, named, run)
        paths = compared_paths(stored.scorer)[0] if stored else ()
        earlier = Earlier.of(before, (task.source, self.target), task.members, paths)
        if stored and before.learnt:
            classes = before.learnt.target_class.split()
            targets = self.classes.targets or (
                checked_scope(self.target, classes) if classes else Scope(self.target)
            )
            decided = updated(task, targets, self.method, earlier, stored, self.pipeline)
            linked = Linked(decided, before.learnt, before.model)
        else:
            linked = self.afresh()
        sources, targets_now = (
            {old: row.iri for old, row in some.items()}
            for some in (earlier.sources, earlier.targets)
        )
        if (
            task.source.numbering and not before.rows
        ):  # Its numbers may be other rows', so only labels can tell.
            sources = dict.fromkeys((link.source for link in before.links), "")
        return linked._replace(
            changes=changes(before.links, linked.decided.links, sources, targets_now)
        )
