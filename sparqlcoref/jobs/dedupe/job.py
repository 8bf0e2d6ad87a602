"""Finding the duplicates inside one data set."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from sparqlcoref.blocking.classes import checked_scope, main_class, members_of
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.cardinality import UNLIMITED
from sparqlcoref.deciding.cluster_links import ClusterLinks
from sparqlcoref.deciding.merging import Merger
from sparqlcoref.describing.captions import Captions
from sparqlcoref.describing.describer import Describer, with_blank_members
from sparqlcoref.describing.relations import relations_between
from sparqlcoref.describing.vocabulary import vocabulary_of
from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.identity.constraints import not_an_entity
from sparqlcoref.identity.neighbours import SameNeighbours
from sparqlcoref.identity.rules import DistinctSet, acquaintances, coreferent, denials
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.jobs.dedupe.candidates import Candidates
from sparqlcoref.jobs.dedupe.copies import Copies
from sparqlcoref.jobs.dedupe.learning import Learning
from sparqlcoref.jobs.dedupe.passes import Pass, explained, in_passes
from sparqlcoref.jobs.executors import executor_for
from sparqlcoref.jobs.given import Decisions, Links, decisions_in, links_in, properties_in
from sparqlcoref.jobs.ignored_options import note_ignored
from sparqlcoref.judging.columns import columns_of, remarks_on
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.judging.scoring import THRESHOLD, Scorer
from sparqlcoref.model.deferred import Deferred
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.options import (
    DedupeMethod,
    KernelOptions,
    PathOptions,
    RunOptions,
    check_choice,
    check_range,
)
from sparqlcoref.model.prefixes import expand
from sparqlcoref.model.results import Column, Learnt, Result
from sparqlcoref.model.upkeep import Coverage, History
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.dereferencing.crawl import Knows, crawl
from sparqlcoref.sources.endpoint import EndpointLike, FoafProfiles
from sparqlcoref.sources.executor import Executor
from sparqlcoref.sources.resuming import resumable
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web
from sparqlcoref.upkeep.decisions import Sides, judge
from sparqlcoref.upkeep.targets import scope_of

if TYPE_CHECKING:
    from distributed import Client

_PERSON = expand("foaf:Person")
_BATCH = 2000
_COUNTED = 10_000_000


def dedupe(
    source: EndpointLike | FoafProfiles,
    *,
    cls: str | None = None,
    method: DedupeMethod = "auto",
    seeds: Links = (),
    decisions: Decisions = (),
    threshold: float | None = None,
    require: str | Iterable[str] = (),
    paths: PathOptions | None = None,
    options: RunOptions | None = None,
    client: "Client | None" = None,
) -> Result:
    """Cluster the instances of a class. Each member is linked to its cluster's canonical IRI.

    No cluster has two records that clash in a column or property that is in `require`. With a Dask
    `client`, its workers find and compare the pairs.

    >>> dedupe("demo", cls="foaf:Person").clusters[0].members
    ('http://forum.example/user/lokafor', 'http://lin.example/#me')
    """
    check_choice("method", method, DedupeMethod)
    check_range("threshold", threshold, 0, 1)
    if require and method != "auto":
        raise UsageError("--require needs --method auto.")
    sown, given = links_in(seeds, options), decisions_in(decisions, options)
    with Run(options) as run:
        note_ignored(None if method == "paths" else paths, method, run)
        executor = executor_for(client, method, run)
        distinct_sets: Knows | None = None
        if isinstance(source, FoafProfiles):
            store, distinct_sets = crawl(source, run)
        else:
            store = connect(source, run)
        scope = _scope(
            store,
            run.iri(cls) if cls else None,
            people=distinct_sets is not None or method == "foaf",
        )
        cls, size = scope.classes[0], store.count(scope.listed, _COUNTED)
        with resumable([store], run, ("dedupe", cls, size)):
            entities, labels = _describe(scope, size, run)
            axioms = Axioms(Web([store], run), KernelOptions())
            judged = judge(given, sown, Sides((store, store), entities, around=scope), run)
            said = {pair: evidence for pair, evidence in judged.known.items() if pair[1]}
            everyone = list(entities.values())
            known = (
                acquaintances(everyone)
                if distinct_sets is None
                else _renamed(distinct_sets, labels)
            )
            vocabulary = vocabulary_of(store, everyone)
            veto = TypeCheck(axioms).conflicts if method == "auto" else None
            are_related = bool(relations_between(everyone, everyone))

            learning = Learning(
                method, store, axioms, paths, properties_in(require, store, run), run
            )

            def clustered(described: Sequence[Entity]) -> Pass:
                clusters = _by_rules(entities, said.values(), known, axioms, method)
                copies = None
                if method == "auto":
                    copies = Copies(described, clusters.named, are_rows=bool(store.rows))
                side = Side(copies.compared if copies else described, vocabulary)
                candidates = Candidates(side, clusters, executor, are_related=are_related)
                scorer, examples, doubts = learning.scorer(candidates, clusters)
                usual = scorer.threshold if scorer else THRESHOLD
                least = usual if threshold is None else threshold
                merger = Merger(side, clusters, least, veto)
                pairs = _merged(merger, candidates, scorer, method, executor)
                missed = merger.missed() if copies and not doubts else None
                if copies:
                    copies.join(clusters, side.profiles)
                    side = side.with_more(copies.others)
                return Pass(clusters, pairs, scorer, examples, merger, least, side, missed, doubts)

            if method == "auto" and are_related:
                last, same = in_passes(everyone, store, said, clustered)
            else:
                last, same = clustered(everyone), SameNeighbours(())
            clusters, pairs, scorer, examples, merger, least, side, missed, doubts = last
            for doubt in doubts:
                run.note(doubt)
            weights = scorer.weights() if scorer else ()
            columns = _noted_columns(scorer, pairs, run) if isinstance(scorer, MatchModel) else ()
            captions = Captions(everyone, Web([store], run))
            found = ClusterLinks(side, clusters, merger.rounds, captions)
            links = explained(found.links(merger.doubts, scorer, said.values()), same, entities)
        rows, is_partial = store.rows, not run.complete
        for gap in judged.gaps:
            run.gap(gap)
        return Result(
            job="dedupe",
            method=method,
            endpoints=(store.name,),
            links=tuple(links),
            clusters=tuple(found.clusters),
            distrusted=tuple(clusters.disputed),
            learnt=Learnt(cls, cls, str(UNLIMITED), least, weights, examples, (), columns),
            numbering=store.numbering,
            decisions=judged.applied,
            unapplied=judged.unapplied,
            given=judged.given,
            history=History(withdrawn=judged.withdrawn),
            coverage=Coverage(scope=scope_of([store], ()), is_partial=is_partial),
            rows=Deferred(lambda: [rows.of(rows.iris) if rows else ()])[0],
            expected_missed=missed,
            **run.remarks(),
        )


def _merged(
    merger: Merger, candidates: Candidates, scorer: Scorer | None, method: str, executor: Executor
) -> Pairs:
    """Join what matches, and return the first pairs that were compared."""
    is_by_text = isinstance(scorer, MatchModel) and scorer.trusts_text
    is_by_fields = method == "auto" and not is_by_text
    pairs = candidates.nearer if is_by_fields else candidates.all
    if isinstance(scorer, MatchModel):
        merger.heed(scorer, pairs)
    if scorer:
        merger.compare(pairs, scorer, executor)
        if is_by_fields and len(further := candidates.further(merger.leaders())):
            merger.compare(further, scorer, executor)
        if method != "paths" and not is_by_text:
            merger.compare_wholes(scorer, executor)
    return pairs


def _scope(store: Store, named: str | None, *, people: bool) -> Scope:
    if named:
        return checked_scope(store, [named])
    return Scope(
        store, [_PERSON if people and store.count(_PERSON, 1) else main_class(store, "--class")]
    )


def _renamed(distinct_sets: Knows, names: Mapping[str, str]) -> list[DistinctSet]:
    return [
        DistinctSet.around(names.get(a, a), (names.get(b, b) for b in known))
        for a, known in distinct_sets
    ]


def _by_rules(
    entities: Mapping[str, Entity],
    judged: Collection[Evidence],
    distinct_sets: list[DistinctSet],
    axioms: Axioms,
    method: DedupeMethod,
) -> Clusters:
    everyone = list(entities.values())
    stated = dict.fromkeys([*judged, *coreferent(everyone, axioms), *denials(everyone)])
    same = [e for e in stated if e.weight > 0 and e.left in entities and e.right in entities]
    apart = [DistinctSet.of(e) for e in stated if e.weight < 0]
    # The paper lets no stated fact outrank another; our own method never joins a denied pair.
    firm = [Kind.DECISION] if method == "foaf" else [Kind.DECISION, Kind.DIFFERENT_FROM]
    return Clusters(same, apart + distinct_sets, firm)


def _describe(scope: Scope, size: int, run: Run) -> tuple[dict[str, Entity], Mapping[str, str]]:
    """The members, and the lasting names that the blank ones among them were given."""
    store, members = scope.store, members_of(scope, run)
    describer = Describer(store, wikibase=store.schema.is_wikibase)
    entities: dict[str, Entity] = {}
    for start in range(0, len(members), _BATCH):
        run.progress("Describing", start, len(members))
        entities |= describer.describe(members[start : start + _BATCH])
    things = {iri: e for iri, e in entities.items() if store.rows or not not_an_entity(e)}
    if 0 < len(things) < len(entities):
        run.note(f"{len(entities) - len(things):,} members are pages of a wiki, and were left out.")
        entities = things
    return (
        with_blank_members(entities, store, scope.classes[0])
        if size > len(members)
        else (entities, {})
    )


def _noted_columns(model: MatchModel, pairs: Pairs, run: Run) -> tuple[Column, ...]:
    columns = columns_of(model.fields, pairs)
    for remark in (*model.remarks(), *remarks_on(columns, model.fields)):
        run.note(remark)
    return columns
