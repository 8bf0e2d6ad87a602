"""The batches of `link` after the model is learnt. Each can be worked on anywhere, and is kept."""

from collections.abc import Generator, Sequence
from concurrent.futures import wait
from contextlib import closing

from sparqlcoref.deciding.selection import sift
from sparqlcoref.deciding.unlinked import without_candidate
from sparqlcoref.jobs.link.batches import Asked, ask_about, in_batches
from sparqlcoref.jobs.link.first_batch import FirstBatch, Model
from sparqlcoref.jobs.link.outcomes import Outcome, restored, saved
from sparqlcoref.jobs.link.propagation.compared import likeliest
from sparqlcoref.jobs.link.sources import Sources
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.errors import BudgetError
from sparqlcoref.sources.executor import Executor
from sparqlcoref.sources.resuming import Checkpoints
from sparqlcoref.sources.store import Store


def work_through(
    task: Task, first: FirstBatch, executor: Executor, kept: Checkpoints
) -> Generator[Outcome, None, None]:
    """The outcomes for the rest of the task's sources, as far as the run's budget lasts."""
    left, run, batches = len(first.rest), kept.run, in_batches(first.rest)
    stores = task.source, first.model.plan.targets.scope.store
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
        described = map(sources.describe, batches)
        yield from executor.staged(_about_things, _judged, model, described, stores[1:])
    elif batches:
        yield from executor.staged(_about_iris, _judged_there, (sources, model), batches, stores)


def _about_things(model: Model, sources: Sequence[Entity]) -> Asked:
    return ask_about(model.plan, sources)


def _about_iris(state: tuple[Sources, Model], iris: Sequence[str]) -> Asked:
    sources, model = state
    return ask_about(model.plan, sources.describe(iris))


def _judged_there(state: tuple[Sources, Model], asked: Asked) -> Outcome:
    return _judged(state[1], asked)


def _judged(model: Model, asked: Asked) -> Outcome:
    sources, (pairs, known), crowded = asked
    scores = model.scorer.score(pairs)
    sifted = sift(pairs, scores, known, model.least)
    alone = (source for source in sources if source.iri not in pairs.left.position)
    sifted.leftovers.extend(without_candidate(source, scores.names[0]) for source in alone)
    compared = likeliest(pairs, scores, known, model.relations)
    return Outcome(sifted, crowded, compared, model.review(sources, pairs, scores))
