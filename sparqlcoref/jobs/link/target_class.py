"""Choosing the target class of `link` from the types of sure matches."""

from dataclasses import replace

import numpy as np

from sparqlcoref.blocking.classes import common_class, main_class, only_class
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.describing.captions import class_names
from sparqlcoref.jobs.link.planning import pilot, widest_plan, worth_fetching
from sparqlcoref.jobs.link.plausible import Plausible
from sparqlcoref.jobs.link.sides import Classes
from sparqlcoref.jobs.link.surveying import PILOT, survey_sides
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.errors import UsageError
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web

_FLAG = "--target-class"
_ENOUGH = 0.2  # A test of sureness that leaves a smaller share of the pairs does not suit the data.


def target_scope(task: Task, classes: Classes, store: Store, run: Run) -> tuple[Scope, Task]:
    """The classes that the user has named, or else that of the likely counterparts.

    The task comes back with what was learnt in choosing.
    """
    is_same_data = task.source.fingerprint == store.fingerprint
    unlike = classes.sources.classes[0] if is_same_data else None
    targets, task = (
        (classes.targets, task) if classes.targets else _chosen(task, store, unlike, run)
    )
    if unlike in targets.classes:
        raise UsageError(
            "The source and the target are the same class of the same data; use dedupe."
        )
    return targets, task


def likely_scope(task: Task, store: Store, run: Run) -> Scope | None:
    """Where the sources' counterparts are, or None if none is in sight."""
    if cls := only_class(store):
        return Scope(store, [cls])
    if not (matches := _first_look(task, Scope(store), run)[0]):
        return None
    choice = common_class(store, matches)
    return Scope(store, [choice.cls] if choice else [])


def _chosen(task: Task, store: Store, unlike: str | None, run: Run) -> tuple[Scope, Task]:
    cls, because = only_class(store), ""
    if not cls:
        if store.is_remote and len(task.members) <= 2 * PILOT:
            store.remember_answers()  # The job will ask about the same candidates again.
        anything = Scope(store, unlike=unlike)
        matches, task = _first_look(task, anything, run)
        if not matches:
            cls = main_class(store, _FLAG)
        elif choice := common_class(store, matches):
            cls = choice.cls
            because = f", as that of {choice.covered} of {len(matches)} sure matches"
        else:
            run.note(
                f"The sure matches have no class in common, so things of any class were linked. {_FLAG} "
                "names some."
            )
            return anything, task
    if store.row_base is None:
        name = class_names(Web([store], run), [cls])[cls]
        run.note(f"The target class {name} was chosen{because}; {_FLAG} names another.")
    return Scope(store, [cls]), task


def _first_look(task: Task, anything: Scope, run: Run) -> tuple[list[list[str]], Task]:
    """The types of the sure matches. A job that is large enough for a pilot keeps what this one shows."""
    sides = survey_sides(replace(task, dereference=False), anything, run)
    plan = widest_plan(sides, run)
    # The matches that the likely spellings find will do for choosing a class.
    plan = replace(plan, blocker=replace(plan.blocker, is_thorough=False))
    found = pilot(sides, plan, run)
    if len(task.members) > 2 * PILOT and not task.dereference:
        task = replace(task, worth_fetching=worth_fetching(task, plan, found))
    return _sure_types(found.plausible), task


def _sure_types(found: Plausible) -> list[list[str]]:
    """The types of the plausible targets: if enough are, of those named alike, well borne out and alone."""
    sure = np.ones(len(found.pairs), dtype=bool)
    is_only = np.bincount(found.pairs.i)[found.pairs.i] == 1
    typical = np.median(found.agreements) if len(sure) else 0
    for test in (found.named_alike, found.agreements >= max(typical, 2), is_only):
        if (sure & test).sum() > _ENOUGH * sure.sum():
            sure &= test
    targets = (found.pairs.right.entities[n] for n in np.unique(found.pairs.j[sure]))
    return [target.types for target in targets if target.types]
