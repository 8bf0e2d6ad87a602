"""The plausible pairs of all batches, kept until the rivals of each are known."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sparqlcoref.deciding.assignment import Cardinality, assign, confidences
from sparqlcoref.judging.pairs import Pairs
from sparqlcoref.judging.scoring import Scores
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.results import Link, Status, ranked
from sparqlcoref.model.terms import Pair
from sparqlcoref.values.vectors import Mask

_STATED = 6.0  # In log odds: a stated link wins unless the values say the opposite outright.
_CERTAIN = 30.0


def labels(pairs: Pairs, known: Mapping[Pair, Evidence]) -> tuple[Mask, Mask]:
    """Which pairs are known to be the same, and which to be different."""
    weights = np.array([known[pair].weight if pair in known else 0 for pair in pairs.iris])
    return weights > 0, weights < 0


class LinkSelector:
    def __init__(self, limits: Cardinality, threshold: float, doubtful: float) -> None:
        self._limits, self._threshold, self._doubtful = limits, threshold, min(doubtful, threshold)
        self._links: list[Link] = []
        self._log_odds: list[float] = []

    def add(self, pairs: Pairs, scores: Scores, known: Mapping[Pair, Evidence]) -> None:
        """`known` holds what is stated or decided about pairs."""
        same, different = labels(pairs, known)
        log_odds = np.where(
            same, np.maximum(scores.log_odds, -2 * _STATED) + _STATED, scores.log_odds
        )
        least = np.log(max(self._doubtful, 1e-9) / (1 - min(self._doubtful, 0.999)))
        kept = np.flatnonzero(same | different | (log_odds >= least))
        for n, evidence in zip(kept, scores.explain(kept), strict=True):
            a, b = pairs.entities(n)
            said = known.get((a.iri, b.iri))
            status, odds = Status.POSSIBLE, float(log_odds[n])
            if different[n]:
                status, odds = Status.REJECTED, -_CERTAIN
            elif a.iri == b.iri or (said and said.kind is Kind.DECISION):
                status, odds = Status.ACCEPTED, _CERTAIN
            grounds = (said, *evidence) if said else evidence
            self._links.append(Link(a.iri, b.iri, status, 0, grounds, a.label, b.label))
            self._log_odds.append(
                min(odds, _CERTAIN if status is Status.ACCEPTED else _CERTAIN - 10)
            )

    def links(self) -> list[Link]:
        if not self._links:
            return []
        i, j = (
            np.unique(ends, return_inverse=True)[1]
            for ends in zip(*((link.source, link.target) for link in self._links), strict=True)
        )
        log_odds = np.array(self._log_odds)
        chances = confidences(i, j, log_odds, self._limits)
        chosen = assign(i, j, chances, self._limits) & (chances >= self._threshold - 1e-9)
        settled = np.isin(i, i[chosen]) & self._limits.one_target
        settled |= np.isin(j, j[chosen]) & self._limits.one_source
        alone = 1 / (1 + np.exp(-log_odds))
        found = []
        for n, link in enumerate(self._links):
            if link.status is not Status.POSSIBLE:
                found.append(replace(link, confidence=float(link.status is Status.ACCEPTED)))
            elif chosen[n]:
                found.append(
                    replace(link, status=Status.ACCEPTED, confidence=round(float(chances[n]), 4))
                )
            elif chances[n] >= self._doubtful or (alone[n] >= self._threshold and not settled[n]):
                contested = [_rivalry(link)] * bool(alone[n] >= self._threshold)
                evidence = (*link.evidence, *contested)
                found.append(
                    replace(link, confidence=round(float(chances[n]), 4), evidence=evidence)
                )
        return ranked(link for link in found if link.source != link.target)


def _rivalry(link: Link) -> Evidence:
    reason = "another candidate fits about as well; --cardinality allows several links"
    return Evidence(Kind.RIVAL, link.source, link.target, reason, -1)
