"""IRIs joined by evidence, and the best chain of it from the start to each."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from sparqlcoref.model.evidence import Evidence

Step = tuple[Evidence, ...]


class Chain(NamedTuple):
    """A chain is as sure as its weakest step."""

    confidence: float
    evidence: tuple[Evidence, ...]


class IdentityGraph:
    """An edge is either stated or inferred links, or one judgement that rests on compared values."""

    def __init__(self, start: str) -> None:
        self.start = start
        self.members = {start}
        self._links: dict[tuple[str, str], Step] = {}
        self._steps: dict[str, dict[str, Chain]] = defaultdict(dict)
        """The best way from each member to each neighbour."""
        self.judgements: dict[tuple[str, str], Chain] = {}

    def __len__(self) -> int:
        return len(self.members)

    def copy(self, start: str) -> "IdentityGraph":
        """The same graph, seen from another of its members."""
        other = IdentityGraph(start)
        other.members, other._links, other.judgements = (
            set(self.members),
            dict(self._links),
            dict(self.judgements),
        )
        other._steps |= {iri: dict(steps) for iri, steps in self._steps.items()}
        return other

    def add(self, links: Iterable[Evidence]) -> None:
        for link in links:
            a, b = sorted((link.left, link.right))
            known = self._links.get((a, b), ())
            if link not in known:
                ordered = sorted((*known, link), key=lambda e: (-e.weight, e.reason, e.endpoint))
                self._links[a, b] = tuple(ordered)
                self._steps[a][b] = self._steps[b][a] = Chain(ordered[0].weight, (ordered[0],))
                self.members.update((a, b))

    def add_judgement(self, member: str, found: str, confidence: float, evidence: Step) -> None:
        a, b = ends = (member, found) if member < found else (found, member)
        self.judgements[ends] = step = Chain(confidence, evidence)
        if ends not in self._links:
            self._steps[a][b] = self._steps[b][a] = step
        self.members.update((a, b))

    def edges(self) -> Iterator[tuple[str, str, Step]]:
        """Each linked pair of IRIs with all its links, in a fixed order."""
        return ((a, b, self._links[a, b]) for a, b in sorted(self._links))

    def ways(self, within: Collection[str] | None = None) -> Iterator[tuple[str, str, Chain]]:
        """Each member that is reachable `within` some, with the one before it on its best chain.

        That is the surest, and then the shortest. The `Chain` holds only its last step's evidence.
        """
        steps, reached = self._steps, set()
        queue = [(-1.0, 0, self.start, "")]
        while queue:
            weakest, length, iri, before = heappop(queue)
            if iri in reached:
                continue
            reached.add(iri)
            if before:
                yield iri, before, Chain(-weakest, steps[before][iri].evidence)
            for other, step in steps[iri].items():
                if other not in reached and (within is None or other in within):
                    heappush(queue, (max(weakest, -step.confidence), length + 1, other, iri))

    def chains(self, within: Collection[str] | None = None) -> dict[str, Chain]:
        """The best chain to each member that is reachable `within` some."""
        found = {self.start: Chain(1.0, ())}
        for iri, before, last in self.ways(within):
            found[iri] = Chain(last.confidence, found[before].evidence + last.evidence)
        return found
