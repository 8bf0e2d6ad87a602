"""Linking one data set to another: survey, plan, fetch, compare, estimate and decide."""

from collections.abc import Iterable
from contextlib import closing
from typing import TYPE_CHECKING

from sparqlcoref.blocking.classes import checked_scope, main_class, members_of
from sparqlcoref.blocking.recapture import captures
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.cardinality import Cardinality
from sparqlcoref.deciding.selection import LinkSelector, sift
from sparqlcoref.describing.captions import with_class_names
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.jobs.decisions import decisions_on
from sparqlcoref.jobs.executors import executor_for
from sparqlcoref.jobs.ignored_options import note_ignored
from sparqlcoref.jobs.link.added import added_columns
from sparqlcoref.jobs.link.batches import Batch, pair_up
from sparqlcoref.jobs.link.fetching import fetch
from sparqlcoref.jobs.link.later_batches import Model, work_through
from sparqlcoref.jobs.link.methods import Fitted, fit_auto, fit_objectcoref, fit_paths
from sparqlcoref.jobs.link.planning import make_plan
from sparqlcoref.jobs.link.remarks import note_reach, note_sources
from sparqlcoref.jobs.link.smaller_side import led_by_target
from sparqlcoref.jobs.link.surveying import survey_sides
from sparqlcoref.jobs.link.target_class import target_scope
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.errors import DataError, UsageError
from sparqlcoref.model.options import (
    SCAN_BUDGET,
    CardinalityChoice,
    LinkMethod,
    ObjectCorefOptions,
    PathOptions,
    RunOptions,
    check_choice,
    check_range,
)
from sparqlcoref.model.results import Decision, Learnt, Result, Status
from sparqlcoref.sources.connect import connect_both
from sparqlcoref.sources.endpoint import EndpointLike
from sparqlcoref.sources.resuming import Checkpoints, resumable
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web

if TYPE_CHECKING:
    from distributed import Client

_COUNTED = 100_000
_LEAST_LISTED = 5000  # With --limit. A class up to this size gives the same sample on every store.
_OBJECTCOREF_READS = ("similarity", "discriminability", "iterations", "pool")


