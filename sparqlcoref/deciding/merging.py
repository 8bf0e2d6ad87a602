"""Clustering by a scorer: join the best pairs, merge their descriptions, and try again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from sparqlcoref.deciding.selection import Veto
from sparqlcoref.describing.readings import NO_NAMES
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.identity.graph import IdentityGraph
from sparqlcoref.judging.pairs import Pairs, Side
from sparqlcoref.judging.scoring import Scorer
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Cluster, Link, Status, ranked
from sparqlcoref.model.terms import Pair, is_blank
from sparqlcoref.sources.run import Run

_BATCH = 50_000
_RETRIES = 3
_NEAR_MISS = 0.02  # A pair with less confidence is not tried again on merged descriptions.


class Merger:
    def __init__(
        self,
        entities: Mapping[str, Entity],
        clusters: Clusters,
        threshold: float,
        doubtful: float,
        veto: Veto | None = None,
    ) -> None:
        self._entities, self._clusters, self._veto = entities, clusters, veto
        self._votes: dict[str, dict[str, bool]] = defaultdict(dict)
        """For each entity, those that it was found to match or to differ from."""
        self._threshold, self._doubtful = threshold, min(doubtful, threshold)
        self._names = NO_NAMES
        self._joins: list[Link] = []
        self._doubts: dict[Pair, Link] = {}
        self._near_misses: list[Pair] = []

    def merge(self, pairs: Pairs, scorer: Scorer, run: Run, *, again: bool) -> None:
        """With `again`, clusters that nearly matched are compared once more as merged wholes."""
        self._join(list(self._scored(pairs, scorer, run)))
        for _ in range(_RETRIES if again else 0):
            clusters = self._clusters
            candidates: dict[str, set[str]] = defaultdict(set)
            for a, b in (sorted(map(clusters.leader, pair)) for pair in self._near_misses):
                if a != b and len(clusters.members(a)) + len(clusters.members(b)) > 2:
                    candidates[a].add(b)
            leaders = sorted(set(candidates).union(*candidates.values()))
            side = Side(
                [
                    Entity.merged(iri, (self._entities[m] for m in sorted(clusters.members(iri))))
                    for iri in leaders
                ]
            )
            self._near_misses = []
            if not self._join(list(self._scored(Pairs.of(side, side, candidates), scorer, run))):
                break

    def _scored(self, pairs: Pairs, scorer: Scorer, run: Run) -> Iterator[Link]:
        for start in range(0, len(pairs), _BATCH):
            run.progress("Comparing pairs", start, len(pairs))
            batch = pairs[np.arange(start, min(start + _BATCH, len(pairs)))]
            scores = scorer.score(batch)
            self._names = scores.names[0]
            chances = expit(scores.log_odds)
            self._near_misses += batch[chances >= _NEAR_MISS].iris
            if scores.refuted is not None:
                self._vote(batch[scores.refuted].iris, False)
                self._vote(batch[chances >= self._threshold].iris, True)
            kept = np.flatnonzero(chances >= self._doubtful - 1e-9)
            for n, evidence in zip(kept, scores.explain(kept), strict=True):
                a, b = (entity.iri for entity in batch.entities(n))
                yield self._link(a, b, Status.POSSIBLE, float(chances[n]), evidence)

    def _vote(self, pairs: Iterable[Pair], same: bool) -> None:
        for a, b in pairs:
            self._votes[a].setdefault(b, same)
            self._votes[b].setdefault(a, same)

    def _outvoted(self, a: str, b: str) -> Evidence | None:
        """A sparse record may fit two relatives. Clusters join only if more pairs match than differ."""
        clusters = self._clusters
        fewer, more = sorted((clusters.members(a), clusters.members(b)), key=len)
        if fewer is more:
            return None
        leader = clusters.leader(more[0])
        votes = [
            (same, one, other)
            for one in fewer
            for other, same in self._votes.get(one, {}).items()
            if clusters.leader(other) == leader
        ]
        if not votes or 2 * sum(same for same, _, _ in votes) > len(votes):
            return None
        x, y = (f'{shorten(iri)} "{clip(self._label(iri), 50)}"' for iri in min(votes)[1:])
        return Evidence(Kind.RIVAL, a, b, f"it would join {x} and {y}, which differ", -1)

    def _link(
        self, a: str, b: str, status: Status, confidence: float, evidence: tuple[Evidence, ...]
    ) -> Link:
        return Link(a, b, status, confidence, evidence, self._label(a), self._label(b))

    def _label(self, iri: str) -> str:
        return self._names.label(self._entities[iri])

    def _join(self, links: Sequence[Link]) -> bool:
        joined = False
        links = sorted(links, key=lambda x: (-x.confidence, x.source, x.target))
        pairs = [(self._entities[link.source], self._entities[link.target]) for link in links]
        vetoes = self._veto(pairs) if self._veto else [None] * len(links)
        for link, veto in zip(links, vetoes, strict=True):
            ends = link.source, link.target
            link = replace(link, confidence=round(link.confidence, 4))
            if against := self._clusters.obstacle(*ends) or veto:
                self._doubts[ends] = replace(
                    link, status=Status.REJECTED, confidence=0, evidence=(*link.evidence, against)
                )
            elif link.confidence < self._threshold:
                self._doubts.setdefault(ends, link)
            elif against := self._outvoted(*ends):
                doubt = replace(
                    link, confidence=link.confidence / 2, evidence=(*link.evidence, against)
                )
                self._doubts.setdefault(ends, doubt)
            else:
                joined |= self._clusters.join(*ends)
                self._joins.append(link)
        return joined

    def result(self) -> tuple[list[Cluster], list[Link]]:
        """Each member is linked to its cluster's canonical IRI: the best described one."""
        clusters: list[Cluster] = []
        links: list[Link] = []
        graphs: dict[str, IdentityGraph] = {}
        leader = self._clusters.leader
        for members in self._clusters.groups():
            canonical = min(members, key=lambda m: (is_blank(m), -len(self._entities[m].values), m))
            clusters.append(Cluster(canonical, tuple(members)))
            graphs[leader(canonical)] = IdentityGraph(canonical)
        for stated in self._clusters.applied:
            graphs[leader(stated.left)].add([stated])
        for link in reversed(self._joins):
            graphs[leader(link.source)].add_judgement(
                link.source, link.target, link.confidence, link.evidence
            )
        for graph in graphs.values():
            links += (
                self._link(
                    member,
                    graph.start,
                    Status.ACCEPTED,
                    chain.confidence,
                    _with_ends(chain.evidence),
                )
                for member, chain in graph.chains().items()
                if member != graph.start
            )
        apart: dict[frozenset[str], Link] = {}
        for link in ranked(self._doubts.values()):
            if len(ends := frozenset((leader(link.source), leader(link.target)))) == 2:
                against = self._clusters.obstacle(link.source, link.target)
                if link.status is Status.REJECTED or not against:
                    apart.setdefault(ends, link)
        return clusters, ranked([*links, *apart.values()])


def _with_ends(chain: tuple[Evidence, ...]) -> tuple[Evidence, ...]:
    """In a chain of several steps, the first comparison of each says which two records it is about."""
    firsts = {(e.left, e.right): e for e in reversed(chain)}
    return tuple(
        replace(e, reason=f"{shorten(e.left)} and {shorten(e.right)}: {e.reason}")
        if len(firsts) > 1
        and firsts[e.left, e.right] is e
        and e.kind in (Kind.AGREEMENT, Kind.CLASH)
        else e
        for e in chain
    )
