"""The last stage of `link`: the pairs of all batches, decided together."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from typing import NamedTuple

from sparqlcoref.describing.captions import with_class_names
from sparqlcoref.jobs.link.first_batch import FirstBatch
from sparqlcoref.jobs.link.outcomes import Outcome
from sparqlcoref.model.results import Link, Status, Unlinked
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


def decide(first: FirstBatch, later: Generator[Outcome, None, None], run: Run) -> Decided:
    selector, crowded = first.selector(), first.outcome.crowded
    with closing(later):
        for outcome in later:
            selector.add(outcome.sifted)
            crowded = crowded | outcome.crowded
    run.progress("Assigning")
    links, missed = selector.select()
    accepted = [(link.source, link.target) for link in links if link.status is Status.ACCEPTED]
    unseen = first.captures.unseen(accepted)
    return Decided(
        with_class_names(links, Web([first.model.plan.targets.scope.store], run)),
        selector.leftovers.unlinked(links, crowded),
        crowded,
        unseen,
        round(missed + unseen * len(accepted), 2),
    )