def link(
    source: EndpointLike,
    target: EndpointLike,
    *,
    source_class: str | None = None,
    target_class: str | Iterable[str] | None = None,
    method: LinkMethod = "auto",
    seeds: Iterable[tuple[str, str]] = (),
    decisions: Iterable[Decision] = (),
    cardinality: CardinalityChoice = "auto",
    threshold: float | None = None,
    scan_budget: int = SCAN_BUDGET,
    limit: int | None = None,
    dereference: bool = False,
    add: str | Iterable[str] = (),
    paths: PathOptions | None = None,
    objectcoref: ObjectCorefOptions | None = None,
    options: RunOptions | None = None,
    client: "Client | None" = None,
) -> Result:
    """Link the instances of a class in `source` to their counterparts in `target`.

    A class includes its subclasses, and `target_class` may list several.
    `seeds` are pairs known to be right. `limit` links only a sample of that many sources. With
    `dereference`, what the sources' own documents say is added to their descriptions. `add` names
    properties of the target, whose values for the accepted links become `Result.added`. With a Dask
    `client`, its workers take the batches once the model is learnt.

    >>> towns = link("demo", "demo", source_class="http://atlas.example/terms#Town")
    >>> towns.learnt.target_class, len(towns.accepted)
    ('http://schema.org/City', 18)
    """
    check_choice("method", method, LinkMethod)
    check_choice("cardinality", cardinality, CardinalityChoice)
    check_range("threshold", threshold, 0, 1)
    check_range("scan_budget", scan_budget, 0)
    check_range("limit", limit, 1)
    limits = None if cardinality == "auto" else Cardinality.parse(cardinality)
    with Run(options) as run:
        note_ignored(None if method == "paths" else paths, method, run)
        note_ignored(
            objectcoref, method, run, _OBJECTCOREF_READS if method == "objectcoref" else ()
        )
        wanted = list(dict.fromkeys(map(run.iri, [add] if isinstance(add, str) else add)))
        executor = executor_for(client, method, run)
        stores = connect_both(source, target, run)
        sources, targets = _scopes(stores, source_class, target_class, run)
        listed = max(_LEAST_LISTED, 2 * limit) if limit and stores[0].is_remote else None
        sizes = [s.store.count(s.listed, listed or _COUNTED) for s in (sources, targets) if s]
        named = (*sources.classes, *(targets.classes if targets else ()))
        with resumable(stores, run, ("link", named, sizes)) as checkpoints:
            members = _members(sources, sizes[0], listed, run)
            is_all = len(members) != listed
            known = decisions_on(
                seeds, decisions, stores, set(members), run, None if is_all else sources
            )
            task = Task(
                stores[0], members[:limit], known, scan_budget, dereference, method == "auto"
            )
            targets = _target_scope(task, sources, targets, stores[1], run)
            task = led_by_target(task, sources, targets, run) if method == "auto" else task

            sides = survey_sides(task, targets, run)
            planned = make_plan(sides, run)
            fetched = fetch(planned.plan, planned.training, planned.pilot)
            batch = pair_up(planned.plan, fetched, sides.definitions)
            scorer, inferred, examples, scores = _estimate(
                method, batch, task, stores, paths, objectcoref, run
            )

            threshold = scorer.threshold if threshold is None else threshold
            veto = TypeCheck(planned.plan.axioms).conflicts if method == "auto" else None
            selector = LinkSelector(
                limits or inferred, threshold, scorer.doubtful, strict=limits is not None, veto=veto
            )
            selector.add(sift(batch.pairs, scores, batch.known, selector.doubtful))

            plan = planned.plan.settled(fetched) if planned.rest else planned.plan
            caught = captures(fetched.finds, fetched.targets.leads_to)
            ways, crowded = plan.blocker.summary(fetched.finds), fetched.finds.looked.crowded
            settings = scores.log_odds.tobytes(), selector.doubtful, known, scan_budget, dereference
            kept = checkpoints.under(*settings) if method == "auto" else Checkpoints(run)
            rest, reader = planned.rest, planned.sources
            del sides, planned, fetched, batch, scores  # Free before the next batch comes.
            model = Model(plan, scorer, selector.doubtful)
            with closing(work_through(task, rest, reader, model, executor, kept, run)) as later:
                for outcome in later:
                    selector.add(outcome.sifted)
                    crowded = crowded | outcome.crowded

            run.progress("Assigning")
            links = with_class_names(selector.links(), Web(stores[1:], run))
            added = added_columns(stores[1], links, wanted, run)
        if not links:
            run.note(f"Nothing was found.{''.join(store.graph_hint() for store in stores)}")
        unlinked = selector.leftovers.unlinked(links, crowded)
        unseen = caught.unseen((x.source, x.target) for x in links if x.status is Status.ACCEPTED)
        note_reach(plan.blocker, unlinked, crowded, unseen, run)
        note_sources(len(members), is_all, limit, len(unlinked) * bool(links), run)
        learnt = Learnt(
            named[0],
            " ".join(targets.classes),
            str(limits or inferred),
            threshold,
            scorer.weights(),
            examples,
            ways,
        )
        names = tuple(store.name for store in stores)
        return Result(
            job="link",
            method=method,
            endpoints=names,
            links=tuple(links),
            learnt=learnt,
            unlinked=unlinked,
            added=added,
            numbering=stores[0].numbering,
            **run.remarks(),
        )


def _scopes(
    stores: tuple[Store, Store], source: str | None, target: str | Iterable[str] | None, run: Run
) -> tuple[Scope, Scope | None]:
    """The target's is left open unless the user has named it."""
    run.progress("Looking at the classes")
    named = list(
        dict.fromkeys(
            map(run.iri, filter(None, [target] if isinstance(target, str) else target or ()))
        )
    )
    sources = checked_scope(stores[0], [run.iri(source)]) if source else None
    targets = checked_scope(stores[1], named) if named else None
    return sources or Scope(stores[0], [main_class(stores[0], "--source-class")]), targets


def _members(sources: Scope, size: int, most: int | None, run: Run) -> list[str]:
    run.progress("Listing the source")
    members = members_of(sources, run, most)
    if not members:
        raise DataError(
            f"Every {sources.classes[0]} in {sources.store.name} is a blank node, which no link can name."
        )
    if size > len(members):
        run.note(f"{size - len(members):,} sources are blank nodes, which no link can name.")
    return members


def _target_scope(task: Task, sources: Scope, named: Scope | None, store: Store, run: Run) -> Scope:
    unlike = sources.classes[0] if task.source.fingerprint == store.fingerprint else None
    targets = named or target_scope(task, store, unlike, run)
    if unlike in targets.classes:
        raise UsageError(
            "The source and the target are the same class of the same data; use dedupe."
        )
    return targets


def _estimate(
    method: LinkMethod,
    batch: Batch,
    task: Task,
    stores: tuple[Store, Store],
    paths: PathOptions | None,
    objectcoref: ObjectCorefOptions | None,
    run: Run,
) -> Fitted:
    run.progress("Learning")
    if method == "objectcoref":
        return fit_objectcoref(batch, objectcoref or ObjectCorefOptions())
    if method == "paths":
        return fit_paths(batch, stores, paths or PathOptions())
    return fit_auto(batch, task, run)
