"""The links of clusters: from each member to its canonical IRI, and the doubts between clusters."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from sparqlcoref.deciding.merging import BATCH, Doubt, Round
from sparqlcoref.describing.captions import Captions
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.identity.graph import Chain, IdentityGraph, Step
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.judging.scoring import Scorer
from sparqlcoref.model.deferred import Deferred
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Cluster, Link, Status, ranked
from sparqlcoref.model.terms import Pair, is_blank

_Place = tuple[int, int]
"""The number of a round, and a pair's position in it."""
_Way = tuple[str, str, Chain]


class ClusterLinks:
    """The canonical IRI of a cluster is that of its best described member."""

    def __init__(
        self, side: Side, clusters: Clusters, rounds: Sequence[Round], captions: Captions
    ) -> None:
        self._side, self._clusters, self._rounds = side, clusters, rounds
        self._captions = captions
        self._entities = {entity.iri: entity for entity in side.entities}
        self.clusters = [
            Cluster(min(members, key=self._rank), tuple(members)) for members in clusters.groups()
        ]

    def _rank(self, iri: str) -> tuple[bool, int, str]:
        return is_blank(iri), -len(self._entities[iri].values), iri

    def links(
        self, doubts: Mapping[Pair, Doubt], scorer: Scorer | None, decisions: Iterable[Evidence]
    ) -> list[Link]:
        """Evidence and labels are worked out when they are first read, which N-Triples never do.

        Two clusters that a person holds apart are shown by the very pair that the person refused.
        """
        ways, places = self._ways()
        refusals = [
            e for e in decisions if e.weight < 0 and {e.left, e.right} <= self._entities.keys()
        ]
        refused = {frozenset((e.left, e.right)): e for e in refusals}
        parted = {frozenset(map(self._clusters.leader, pair)) for pair in refused}
        doubts = self._between_clusters(
            {
                pair: doubt
                for pair, doubt in doubts.items()
                if not parted or frozenset(map(self._clusters.leader, pair)) not in parted
            }
        )
        work = partial(self._evidence, ways, places, doubts, scorer)
        evidence = Deferred(work) if isinstance(scorer, MatchModel) else work()
        ends = [
            (iri, cluster.canonical, Status.ACCEPTED, last.confidence)
            for cluster, some in zip(self.clusters, ways, strict=True)
            for iri, _, last in some
        ]
        ends += ((a, b, doubt.status, doubt.confidence) for (a, b), doubt in doubts.items())
        about, label = cache(self._about), self._side.names.label
        sources = [self._entities[a] for a, *_ in ends]
        labels = Deferred(lambda: list(map(label, sources)))
        found = [
            Link(a, b, status, confidence, evidence[n], labels[n], *about(b))
            for n, (a, b, status, confidence) in enumerate(ends)
        ]
        found += (
            Link(e.left, e.right, Status.REJECTED, 0.0, (e,), about(e.left)[0], *about(e.right))
            for e in refused.values()
        )
        return ranked(found)

    def _evidence(
        self,
        ways: Sequence[Sequence[_Way]],
        places: Mapping[str, _Place],
        doubts: Mapping[Pair, Doubt],
        scorer: Scorer | None,
    ) -> list[Step]:
        """That of each way, and then of each doubt."""
        wanted = [*places.values(), *(doubt[:2] for doubt in doubts.values())]
        judged = dict(self._explained(wanted, scorer)) if scorer else {}
        found: list[Step] = []
        for cluster, some in zip(self.clusters, ways, strict=True):
            steps = {iri: last.evidence or judged[places[iri]] for iri, _, last in some}
            found += _chained(cluster.canonical, some, steps)
        return found + [(*judged[doubt[:2]], *doubt.against) for doubt in doubts.values()]

    def _ways(self) -> tuple[list[list[_Way]], dict[str, _Place]]:
        """The best way to each member of each cluster, and where its last step was judged.

        Ways lead along the pairs that joined the cluster, and those with its canonical member.
        """
        leader, iris = self._clusters.leader, list(self._entities)
        graphs = {leader(c.canonical): IdentityGraph(c.canonical) for c in self.clusters}
        for stated in self._clusters.applied:
            graphs[leader(stated.left)].add([stated])
        canonical = [self._side.position[cluster.canonical] for cluster in self.clusters]
        judged: dict[Pair, _Place] = {}
        for number, round_ in reversed(list(enumerate(self._rounds))):
            direct = round_.agreed & np.isin(round_.ends, canonical).any(axis=0)
            some = np.flatnonzero(round_.joined | direct)
            found = some, *round_.ends[:, some], round_.confidences[some]
            for n, i, j, confidence in zip(*(column.tolist() for column in found), strict=True):
                a, b = iris[i], iris[j]
                graphs[leader(a)].add_judgement(a, b, confidence, ())
                judged[a, b] = judged[b, a] = number, n
        ways = [list(graph.ways()) for graph in graphs.values()]
        steps = (way for some_ways in ways for way in some_ways)
        return ways, {iri: judged[before, iri] for iri, before, last in steps if not last.evidence}

    def _between_clusters(self, doubts: Mapping[Pair, Doubt]) -> dict[Pair, Doubt]:
        """The strongest doubt between each two clusters."""
        clusters, best = self._clusters, dict[frozenset[str], Pair]()
        for pair in sorted(
            doubts, key=lambda p: (doubts[p].status is Status.REJECTED, -doubts[p].confidence, p)
        ):
            ends = frozenset(map(clusters.leader, pair))
            is_open = doubts[pair].status is Status.REJECTED or not clusters.obstacle(*pair)
            if len(ends) == 2 and is_open:
                best.setdefault(ends, pair)
        return {pair: doubts[pair] for pair in best.values()}

    def _explained(self, places: Iterable[_Place], scorer: Scorer) -> Iterator[tuple[_Place, Step]]:
        by_round = defaultdict(list)
        for number, position in places:
            by_round[number].append(position)
        scored = [
            (number, some, scorer.score(self._rounds[number].pairs[np.array(some)]).explain)
            for number, positions in sorted(by_round.items())
            for some in (positions[n : n + BATCH] for n in range(0, len(positions), BATCH))
        ]
        for round_ in self._rounds:  # The evidence takes their room.
            round_.pairs.left.forget_vectors()
        while scored:
            number, some, explain = scored.pop()
            yield from zip(((number, n) for n in some), explain(np.arange(len(some))), strict=True)

    def _about(self, iri: str) -> tuple[str, str, tuple[str, ...]]:
        """A target's label, description and classes."""
        return self._side.names.label(self._entities[iri]), *self._captions.of(self._entities[iri])


def _chained(canonical: str, ways: Sequence[_Way], steps: Mapping[str, Step]) -> Iterator[Step]:
    """For each way, the evidence of all its steps from the canonical member."""
    befores = {before for _, before, _ in ways}
    chains: dict[str, Step] = {canonical: ()}
    for iri, before, _ in ways:
        if before != canonical or iri in befores:
            chains[iri] = chains[before] + _with_ends(steps[iri])
        yield steps[iri] if before == canonical else chains[iri]


def _with_ends(step: Step) -> Step:
    """In a chain of several steps, the first comparison of each says which two records it is about."""
    if not step or step[0].kind not in (Kind.AGREEMENT, Kind.CLASH):
        return step
    first = step[0]
    reason = f"{shorten(first.left)} and {shorten(first.right)}: {first.reason}"
    return (replace(first, reason=reason), *step[1:])
