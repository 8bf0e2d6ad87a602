"""Linking a batch of names, each with some facts, by the stages of `link`.

A batch is too small to learn from, and its answers must not depend on earlier ones. So the model is
learnt once for each class, from the store alone.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.cardinality import Cardinality, Limits
from sparqlcoref.deciding.selection import LinkSelector, labels, sift
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.jobs.browsing import Card, as_iri, cards_of, described
from sparqlcoref.jobs.link.batches import Batch
from sparqlcoref.jobs.link.fetching import Plan
from sparqlcoref.jobs.link.first_batch import first_pairs
from sparqlcoref.jobs.link.surveying import survey_sides
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.jobs.standing import Connection
from sparqlcoref.judging.estimation.mixture import Mixture
from sparqlcoref.judging.training import train_on_decoys, with_lookalikes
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
from sparqlcoref.sources.run import Run

_BATCH = "queries"
_MEMBERS = 100  # Of a class, whose names show how common lookalikes are in it.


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


def _fetched(source: TableStore, scope: Scope, run: Run) -> tuple[Plan, Batch]:
    iris = source.table.rows
    task = Task(source, sample(iris, len(iris)), {}, SCAN_BUDGET, dereference=False, is_lean=True)
    planned, _, batch = first_pairs(survey_sides(task, scope, run), run)
    return planned.plan, batch


def _lookalikes(connection: Connection, scope: Scope) -> Mixture | None:
    """Some members' names are asked for. Each finds its own bearer, and decoys."""
    store = connection.store
    iris = store.members(scope.filter, _MEMBERS) if scope.filter else []
    members = [member for member in described(store, set(iris)).values() if member.label]
    if not members:
        return None
    rows = [Question(member.label, (), (), False, 0) for member in members]
    source = _as_table(rows, connection, TableOptions())
    pairs = _fetched(source, scope, connection.run)[1].pairs
    own = pairs.among(list(zip(source.table.rows, (member.iri for member in members), strict=True)))
    return train_on_decoys(pairs[~own])


def _linked(
    rows: Sequence[Question], connection: Connection, scope: Scope, options: TableOptions
) -> list[_Found]:
    source = _as_table(rows, connection, options)
    learnt = connection.once(("lookalikes", *scope.classes), lambda: _lookalikes(connection, scope))
    plan, (pairs, known) = _fetched(source, scope, connection.run)
    model, candidates, *_ = with_lookalikes(pairs, *labels(pairs, known), learnt)
    # A cell can hold only one match, and many cells may hold the same.
    scores = model.score(pairs, candidates.patterns)._replace(further=np.full(len(pairs), -np.inf))
    limits = Limits(Cardinality(one_target=True, one_source=False))
    selector = LinkSelector(
        limits, model.threshold, model.doubtful, TypeCheck(plan.axioms).conflicts
    )
    selector.add(sift(pairs, scores, known, selector.doubtful))
    links = {(link.source, link.target): link for link in selector.select().links}
    # The also-rans follow, for a person to choose from where `link` would say nothing.
    order = np.argsort(-scores.log_odds, kind="stable")
    chances = np.minimum(expit(scores.log_odds[order]), selector.doubtful / 2).round(4).tolist()
    for n, chance, evidence in zip(order.tolist(), chances, scores.explain(order), strict=True):
        a, b = pairs.iris[n]
        links.setdefault((a, b), Link(a, b, Status.POSSIBLE, chance, evidence))
    found: dict[str, _Found] = {iri: [] for iri in source.table.rows}
    for link in sorted(
        links.values(), key=lambda x: (x.status is not Status.ACCEPTED, -x.confidence)
    ):
        if link.status is not Status.REJECTED:
            target = pairs.right.entities[pairs.right.position[link.target]]
            found[link.source].append((target, link))
    return list(found.values())
