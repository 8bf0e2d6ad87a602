"""Clustering by a scorer: join the best pairs, merge their descriptions, and try again."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sparqlcoref.deciding.linkage import Linkage
from sparqlcoref.deciding.selection import Veto
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.scoring import Scorer
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Status
from sparqlcoref.model.terms import Pair
from sparqlcoref.model.vocabulary import TYPE_PROPERTIES
from sparqlcoref.sources.executor import Executor
from sparqlcoref.values.vectors import Floats, Indices, Mask, distinct

BATCH = 50_000
_RETRIES = 3
_NEAR_MISS = 0.02  # A pair with less confidence is not tried again on merged descriptions.


class Round(NamedTuple):
    """The pairs that one round found worth a look, best first. `ends` are positions in the class."""

    pairs: Pairs
    ends: Indices
    confidences: Floats
    agreed: Mask
    """Those that were accepted, which mostly join two members of one cluster again."""
    joined: Mask


class Doubt(NamedTuple):
    """A pair that was not joined: the one at `position` in the round of that number."""

    round: int
    position: int
    status: Status
    confidence: float
    against: tuple[Evidence, ...]


class Merger:
    """It keeps numbers only. Few of the pairs end up in the result and need their evidence."""

    def __init__(
        self, side: Side, clusters: Clusters, threshold: float, veto: Veto | None = None
    ) -> None:
        self._side, self._clusters, self._veto = side, clusters, veto
        self._iris = [entity.iri for entity in side.entities]
        self._threshold = threshold
        self._linkage: Linkage | None = None
        self.rounds: list[Round] = []
        self.doubts: dict[Pair, Doubt] = {}
        self._near: tuple[Indices, Floats] = np.zeros((2, 0), dtype=np.intp), np.zeros(0)

    def merge(self, pairs: Pairs, scorer: Scorer, executor: Executor, *, again: bool) -> None:
        """With `again`, clusters that nearly matched are compared once more as merged wholes."""
        positions, waiting = np.arange(len(self._side)), np.zeros((2, 0), dtype=np.intp)
        sizes = np.ones(len(self._side), dtype=np.intp)
        for attempt in range(1 + _RETRIES * again):
            chances, refuted = _scores(pairs, scorer, executor)
            ends = positions[np.vstack([pairs.i, pairs.j])]
            if refuted is not None:
                self._linkage = self._linkage or Linkage(self._side, scorer, self._threshold)
                telling = refuted | (chances >= _NEAR_MISS)
                self._linkage.add(ends[:, telling], chances[telling], refuted[telling])
            if not attempt:
                self._near = ends[:, chances >= _NEAR_MISS], chances[chances >= _NEAR_MISS]
            joined = self._join(pairs, ends, chances, scorer)
            if attempt == _RETRIES * again or (attempt and not joined):
                return
            # Two clusters would score as they did, unless one of them has grown.
            leaders, near = self._leaders(), np.hstack([waiting, ends[:, chances >= _NEAR_MISS]])
            before, sizes = sizes, np.bincount(leaders)[leaders]
            has_grown = (sizes > before)[near].any(axis=0)
            waiting = near[:, ~has_grown]
            pairs, positions = self._as_wholes(leaders[near[:, has_grown]])

    def missed(self) -> float:
        """How many more links it would take to join all duplicates, by the pairs' probabilities.

        Each cluster counts with its likeliest link to a larger one, since one link would join it.
        """
        (ends, chances), leaders = self._near, self._leaders()
        a, b = leaders[ends]
        sizes, best = np.bincount(leaders), np.zeros(len(leaders))
        smaller = np.where((sizes[a] < sizes[b]) | ((sizes[a] == sizes[b]) & (a < b)), a, b)
        for n in np.flatnonzero(a != b).tolist():
            if not self._clusters.obstacle(self._iris[a[n]], self._iris[b[n]]):
                # A likely pair that was not joined has been outvoted.
                chance = chances[n] / (1 + (chances[n] >= self._threshold))
                best[smaller[n]] = max(best[smaller[n]], chance)
        return round(float(best.sum()), 2)

    def _leaders(self) -> Indices:
        position, leader = self._side.position, self._clusters.leader
        return np.array([position[leader(iri)] for iri in self._iris], dtype=np.intp)

    def _as_wholes(self, ends: Indices) -> tuple[Pairs, Indices]:
        """Each pair of these leaders' clusters once, and the position of each leader."""
        side, clusters = self._side, self._clusters
        a, b = np.sort(ends, axis=0)
        codes = distinct((a * len(side) + b)[a != b])
        positions, numbers = np.unique(np.divmod(codes, len(side)), return_inverse=True)
        wholes = Side(
            [
                Entity.merged(iri, (side.entities[side.position[m]] for m in clusters.members(iri)))
                for iri in (self._iris[n] for n in positions)
            ]
        )
        return Pairs(wholes, wholes, *numbers.reshape(2, -1)), positions

    def _join(self, pairs: Pairs, ends: Indices, chances: Floats, scorer: Scorer) -> bool:
        kept = np.flatnonzero(chances >= min(scorer.doubtful, self._threshold) - 1e-9)
        kept = kept[np.argsort(-chances[kept], kind="stable")]
        confidences, ends = chances[kept].round(4), ends[:, kept]
        agreed, joined = confidences >= self._threshold, np.zeros(len(kept), dtype=bool)
        vetoes, leader, iris = self._vetoes(ends), self._clusters.leader, self._iris
        agreed[list(vetoes)] = False
        number = len(self.rounds)
        for n, (i, j) in enumerate(zip(ends[0].tolist(), ends[1].tolist(), strict=True)):
            if leader(a := iris[i]) == leader(b := iris[j]):
                continue
            confidence = float(confidences[n])
            if against := self._clusters.obstacle(a, b) or vetoes.get(n):
                self.doubts[a, b] = Doubt(number, n, Status.REJECTED, 0, (against,))
            elif not agreed[n]:
                self.doubts.setdefault((a, b), Doubt(number, n, Status.POSSIBLE, confidence, ()))
            elif against := self._outvoted(a, b):
                doubt = Doubt(number, n, Status.POSSIBLE, confidence / 2, (against,))
                self.doubts.setdefault((a, b), doubt)
            else:
                joined[n] = self._clusters.join(a, b)
            agreed[n] = joined[n]
        self.rounds.append(Round(pairs[kept], ends, confidences, agreed, joined))
        return bool(joined.any())

    @cached_property
    def _types(self) -> Indices:
        """Equal for entities with the same types."""
        return self._side.groups([(typing,) for typing in sorted(TYPE_PROPERTIES)]).ids

    def _vetoes(self, ends: Indices) -> dict[int, Evidence]:
        if not self._veto:
            return {}
        entities, types = self._side.entities, self._types[ends]
        unlike = np.flatnonzero(types[0] != types[1]).tolist()
        found = self._veto([(entities[i], entities[j]) for i, j in ends[:, unlike].T])
        return {n: veto for n, veto in zip(unlike, found, strict=True) if veto}

    def _outvoted(self, a: str, b: str) -> Evidence | None:
        position = self._side.position
        members = ([position[iri] for iri in self._clusters.members(end)] for end in (a, b))
        if not (differing := self._linkage and self._linkage.objection(*members)):
            return None
        x, y = map(self._named, differing)
        return Evidence(Kind.RIVAL, a, b, f"it would join {x} and {y}, which differ", -1)

    def _named(self, position: int) -> str:
        entity = self._side.entities[position]
        return f'{shorten(entity.iri)} "{clip(self._side.names.label(entity), 50)}"'


def _scores(pairs: Pairs, scorer: Scorer, executor: Executor) -> tuple[Floats, Mask | None]:
    """Each pair's chance, and whether it differs as siblings do, if the scorer can tell."""
    # Pairs of the same two names come together, so that those are compared once.
    names = pairs.left.groups(pairs.left.names.paths[:1]).ids
    order = np.argsort(np.minimum(names[pairs.i], names[pairs.j]), kind="stable")
    ends, back = np.vstack([pairs.i, pairs.j])[:, order], np.argsort(order)
    batches = [ends[:, start : start + BATCH] for start in range(0, len(pairs), BATCH)]
    sides = pairs.others(*ends[:, :0])
    found = list(executor.map("Comparing pairs", _score, (scorer, sides), batches))
    chances = np.concatenate([np.zeros(0), *(some for some, _ in found)])
    refuted = [some for _, some in found if some is not None]
    return chances[back], np.concatenate(refuted)[back] if refuted else None


def _score(state: tuple[Scorer, Pairs], ends: Indices) -> tuple[Floats, Mask | None]:
    scorer, sides = state
    scores = scorer.score(sides.others(*ends))
    return expit(scores.log_odds), scores.refuted
