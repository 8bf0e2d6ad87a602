"""The stages of `link` up to the model: survey, plan, fetch, compare and estimate."""

from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

from sparqlcoref.blocking.recapture import Captures, captures
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.selection import LinkSelector
from sparqlcoref.describing.graph import Naming
from sparqlcoref.describing.readings import Reading, name_reading
from sparqlcoref.describing.relations import relations_between
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.jobs.link.batches import Asked, Batch, ask_about, in_batches, pair_up
from sparqlcoref.jobs.link.estimating import Estimated, Model, estimate
from sparqlcoref.jobs.link.fetching import Fetched, Plan, fetch
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.planning import Planned, make_plan
from sparqlcoref.jobs.link.sources import Sources
from sparqlcoref.jobs.link.surveying import Surveyed, survey_sides
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.results import Correspondence, Learnt
from sparqlcoref.sources.executor import Executor
from sparqlcoref.sources.net import threads
from sparqlcoref.sources.run import Run


@dataclass(frozen=True)
class FirstBatch:
    """What is kept of it. Its descriptions and comparisons are freed before the next batch comes."""

    plan: Plan
    estimated: Estimated
    has_vetoes: bool
    lookups: tuple[str, ...]
    captures: Captures
    sources: Sources
    rest: Sequence[str]
    begun: dict[str, Future[Asked]]
    """The later batches that are being fetched already, by their first source."""
    namings: tuple[Naming, Naming]
    listed: Sequence[str]
    """All the targets, if their names are to be embedded and are few enough to scan."""

    @property
    def model(self) -> Model:
        return self.estimated.model

    def selector(self) -> LinkSelector:
        """One that has this batch's pairs."""
        found = self.estimated
        veto = TypeCheck(self.plan.axioms).conflicts if self.has_vetoes else None
        selector = LinkSelector(found.limits, found.threshold, self.model.least, veto)
        selector.add(found.outcome.sifted)
        return selector

    def learnt(self, sources: Scope, alignment: tuple[Correspondence, ...]) -> Learnt:
        found = self.estimated
        return Learnt(
            " ".join(sources.classes),
            " ".join(self.plan.targets.scope.classes),
            str(found.limits.cardinality),
            found.threshold,
            self.model.scorer.weights(),
            found.seeds,
            self.lookups,
            found.columns,
            alignment,
            found.overlap,
        )


def first_pairs(sides: Surveyed, run: Run) -> tuple[Planned, Fetched, Batch]:
    """The stages between the survey and the estimate."""
    planned = make_plan(sides, run)
    fetched = fetch(planned.plan, planned.training, planned.pilot)
    return planned, fetched, pair_up(planned.plan, fetched, sides.definitions)


def first_batch(task: Task, targets: Scope, method: Method, executor: Executor) -> FirstBatch:
    """The next batches are fetched while the model is fitted."""
    run = executor.run
    sides = survey_sides(task, targets, run)
    if sides.naming:
        run.note(
            f"The rows' names were taken from {' and '.join(show_path((c,)) for c in sides.naming)}. "
            "--map COLUMN=rdfs:label names another column."
        )
    planned, fetched, batch = first_pairs(sides, run)
    plan = planned.plan.settled(fetched) if planned.rest else planned.plan
    seen = batch.pairs.left.entities, [*sides.target.examples, *batch.pairs.right.entities]
    relations = relations_between(*seen) if method.is_auto else None
    if relations is None and method.is_auto and task.always_propagates:
        relations = frozenset()
    run.progress("Learning")
    ahead = in_batches(planned.rest)[: executor.ahead]
    work = partial(estimate, task, method, planned.plan.targets, fetched, batch, relations)
    estimating = executor.aside(work) if ahead else work
    begun = {some[0]: threads.start(partial(_asked, plan, planned.sources, some)) for some in ahead}
    estimated = estimating()
    return FirstBatch(
        plan,
        estimated,
        method.is_auto,
        (
            *plan.blocker.summary(fetched.finds),
            *["the neighbours of links"] * bool(relations),
            *["embeddings of names"] * bool(task.embed),
        ),
        captures(fetched.finds, fetched.targets.leads_to),
        planned.sources,
        planned.rest,
        begun,
        _namings(sides, seen, estimated.names),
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
