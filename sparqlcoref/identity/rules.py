"""Rules that conclude coref or notCoref among described entities (Sleeman and Finin, Figs. 1 and 3)."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from sparqlcoref.identity.axioms import CONFIDENCE, Axioms, identifying_value
from sparqlcoref.identity.constraints import denial
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.options import KernelOptions
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.terms import Statement, Term, shown
from sparqlcoref.model.vocabulary import DIFFERENT_FROM, KNOWS
from sparqlcoref.values.text import is_placeholder

_MOST_HOLDERS = KernelOptions().max_holders


class DistinctSet(NamedTuple):
    """Entities of which no two are the same."""

    members: frozenset[str]
    kind: Kind
    reason: str

    @classmethod
    def of(cls, against: Evidence) -> "DistinctSet":
        return cls(frozenset((against.left, against.right)), against.kind, against.reason)

    @classmethod
    def around(cls, knower: str, known: Iterable[str]) -> "DistinctSet":
        """Both foaf:knows rules: a person differs from each acquaintance, and those from each other."""
        reason = f"{shorten(knower)} is one of them and knows the other, or knows both"
        return cls(frozenset([knower, *known]), Kind.KNOWS, reason)


def coreferent(entities: Sequence[Entity], axioms: Axioms) -> Iterator[Evidence]:
    """Pairs joined by a stated link, an inverse functional property or a functional one."""
    iris = {entity.iri for entity in entities}
    sharers: dict[tuple[Kind, Hashable], dict[str, tuple[str, Term, str]]] = defaultdict(dict)
    factors: dict[str, float] = {}
    idle: set[str] = set()
    for entity in entities:
        for path, values in entity.values.items():
            if path[0] in idle or len(path) > 1:
                continue
            predicate, backward = path[0].removeprefix("^"), path[0].startswith("^")
            if path[0] not in factors:
                factors[path[0]] = (axioms.functional if backward else axioms.inverse_functional)(
                    predicate
                )
                if not (factors[path[0]] or axioms.kind_of("", predicate, "")):
                    idle.add(path[0])
            for value in values:
                other = isinstance(value, str) and value in iris and value != entity.iri
                if other and (kind := axioms.kind_of(entity.iri, predicate, str(value))):
                    ends = (str(value), entity.iri) if backward else (entity.iri, str(value))
                    reason = f"{shorten(ends[0])} {shorten(predicate)} {shorten(ends[1])}"
                    yield Evidence(
                        kind, *ends, reason, CONFIDENCE[kind], predicate, endpoint=entity.source
                    )
                elif factors[path[0]] and not is_placeholder(value):
                    key = identifying_value(predicate, value)
                    if not is_placeholder(key[1]):
                        kind = Kind.FUNCTIONAL if backward else Kind.INVERSE_FUNCTIONAL
                        sharers[kind, key][entity.iri] = (path[0], value, entity.source)
    for (kind, _), holders in sharers.items():
        if len(holders) <= _MOST_HOLDERS:
            for (a, (p, x, _)), (b, (q, y, source)) in pairwise(sorted(holders.items())):
                name, value = shorten(p.removeprefix("^")), clip(shown(x), 60)
                reason = f"both have the inverse functional {name} {value}"
                if kind is Kind.FUNCTIONAL:
                    reason = f"both are the {name} of {shorten(value)}, which is functional"
                weight = round(CONFIDENCE[kind] * factors[p], 4)
                yield Evidence(
                    kind, a, b, reason, weight, p, q, clip(shown(x)), clip(shown(y)), source
                )


def denials(entities: Iterable[Entity]) -> Iterator[Evidence]:
    for entity in entities:
        for predicate in sorted(DIFFERENT_FROM) if entity.objects(DIFFERENT_FROM) else ():
            for other in entity.values.get((predicate,), ()):
                if isinstance(other, str) and other != entity.iri:
                    yield denial(Statement(entity.iri, predicate, other, entity.source))


def acquaintances(entities: Iterable[Entity]) -> list[DistinctSet]:
    known: dict[str, set[str]] = defaultdict(set)
    for entity in entities:
        for value in entity.values.get((KNOWS,), ()):
            known[entity.iri].add(str(value))
        for value in entity.values.get((f"^{KNOWS}",), ()):
            known[str(value)].add(entity.iri)
    return [DistinctSet.around(knower, others) for knower, others in sorted(known.items())]
