"""The second stage of `link`: a pilot asks in every way, and shows what the rest need be asked."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparqlcoref.blocking.blocker import widest_blocker
from sparqlcoref.blocking.neighbours import Size
from sparqlcoref.deciding.selection import labels
from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.jobs.link.batches import pair_up
from sparqlcoref.jobs.link.fetching import STEP, Fetched, Plan, fetch
from sparqlcoref.jobs.link.plausible import Plausible, plausible_pairs
from sparqlcoref.jobs.link.sources import Sources
from sparqlcoref.jobs.link.surveying import Surveyed
from sparqlcoref.jobs.link.targets import targets_in, unused
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.judging.comparison.target_priors import prominence_among
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.options import KernelOptions
from sparqlcoref.model.terms import Path
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.web import Web

TRAINING = 1500  # Sources that the model learns from.
_TELLING_PILOT = 40  # With fewer plausible pairs, the pilot cannot show that a key is useless.
_TELLING_COLUMN = 10  # Plausible pairs that must fill a column to show that it matches nothing.
_TIED = 0.03  # The share of the sources with equal candidates, from which one more property pays.


class Pilot(NamedTuple):
    fetched: Fetched
    plausible: Plausible


@dataclass(frozen=True)
class Planned:
    """The model learns from the sources of `pilot` and `training`. The `rest` come in later batches."""

    plan: Plan
    sources: Sources
    pilot: Fetched
    training: Sequence[Entity]
    rest: Sequence[str]


def make_plan(sides: Surveyed, run: Run) -> Planned:
    """The widest plan for few sources, and for many a second one that is as lean as a pilot allows."""
    members, plan, sources = _in_order(sides), widest_plan(sides, run), sides.sources
    # Where it is affordable the whole source is learnt from, since then every rival is in view.
    end = len(members) if len(members) <= 2 * TRAINING else TRAINING
    if len(members) <= 2 * len(sides.first):
        run.progress("Linking", 0, len(members))
        fetched, plausible = fetch(plan, sides.first), None
    else:
        fetched, plausible = pilot(sides, plan, run)
    telling = plausible if plausible and len(plausible.pairs) >= _TELLING_PILOT else None
    if telling:
        compared = (
            _compared(telling)[0] | sides.task.compared[0] | {(p,) for p in sides.task.required}
        )
        describer = sources.describer.narrowed(compared, unused(fetched.sources, compared))
        sources = replace(sources, describer=describer)
    done = len(fetched.sources)
    training = sources.describe(members[done:end])
    if telling:
        plan = _second_plan(sides, plan, Pilot(fetched, telling), training)
        trimmed = plan.targets.trimmed(fetched.targets, fetched.finds.looked.all_matches)
        fetched = replace(fetched, targets=trimmed)
    sources = replace(sources, describer=sources.describer.settled())
    left = len(members) - done
    plan.blocker.expect(fetched.finds, left, math.ceil(left / STEP))
    if rest := members[max(done, end) :]:
        # Each source would ask for at least one value, which costs about as much as a row.
        rows = min(len(rest), sides.task.scan_budget)
        plan = replace(plan, blocker=plan.blocker.sparing(sides.target, rows))
    return Planned(plan, sources, fetched, training, rest)


def widest_plan(sides: Surveyed, run: Run) -> Plan:
    """Every way of finding candidates, and whole descriptions unless an earlier pilot or run saw those."""
    task, scope = sides.task, sides.scope
    targets = targets_in(scope, sides.target, task.source.fixed)
    axioms = Axioms(Web((task.source, scope.store), run), KernelOptions())
    if task.worth_fetching:
        targets = targets.limited_to(task.worth_fetching | _keys(sides.target.profiles, axioms))
    blocker = widest_blocker(scope, sides.profiles, sides.target, task.scan_budget, run)
    return Plan(blocker, targets, axioms, task.decisions, task.proposed)


def pilot(sides: Surveyed, plan: Plan, run: Run) -> Pilot:
    """The first sources, doubled until they have enough plausible pairs."""
    members, fetched, some = _in_order(sides), Fetched(), sides.first
    while True:
        run.progress("Linking", len(fetched.sources), len(members))
        fetched = fetch(plan, some, fetched)
        pairs, known = pair_up(plan, fetched, sides.definitions)
        found, done = plausible_pairs(pairs, *labels(pairs, known)), len(fetched.sources)
        # A target with no type shows nothing about the class.
        ends = map(found.pairs.entities, range(len(found.pairs)))
        typed = {source.iri for source, target in ends if target.types}
        if len(typed) >= _TELLING_PILOT or done >= min(TRAINING / 2, len(members)):
            return Pilot(fetched, found)
        some = sides.sources.describe(members[done : 2 * done])


def _in_order(sides: Surveyed) -> list[str]:
    """Sources that the user has judged go into the training batch, but not ahead of the first."""
    members, first = sides.task.members, len(sides.first)
    judged = {source for source, _ in sides.task.decisions}
    return [*members[:first], *sorted(members[first:], key=lambda iri: iri not in judged)]


def _compared(plausible: Plausible) -> tuple[set[Path], set[Path]]:
    """The paths of the sources and of the targets that are in some field."""
    return (
        {path for field in plausible.fields for path in field.left.all_paths},
        {path for field in plausible.fields for path in field.right.all_paths},
    )


def _of_prominence(plausible: Plausible) -> set[Path]:
    """The figure by which to choose among namesakes, if many sources have nothing else to choose by."""
    namesakes = plausible.pairs[plausible.named_alike]
    counts = np.bincount(namesakes.i)
    if (counts > 1).sum() <= _TIED * (counts > 0).sum():
        return set()
    prominence = prominence_among(namesakes, counts[namesakes.i] == 1, are_whole=False)
    return set(prominence.reading.paths if prominence and prominence.reading else ())


def _second_plan(sides: Surveyed, first: Plan, pilot: Pilot, training: Sequence[Entity]) -> Plan:
    task, (fetched, plausible), pairs = sides.task, pilot, pilot.plausible.pairs
    overlap = len(set(pairs.i.tolist())) / len(fetched.sources) / task.enrichment
    paths = _of_use(task, plausible)
    targets = first.targets.narrowed(paths, pairs.right.entities, fetched.finds.looked.all_matches)
    if properties := worth_fetching(task, first, pilot, training):
        targets = targets.limited_to(properties)
    size = Size(len(task.members), overlap)
    borne_out = pairs[plausible.agreements > len(plausible.fields) / 2]
    blocker = first.blocker.pruned(fetched.finds, pairs.iris, size, borne_out.iris)
    return replace(first, blocker=blocker, targets=targets)


def _of_use(task: Task, plausible: Plausible) -> set[Path]:
    """The paths of the targets that the model is likely to read."""
    return _compared(plausible)[1] | _of_prominence(plausible) | task.compared[1]


def worth_fetching(
    task: Task, plan: Plan, pilot: Pilot, others: Sequence[Entity] = ()
) -> frozenset[str]:
    """The only properties of the targets that these sources need, or none if the pilot cannot tell."""
    (fetched, plausible), pairs = pilot, pilot.plausible.pairs
    # A column that few rows fill may yet turn out to match a property that is unused so far.
    filled = Counter(path for n in pairs.i for path in pairs.left.entities[n].values)
    idle = {path for source in (*fetched.sources, *others) for path in source.values}
    idle -= _compared(plausible)[0]
    is_telling = len(pairs) >= _TELLING_PILOT and all(filled[p] >= _TELLING_COLUMN for p in idle)
    if not (task.is_lean and is_telling):
        return frozenset()
    return task.properties_for(_of_use(task, plausible)) | _keys(pairs.right.paths, plan.axioms)


def _keys(paths: Iterable[Path], axioms: Axioms) -> set[str]:
    """The properties that link by a shared value, whether or not the model compares them."""
    return {path[0] for path in paths if path and axioms.inverse_functional(path[0])}
