"""Records that are the same in every value. They are one thing, and only two of them are compared."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from zlib import crc32

from sparqlcoref.describing.profiles import Profiles
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import plain_text, readable_name

_COMPARED = 2  # Of equal records. They show the model what duplicates are like; more would crowd.
_CONFIDENCE = 0.99
_COMMON = (ValueKind.CATEGORY, ValueKind.NUMBER, ValueKind.DATE)


class Copies:
    """`compared` is in an order that depends on the values alone, and so neither on ids nor on places."""

    def __init__(
        self, entities: Sequence[Entity], named: Collection[str], *, are_rows: bool
    ) -> None:
        """Those that a statement or a decision has `named` are always compared."""
        groups: dict[object, list[Entity]] = defaultdict(list)
        for entity in sorted(entities, key=lambda e: (e.iri not in named, e.iri)):
            name = "" if are_rows else readable_name(entity.iri)
            groups[name, *entity.values.items()].append(entity)
        self._groups = sorted(groups.values(), key=lambda group: _digest(group[0]))
        self.compared: list[Entity] = []
        self.others: list[Entity] = []
        for group in self._groups:
            for n, entity in enumerate(group):
                is_compared = n < _COMPARED or entity.iri in named
                (self.compared if is_compared else self.others).append(entity)

    def join(self, clusters: Clusters, profiles: Profiles) -> None:
        """Unless they are held apart, or have nothing but values that many things have."""
        telling = [p.path for p in profiles.values() if p.kind not in _COMMON]
        for first, *others in self._groups:
            if others and any(plain_text(t) for p in telling for t in first.values.get(p, ())):
                for a, b in ((first.iri, other.iri) for other in others):
                    clusters.add(
                        Evidence(Kind.DESCRIPTION, a, b, "every value is the same", _CONFIDENCE)
                    )


def _digest(entity: Entity) -> int:
    texts = [
        t if isinstance(t, str) else t.value for terms in entity.values.values() for t in terms
    ]
    return crc32("\0".join(texts).encode(errors="replace"))
