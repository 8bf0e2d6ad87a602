"""A user's seeds and decisions, matched to the IRIs of the data."""

from collections.abc import Collection, Iterable

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.identity.constraints import decided
from sparqlcoref.model.errors import DataError
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Decision
from sparqlcoref.model.terms import Pair, is_valid_iri
from sparqlcoref.model.vocabulary import BOOKKEEPING
from sparqlcoref.sources.files.tables import row_iri
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store


def decisions_on(
    seeds: Iterable[Pair],
    decisions: Iterable[Decision],
    stores: tuple[Store, Store],
    sources: Collection[str],
    run: Run,
    scope: Scope | None = None,
    around: Scope | None = None,
) -> dict[Pair, Evidence]:
    """Evidence by (source, target). A pair may be given either way round, and a row by its id.

    A `scope` says that `sources` are only some of its members. Pairs that name a neighbour of the
    members of `around` are kept too.
    """

    def iri(name: str, store: Store) -> str:
        if store.row_base and not name.startswith(store.row_base):
            return row_iri(store.row_base, name)
        return name if name in sources or "://" in name or ":" not in name else run.iri(name)

    given = [*(Decision(a, b, True) for a, b in seeds), *decisions]
    if scope:
        named = {iri(end, stores[0]) for d in given for end in (d.source, d.target)}
        sources = {*sources, *scope.admitted(named.difference(sources))}
    if around and around.store.row_base is None:
        ends = [[iri(end, stores[0]) for end in (d.source, d.target)] for d in given]
        strangers = {end for both in ends if not any(e in sources for e in both) for end in both}
        sources = {*sources, *_neighbours_among(strangers, around)}
    usable = []
    for decision in given:
        for a, b in ((decision.source, decision.target), (decision.target, decision.source)):
            if iri(a, stores[0]) in sources:
                usable.append(Decision(iri(a, stores[0]), iri(b, stores[1]), decision.same))
                break
    if given and not usable:
        raise DataError(
            f"None of the {len(given)} seeds and decisions names an entity of the source; "
            f"the first is {given[0].source}."
        )
    if len(usable) < len(given):
        run.note(f"{len(given) - len(usable)} seeds or decisions name no source, and were ignored.")
    return {(evidence.left, evidence.right): evidence for evidence in decided(usable)}


def _neighbours_among(iris: Collection[str], scope: Scope) -> set[str]:
    """Those that a member points at, or that point at a member."""
    store, iris = scope.store, list(filter(is_valid_iri, iris))
    held = store.holders(iris, each=1, cls=scope.filter, without=BOOKKEEPING)
    found = {str(iri) for iri, holders in held.items() if holders != []}
    stated = store.relations(set(iris) - found, BOOKKEEPING)
    values = {iri: {str(value) for _, value in edges or ()} for iri, edges in stated.items()}
    members = scope.admitted(set().union(*values.values()))
    return found | {iri for iri, some in values.items() if some & members}
