"""Linking one data set to another."""

from collections.abc import Iterable
from typing import NamedTuple

from sparqlcoref.blocking.classes import check_class, main_class, matching_class
from sparqlcoref.deciding.cardinality import UNLIMITED, Cardinality
from sparqlcoref.deciding.referee import CardinalityReferee
from sparqlcoref.deciding.selection import LinkSelector, labels
from sparqlcoref.describing.describer import Describer
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.jobs.batches import Batch, Batches
from sparqlcoref.jobs.decisions import decisions_on
from sparqlcoref.jobs.ignored_options import note_ignored
from sparqlcoref.judging.learning import learn
from sparqlcoref.judging.scoring import Scorer, Scores
from sparqlcoref.judging.seeds import likely_matches
from sparqlcoref.model.entity import sample
from sparqlcoref.model.errors import BudgetError, DataError, UsageError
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
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Decision, Learnt, Link, Result
from sparqlcoref.papers.objectcoref.property_pairs import PropertyPairScorer
from sparqlcoref.papers.song_heflin.paths import PathScorer
from sparqlcoref.sources.connect import connect_both, resumable
from sparqlcoref.sources.endpoint import EndpointLike
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

_COUNTED = 100_000
_OBJECTCOREF_READS = ("similarity", "discriminability", "iterations", "pool")


class _Method(NamedTuple):
    """A method's scorer, what it found out from the first batch, and its scores for that batch."""

    scorer: Scorer
    cardinality: Cardinality
    seeds: int
    scores: Scores


def link(
    source: EndpointLike,
    target: EndpointLike,
    *,
    source_class: str | None = None,
    target_class: str | None = None,
    method: LinkMethod = "auto",
    seeds: Iterable[tuple[str, str]] = (),
    decisions: Iterable[Decision] = (),
    cardinality: CardinalityChoice = "auto",
    threshold: float | None = None,
    scan_budget: int = SCAN_BUDGET,
    limit: int | None = None,
    dereference: bool = False,
    paths: PathOptions | None = None,
    objectcoref: ObjectCorefOptions | None = None,
    options: RunOptions | None = None,
) -> Result:
    """Link the instances of a class in `source` to their counterparts in `target`.

    `seeds` are pairs known to be right. `limit` links only a sample of that many sources. With
    `dereference`, what the sources' own documents say is added to their descriptions.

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
        stores = connect_both(source, target, run)
        classes = _classes(stores, source_class, target_class, run)
        sizes = [store.count(cls, _COUNTED) for store, cls in zip(stores, classes, strict=True)]
        with resumable(stores, run, ("link", classes, sizes)):
            members = _members(stores[0], classes[0], sizes[0], run)
            known = decisions_on(seeds, decisions, stores, set(members), run)
            batches = Batches(
                stores, classes[1], members[:limit], known, scan_budget, dereference, run
            )
            first = batches.first()
            scorer, inferred, examples, scores = _method(
                method, first, stores, paths, objectcoref, run
            )
            threshold = scorer.threshold if threshold is None else threshold
            veto = TypeCheck(batches.axioms).conflicts if method == "auto" else None
            selector = LinkSelector(
                limits or inferred, threshold, scorer.doubtful, strict=limits is not None, veto=veto
            )
            selector.add(first.pairs, scores, first.known)
            del first, scores  # A batch's memory is free before the next one comes.
            try:
                while batch := batches.next():
                    selector.add(batch.pairs, scorer.score(batch.pairs), batch.known)
                    del batch
            except BudgetError as error:
                run.gap(f"{error} {batches.left:,} sources were not tried; run again to go on.")
        links = selector.links()
        if not links:
            run.note(f"Nothing was found.{''.join(store.graph_hint() for store in set(stores))}")
        _count_sources(len(members), limit, links, run)
        learnt = Learnt(
            *classes, str(limits or inferred), threshold, scorer.weights(), examples, batches.means
        )
        names = tuple(store.name for store in stores)
        return Result(
            job="link",
            method=method,
            endpoints=names,
            links=tuple(links),
            learnt=learnt,
            **run.remarks(),
        )


def _classes(
    stores: tuple[Store, Store], source: str | None, target: str | None, run: Run
) -> tuple[str, str]:
    run.progress("Looking at the classes")
    for store, given in zip(stores, (source, target), strict=True):
        if given:
            check_class(store, run.iri(given))
    source = run.iri(source) if source else main_class(stores[0], "--source-class")
    same_data = stores[0].fingerprint == stores[1].fingerprint
    if not target:
        examples = Describer(stores[0], 1, backward=False).describe(stores[0].members(source, 90))
        target = matching_class(
            stores[1], list(examples.values()), "--target-class", source if same_data else None
        )
        if stores[1].row_base is None:
            run.note(
                f"The target class {shorten(target)} was chosen; --target-class names another."
            )
    if same_data and source == run.iri(target):
        raise UsageError(
            "The source and the target are the same class of the same data; use dedupe."
        )
    return source, run.iri(target)


def _members(store: Store, cls: str, size: int, run: Run) -> list[str]:
    """The sources in an order of which every prefix is a fair sample."""
    run.progress("Listing the source")
    members = store.members(cls)
    if not members:
        raise DataError(f"Every {cls} in {store.name} is a blank node, which no link can name.")
    if size > len(members):
        run.note(f"{size - len(members):,} sources are blank nodes, which no link can name.")
    return sample(members, len(members))


def _count_sources(members: int, limit: int | None, links: list[Link], run: Run) -> None:
    tried = min(members, limit or members)
    if tried < members:
        run.note(f"Only a sample was tried: {tried:,} of {members:,} sources (--limit).")
    if links and run.complete and (unmatched := tried - len({link.source for link in links})):
        run.note(f"{unmatched:,} of {tried:,} sources got no link, not even a possible one.")


def _method(
    method: LinkMethod,
    batch: Batch,
    stores: tuple[Store, Store],
    paths: PathOptions | None,
    objectcoref: ObjectCorefOptions | None,
    run: Run,
) -> _Method:
    run.progress("Learning")
    pairs = batch.pairs
    scorer: Scorer
    same, different = labels(pairs, batch.known)
    if method == "objectcoref":
        if not same.any():
            raise UsageError("--method objectcoref needs --seeds, or links that the data states.")
        scorer = PropertyPairScorer(pairs, same, objectcoref or ObjectCorefOptions())
        return _Method(scorer, UNLIMITED, int(same.sum()), scorer.score(pairs))
    if method == "paths":
        scorer = PathScorer(stores, paths or PathOptions(), pairs, same | likely_matches(pairs))
        return _Method(scorer, UNLIMITED, 0, scorer.score(pairs))
    referee = CardinalityReferee()
    judge, compared = learn(pairs, same, different, referee)
    for remark in judge.remarks():
        run.note(remark)
    return _Method(judge, referee.cardinality, judge.seeds, judge.score(pairs, compared))
