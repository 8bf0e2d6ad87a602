"""The last stage of `link`: the pairs of all batches, decided together."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from typing import NamedTuple

from sparqlcoref.describing.captions import with_class_names
from sparqlcoref.jobs.link.first_batch import FirstBatch
from sparqlcoref.jobs.link.outcomes import Outcome
from sparqlcoref.jobs.link.propagation.compared import Compared
from sparqlcoref.jobs.link.propagation.stage import propagate
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.results import Correspondence, Link, Status, Unlinked, ranked
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.web import Web


class Decided(NamedTuple):
    links: Sequence[Link]
    unlinked: tuple[Unlinked, ...]
    crowded: Mapping[str, str]
    unseen: float
    """The matches that were no candidates, for each accepted link."""
    missed: float
    """How many matches to expect that were not accepted, whether candidates or not."""
    alignment: tuple[Correspondence, ...]
    withheld: int
    """How many neighbours outside the class were matched, and are not among the links."""
    doubts: Sequence[str]
    """About the fit to the values, unless the links rest on more than those."""


def decide(
    task: Task, first: FirstBatch, later: Generator[Outcome, None, None], run: Run
) -> Decided:
    selector, crowded, compared = first.selector(), first.outcome.crowded, [first.outcome.compared]
    with closing(later):
        for outcome in later:
            selector.add(outcome.sifted)
            crowded = crowded | outcome.crowded
            compared.append(outcome.compared)
    graph = None
    if first.model.relations is not None and not run.budget.exhausted:
        graph = propagate(task, first, Compared.joined(compared), run)
    if graph:
        graph.amend(selector, run)
    run.progress("Assigning")
    links, missed = selector.select()
    accepted = [link for link in links if link.status is Status.ACCEPTED]
    unseen = first.captures.unseen([(link.source, link.target) for link in accepted])
    neighbours = graph.neighbours() if graph else []
    published = ranked([*links, *neighbours]) if task.with_neighbours else links
    return Decided(
        with_class_names(published, Web([first.model.plan.targets.scope.store], run)),
        selector.leftovers.unlinked(links, crowded),
        crowded,
        unseen,
        round(missed + unseen * len(accepted), 2),
        graph.alignment(accepted) if graph else (),
        len(neighbours) * (not task.with_neighbours),
        () if graph and graph.has_found_most(accepted) else first.doubts,
    )
