"""Types that no one thing can have together. A class belongs to the realm of its superclasses."""

from collections.abc import Collection, Sequence

from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.realms import realms_of
from sparqlcoref.model.terms import local_name

# A school is an organisation and a place, a sole trader a person too, and DBpedia files people
# under Animal.
_OVERLAPPING = ({"place", "organisation"}, {"person", "organism"}, {"person", "organisation"})
# Sources put the centres of these hundreds of kilometres apart.
_EXTENDED = frozenset(
    {"Country", "Continent", "Ocean", "Sea", "River", "Region", "State", "Desert", "Q6256"}
    | {"AdministrativeRegion", "OceanBodyOfWater", "SeaBodyOfWater", "RiverBodyOfWater", "Q3624078"}
)


class TypeCheck:
    def __init__(self, axioms: Axioms) -> None:
        self._axioms = axioms
        self._known: dict[tuple[tuple[str, ...], tuple[str, ...]], tuple[str, str] | None] = {}

    def conflicts(self, pairs: Sequence[tuple[Entity, Entity]]) -> list[Evidence | None]:
        """For each pair, two of its types that are declared disjoint or lie in separate realms."""
        typed = [(tuple(a.types), tuple(b.types)) for a, b in pairs]
        new = {(a, b) for a, b in typed if a and b and a != b} - self._known.keys()
        self._axioms.expect({cls for both in new for types in both for cls in types})
        # The second's hierarchy may be deep, and matters only if the first lies in a realm.
        self._axioms.with_superclasses({cls for a, _ in new if not realms_of(a) for cls in a})
        open_ = (b for a, b in new if self._realms(a) and not realms_of(b))
        self._axioms.with_superclasses({cls for types in open_ for cls in types})
        self._known |= {both: self._apart(*both) for both in new}
        return [
            _evidence(*pair, classes) if (classes := self._known.get(both)) else None
            for pair, both in zip(pairs, typed, strict=True)
        ]

    def _apart(self, first: Collection[str], second: Collection[str]) -> tuple[str, str] | None:
        if declared := self._axioms.disjoint(first, second):
            return declared
        left = self._realms(first)
        right = self._realms(second) if left else {}
        apart = all(x != y and {x, y} not in _OVERLAPPING for x in left for y in right)
        return (min(left.values()), min(right.values())) if left and right and apart else None

    def _realms(self, types: Collection[str]) -> dict[str, str]:
        return realms_of(types) or realms_of(self._axioms.with_superclasses(types))


def is_extended(entity: Entity) -> bool:
    """Whether it is too large to have one position."""
    return not _EXTENDED.isdisjoint(map(local_name, entity.types))


def _evidence(a: Entity, b: Entity, classes: tuple[str, str]) -> Evidence:
    first, second = map(shorten, classes)
    reason = f"a {first} cannot be a {second}"
    return Evidence(
        Kind.DISJOINT_TYPES,
        a.iri,
        b.iri,
        reason,
        -1,
        "rdf:type",
        "rdf:type",
        first,
        second,
        b.source,
    )
