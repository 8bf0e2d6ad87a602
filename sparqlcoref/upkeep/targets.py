"""Whether a run's target is the one that earlier links lead to, and whether it still has their things."""

from collections.abc import Collection, Iterable
from pathlib import PurePath
from urllib.parse import parse_qsl, urlsplit

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.verdicts import standing_of
from sparqlcoref.model.entity import sample
from sparqlcoref.model.errors import DataError
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import Pair
from sparqlcoref.sources.cache import digest
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

_SAMPLE = 100  # Enough to tell most from few.
# Things are deleted one by one. A store that has lost more than this is likelier to be half loaded.
_FEW, _SMALL_SHARE = 4, 0.1


def target_of(store: Store) -> str:
    """`Coverage.target`."""
    place = store.name if store.is_remote else PurePath(store.name).name
    return digest(place, _part(store))[:12]


def is_target_of(result: Result, store: Store) -> bool:
    """Whether its run named this store. Earlier releases did not record the graphs."""
    if result.coverage.target:
        return result.coverage.target == target_of(store)
    return result.endpoints[1:] == (store.name,)


def scope_of(stores: Iterable[Store], classes: Iterable[str]) -> str:
    """`Coverage.scope`, for the classes that were linked to."""
    return digest(list(map(_part, stores)), sorted(classes))[:12]


def _part(store: Store) -> tuple[list[str], str | None]:
    """The graphs or the sheet that were chosen."""
    if not (endpoint := store.endpoint):
        return [], None
    in_url = parse_qsl(urlsplit(str(endpoint.location)).query) if endpoint.is_remote else []
    more = (graph for name, graph in (*in_url, *endpoint.parameters) if name == "default-graph-uri")
    return sorted({*endpoint.graphs, *more}), endpoint.table.sheet


def holds_most(iris: Collection[str], store: Store, scope: Scope | None) -> bool:
    """Whether the store has most of them, in the scope if there is one. Then it has only moved."""
    standings = standing_of(sample(iris, _SAMPLE), store).values()
    held = [x for x in standings if x.present and (scope is None or scope.admits(x.types))]
    return 2 * len(held) > len(standings)


def are_many(some: int, among: int) -> bool:
    return some > max(_FEW, _SMALL_SHARE * among) or some > max(1, among / 2)


def check_missing(missing: Collection[str], among: int, store: Store, run: Run) -> None:
    """Fail if the store lacks many of the things that were linked."""
    if are_many(len(missing), among) and not run.options.accept_missing:
        raise DataError(
            f"{store.name} lacks {len(missing):,} of the {among:,} things that the links name, such as "
            f"{shorten(min(missing))}. It may be empty, half loaded or another store, so nothing was "
            f"written. If they are really gone, pass --accept-missing.{store.graph_hint()}"
        )


def lapsed(links: Iterable[Pair], result: Result) -> set[Pair]:
    """The earlier links whose sources have none now, although nobody has refused them."""
    open_ = result.sources.difference(link.source for link in result.accepted)
    refused = {(one.source, one.target) for one in result.decisions if not one.same}
    return {(a, b) for a, b in links if a in open_ and refused.isdisjoint([(a, b), (a, "")])}


def check_kept(links: Collection[Pair], result: Result, store: Store, run: Run) -> None:
    """Fail if many earlier links have lapsed. A store may have its things, and not yet their facts."""
    pending, tried = set(result.coverage.pending), result.sources
    lost = [pair for pair in lapsed(links, result) if pair[0] not in pending]
    among = sum(source in tried for source, _ in links)
    if are_many(len(lost), among) and not run.options.accept_missing:
        raise DataError(
            f"{len(lost):,} of {among:,} earlier links were not found again, such as that to "
            f"{shorten(min(lost)[1])}. {store.name} may be half loaded, so nothing was written. If they "
            "should really go, pass --accept-missing."
        )
