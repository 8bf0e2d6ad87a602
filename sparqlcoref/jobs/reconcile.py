"""Linking a batch of names, each with some facts, as `link` would link them as a table."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.selection import LinkSelector, sift
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.jobs.browsing import Card, as_iri, cards_of, described
from sparqlcoref.jobs.link.batches import pair_up
from sparqlcoref.jobs.link.fetching import fetch
from sparqlcoref.jobs.link.methods import fit_auto
from sparqlcoref.jobs.link.planning import make_plan
from sparqlcoref.jobs.link.surveying import survey_sides
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.jobs.standing import Connection
from sparqlcoref.model.entity import Entity, sample
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.options import SCAN_BUDGET
from sparqlcoref.model.results import Link, Status
from sparqlcoref.model.terms import is_valid_iri
from sparqlcoref.model.vocabulary import LABEL
from sparqlcoref.sources.endpoint import TableOptions
from sparqlcoref.sources.files.records import sheet_of
from sparqlcoref.sources.files.sheet import cell_text
from sparqlcoref.sources.files.table_store import TableStore
from sparqlcoref.sources.files.tables import table_of

_BATCH = "queries"


class Question(NamedTuple):
    """Each fact is a property's IRI or a column's title, and a value."""

    name: str
    facts: tuple[tuple[str, object], ...]
    classes: tuple[str, ...]
    needs_all_classes: bool
    limit: int


class Candidate(NamedTuple):
    card: Card
    link: Link


_Found = list[tuple[Entity, Link]]


def reconcile(
    questions: Sequence[Question], connection: Connection, options: TableOptions
) -> list[list[Candidate]]:
    """For each question its candidates, best first. Those about the same classes are one table."""
    found = _by_iri(questions, connection)
    tables: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for n, (name, facts, classes, needs_all, _) in enumerate(questions):
        if n not in found and (cell_text(name) or any(cell_text(value) for _, value in facts)):
            tables[classes[:1] if needs_all else classes].append(n)
    for classes, numbers in tables.items():
        rows = [questions[n] for n in numbers]
        found |= zip(
            numbers, _linked(rows, connection, connection.scope(classes), options), strict=True
        )
    kept = [
        [pair for pair in found.get(n, ()) if _is_in_all(pair[0], one, connection)][: one.limit]
        for n, one in enumerate(questions)
    ]
    cards = cards_of([entity for some in kept for entity, _ in some], connection.store)
    return [[Candidate(cards[entity.iri], link) for entity, link in some] for some in kept]


def _by_iri(questions: Sequence[Question], connection: Connection) -> dict[int, _Found]:
    """A name that is the IRI of an entity finds that entity."""
    iris = {n: iri for n, one in enumerate(questions) for iri in as_iri(one.name, connection)}
    known = described(connection.store, set(iris.values()))
    return {
        n: [(known[iri], Link(iri, iri, Status.ACCEPTED, 1.0, (evidence,)))]
        for n, iri in iris.items()
        if iri in known
        for evidence in [Evidence(Kind.SAME_AS, iri, iri, "it has this IRI", 1.0)]
    }


def _is_in_all(entity: Entity, question: Question, connection: Connection) -> bool:
    others = question.classes[1:] if question.needs_all_classes else ()
    return all(connection.scope([cls]).admits(entity.types) for cls in others)


def _as_table(
    rows: Sequence[Question], connection: Connection, options: TableOptions
) -> TableStore:
    """A property's second value gets a column of its own, which means the same."""
    records = []
    for row in rows:
        record, counts = {}, Counter[str]()
        for predicate, value in ((LABEL, row.name), *row.facts):
            counts[predicate] += 1
            record[predicate, counts[predicate]] = value
        records.append(record)
    columns = list(dict.fromkeys(column for record in records for column in record))
    titles = ["id", *(f"{p} ({n})" if n > 1 or p.lower() == "id" else p for p, n in columns)]
    cells = [[n, *map(record.get, columns)] for n, record in enumerate(records, 1)]
    sheet = sheet_of(titles, cells, _BATCH)
    meant = {t: p for t, (p, _) in zip(sheet.header[1:], columns, strict=True) if is_valid_iri(p)}
    table = table_of(sheet, Path(_BATCH), replace(options, map=meant), lambda _: None)
    return TableStore(table, _BATCH, connection.run)


def _linked(
    rows: Sequence[Question], connection: Connection, scope: Scope, options: TableOptions
) -> list[_Found]:
    source, run = _as_table(rows, connection, options), connection.run
    iris = source.table.rows
    task = Task(source, sample(iris, len(iris)), {}, SCAN_BUDGET, dereference=False, is_lean=True)
    sides = survey_sides(task, scope, run)
    planned = make_plan(sides, run)
    fetched = fetch(planned.plan, planned.training, planned.pilot)
    pairs, known = batch = pair_up(planned.plan, fetched, sides.definitions)
    scorer, cardinality, _, scores = fit_auto(batch, task, run)
    veto = TypeCheck(planned.plan.axioms).conflicts
    limits = cardinality._replace(one_target=True)  # A cell can hold only one match.
    selector = LinkSelector(limits, scorer.threshold, scorer.doubtful, strict=False, veto=veto)
    selector.add(sift(pairs, scores, known, selector.doubtful))
    links = {(link.source, link.target): link for link in selector.links()}
    # The also-rans follow, for a person to choose from where `link` would say nothing.
    order = np.argsort(
        -(scores.log_odds if scores.strength is None else scores.strength), kind="stable"
    )
    chances = np.minimum(expit(scores.log_odds[order]), selector.doubtful / 2).round(4).tolist()
    for n, chance, evidence in zip(order.tolist(), chances, scores.explain(order), strict=True):
        a, b = pairs.iris[n]
        links.setdefault((a, b), Link(a, b, Status.POSSIBLE, chance, evidence))
    found: dict[str, _Found] = {iri: [] for iri in iris}
    for link in sorted(
        links.values(), key=lambda x: (x.status is not Status.ACCEPTED, -x.confidence)
    ):
        if link.status is not Status.REJECTED:
            target = pairs.right.entities[pairs.right.position[link.target]]
            found[link.source].append((target, link))
    return list(found.values())
