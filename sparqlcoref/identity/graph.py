"""IRIs joined by evidence, and the best chain of it from the start to each."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from sparqlcoref.model.evidence import Evidence

Step = tuple[Evidence, ...]


class Chain(NamedTuple):
    """A chain is as sure as its weakest step."""

    confidence: float
    evidence: tuple[Evidence, ...]


class IdentityGraph:
    """An edge is either stated or inferred links, or one verdict that rests on compared values."""

    def __init__(self, start: str) -> None:
        self.start = start
        self.members = {start}
        self._links: dict[frozenset[str], dict[Evidence, None]] = defaultdict(dict)
        self._verdicts: dict[frozenset[str], Chain] = {}

    def __len__(self) -> int:
        return len(self.members)

    def add(self, links: Iterable[Evidence]) -> None:
        for link in links:
            self._links[frozenset((link.left, link.right))][link] = None
            self.members.update((link.left, link.right))

    def add_verdict(self, member: str, found: str, confidence: float, evidence: Step) -> None:
        self._verdicts[frozenset((member, found))] = Chain(confidence, evidence)
        self.members.add(found)

    def edges(self) -> Iterator[tuple[str, str, Step]]:
        """Each linked pair of IRIs with all its links, in a fixed order."""
        for ends in sorted(map(sorted, self._links)):
            yield ends[0], ends[1], tuple(self._links[frozenset(ends)])

    def verdicts(self) -> Mapping[frozenset[str], Chain]:
        return self._verdicts

    def chains(self, within: Collection[str] | None = None) -> dict[str, Chain]:
        """The surest, then shortest, chain to each member that is reachable `within` some."""
        steps: dict[str, dict[str, Chain]] = defaultdict(dict)
        for (a, b), verdict in self._verdicts.items():
            steps[a][b] = steps[b][a] = verdict
        for a, b, links in self.edges():
            best = min(links, key=lambda link: (-link.weight, link.reason, link.endpoint))
            steps[a][b] = steps[b][a] = Chain(best.weight, (best,))
        found: dict[str, Chain] = {}
        queue = [(-1.0, 0, self.start, "")]
        while queue:
            weakest, length, iri, before = heappop(queue)
            if iri in found:
                continue
            evidence = found[before].evidence + steps[before][iri].evidence if before else ()
            found[iri] = Chain(-weakest, evidence)
            for other, step in steps[iri].items():
                if other not in found and (within is None or other in within):
                    heappush(queue, (max(weakest, -step.confidence), length + 1, other, iri))
        return found
