"""Greedy clusters that never join a notCoref pair (Sleeman and Finin §4)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from sparqlcoref.identity.rules import DistinctSet
from sparqlcoref.model.evidence import Evidence, Kind


class Clusters:
    """A "not the same" between two members holds for their whole clusters.

    Where the rules conclude both coref and notCoref, neither is used; but distinct sets of the
    `firm` kinds stand whatever else is said.
    """

    def __init__(
        self, same: Sequence[Evidence], distinct_sets: Sequence[DistinctSet], firm: Iterable[Kind]
    ) -> None:
        self._distinct_sets = distinct_sets
        self._firm = set(firm)
        self._leader: dict[str, str] = {}
        self._members: dict[str, list[str]] = {}
        self._memberships: dict[str, dict[int, str]] = defaultdict(dict)
        """For each cluster: the distinct sets that it is in, and which member stands for it there."""
        self.disputed: list[Evidence] = []
        self.applied: list[Evidence] = []
        for link in same:
            self.join(link.left, link.right)
        by_rules = {iri: self.leader(iri) for link in same for iri in (link.left, link.right)}
        self._leader, self._members = {}, {}
        inconsistent = set()
        for number, distinct in enumerate(distinct_sets):
            seen: set[str] = set()
            for iri in sorted(distinct.members):
                group = by_rules.get(iri, iri)
                if group in seen:
                    inconsistent.add(group)
                seen.add(group)
                # Where the rules conclude both coref and notCoref, neither is used. So IRIs that the
                # rules have grouped count as one member of a set, unless the set is firm.
                self._memberships[iri][number] = iri if distinct.kind in self._firm else group
        for link in sorted(same, key=lambda link: -link.weight):
            used = link.kind is Kind.DECISION or by_rules[link.left] not in inconsistent
            if used and self.obstacle(link.left, link.right) is None:
                self.join(link.left, link.right)
                self.applied.append(link)
            else:
                reason = f"{link.reason} is distrusted: other statements hold them apart"
                self.disputed.append(replace(link, reason=reason))

    def leader(self, iri: str) -> str:
        return self._leader.get(iri, iri)

    def members(self, iri: str) -> list[str]:
        return self._members.get(self.leader(iri), [iri])

    def groups(self) -> list[list[str]]:
        """The clusters of two or more."""
        return sorted(map(sorted, self._members.values()))

    def obstacle(self, a: str, b: str) -> Evidence | None:
        """Why the clusters of the two may not be joined, if they may not."""
        if not self._distinct_sets:
            return None
        fewer, more = sorted(
            (self._memberships[self.leader(a)], self._memberships[self.leader(b)]), key=len
        )
        for number, member in fewer.items():
            if more.get(number, member) != member:
                distinct = self._distinct_sets[number]
                return Evidence(distinct.kind, a, b, distinct.reason, -1)
        return None

    def add(self, link: Evidence) -> None:
        """Apply it, if it joins two clusters that nothing holds apart."""
        if not self.obstacle(link.left, link.right) and self.join(link.left, link.right):
            self.applied.append(link)

    @property
    def named(self) -> set[str]:
        """The IRIs about which something is stated."""
        linked = (
            iri for link in (*self.applied, *self.disputed) for iri in (link.left, link.right)
        )
        return {*linked, *(iri for some in self._distinct_sets for iri in some.members)}

    def join(self, a: str, b: str) -> bool:
        """Merge their clusters, and say whether they were two."""
        if (small := self.leader(a)) == (large := self.leader(b)):
            return False
        if len(self._members.get(small, ())) > len(self._members.get(large, ())):
            small, large = large, small
        moved = self._members.pop(small, [small])
        self._members.setdefault(large, [large]).extend(moved)
        self._leader |= dict.fromkeys(moved, large)
        if memberships := self._memberships.pop(small, None):
            self._memberships[large] |= memberships
        return True
