"""Evidence that quotes two compared values, for every method that compares any."""

from sparqlcoref.judging.fields import Best, Field
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Value
from sparqlcoref.values.positions import distance_km


def compared(
    iris: tuple[str, str],
    properties: tuple[str, str],
    values: tuple[str, str],
    weight: float,
    endpoint: str,
) -> Evidence:
    """Evidence that two values agree or clash, as the sign of `weight` says."""
    left, right = (clip(value, 50) for value in values)
    if left == right and weight > 0:
        reason = f'same {properties[1]} "{right}"'
    else:
        reason = f'{properties[1]} "{right}" {"is like" if weight > 0 else "against"} "{left}"'
    kind = Kind.AGREEMENT if weight > 0 else Kind.CLASH
    return Evidence(kind, *iris, reason, round(weight, 2), *properties, *values, endpoint)


def positions(a: Entity, b: Entity, points: tuple[Value, Value], weight: float) -> Evidence:
    """Evidence that two entities are near each other or far apart, as the sign of `weight` says."""
    km = distance_km(*points)
    kind, reason = Kind.AGREEMENT if weight > 0 else Kind.CLASH, f"{km:,.{int(km < 10)}f} km apart"
    left, right = (point.text for point in points)
    return Evidence(
        kind, a.iri, b.iri, reason, round(weight, 2), "position", "position", left, right, b.source
    )


def of_field(field: Field, entities: tuple[Entity, Entity], best: Best, weight: float) -> Evidence:
    """Evidence that quotes the two values of a field that agree best, and their own properties."""
    a, b = entities
    if field.kind is ValueKind.POSITION:
        return positions(a, b, (best.left, best.right), float(weight))
    properties = field.left.property_of(a, best.left), field.right.property_of(b, best.right)
    values = clip(best.left.text), clip(best.right.text)
    return compared((a.iri, b.iri), properties, values, float(weight), b.source)
