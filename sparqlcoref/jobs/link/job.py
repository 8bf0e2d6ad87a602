"""Linking one data set to another: survey, plan, fetch, compare, estimate and decide."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING

from sparqlcoref.deciding.cardinality import Cardinality
from sparqlcoref.jobs.executors import executor_for
from sparqlcoref.jobs.given import Decisions, Links, decisions_in, links_in, properties_in
from sparqlcoref.jobs.link.added import added_columns
from sparqlcoref.jobs.link.linking import Linked, Linking
from sparqlcoref.jobs.link.methods import Method, check_options
from sparqlcoref.jobs.link.pipeline import Pipeline
from sparqlcoref.jobs.link.previous import previous_result
from sparqlcoref.jobs.link.remarks import note_sources
from sparqlcoref.jobs.link.sides import Classes, Members, classes_of, list_sources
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
from sparqlcoref.model.upkeep import Coverage, Decision
from sparqlcoref.sources.connect import connect_both
from sparqlcoref.sources.embeddings.embedder import Embedder
from sparqlcoref.sources.endpoint import EndpointLike
from sparqlcoref.sources.resuming import resumable
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.upkeep.coverage import Work, covered
from sparqlcoref.upkeep.decisions import Judged, Sides, judge, with_decisions
from sparqlcoref.upkeep.earlier import Earlier
from sparqlcoref.upkeep.targets import check_kept, scope_of, target_of
from sparqlcoref.upkeep.typed import link_column, typed_decisions, written_links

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
    require: str | Iterable[str] = (),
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
    `seeds` are pairs known to be right. A clash in a column or property of the source that is in
    `require` rules a pair out. `limit` links only a sample of that many sources. With
    `dereference`, what the sources' own documents say is added to their descriptions. `add` names
    properties of the target, whose values for the accepted links become `Result.added`: the best one
    of each, or with `add_all` all. With a Dask `client`, its workers take the batches once the model is
    learnt.

    With a `previous` result, its model judges the new and the changed sources, the others keep their
    links, as do those that the run does not get to, and `Result.changes` lists what differs. It,
    `seeds` and `decisions` may be paths.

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
    check_options(
        method,
        source_class,
        all_classes,
        neighbours=neighbours,
        embeddings=embeddings,
        require=require,
    )
    stated = None if cardinality == "auto" else Cardinality.parse(cardinality)
    chosen = Method(method, stated, threshold, paths, objectcoref)
    before = previous_result(previous)
    sown, given = links_in(seeds, options), decisions_in(decisions, options)
    with Run(options) as run:
        chosen.note_ignored(run)
        wanted = list(dict.fromkeys(map(run.iri, [add] if isinstance(add, str) else add)))
        executor = executor_for(client, method, run)
        embed = Embedder(str(embeddings), run).vectors if embeddings else None
        stores = connect_both(source, target, run)
        stores[1].remember_unheld()
        earlier = Earlier.of(before, stores) if before else None
        classes = classes_of(stores, source_class, target_class, all_classes, limit, run)
        with resumable(stores, run, ("link", classes.named, classes.sizes)) as checkpoints:
            members = list_sources(classes, run)
            earlier = earlier and earlier.against(stores[1], classes.targets, run)
            if earlier and members.are_all:
                earlier.check_sources(members.iris, classes.sources, run)
            column = link_column(stores, classes.targets)
            answers = [*typed_decisions(column, stores, run), *given]
            judged = _judged(answers, sown, stores, classes, members, earlier, run)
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
                required=properties_in(require, stores[0], run),
            )
            linking = Linking(task, classes, stores[1], chosen, Pipeline(executor, checkpoints))
            linked = linking.since(earlier, members.iris) if earlier else linking.afresh()
            result = _result(linked, chosen, stores, column.title if column else "", run)
            todo = members.iris if linked.todo is None else linked.todo
            work = Work(members.iris, members.are_all, todo, judged.known, linked.labels)
            result = covered(result, work, earlier)
            result = with_decisions(result, judged, earlier.accepted if earlier else ())
            written = written_links(column, stores[0]) if threshold is None else set()
            check_kept(earlier.held(result) if earlier else written, result, stores[1], run)
            added = added_columns(stores[1], result.links, wanted, add_all, run)
        if not result.links:
            run.note(f"Nothing was found.{''.join(store.graph_hint() for store in stores)}")
        note_sources(members, limit, result, linked.decided.withheld, run)
        said = run.remarks()
        said["gaps"] = tuple(dict.fromkeys([*said["gaps"], *result.gaps]))
        result = replace(_with_rows(result, stores, linked, earlier), added=added, **said)
        return earlier.succeeded_by(result) if earlier else result


def _judged(
    answers: Sequence[Decision],
    seeds: Sequence[Decision],
    stores: tuple[Store, Store],
    classes: Classes,
    members: Members,
    earlier: Earlier | None,
    run: Run,
) -> Judged:
    unlisted = None if members.are_all else classes.sources
    sides = Sides(stores, set(members.iris), unlisted, classes.sources)
    if earlier is None:
        return judge(answers, seeds, sides, run)
    old = earlier.decisions(stores[1], classes.targets)
    return judge(
        answers, seeds, replace(sides, followed=earlier.followed), run, old, earlier.result
    )


def _result(
    linked: Linked, method: Method, stores: Sequence[Store], column: str, run: Run
) -> Result:
    decided, classes = linked.decided, linked.learnt.target_class.split() if linked.learnt else ()
    return Result(
        job="link",
        method=method.name,
        endpoints=tuple(store.name for store in stores),
        links=tuple(decided.links),
        learnt=linked.learnt,
        unlinked=decided.unlinked,
        expected_missed=decided.missed if method.is_auto and not decided.doubts else None,
        numbering=stores[0].numbering,
        candidates=tuple(decided.review.candidates),
        model=linked.model,
        coverage=Coverage(
            target=target_of(stores[1]), scope=scope_of(stores, classes), column=column
        ),
        **run.remarks(),
    )


def _with_rows(
    result: Result, stores: Sequence[Store], linked: Linked, earlier: Earlier | None
) -> Result:
    """With the fingerprints of its sources, and of its targets if they are rows."""
    ours, theirs, sources = stores[0].rows, stores[1].rows, result.sources
    targets = [x.target for x in result.links] + [x.target for x in result.candidates]
    targets += (x.target for x in result.decisions)
    result = replace(result, target_rows=theirs.of(targets) if theirs else ())
    if not ours:
        read = (
            *(earlier.result.rows if earlier else ()),
            *linked.rows,
            *linked.decided.review.rows,
        )
        return replace(result, rows=tuple({r.iri: r for r in read if r.iri in sources}.values()))
    # A row that the result leaves out keeps its claim to its IRI too.
    known = (row.iri for row in earlier.sources.values()) if earlier and ours.key is None else ()
    retired = (*ours.retired, *ours.of(set(known) - sources))
    history = replace(
        result.history, retired=retired, keeps_iris=ours.is_minted and ours.is_renamed
    )
    return replace(result, rows=ours.of(sources), history=history)
