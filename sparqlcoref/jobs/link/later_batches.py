"""The batches of `link` after the model is learnt. Each can be worked on anywhere, and is kept."""

from collections.abc import Generator, Sequence
from concurrent.futures import wait
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sparqlcoref.blocking.neighbours import Nearby
from sparqlcoref.deciding.unlinked import without_candidate
from sparqlcoref.jobs.link.batches import Asked, ask_about, in_batches
from sparqlcoref.jobs.link.estimating import Model
from sparqlcoref.jobs.link.fetching import Plan
from sparqlcoref.jobs.link.first_batch import FirstBatch
from sparqlcoref.jobs.link.outcomes import Outcome, restored, saved
from sparqlcoref.jobs.link.sources import Sources
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.errors import BudgetError
from sparqlcoref.sources.executor import Compute, Executor
from sparqlcoref.sources.resuming import Checkpoints
from sparqlcoref.sources.store import Store


def work_through(
    task: Task, first: FirstBatch, executor: Executor, kept: Checkpoints
) -> Generator[Outcome, None, None]:
    """The outcomes for the rest of the task's sources, as far as the run's budget lasts."""
    left, run, batches = len(first.rest), kept.run, in_batches(first.rest)
    stores = task.source, first.plan.targets.scope.store
    try:
        while batches and (text := kept.get(batches[0])):  # From an unfinished run.
            yield restored(text)
            left -= len(batches.pop(0))
        with closing(_outcomes(batches, first, stores, executor)) as found:
            for batch, outcome in zip(batches, found, strict=True):
                if kept.is_open:
                    kept.put(batch, saved(outcome))
                yield outcome
                left -= len(batch)
                run.progress("Linking", len(task.members) - left, len(task.members))
    except BudgetError as error:
        run.gap(f"{error} {left:,} sources were not tried; run again to go on.")


def _outcomes(
    batches: Sequence[Sequence[str]],
    first: FirstBatch,
    stores: tuple[Store, Store],
    executor: Executor,
) -> Generator[Outcome, None, None]:
    sources, model, begun = first.sources, first.model, first.begun
    while batches and batches[0][0] in begun:
        yield _judged(model, begun.pop(batches[0][0]).result())
        batches = batches[1:]
    wait(begun.values())  # Any that a checkpoint has made needless.
    if batches and sources.are_here:
        described, state = map(sources.describe, batches), _State(first.plan, model)
        yield from executor.staged(_of_things, state, described, stores[1:])
    elif batches:
        state = _State(first.plan, model, sources)
        yield from executor.staged(_of_iris, state, batches, stores)


class _State(NamedTuple):
    """All that a later batch depends on. Sources that are described here need not be sent."""

    plan: Plan
    model: Model
    sources: Sources | None = None


def _of_iris(compute: Compute[_State], state: _State, iris: Sequence[str]) -> Outcome:
    assert state.sources
    return _of_things(compute, state, state.sources.describe(iris))


def _of_things(compute: Compute[_State], state: _State, sources: Sequence[Entity]) -> Outcome:
    blocker = replace(state.plan.blocker, find_nearby=partial(compute, _nearby))
    return compute(_judged_by, ask_about(replace(state.plan, blocker=blocker), sources))


def _nearby(state: _State, sources: Sequence[Entity]) -> Nearby:
    assert state.plan.blocker.neighbours
    return state.plan.blocker.neighbours.find(sources)


def _judged_by(state: _State, asked: Asked) -> Outcome:
    return _judged(state.model, asked)


def _judged(model: Model, asked: Asked) -> Outcome:
    sources, batch, crowded = asked
    scores = model.scorer.score(batch.pairs)
    outcome = model.outcome(sources, batch, scores, crowded)
    alone = (source for source in sources if source.iri not in batch.pairs.left.position)
    outcome.sifted.leftovers.extend(without_candidate(one, scores.names[0]) for one in alone)
    return outcome
