"""Clustering by a scorer: join the best pairs, merge their descriptions, and try again."""

from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sparqlcoref.deciding.linkage import AverageLinkage, Linkage, RequiredLinkage
from sparqlcoref.deciding.selection import Veto
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.model import MatchModel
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
_BATCH_OF_WHOLES = 1000  # Each has the values of a whole cluster.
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
        self._required: RequiredLinkage | None = None
        self._average: AverageLinkage | None = None
        self._is_by_text = False
        self.rounds: list[Round] = []
        self.doubts: dict[Pair, Doubt] = {}
        self._near: tuple[Indices, Floats] = np.zeros((2, 0), dtype=np.intp), np.zeros(0)

    def heed(self, model: MatchModel, pairs: Pairs) -> None:
        """From now on, hold the clusters to the model's required fields, and to its text."""
        self._required = RequiredLinkage(self._side, model.required) if model.required else None
        self._is_by_text = model.trusts_text
        if text := model.text:
            self._average = AverageLinkage(
                lambda: text.vectors(pairs)[0], is_decisive=model.trusts_text
            )

    def compare(self, pairs: Pairs, scorer: Scorer, executor: Executor) -> None:
        """Join the records of these pairs, as far as they match."""
        found = self._round(pairs, np.arange(len(self._side)), scorer, executor)
        self._near = np.hstack([self._near[0], found[0]]), np.hstack([self._near[1], found[1]])

    def compare_wholes(self, scorer: Scorer, executor: Executor) -> None:
        """Compare the clusters that nearly matched once more, each as one merged description."""
        near, sizes = self._near[0], np.ones(len(self._side), dtype=np.intp)
        for _ in range(_RETRIES):
            leaders = self.leaders()
            before, sizes = sizes, np.bincount(leaders)[leaders]
            # Two clusters would score as they did, unless one of them has grown.
            if not (has_grown := (sizes > before)[near].any(axis=0)).any():
                return
            found, _ = self._round(*self._as_wholes(leaders[near[:, has_grown]]), scorer, executor)
            near = np.hstack([near[:, ~has_grown], found])

    def _round(
        self, pairs: Pairs, positions: Indices, scorer: Scorer, executor: Executor
    ) -> tuple[Indices, Floats]:
        """Score and join some pairs. Returns the ends and the chances of those that are not hopeless."""
        size = BATCH if pairs.left is self._side else _BATCH_OF_WHOLES
        chances, refuted = _scores(pairs, scorer, executor, size)
        ends, is_near = positions[np.vstack([pairs.i, pairs.j])], chances >= _NEAR_MISS
        if refuted is not None and not self._is_by_text:
            self._linkage = self._linkage or Linkage(self._side, scorer, self._threshold)
            telling = refuted | is_near
            self._linkage.add(ends[:, telling], chances[telling], refuted[telling])
        self._join(pairs, ends, chances, scorer)
        return ends[:, is_near], chances[is_near]

    def missed(self) -> float:
        """How many more links it would take to join all duplicates, by the pairs' probabilities.

        Each cluster counts with its likeliest link to a larger one, since one link would join it.
        """
        (ends, chances), leaders = self._near, self.leaders()
        a, b = leaders[ends]
        sizes, best = np.bincount(leaders), np.zeros(len(leaders))
        smaller = np.where((sizes[a] < sizes[b]) | ((sizes[a] == sizes[b]) & (a < b)), a, b)
        for n in np.flatnonzero(a != b).tolist():
            if not self._clusters.obstacle(self._iris[a[n]], self._iris[b[n]]):
                # A likely pair that was not joined has been outvoted.
                chance = chances[n] / (1 + (chances[n] >= self._threshold))
                best[smaller[n]] = max(best[smaller[n]], chance)
        return round(float(best.sum()), 2)

    def leaders(self) -> Indices:
        """For each record, the position of one that stands for its cluster."""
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

    def _join(self, pairs: Pairs, ends: Indices, chances: Floats, scorer: Scorer) -> None:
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
        position, linkage = self._side.position, self._linkage
        members = self._clusters.members(a), self._clusters.members(b)
        fewer = min(members, key=len)
        is_undisputed = linkage and len(fewer) == 1 and linkage.is_undisputed(position[fewer[0]])
        average = self._average if self._average and self._average.judges(*members) else None
        judges = [x for x in (self._required, None if is_undisputed else linkage, average) if x]
        ends = [[position[m] for m in some] for some in members] if judges else []
        if not (differing := next(filter(None, (x.objection(*ends) for x in judges)), None)):
            return None
        x, y = map(self._named, differing)
        return Evidence(Kind.RIVAL, a, b, f"it would join {x} and {y}, which differ", -1)

    def _named(self, position: int) -> str:
        entity = self._side.entities[position]
        return f'{shorten(entity.iri)} "{clip(self._side.names.label(entity), 50)}"'


def _scores(
    pairs: Pairs, scorer: Scorer, executor: Executor, size: int
) -> tuple[Floats, Mask | None]:
    """Each pair's chance, and whether it differs as siblings do, if the scorer can tell."""
    # Pairs of the same two names come together, so that those are compared once.
    names = pairs.left.groups(pairs.left.names.paths[:1]).ids
    order = np.argsort(np.minimum(names[pairs.i], names[pairs.j]), kind="stable")
    ends, back = np.vstack([pairs.i, pairs.j])[:, order], np.argsort(order)
    # An even number of equal batches, so that two cores end together.
    count = 1 if len(pairs) <= size else 2 * ceil(len(pairs) / size / 2)
    batches = np.array_split(ends, count, axis=1) if len(pairs) else []
    sides = pairs.others(*ends[:, :0])
    found = list(executor.map("Comparing pairs", _score, (scorer, sides), batches))
    chances = np.concatenate([np.zeros(0), *(some for some, _ in found)])
    refuted = [some for _, some in found if some is not None]
    return chances[back], np.concatenate(refuted)[back] if refuted else None


def _score(state: tuple[Scorer, Pairs], ends: Indices) -> tuple[Floats, Mask | None]:
    scorer, sides = state
    scores = scorer.score(sides.others(*ends))
    return expit(scores.log_odds), scores.refuted
