"""Judging links that exist, without trusting them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from sparqlcoref.blocking.classes import checked_scope, common_class
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.verdicts import audited, standing_of
from sparqlcoref.jobs.decisions import decisions_on, full_iri, turned
from sparqlcoref.jobs.executors import executor_for
from sparqlcoref.jobs.given import Decisions, Links, decisions_in, links_in
from sparqlcoref.jobs.link.decided import NOTHING
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.pipeline import Pipeline
from sparqlcoref.jobs.link.surveying import PILOT
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.jobs.moved_rows import followed
from sparqlcoref.model.entity import sample
from sparqlcoref.model.errors import DataError, UsageError
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.options import SCAN_BUDGET, RunOptions, check_range
from sparqlcoref.model.results import Link, Result, Status, ranked
from sparqlcoref.model.terms import Pair, is_iri, is_valid_iri
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.model.vocabulary import TYPE_PROPERTIES
from sparqlcoref.sources.connect import connect_both
from sparqlcoref.sources.endpoint import Endpoint, EndpointLike, as_endpoint
from sparqlcoref.sources.files.tables import column_of
from sparqlcoref.sources.resuming import resumable
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store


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
                stores[0], {end for x in given for end in _as_sources(x, stores[0], run)}
            )
            pairs = _oriented(given, types, stores, run)
            standing = standing_of({b for _, b in pairs}, stores[1])
            sources = list(dict.fromkeys(a for a, _ in pairs if a in types))
            judged = decisions_on(decisions_in(decisions, options), stores, types.keys(), run)
            tried = {
                (a, b): Evidence(Kind.AUDITED, a, b, "", 0)
                for a, old in pairs
                if a in types and (b := standing[old].present)
            }
            classes, decided, learnt = (
                _class_of(stores[0], [types[a] for a in sources]),
                NOTHING,
                None,
            )
            if tried:
                members = _with_others(sample(sources, len(sources)), classes)
                task = Task(stores[0], members, tried | judged.known, scan_budget, False, True)
                present = [one.types for one in standing.values() if one.present and one.types]
                targets = _scope(stores[1], target_class, present, run)
                pipeline = Pipeline(executor_for(None, "auto", run), checkpoints)
                first, decided = pipeline.run(task, targets, Method(threshold=threshold))
                learnt = first.learnt(classes, decided.alignment)
        for doubt in decided.doubts:
            run.note(doubt)
        found = audited([pair for pair in pairs if pair[0] in types], standing, decided.links)
        found += (_without_source(a, b, stores[0]) for a, b in pairs if a not in types)
        _note_fates(found, run)
        shown, ours = {(x.source, x.target) for x in found}, set(sources)
        return Result(
            job="audit",
            method="auto",
            endpoints=tuple(store.name for store in stores),
            links=tuple(ranked(found)),
            learnt=learnt,
            numbering=stores[0].numbering,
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
            **run.remarks(),
        )


def _opened(
    links: Links, source: Endpoint, target: EndpointLike, run: Run
) -> tuple[tuple[Store, Store], list[Decision]]:
    """A column of links is kept out of the matching, or each link would bear itself out."""
    is_name = isinstance(links, str) and not (
        links == "-" or Path(links).exists() or source.is_remote
    )
    column = column_of(source, str(links)) if is_name else None
    if column is None:
        stores = connect_both(source, target, run)
        given = followed(links_in(links, run.options), stores, run).applied
    else:
        title, cells = column
        table = replace(source.table, ignore=(*source.table.ignore, title))
        stores = connect_both(replace(source, table=table), target, run)
        given = [
            Decision(row, x.strip(), True)
            for row, cell in cells
            for x in cell.split("|")
            if x.strip()
        ]
    if not given:
        named = f"{links} holds" if isinstance(links, str | PathLike) else "There are"
        raise DataError(f"{named} no links to audit.")
    return stores, given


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
    given: Sequence[Decision], sources: Mapping[str, object], stores: Sequence[Store], run: Run
) -> list[Pair]:
    """A link may be written either way round."""
    pairs = []
    for link in given:
        a, b = (end in sources for end in _as_sources(link, stores[0], run))
        one = turned(link) if b and not a else link
        pairs.append((_iri(one.source, stores[0], run), _iri(one.target, stores[1], run)))
    if not any(a in sources for a, _ in pairs):
        hint = " Check --base and --id-column." if stores[0].rows else stores[0].graph_hint()
        raise DataError(
            f"None of the {len(pairs):,} links names an entity of {stores[0].name}; the first is "
            f"{pairs[0][0]}.{hint}"
        )
    return list(dict.fromkeys(pairs))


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


def _without_source(source: str, target: str, store: Store) -> Link:
    why = Evidence(
        Kind.GONE, source, source, f"{store.name} no longer has the source", -1, endpoint=store.name
    )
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
