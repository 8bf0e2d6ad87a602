"""A user's seeds and decisions, matched to the IRIs of the data."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.identity.constraints import decided
from sparqlcoref.jobs.moved_rows import followed, vouched_for, with_copies
from sparqlcoref.model import wikibase
from sparqlcoref.model.errors import DataError, UsageError
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.terms import Pair, is_valid_iri
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.model.vocabulary import BOOKKEEPING
from sparqlcoref.sources.files.tables import row_iri
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store


class Judged(NamedTuple):
    known: dict[Pair, Evidence]
    unapplied: tuple[Decision, ...]

    @property
    def applied(self) -> tuple[Decision, ...]:
        return tuple(Decision(*pair, said.weight > 0) for pair, said in sorted(self.known.items()))


def decisions_on(
    stored: Iterable[Decision],
    stores: tuple[Store, Store],
    sources: Collection[str],
    run: Run,
    scope: Scope | None = None,
    around: Scope | None = None,
) -> Judged:
    """Evidence by (source, target). A pair may be given either way round, and a row by its id.

    A `scope` says that `sources` are only some of its members. Pairs that name a neighbour of the
    members of `around` are kept too.
    """
    given, lost = followed(stored, stores, run)

    def iri(name: str) -> str:
        return name if name in sources else full_iri(name, stores[0], run)

    if scope:
        named = {iri(end) for d in given for end in (d.source, d.target) if end}
        sources = {*sources, *scope.admitted(named.difference(sources))}
    if around and around.store.row_base is None:
        ends = [[iri(end) for end in (d.source, d.target) if end] for d in given]
        strangers = {end for both in ends if not any(e in sources for e in both) for end in both}
        sources = {*sources, *_neighbours_among(strangers, around)}
    usable = []
    for decision in given:
        for one in (decision, turned(decision)):
            if one.source and iri(one.source) in sources:
                target = one.target and full_iri(one.target, stores[1], run)
                usable.append(replace(one, source=iri(one.source), target=target))
                break
    if given and not usable:
        raise DataError(
            f"None of the {len(given)} seeds and decisions names an entity of the source; "
            f"the first is {given[0].source}."
        )
    if len(usable) < len(given):
        run.note(f"{len(given) - len(usable)} seeds or decisions name no source, and were ignored.")
    shown, doubtful = vouched_for(usable, stores, run)
    shown = with_copies(shown, stores[0], run)
    return Judged({(e.left, e.right): e for e in decided(shown)}, (*lost, *doubtful))


def turned(one: Decision) -> Decision:
    return Decision(
        one.target,
        one.source,
        one.same,
        source_row=one.target_row,
        target_row=one.source_row,
        source_label=one.target_label,
        target_label=one.source_label,
    )


def full_iri(name: str, store: Store, run: Run) -> str:
    """The IRI for a row's id, a prefixed name, the address of a page, or a Wikibase's Q-number."""
    if store.row_base:
        return name if name.startswith(store.row_base) else row_iri(store.row_base, name)
    if wikibase.is_item_id(name) and store.schema.is_wikibase:
        return f"{store.schema.instance_of.partition('prop/direct/')[0]}entity/{name}"
    if "://" not in name:
        return run.iri(name) if ":" in name else name
    try:
        return run.iri(name)
    except UsageError:  # Stores hold IRIs that are not valid.
        return name


def note_unknown_targets(judged: Mapping[Pair, Evidence], store: Store, run: Run) -> None:
    """A confirmed pair is accepted whatever the store says, so a mistyped or dead IRI would pass."""
    confirmed = {target for (_, target), said in judged.items() if said.weight > 0}
    if unknown := sorted(
        i for i, edges in store.outgoing(confirmed, each=1).items() if edges == []
    ):
        run.note(
            f"{store.name} says nothing of {len(unknown):,} of the confirmed targets, such as "
            f"{unknown[0]}. They are accepted on your word; `audit` checks links without trusting them."
        )


def _neighbours_among(iris: Collection[str], scope: Scope) -> set[str]:
    """Those that a member points at, or that point at a member."""
    store, iris = scope.store, list(filter(is_valid_iri, iris))
    held = store.holders(iris, each=1, cls=scope.filter, without=BOOKKEEPING)
    found = {str(iri) for iri, holders in held.items() if holders != []}
    stated = store.relations(set(iris) - found, BOOKKEEPING)
    values = {iri: {str(value) for _, value in edges or ()} for iri, edges in stated.items()}
    members = scope.admitted(set().union(*values.values()))
    return found | {iri for iri, some in values.items() if some & members}
