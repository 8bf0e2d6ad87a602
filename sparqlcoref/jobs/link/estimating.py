"""The fifth stage of `link`: fitting the model. It asks no store, so another process can do it."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import NamedTuple

from sparqlcoref.deciding.cardinality import Limits
from sparqlcoref.deciding.selection import sift
from sparqlcoref.describing.readings import Reading
from sparqlcoref.jobs.link.batches import Batch
from sparqlcoref.jobs.link.fetching import Fetched
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.outcomes import Outcome
from sparqlcoref.jobs.link.propagation.compared import likeliest
from sparqlcoref.jobs.link.review import MOST_REVIEWED, Review, compared_paths, rows_of, runners_up
from sparqlcoref.jobs.link.targets import Targets
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.judging.scoring import Scorer, Scores
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.results import Column


@dataclass(frozen=True)
class Model:
    """All that is needed to judge a batch. Pairs are kept from the `least` confidence."""

    scorer: Scorer
    least: float
    relations: frozenset[str] | None
    """The steps from a source to its neighbours, or None if no rounds follow the batches."""
    of_table: bool
    is_reviewed: bool
    """Whether the sources are few enough to keep what a person needs for each."""

    def outcome(
        self, sources: Sequence[Entity], batch: Batch, scores: Scores, crowded: dict[str, str]
    ) -> Outcome:
        pairs, known = batch
        paths = () if self.of_table else compared_paths(self.scorer)[0]
        review = Review(
            rows_of(sources, paths, self.is_reviewed) if paths else (),
            runners_up(pairs, scores, self.scorer) if self.is_reviewed else (),
        )
        compared = likeliest(pairs, scores, known, self.relations)
        return Outcome(sift(pairs, scores, known, self.least), crowded, compared, review)


class Estimated(NamedTuple):
    """The model, what it makes of the first batch, and what it has learnt on the way."""

    model: Model
    limits: Limits
    threshold: float
    outcome: Outcome
    fingerprint: str
    """Of the pairs that it keeps. It changes if the data or the model does."""
    names: tuple[Reading, Reading]
    seeds: int
    columns: tuple[Column, ...]
    remarks: Sequence[str]
    doubts: Sequence[str]
    overlap: float | None


def estimate(
    task: Task,
    method: Method,
    targets: Targets,
    fetched: Fetched,
    batch: Batch,
    relations: frozenset[str] | None,
) -> Estimated:
    fitted = method.fit(batch, task, targets)
    scorer, scores = fitted.scorer, fitted.scores
    threshold = scorer.threshold if method.threshold is None else method.threshold
    least, is_reviewed = min(scorer.doubtful, threshold), len(task.members) <= MOST_REVIEWED
    model = Model(scorer, least, relations, bool(task.source.rows), is_reviewed)
    return Estimated(
        model,
        fitted.limits,
        threshold,
        model.outcome(fetched.sources, batch, scores, fetched.finds.looked.crowded),
        f"{sha256(scores.log_odds.tobytes()).hexdigest()} {least} {relations is None}",
        scores.names,
        fitted.seeds,
        fitted.columns,
        fitted.remarks,
        fitted.doubts,
        fitted.overlap,
    )
