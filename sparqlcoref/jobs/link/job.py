"""Linking one data set to another: survey, plan, fetch, compare, estimate and decide."""

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING

from sparqlcoref.deciding.cardinality import Cardinality
from sparqlcoref.formats.publication import link_set_id
from sparqlcoref.jobs.decisions import decisions_on, note_unknown_targets
from sparqlcoref.jobs.executors import executor_for
from sparqlcoref.jobs.given import Decisions, Links, decisions_in, links_in
from sparqlcoref.jobs.link.added import added_columns
from sparqlcoref.jobs.link.earlier import carried_on
from sparqlcoref.jobs.link.linking import Linking
from sparqlcoref.jobs.link.methods import Method, check_graph_options
from sparqlcoref.jobs.link.pipeline import Pipeline
from sparqlcoref.jobs.link.previous import previous_result
from sparqlcoref.jobs.link.remarks import note_sources
from sparqlcoref.jobs.link.sides import classes_of, list_sources
from sparqlcoref.jobs.link.task import Task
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
from sparqlcoref.model.results import Result
from sparqlcoref.sources.connect import connect_both
from sparqlcoref.sources.embeddings.embedder import Embedder
from sparqlcoref.sources.endpoint import EndpointLike
from sparqlcoref.sources.resuming import resumable
from sparqlcoref.sources.run import Run

if TYPE_CHECKING:
    from distributed import Client


def link(
    source: EndpointLike,
    target: EndpointLike,
    *,
    source_class: str | None = None,
    target_class: str | Iterable[str] | None = None,
    method: LinkMethod = "auto",
    seeds: Links = (),
    decisions: Decisions = (),
    previous: Result | str | PathLike[str] | None = None,
    cardinality: CardinalityChoice = "auto",
    threshold: float | None = None,
    scan_budget: int = SCAN_BUDGET,
    limit: int | None = None,
    dereference: bool = False,
    add: str | Iterable[str] = (),
    add_all: bool = False,
    all_classes: bool = False,
    neighbours: bool = False,
    embeddings: str | PathLike[str] | None = None,
    paths: PathOptions | None = None,
    objectcoref: ObjectCorefOptions | None = None,
    options: RunOptions | None = None,
    client: "Client | None" = None,
) -> Result:
    """Link the instances of a class in `source` to their counterparts in `target`.

    A class includes its subclasses, and `target_class` may list several.
    `seeds` are pairs known to be right. `limit` links only a sample of that many sources. With
    `dereference`, what the sources' own documents say is added to their descriptions. `add` names
    properties of the target, whose values for the accepted links become `Result.added`: the best one
    of each, or with `add_all` all. With a Dask `client`, its workers take the batches once the model is
    learnt.

    With a `previous` result, its model judges the new and the changed sources, the others keep their
    links, and `Result.changes` lists what differs. It, `seeds` and `decisions` may be paths.

    With `all_classes`, the things of every class are linked in one run. With `neighbours`, the links
    between the sources' neighbours outside the class are returned too. `embeddings` names a model that
    compares names across languages: a folder, one on the Hugging Face hub, or "default".

    >>> towns = link("demo", "demo", source_class="http://atlas.example/terms#Town")
    >>> towns.learnt.target_class, len(towns.accepted)
    ('http://schema.org/City', 18)
    """
    check_choice("method", method, LinkMethod)
    check_choice("cardinality", cardinality, CardinalityChoice)
    check_range("threshold", threshold, 0, 1)
    check_range("scan_budget", scan_budget, 0)
    check_range("limit", limit, 1)
    check_graph_options(method, source_class, all_classes, neighbours, embeddings)
    stated = None if cardinality == "auto" else Cardinality.parse(cardinality)
    chosen = Method(method, stated, threshold, paths, objectcoref)
    before = previous_result(previous)
    given = [*links_in(seeds, options), *decisions_in(decisions, options)]
    with Run(options) as run:
        chosen.note_ignored(run)
        wanted = list(dict.fromkeys(map(run.iri, [add] if isinstance(add, str) else add)))
        executor = executor_for(client, method, run)
        embed = Embedder(str(embeddings), run).vectors if embeddings else None
        stores = connect_both(source, target, run)
        stores[1].remember_unheld()
        classes = classes_of(stores, source_class, target_class, all_classes, limit, run)
        with resumable(stores, run, ("link", classes.named, classes.sizes)) as checkpoints:
            members = list_sources(classes, run)
            unlisted = None if members.are_all else classes.sources
            judged = decisions_on(given, stores, set(members.iris), run, unlisted, classes.sources)
            note_unknown_targets(judged.known, stores[1], run)
            judged = carried_on(before, judged, stores, run) if before else judged
            task = Task(
                stores[0],
                members.iris[:limit],
                judged.known,
                scan_budget,
                dereference,
                chosen.is_auto,
                embed=embed,
                with_neighbours=neighbours,
                is_whole_graph=all_classes,
            )
            linking = Linking(task, classes, stores[1], chosen, Pipeline(executor, checkpoints))
            linked = linking.since(before) if before else linking.afresh()
            decided = linked.decided
            added = added_columns(stores[1], decided.links, wanted, add_all, run)

        if not decided.links:
            run.note(f"Nothing was found.{''.join(store.graph_hint() for store in stores)}")
        note_sources(members, limit, decided, run)
        ends = [x.target for x in decided.links] + [x.target for x in decided.review.candidates]
        ends += (target for _, target in task.decisions)
        return Result(
            job="link",
            method=method,
            endpoints=tuple(store.name for store in stores),
            links=tuple(decided.links),
            learnt=linked.learnt,
            unlinked=decided.unlinked,
            added=added,
            expected_missed=decided.missed if chosen.is_auto else None,
            numbering=stores[0].numbering,
            link_set=link_set_id(before) if before else "",
            decisions=judged.applied,
            unapplied=judged.unapplied,
            changes=linked.changes,
            candidates=tuple(decided.review.candidates),
            rows=stores[0].rows.of(decided.tried) if stores[0].rows else tuple(decided.review.rows),
            target_rows=stores[1].rows.of(ends) if stores[1].rows else (),
            model=linked.model,
            **run.remarks(),
        )
