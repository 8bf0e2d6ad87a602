"""The batches of `link` after the model is learnt. Each can be worked on anywhere, and is kept."""

from collections.abc import Generator, Sequence
from contextlib import closing

from sparqlcoref.deciding.selection import sift
from sparqlcoref.deciding.unlinked import without_candidate
from sparqlcoref.jobs.link.batches import pair_up
from sparqlcoref.jobs.link.fetching import fetch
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

BATCH = 1000


def work_through(
    task: Task, first: FirstBatch, executor: Executor, kept: Checkpoints
) -> Generator[Outcome, None, None]:
    """The outcomes for the rest of the task's sources, as far as the run's budget lasts."""
    rest, sources, model, run = first.rest, first.sources, first.model, kept.run
    left, stores = len(rest), (task.source, model.plan.targets.scope.store)
    try:
        with closing(_outcomes(rest, sources, model, stores, executor, kept)) as finished:
            for size, outcome in finished:
                yield outcome
                left -= size
                run.progress("Linking", len(task.members) - left, len(task.members))
    except BudgetError as error:
        run.gap(f"{error} {left:,} sources were not tried; run again to go on.")


def _outcomes(
    members: Sequence[str],
    sources: Sources,
    model: Model,
    stores: tuple[Store, Store],
    executor: Executor,
    kept: Checkpoints,
) -> Generator[tuple[int, Outcome], None, None]:
    """Each batch's size and outcome, in order. Those of an unfinished run are not worked on again."""
    batches = [members[start : start + BATCH] for start in range(0, len(members), BATCH)]
    while batches and (text := kept.get(batches[0])):
        yield len(batches.pop(0)), restored(text)
    if sources.are_here:
        found = executor.each(_of_described, model, map(sources.describe, batches), stores[1:])
    else:
        found = executor.each(_of_iris, (sources, model), batches, stores)
    with closing(found):
        for batch, outcome in zip(batches, found, strict=True):
            if kept.is_open:
                kept.put(batch, saved(outcome))
            yield len(batch), outcome


def _of_iris(state: tuple[Sources, Model], iris: Sequence[str]) -> Outcome:
    sources, model = state
    return _of_described(model, sources.describe(iris))


def _of_described(model: Model, sources: Sequence[Entity]) -> Outcome:
    fetched = fetch(model.plan, sources)
    pairs, known = pair_up(model.plan, fetched)
    scores = model.scorer.score(pairs)
    sifted = sift(pairs, scores, known, model.least)
    alone = (source for source in sources if source.iri not in pairs.left.position)
    sifted.leftovers.extend(without_candidate(source, scores.names[0]) for source in alone)
    compared = likeliest(pairs, scores, known, model.relations)
    return Outcome(
        sifted, fetched.finds.looked.crowded, compared, model.review(sources, pairs, scores)
    )
