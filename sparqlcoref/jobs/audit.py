"""Judging links that exist, without trusting them."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from sparqlcoref.blocking.classes import checked_scope, common_class
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.cardinality import UNLIMITED
from sparqlcoref.deciding.verdicts import Standing, audited, standing_of
from sparqlcoref.formats.publication import link_set_id
from sparqlcoref.formats.reading import read_file
from sparqlcoref.jobs.executors import executor_for
from sparqlcoref.jobs.given import Decisions, Links, decisions_in, links_in
from sparqlcoref.jobs.link.decided import NOTHING
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.pipeline import Pipeline
from sparqlcoref.jobs.link.surveying import PILOT
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.judging.scoring import THRESHOLD
from sparqlcoref.model.entity import sample
from sparqlcoref.model.errors import DataError, UsageError
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.options import SCAN_BUDGET, RunOptions, check_range
from sparqlcoref.model.results import Learnt, Link, Result, Status, ranked
from sparqlcoref.model.terms import Pair, is_iri, is_valid_iri
from sparqlcoref.model.upkeep import Coverage, Decision, History
from sparqlcoref.model.vocabulary import TYPE_PROPERTIES
from sparqlcoref.sources.connect import connect_both
from sparqlcoref.sources.endpoint import Endpoint, EndpointLike, as_endpoint
from sparqlcoref.sources.files.tables import column_of
from sparqlcoref.sources.resuming import resumable
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.upkeep.addresses import as_stored, full_iri, is_article
from sparqlcoref.upkeep.decisions import Sides, decisions_of, judge, turned
from sparqlcoref.upkeep.published import Published
from sparqlcoref.upkeep.targets import check_missing, scope_of, target_of
from sparqlcoref.upkeep.typed import link_column


def audit(
    links: Links,
    source: EndpointLike,
    target: EndpointLike,
    *,
    target_class: str | Iterable[str] | None = None,
    decisions: Decisions = (),
    threshold: float | None = None,
    scan_budget: int = SCAN_BUDGET,
    options: RunOptions | None = None,
) -> Result:
    """Accept, doubt or reject each link from `source` to `target`, with the reason.

    `links` are pairs, a result, a file, or the title of a column of the source. A better target for a
    source is offered as one more link, which is possible. A target that was merged or redirected is
    rejected, and the link is judged under its new IRI.

    >>> oslo, bergen = "http://atlas.example/place/oslo", "http://guide.example/city/1"
    >>> audit([(oslo, bergen)], "demo", "demo").rejected[0].target_label
    'Beijing'
    """
    check_range("threshold", threshold, 0, 1)
    check_range("scan_budget", scan_budget, 0)
    with Run(options) as run:
        stores, given = _opened(links, as_endpoint(source), target, run)
        with resumable(stores, run, "audit") as checkpoints:
            types = _types(
                stores[0], {end for x in given.links for end in _as_sources(x, stores[0], run)}
            )
            published = _oriented(given, types, stores, run)
            pairs = list(dict.fromkeys(published.values()))
            standing = standing_of({b for _, b in pairs}, stores[1])
            _check_presence(pairs, types, standing, stores, run)
            sources = list(dict.fromkeys(a for a, _ in pairs if a in types))
            classes = _class_of(stores[0], [types[a] for a in sources])
            sides = Sides(
                stores, set(stores[0].rows.iris) if stores[0].rows else types.keys(), classes
            )
            answers = [*given.answers, *decisions_in(decisions, options)]
            old = decisions_of(given.result) if given.result else ()
            judged = judge(answers, (), sides, run, old, given.result)
            tried = {
                (a, b): Evidence(Kind.AUDITED, a, b, "", 0)
                for a, old in pairs
                if a in types and (b := standing[old].present)
            }
            present = [one.types for one in standing.values() if one.present and one.types]
            targets = _scope(stores[1], target_class, present, run)
            column = link_column(stores, targets if target_class else None)
            decided = NOTHING
            learnt = Learnt(
                " ".join(classes.classes),
                " ".join(targets.classes),
                str(UNLIMITED),
                threshold or THRESHOLD,
            )
            if tried:
                members = _with_others(sample(sources, len(sources)), classes)
                task = Task(
                    stores[0], members, tried | dict(judged.known), scan_budget, False, True
                )
                pipeline = Pipeline(executor_for(None, "auto", run), checkpoints)
                first, decided = pipeline.run(task, targets, Method(threshold=threshold))
                learnt = first.learnt(classes, decided.alignment)
        for doubt in decided.doubts:
            run.note(doubt)
        found = audited(
            [pair for pair in pairs if pair[0] in types], standing, decided.links, judged.known
        )
        found += (_without_source(a, b, stores[0], given) for a, b in pairs if a not in types)
        _note_fates(found, run)
        retracted = given.retracted(published, found, stores[0], run)
        for gap in judged.gaps:
            run.gap(gap)
        shown, ours = {(x.source, x.target) for x in found}, set(sources)
        history = given.result.history if given.result else History()
        return Result(
            job="audit",
            method="auto",
            endpoints=tuple(store.name for store in stores),
            links=tuple(ranked(found)),
            learnt=learnt,
            numbering=stores[0].numbering,
            link_set=link_set_id(given.result) if given.result else "",
            rows=stores[0].rows.of(ours)
            if stores[0].rows
            else tuple(r for r in decided.review.rows if r.iri in ours),
            target_rows=stores[1].rows.of(b for _, b in shown) if stores[1].rows else (),
            candidates=tuple(
                x
                for x in decided.review.candidates
                if x.source in ours and (x.source, x.target) not in shown
            ),
            decisions=judged.applied,
            unapplied=judged.unapplied,
            given=judged.given,
            coverage=Coverage(
                target=target_of(stores[1]),
                scope=scope_of(stores, targets.classes),
                is_partial=True,
                column=column.title if column else "",
            ),
            history=replace(history, withdrawn=judged.withdrawn, retracted=retracted, missing=()),
            **run.remarks(),
        )


def _opened(
    links: Links, source: Endpoint, target: EndpointLike, run: Run
) -> tuple[tuple[Store, Store], Published]:
    """A column of links is kept out of the matching, or each link would bear itself out."""
    is_name = isinstance(links, str) and not (
        links == "-" or Path(links).exists() or source.is_remote
    )
    if column := column_of(source, str(links)) if is_name else None:
        title, cells = column
        table = replace(source.table, ignore=(*source.table.ignore, title))
        stores = connect_both(replace(source, table=table), target, run)
        rows = zip(stores[0].rows.iris if stores[0].rows else (), cells, strict=True)
        ends = ((row, x.strip()) for row, cell in rows for x in cell.split("|"))
        given = Published([Decision(*pair, True) for pair in ends if pair[1]])
    else:
        stores = connect_both(source, target, run)
        if isinstance(links, str | PathLike):
            file = read_file(links, run.options.prefixes)
            given = Published(file.links, file.own_answers, file.result)
        else:
            given = Published(
                links_in(links, run.options), (), links if isinstance(links, Result) else None
            )
        given = given.followed(stores)
    if not given.links:
        named = f"{links} holds" if isinstance(links, str | PathLike) else "There are"
        raise DataError(f"{named} no links to audit.")
    return stores, given


def _check_presence(
    pairs: Sequence[Pair],
    sources: Collection[str],
    standing: Mapping[str, Standing],
    stores: Sequence[Store],
    run: Run,
) -> None:
    """Fail if a store lacks many of the things that are linked."""
    targets = {iri: x for iri, x in standing.items() if is_valid_iri(iri)}
    gone = [iri for iri, x in targets.items() if x.fault and x.fault.kind is Kind.GONE]
    check_missing(gone, len(targets), stores[1], run)
    if stores[0].is_remote:
        named = {source for source, _ in pairs}
        check_missing(named.difference(sources), len(named), stores[0], run)


def _as_sources(link: Decision, store: Store, run: Run) -> list[str]:
    return [_iri(end, store, run) for end in (link.source, link.target)]


def _iri(name: str, store: Store, run: Run) -> str:
    """What is no IRI stays, and is rejected as such."""
    try:
        return full_iri(name, store, run)
    except UsageError:
        return name


def _types(store: Store, iris: Iterable[str]) -> dict[str, list[str]]:
    """The classes of those that the store describes."""
    known = [
        iri
        for iri, edges in store.outgoing(filter(is_valid_iri, iris), each=1).items()
        if edges != []
    ]
    typed = store.outgoing(known, TYPE_PROPERTIES)
    return {iri: [c for _, c in typed.get(iri) or () if is_iri(c)] for iri in known}


def _oriented(
    given: Published, sources: Mapping[str, object], stores: Sequence[Store], run: Run
) -> dict[Pair, Pair]:
    """Each link as it was written, and from its source to the store's IRI of its target."""
    found = {}
    for link, written in zip(given.links, given.pairs, strict=True):
        a, b = (end in sources for end in _as_sources(link, stores[0], run))
        one = turned(link) if b and not a else link
        pair = _iri(one.source, stores[0], run), _iri(one.target, stores[1], run)
        found[written if all(map(is_valid_iri, written)) else pair] = pair
    articles = as_stored({b for _, b in found.values() if is_article(b)}, stores[1])
    found = {written: (a, articles.get(b) or b) for written, (a, b) in found.items()}
    pairs = list(found.values())
    if not any(a in sources for a, _ in pairs):
        hint = " Check --base and --id-column." if stores[0].rows else stores[0].graph_hint()
        raise DataError(
            f"None of the {len(pairs):,} links names an entity of {stores[0].name}; the first is "
            f"{pairs[0][0]}.{hint}"
        )
    return found


