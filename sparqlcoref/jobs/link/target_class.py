"""Choosing the target class of `link` from the types of sure matches."""

from dataclasses import replace

import numpy as np

from sparqlcoref.blocking.classes import common_class, main_class, only_class
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.describing.captions import class_names
from sparqlcoref.jobs.link.planning import pilot, widest_plan
from sparqlcoref.jobs.link.plausible import Plausible
from sparqlcoref.jobs.link.surveying import survey_sides
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web

_FLAG = "--target-class"
_ENOUGH = 0.2  # A test of sureness that leaves a smaller share of the pairs does not suit the data.


def target_scope(task: Task, store: Store, unlike: str | None, run: Run) -> Scope:
    """Find a few sources' plausible matches among things of any class but `unlike`."""
    cls, because = only_class(store), ""
    if not cls:
        anything = Scope(store, unlike=unlike)
        sides = survey_sides(replace(task, dereference=False), anything, run)
        matches = _sure_types(pilot(sides, widest_plan(sides, run), run).plausible)
        if not matches:
            cls = main_class(store, _FLAG)
        elif choice := common_class(store, matches):
            cls, because = (
                choice.cls,
                f", as that of {choice.covered} of {len(matches)} sure matches",
            )
        else:
            run.note(
                f"The sure matches have no class in common, so things of any class were linked. {_FLAG} "
                "names some."
            )
            return anything
    if store.row_base is None:
        name = class_names(Web([store], run), [cls])[cls]
        run.note(f"The target class {name} was chosen{because}; {_FLAG} names another.")
    return Scope(store, [cls])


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
