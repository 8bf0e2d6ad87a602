"""Linking again after a change: the earlier model judges the new rows, and the other links stay."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.describing.readings import Reading
from sparqlcoref.jobs.link.decided import NOTHING, Decided
from sparqlcoref.jobs.link.earlier import Earlier
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.pipeline import Pipeline
from sparqlcoref.jobs.link.review import Review, compared_paths
from sparqlcoref.jobs.link.sources import sources_in
from sparqlcoref.jobs.link.stored_model import StoredModel
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Link, Status, Unlinked, ranked
from sparqlcoref.model.terms import Pair

_BEARABLE = 0.005  # Of all links: what look-ups may seem to have missed, before a scan is worth it.
_MOST_TRIED = 10_000_000  # Pairs of a lost and a new row, which take a second.
_PASSES = 3  # Each may bring in the rows that held the targets which the last one has claimed.


def updated(
    task: Task,
    targets: Scope,
    method: Method,
    earlier: Earlier,
    stored: StoredModel,
    pipeline: Pipeline,
) -> Decided:
    run, before = pipeline.checkpoints.run, earlier.result
    links = [earlier.moved(link) for link in before.links]
    todo, names = _to_ask(task, earlier, links), stored.scorer.names[0]
    if not task.members or not todo:
        return _merged(task, earlier, links, NOTHING, (), names)
    targets.store.remember_answers()  # A later pass then asks only what is new in it.
    method = replace(method, stored=stored)
    compared = compared_paths(stored.scorer)
    part = replace(task, scan_budget=0, compared=compared)
    if not stored.scorer.comparer.targets.counts_statements:
        part = replace(part, worth_fetching=task.properties_for(compared[1]))

    def decided() -> Decided:
        known = frozenset((x.source, x.target) for x in links if x.source in todo and x.target)
        known |= _heirs(task, links, todo)
        members = [iri for iri in task.members if iri in todo]
        return pipeline.run(replace(part, members=members, proposed=known), targets, method)[1]

    found = decided()
    if stored.has_scanned and task.scan_budget:
        if _shortfall(found, earlier, todo) > _BEARABLE * len(before.accepted):
            part = replace(part, scan_budget=task.scan_budget)
            found = decided()
        else:
            run.note(
                "The new rows were sought by look-ups alone. A run without --previous also scans the "
                "target's names, and may find a few more."
            )
    for _ in range(_PASSES if stored.limits.cardinality.one_source else 0):
        claimed = {link.target for link in found.links if link.status is not Status.REJECTED}
        if not (rivals := {x.source for x in links if x.source and x.target in claimed} - todo):
            break
        todo |= rivals
        found = decided()
    run.note(
        f"{len(todo):,} of {len(task.members):,} sources were asked about; the others keep their links."
    )
    return _merged(task, earlier, links, found, todo, names)


def _to_ask(task: Task, earlier: Earlier, links: Sequence[Link]) -> set[str]:
    """The new and the changed sources, those with other decisions, and those whose rival has left."""
    before = earlier.result
    settled = {found.iri for found in earlier.sources.values() if found.is_unchanged}
    if not before.complete:  # What it did not link, it may not have seen.
        settled &= {link.source for link in links if link.status is Status.ACCEPTED}
    stale = [
        new for old, new in zip(before.links, links, strict=True) if not earlier.is_as_it_was(old)
    ]
    freed = {link.target for link in stale}
    settled -= {link.source for link in stale}
    settled -= {x.source for x in links if x.target in freed and x.status is Status.POSSIBLE}
    settled -= {
        earlier.sources[x.source].iri
        for x in before.unlinked
        if x.candidate in freed and x.source in earlier.sources
    }
    decided = (
        earlier.moved(Link(d.source, d.target, Status.POSSIBLE, d.same)) for d in before.decisions
    )
    was = {(link.source, link.target, bool(link.confidence)) for link in decided}
    settled -= {source for source, _, _ in was ^ _verdicts(task.decisions)}
    return set(task.members) - settled


def _heirs(task: Task, links: Sequence[Link], asked: Collection[str]) -> set[Pair]:
    """An edited row without an id looks new. It is offered the targets of the lost rows with its name."""
    rows, lost = task.source.rows, [link for link in links if link.target and not link.source]
    if not rows or len(lost) * len(asked) > _MOST_TRIED:
        return set()
    return {(iri, x.target) for x in lost for iri in rows.bearing(x.source_label, asked)}


def _verdicts(decisions: Mapping[Pair, Evidence]) -> set[tuple[str, str, bool]]:
    return {(*pair, said.weight > 0) for pair, said in decisions.items()}


def _shortfall(found: Decided, earlier: Earlier, asked: Collection[str]) -> float:
    """How many fewer of these sources have a link than the earlier rate gives, beyond chance."""
    before = earlier.result
    rate = len({link.source for link in before.accepted}) / max(len(before.rows), 1)
    linked = {link.source for link in found.links if link.status is Status.ACCEPTED}
    return rate * len(asked) - len(linked) - math.sqrt(rate * (1 - rate) * len(asked))


def _merged(
    task: Task,
    earlier: Earlier,
    links: Sequence[Link],
    found: Decided,
    asked: Collection[str],
    names: Reading,
) -> Decided:
    before, kept = earlier.result, set(task.members).difference(asked)
    now = {old: row.iri for old, row in earlier.sources.items() if row.iri in kept}
    old = [link for link in links if link.source in kept]
    reasons = {
        now[x.source]: replace(x, source=now[x.source]) for x in before.unlinked if x.source in now
    }
    alone = sorted(kept - {link.source for link in old if link.status is not Status.REJECTED})
    # A result lists them only on request. A table's rows can be named again for nothing.
    rows = sources_in(task.source, None).describe(alone) if task.source.rows else ()
    labels = {row.iri: names.label(row) for row in rows}
    unlinked = [
        reasons.get(iri) or Unlinked(iri, labels.get(iri, ""), "it had no link in the previous run")
        for iri in alone
    ]
    candidates = [
        replace(x, source=now[x.source])
        for x in before.candidates
        if x.source in now and not earlier.targets
    ]
    tried = kept | found.tried
    return found._replace(
        links=ranked([*old, *found.links]),
        unlinked=tuple(sorted([*unlinked, *found.unlinked], key=lambda one: one.source)),
        missed=round(
            found.missed + (before.expected_missed or 0) * len(kept) / max(len(before.rows), 1), 2
        ),
        review=Review(
            [row for row in earlier.rows if row.iri in tried],
            [*candidates, *found.review.candidates],
        ),
    )