def _class_of(store: Store, types: Sequence[Sequence[str]]) -> Scope:
    choice = common_class(store, [some for some in types if some]) if any(types) else None
    return Scope(store, [choice.cls] if choice else [])


def _with_others(sources: list[str], scope: Scope) -> list[str]:
    """A few links are too few to learn from, so others of their class make up a pilot."""
    others = (
        scope.store.members(scope.listed, PILOT) if scope.listed and len(sources) < PILOT else []
    )
    return list(dict.fromkeys([*sources, *others]))[: max(len(sources), PILOT)]


def _scope(
    store: Store, named: str | Iterable[str] | None, types: Sequence[Sequence[str]], run: Run
) -> Scope:
    """Where better targets are sought: by default, in the class of nearly all that are linked."""
    if classes := [named] if isinstance(named, str) else list(named or ()):
        return checked_scope(store, list(dict.fromkeys(map(run.iri, classes))))
    return _class_of(store, types)


def _without_source(source: str, target: str, store: Store, given: Published) -> Link:
    """An IRI that was minted from a row's content does not show whether the row is gone or was edited."""
    if store.rows and store.rows.is_minted and not given.has_fingerprints:
        reason = "no row has this IRI now; audit the JSON result, which follows edited rows"
        return Link(
            source,
            target,
            Status.POSSIBLE,
            0.5,
            (Evidence(Kind.AUDITED, source, target, reason, -1),),
        )
    reason = f"{store.name} no longer has the source"
    why = Evidence(Kind.GONE, source, source, reason, -1, endpoint=store.name)
    return Link(source, target, Status.REJECTED, 0.0, (why,))


def _note_fates(links: Sequence[Link], run: Run) -> None:
    fates = Counter(
        e.kind for link in links if link.status is Status.REJECTED for e in link.evidence[-1:]
    )
    said = {
        Kind.GONE: "with an end that is gone",
        Kind.WIKIDATA_REDIRECT: "to an item that was merged into another",
        Kind.DBPEDIA_REDIRECT: "to a redirect",
    }
    for kind, what in said.items():
        if fates[kind]:
            run.note(f"Links {what}: {fates[kind]:,}.")
