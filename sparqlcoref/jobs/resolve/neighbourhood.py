"""The neighbours of the entity that is resolved, and those of its candidates that are the same."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sparqlcoref.blocking.lookups import MOST_BEARERS
from sparqlcoref.identity.neighbours import SameNeighbours, neighbours_of, stated_links
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Pair, is_iri
from sparqlcoref.model.vocabulary import BOOKKEEPING
from sparqlcoref.sources.web import Web
from sparqlcoref.values.text import compact, texts

_POPULAR = 30  # More incoming statements show only that an entity is popular.
_PROPOSED = 40  # By one neighbour. One with more next to it is a hub.


class Joined(NamedTuple):
    """A subject and some candidates, each of which has a neighbour that the subject has too."""

    subject: Entity
    candidates: list[Entity]
    same: SameNeighbours
    frequencies: dict[str, int]
    """How many point at each of those neighbours, by its text."""


class Neighbourhood:
    """`links` are the pairs that the user has confirmed or that this run has accepted."""

    def __init__(self, web: Web, links: Collection[Pair]) -> None:
        self._web, self._links = web, links

    def candidates(self, pool: Sequence[Entity], known: Collection[str]) -> list[str]:
        """What points at the other IRIs of the pool's neighbours."""
        ours = neighbours_of(pool)
        links = [*self._stated(ours), *self._links]
        others = {b for pair in links for a, b in (pair, pair[::-1]) if a in ours} - ours
        found, _ = self._web.holders(others, each=_PROPOSED)
        pointing = {s.subject for s in found if s.predicate not in BOOKKEEPING}
        return sorted(iri for iri in pointing if is_iri(iri) and iri not in known)

    def joined(
        self, pool: Sequence[Entity], subject: Entity, candidates: Sequence[Entity]
    ) -> Joined:
        """`subject` is the pool as one. Of what points at an entity, only the shared things are added."""
        pointing = self._pointing([entity.iri for entity in (*pool, *candidates)])
        inwards = Entity.merged(subject.iri, (pointing[member.iri] for member in pool))
        ours = neighbours_of([subject, inwards])
        theirs = {c.iri: neighbours_of([c, pointing[c.iri]]) for c in candidates}
        everyone = ours.union(*theirs.values()) if ours and any(theirs.values()) else set()
        same = SameNeighbours([*self._stated(everyone), *self._links], ours)
        own = set(map(same.canonical, ours))
        shared = {iri for some in theirs.values() for iri in some if same.canonical(iri) in own}
        canonical = set(map(same.canonical, shared))

        def with_shared(entity: Entity, incoming: Entity) -> Entity:
            facts = (f for f in incoming.facts() if same.canonical(str(f[1])) in canonical)
            return Entity.of(entity.iri, [*entity.facts(), *facts], entity.source)

        found = [with_shared(c, pointing[c.iri]) for c in candidates if theirs[c.iri] & shared]
        return Joined(with_shared(subject, inwards), found, same, self._frequencies(shared, same))

    def _stated(self, iris: Collection[str]) -> list[Pair]:
        answers = self._web.ask(lambda store: stated_links(store, iris))
        return [link for _, links in answers for link in links]

    def _pointing(self, iris: Sequence[str]) -> dict[str, Entity]:
        answers = self._web.ask(lambda s: s.holders(iris, each=_POPULAR, without=BOOKKEEPING))
        return {
            iri: Entity.of(
                iri, (((f"^{p}",), s) for _, found in answers for p, s in found.get(iri) or ())
            )
            for iri in iris
        }

    def _frequencies(self, iris: Collection[str], same: SameNeighbours) -> dict[str, int]:
        counts: dict[str, int] = {}
        for _, found in self._web.ask(
            lambda s: s.holders(iris, each=MOST_BEARERS, without=BOOKKEEPING)
        ):
            for iri, holders in found.items():
                count, canonical = (
                    MOST_BEARERS if holders is None else len(holders),
                    same.canonical(str(iri)),
                )
                for key in map(compact, (canonical, *texts([canonical]))):
                    counts[key] = max(counts.get(key, 1), count)
        return counts
