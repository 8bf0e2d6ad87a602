"""Evidence that quotes two compared values, for every method that compares any."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from sparqlcoref.judging.comparison.fields import Field, best_matches
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Value
from sparqlcoref.values.positions import are_swapped, gap_km

_KINDS = {True: Kind.AGREEMENT, False: Kind.CLASH}


def compared(
    iris: tuple[str, str],
    properties: tuple[str, str],
    values: tuple[str, str],
    weight: float,
    endpoint: str,
) -> Evidence:
    """Evidence that two values agree or clash, as the sign of `weight` says."""
    return _Quote.of_values(properties, values, weight > 0).about(*iris, weight, endpoint)


def positions(a: Entity, b: Entity, points: tuple[Value, Value], weight: float) -> Evidence:
    """Evidence that two entities are near each other or far apart, as the sign of `weight` says."""
    return _Quote.of_points(*points, weight > 0).about(a.iri, b.iri, weight, b.source)


def of_field(field: Field, pairs: Pairs, weights: Sequence[float]) -> Iterator[Evidence]:
    """For each pair, its two values of the field that agree best, with their own properties."""
    left, right = pairs.left.read(field.left), pairs.right.read(field.right)
    ours, theirs = cache(field.left.name_of), cache(field.right.name_of)
    found, which = best_matches(field, pairs)
    quotes: dict[tuple[int, bool], _Quote] = {}
    ends = zip(pairs.i.tolist(), pairs.j.tolist(), which.tolist(), weights, strict=True)
    for i, j, n, weight in ends:
        if (quote := quotes.get((n, agrees := weight > 0))) is None:
            _, x, y = found[n]
            if field.kind is ValueKind.POSITION:
                quote = _Quote.of_points(x, y, agrees)
            else:
                properties = ours(left.origin(i, x)), theirs(right.origin(j, y))
                quote = _Quote.of_values(properties, (clip(x.text), clip(y.text)), agrees)
            quotes[n, agrees] = quote
        target = pairs.right.entities[j]
        yield quote.about(pairs.left.entities[i].iri, target.iri, weight, target.source)


class _Quote(NamedTuple):
    """The words of a piece of evidence, which all pairs with these values share."""

    kind: Kind
    reason: str
    properties: tuple[str, str]
    values: tuple[str, str]

    @classmethod
    def of_values(
        cls, properties: tuple[str, str], values: tuple[str, str], agrees: bool
    ) -> "_Quote":
        left, right = clip(values[0], 50), clip(values[1], 50)
        if left == right and agrees:
            reason = f'same {properties[1]} "{right}"'
        else:
            reason = f'{properties[1]} "{right}" {"is like" if agrees else "against"} "{left}"'
        return cls(_KINDS[agrees], reason, properties, values)

    @classmethod
    def of_points(cls, a: Value, b: Value, agrees: bool) -> "_Quote":
        km = gap_km(a, b)
        reason = (
            f"{km:,.{int(km < 10)}f} km apart"
            + ", if the axes of one are swapped" * are_swapped(a, b)
        )
        return cls(_KINDS[agrees], reason, ("position", "position"), (a.text, b.text))

    def about(self, a: str, b: str, weight: float, endpoint: str) -> Evidence:
        kind, reason, (p, q), (x, y) = self
        return Evidence(kind, a, b, reason, round(weight, 2), p, q, x, y, endpoint)
