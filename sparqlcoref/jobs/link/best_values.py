"""One value for a cell, where a target has several: the preferred one, or else the latest."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from sparqlcoref.model import wikibase
from sparqlcoref.model.results import Added, AddedValue
from sparqlcoref.model.terms import is_iri, shown
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Edge, Store
from sparqlcoref.values.numbers import parse_number

_RANK, _PREFERRED = "http://wikiba.se/ontology#rank", "http://wikiba.se/ontology#PreferredRank"
_POINT_IN_TIME, _START, _END = "P585", "P580", "P582"


class _Standing(NamedTuple):
    """Of a Wikibase's statement. The greater is the better."""

    is_preferred: bool = False
    still_holds: bool = True
    time: tuple[float, str] = (float("-inf"), "")


def with_best_values(column: Added, store: Store, run: Run) -> Added:
    values: dict[str, list[AddedValue]] = defaultdict(list)
    for value in column.values:
        values[value.target].append(value)
    several = [target for target, some in values.items() if some[1:]]
    standings, guessed = _standings(store, several, column.property), 0
    for target in several:
        ranks = [
            standings.get((target, _key(one.iri or one.value)), _Standing())
            for one in values[target]
        ]
        best = [one for one, rank in zip(values[target], ranks, strict=True) if rank == max(ranks)]
        guessed += len(best) > 1
        # They are sorted, so the last is the largest number or the latest date.
        values[target] = best[-1:] if str(best[0].value).lstrip("-")[:1].isdigit() else best[:1]
    if several:
        unranked = (
            f" For {guessed:,}, the store does not say which that is, so the largest number, the latest "
            "date or the first text was taken."
        )
        run.note(
            f"{len(several):,} targets have several values of {column.title}, and got the preferred or the "
            f"latest.{unranked * bool(guessed)} --add-all gives all."
        )
    return replace(column, values=tuple(value for some in values.values() for value in some))


def _key(value: object) -> object:
    """Equal for a cell's value and the statement's."""
    text = str(value).removesuffix("T00:00:00Z")
    return number if (number := parse_number(text.removeprefix("+"))) is not None else text


def _standings(
    store: Store, items: Collection[str], predicate: str
) -> dict[tuple[str, object], _Standing]:
    """By item and value. Only a Wikibase ranks and dates what it states."""
    if not (items and wikibase.is_direct_property(predicate)):
        return {}
    base, _, number = predicate.partition("direct/")
    claims = store.outgoing(items, [base + number])
    owners = {
        node: item for item, edges in claims.items() for _, node in edges or () if is_iri(node)
    }
    stating = f"{base}statement/{number}"
    times = [f"{base}qualifier/{time}" for time in (_POINT_IN_TIME, _START, _END)]
    found: dict[tuple[str, object], _Standing] = {}
    for node, edges in store.outgoing(owners, [stating, _RANK, *times]).items():
        standing = _standing(edges or (), times)
        for key in ((owners[node], _key(shown(value))) for p, value in edges or () if p == stating):
            found[key] = max(standing, found.get(key, standing))
    return found


def _standing(edges: Sequence[Edge], times: Sequence[str]) -> _Standing:
    dates = [shown(value) for p, value in edges if p in times and not is_iri(value)]
    dated = ((parse_number(d[: d.find("-", 1)]) or 0.0, d) for d in dates)
    return _Standing(
        (_RANK, _PREFERRED) in edges,
        all(predicate != times[-1] for predicate, _ in edges),
        max(dated, default=_Standing().time),
    )
