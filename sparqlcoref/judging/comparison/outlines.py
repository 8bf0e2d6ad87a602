"""A source's facts in brief: enough to see, after its batch is gone, that it differs from another."""

from collections.abc import Sequence
from typing import NamedTuple

from sparqlcoref.describing.readings import Reading, Values
from sparqlcoref.judging.comparison.fields import Field, best_match
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.judging.priors import least_contradiction
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level


class Fact(NamedTuple):
    kind: ValueKind
    scale: float
    values: Values


Outline = tuple[Fact, ...]


def outline_of(side: Side, n: int, fields: Sequence[Field]) -> Outline:
    """Quantities and prose are left out, since they differ between copies too."""
    telling = (field for field in fields if field.kind not in (ValueKind.NUMBER, ValueKind.PROSE))
    return tuple(Fact(f.kind, f.scale, side.read(f.left).of(n)) for f in telling)


def contradict(first: Outline, second: Outline) -> bool:
    """Without an outline, nothing shows that a source is a copy."""
    if not (first and second):
        return True
    return any(_differ(a, b) for a, b in zip(first, second, strict=True) if a.values and b.values)


def _differ(a: Fact, b: Fact) -> bool:
    """A copy has no name that the other lacks: "Government of X" may be called "X" too."""
    field = Field(Reading(a.kind), Reading(a.kind), scale=a.scale)
    if a.kind is ValueKind.NAME:
        names = (name for name in a.values if not name.is_alias)
        return any(best_match(field, (name,), b.values).match.level > Level.NEAR for name in names)
    level = best_match(field, a.values, b.values).match.level
    return least_contradiction(a.kind) <= level < Level.MISSING
