"""Choosing the target class of `link` from the types of sure matches."""

from dataclasses import replace

import numpy as np

from sparqlcoref.blocking.classes import common_class, main_class, only_class
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.describing.captions import class_names
from sparqlcoref.jobs.link.plausible import Plausible
from sparqlcoref.jobs.link.training import Plan, Training
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web

_FLAG = "--target-class"
_ENOUGH = 0.2  # A test of sureness that leaves a smaller share of the pairs does not suit the data.


def target_scope(plan: Plan, store: Store, unlike: str | None, run: Run) -> Scope:
    """Link a few sources to things of any class but `unlike`, and see what those things are."""
    cls, because = only_class(store), ""
    if not cls:
        anything = Scope(store, unlike=unlike)
        matches = _sure_types(Training(replace(plan, dereference=False), anything, run).pilot())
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


def _sure_types(pilot: Plausible) -> list[list[str]]:
    """The types of the plausible targets: if enough are, of those named alike, well borne out and alone."""
    sure = np.ones(len(pilot.pairs), dtype=bool)
    is_only = np.bincount(pilot.pairs.i)[pilot.pairs.i] == 1
    typical = np.median(pilot.agreements) if len(sure) else 0
    for test in (pilot.named_alike, pilot.agreements >= max(typical, 2), is_only):
        if (sure & test).sum() > _ENOUGH * sure.sum():
            sure &= test
    targets = (pilot.pairs.right.entities[n] for n in np.unique(pilot.pairs.j[sure]))
    return [target.types for target in targets if target.types]
