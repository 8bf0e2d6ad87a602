"""The last stage of `link`: the pairs of all batches, decided together."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from typing import NamedTuple

from sparqlcoref.describing.captions import with_class_names
from sparqlcoref.jobs.link.first_batch import FirstBatch
from sparqlcoref.jobs.link.outcomes import Outcome
from sparqlcoref.jobs.link.propagation.compared import Compared
from sparqlcoref.jobs.link.propagation.stage import propagate
from sparqlcoref.jobs.link.review import Review
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.packed import Packed
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Correspondence, Link, Status, Unlinked, ranked
from sparqlcoref.model.upkeep import Row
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
    review: Review = Review()
    rests_on_graph: bool = False


NOTHING = Decided((), (), {}, 0.0, 0.0, (), 0, ())


def decide(
    task: Task, first: FirstBatch, later: Generator[Outcome, None, None], run: Run
) -> Decided:
    selector, outcome = first.selector(), first.estimated.outcome
    crowded, compared = dict(outcome.crowded), [outcome.compared]
    rows, candidates = Packed(Row), [*outcome.review.candidates]
    rows.extend(outcome.review.rows)
    with closing(later):
        for outcome in later:
            selector.add(outcome.sifted)
            crowded |= outcome.crowded
            compared.append(outcome.compared)
            rows.extend(outcome.review.rows)
            candidates += outcome.review.candidates
    graph = None
    if first.model.relations is not None and not run.budget.exhausted:
        graph = propagate(task, first, Compared.joined(compared), run)
    if graph:
        graph.amend(selector, run)
    run.progress("Assigning")
    links, missed, contested = selector.select()
    if contested:
        run.note(
            "Targets that you confirmed for one source, and that another source is confirmed for or "
            f"has lost by it: {len(contested):,}, such as {shorten(contested[0])}."
        )
    accepted = [link for link in links if link.status is Status.ACCEPTED]
    unseen = first.captures.unseen([(link.source, link.target) for link in accepted])
    neighbours = graph.neighbours() if graph else []
    alone = {source: said.reason for (source, target), said in task.decisions.items() if not target}
    links = [link for link in links if link.source not in alone]
    unlinked = tuple(
        Unlinked(one.source, one.source_label, alone[one.source]) if one.source in alone else one
        for one in selector.leftovers.unlinked(links, crowded)
    )
    # A possible link keeps its candidate, whose facts help a person to choose.
    shown = {(x.source, x.target) for x in links if x.status is not Status.POSSIBLE}
    published = ranked([*links, *neighbours]) if task.with_neighbours else links
    rests_on_graph = bool(graph and graph.has_found_most(accepted))
    return Decided(
        with_class_names(published, Web([first.plan.targets.scope.store], run)),
        unlinked,
        crowded,
        unseen,
        round(missed + unseen * len(accepted), 2),
        graph.alignment(accepted) if graph else (),
        len(neighbours) * (not task.with_neighbours),
        () if rests_on_graph else first.estimated.doubts,
        Review(
            [*rows.taken()], [one for one in candidates if (one.source, one.target) not in shown]
        ),
        rests_on_graph,
    )
