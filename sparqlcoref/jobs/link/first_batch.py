"""The stages of `link` up to the model: survey, plan, fetch, compare and estimate."""

from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from hashlib import sha256

from sparqlcoref.blocking.recapture import Captures, captures
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.cardinality import Limits
from sparqlcoref.deciding.selection import LinkSelector, sift
from sparqlcoref.describing.graph import Naming
from sparqlcoref.describing.readings import Reading, name_reading
from sparqlcoref.describing.relations import relations_between
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.jobs.link.batches import Asked, Batch, ask_about, in_batches, pair_up
from sparqlcoref.jobs.link.fetching import Fetched, Plan, fetch
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.outcomes import Outcome
from sparqlcoref.jobs.link.planning import Planned, make_plan
from sparqlcoref.jobs.link.propagation.compared import likeliest
from sparqlcoref.jobs.link.review import MOST_REVIEWED, Review, compared_paths, rows_of, runners_up
from sparqlcoref.jobs.link.sources import Sources
from sparqlcoref.jobs.link.surveying import Surveyed, survey_sides
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.scoring import Scorer, Scores
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.results import Column, Correspondence, Learnt
from sparqlcoref.sources.net import threads
from sparqlcoref.sources.run import Run


@dataclass(frozen=True)
class Model:
    """All that a later batch depends on. Pairs are kept from the `least` confidence."""

    plan: Plan
    scorer: Scorer
    least: float
    relations: frozenset[str] | None
    """The steps from a source to its neighbours, or None if no rounds follow the batches."""
    of_table: bool
    is_reviewed: bool
    """Whether the sources are few enough to keep what a person needs for each."""

    def review(self, sources: Sequence[Entity], pairs: Pairs, scores: Scores) -> Review:
        paths = () if self.of_table else compared_paths(self.scorer)[0]
        return Review(
            rows_of(sources, paths, self.is_reviewed) if paths else (),
            runners_up(pairs, scores, self.scorer) if self.is_reviewed else (),
        )


@dataclass(frozen=True)
class FirstBatch:
    """What is kept of it. Its descriptions and comparisons are freed before the next batch comes."""

    model: Model
    limits: Limits
    threshold: float
    has_vetoes: bool
    outcome: Outcome
    fingerprint: str
    """Of the pairs that it keeps. It changes if the data or the model does."""
    seeds: int
    lookups: tuple[str, ...]
    captures: Captures
    columns: tuple[Column, ...]
    remarks: Sequence[str]
    doubts: Sequence[str]
    sources: Sources
    rest: Sequence[str]
    begun: dict[str, Future[Asked]]
    """The later batches that are being fetched already, by their first source."""
    namings: tuple[Naming, Naming]
    listed: Sequence[str]
    """All the targets, if their names are to be embedded and are few enough to scan."""

    def selector(self) -> LinkSelector:
        """One that has this batch's pairs."""
        veto = TypeCheck(self.model.plan.axioms).conflicts if self.has_vetoes else None
        selector = LinkSelector(self.limits, self.threshold, self.model.least, veto)
        selector.add(self.outcome.sifted)
        return selector

    def learnt(self, sources: Scope, alignment: tuple[Correspondence, ...]) -> Learnt:
        classes = " ".join(sources.classes), " ".join(self.model.plan.targets.scope.classes)
        limits = str(self.limits.cardinality), self.threshold
        return Learnt(
            *classes,
            *limits,
            self.model.scorer.weights(),
            self.seeds,
            self.lookups,
            self.columns,
            alignment,
        )


def first_pairs(sides: Surveyed, run: Run) -> tuple[Planned, Fetched, Batch]:
    """The stages between the survey and the estimate."""
    planned = make_plan(sides, run)
    fetched = fetch(planned.plan, planned.training, planned.pilot)
    return planned, fetched, pair_up(planned.plan, fetched, sides.definitions)


def first_batch(task: Task, targets: Scope, method: Method, run: Run, ahead: int = 0) -> FirstBatch:
    """So many later batches are fetched `ahead`, while the model is fitted."""
    sides = survey_sides(task, targets, run)
    if sides.naming:
        run.note(
            f"The rows' names were taken from {' and '.join(show_path((c,)) for c in sides.naming)}. "
            "--map COLUMN=rdfs:label names another column."
        )
    planned, fetched, batch = first_pairs(sides, run)
    plan = planned.plan.settled(fetched) if planned.rest else planned.plan
    begun = {
        some[0]: threads.start(partial(_asked, plan, planned.sources, some))
        for some in in_batches(planned.rest)[:ahead]
    }
    run.progress("Learning")
    scorer, limits, seeds, scores, columns, remarks, doubts = method.fit(
        batch, task, planned.plan.targets
    )
    threshold = scorer.threshold if method.threshold is None else method.threshold
    least = min(scorer.doubtful, threshold)
    seen = batch.pairs.left.entities, [*sides.target.examples, *batch.pairs.right.entities]
    relations = relations_between(*seen) if method.is_auto else None
    if relations is None and method.is_auto and task.always_propagates:
        relations = frozenset()
    is_reviewed = len(task.members) <= MOST_REVIEWED
    model = Model(plan, scorer, least, relations, bool(task.source.rows), is_reviewed)
    outcome = Outcome(
        sift(batch.pairs, scores, batch.known, least),
        fetched.finds.looked.crowded,
        likeliest(batch.pairs, scores, batch.known, relations),
        model.review(fetched.sources, batch.pairs, scores),
    )
    return FirstBatch(
        model,
        limits,
        threshold,
        method.is_auto,
        outcome,
        f"{sha256(scores.log_odds.tobytes()).hexdigest()} {least} {relations is None}",
        seeds,
        (
            *plan.blocker.summary(fetched.finds),
            *["the neighbours of links"] * bool(relations),
            *["embeddings of names"] * bool(task.embed),
        ),
        captures(fetched.finds, fetched.targets.leads_to),
        columns,
        remarks,
        doubts,
        planned.sources,
        planned.rest,
        begun,
        _namings(sides, seen, scores.names),
        sides.target.members if task.embed else (),
    )


def _asked(plan: Plan, sources: Sources, iris: Sequence[str]) -> Asked:
    return ask_about(plan, sources.describe(iris))


def _namings(
    sides: Surveyed, seen: Sequence[Sequence[Entity]], compared: tuple[Reading, Reading]
) -> tuple[Naming, Naming]:
    left, right = (
        Naming.seen_in(seen[n], compared[n] or name_reading(profiles), sides.definitions[n].of(()))
        for n, profiles in enumerate((sides.profiles, sides.target.profiles))
    )
    return left, right._replace(languages=sides.target.languages)
