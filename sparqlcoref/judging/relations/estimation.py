"""One round of the estimate: from the last beliefs to new ones, by way of the neighbours."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sparqlcoref.describing.edges import Edges
from sparqlcoref.judging.estimation.rivals import Beliefs, beliefs, sum_of_others
from sparqlcoref.judging.relations.by_values import ByValues
from sparqlcoref.judging.relations.likeness import Likeness
from sparqlcoref.judging.relations.starts import with_singled_out
from sparqlcoref.judging.relations.support import Messages, Support, support_of
from sparqlcoref.judging.relations.types import type_weights
from sparqlcoref.judging.relations.weighing import Features, Weights
from sparqlcoref.judging.scoring import CERTAIN
from sparqlcoref.values.joins import codes_of, sums
from sparqlcoref.values.vectors import Floats, Indices, Mask

_STEPS = 8  # Of expectation and maximisation, before the neighbours are looked at again.
_SWEEPS = 4  # Of belief propagation in each step, which goes on from the last step's.
_SURE = 0.8  # The probability from which a link takes its target away from the others.
_AT_ONCE = 100_000  # Agreements, whose features are laid out together.


class Candidates(NamedTuple):
    """Pair `n` is of the left's node `i[n]` and the right's `j[n]`."""

    i: Indices
    j: Indices
    values: ByValues
    margins: Mapping[Likeness, Floats]
    types: tuple[Indices, Indices]
    """Of each pair's ends, as numbers."""
    are_members: Mask
    """The pairs of a source. The others are of neighbours outside its class."""
    are_known: Mask
    """Those that are decided, and the neighbours that are stated to be the same. Their odds stand."""


class Weigher(NamedTuple):
    """Sources and their neighbours are different kinds of thing, so each kind has its own weights."""

    members: Weights = Weights()
    outsiders: Weights = Weights()

    def log_odds(self, features: Features, are_members: Mask) -> Floats:
        ours, others = (weights.log_odds(features) for weights in self)
        return np.minimum(np.where(are_members, ours, others), CERTAIN)


@dataclass(frozen=True)
class Estimate:
    candidates: Candidates
    graphs: tuple[Edges, Edges]
    support: Support
    features: Features
    weigher: Weigher
    sharing: float
    """How readily a source takes a target that has a source already."""
    start: Floats
    """The vacancies from which belief propagation goes on."""

    @cached_property
    def log_odds(self) -> Floats:
        """Of each pair as its source's only link, before any rival is weighed."""
        weighed = self.weigher.log_odds(self.features, self.candidates.are_members)
        return np.where(self.candidates.are_known, self.candidates.values.log_odds, weighed)

    @cached_property
    def further(self) -> Floats:
        """Siblings share neighbours, so these speak for a second target only if it has the name too."""
        values = self.candidates.values
        gain = (self.features.prior - values.log_odds) * values.named_alike
        change = np.minimum(self.log_odds - values.log_odds, np.maximum(gain, 0))
        return np.minimum(values.further + change, np.maximum(values.further, CERTAIN))

    @cached_property
    def beliefs(self) -> Beliefs:
        return believed(self.candidates, self.log_odds, self.further, self.sharing, self.start)

    def owed_to(self, pairs: Indices, less: Features) -> Floats:
        """The nats that these pairs would lose if their features were `less`."""
        rest = self.weigher.log_odds(less, self.candidates.are_members[pairs])
        owed: Floats = (self.log_odds[pairs] - rest) * ~self.candidates.are_known[pairs]
        return owed

    def messages(self) -> Messages:
        squares, weights, counts = self.support.agreements
        nats = np.zeros(len(weights))
        for some in (slice(n, n + _AT_ONCE) for n in range(0, len(nats), _AT_ONCE)):
            pairs = squares.pair[some]
            less = self.features.at(pairs).without_agreements(weights[some], counts[some])
            nats[some] = np.maximum(self.owed_to(pairs, less), 0)
        return Messages(codes_of(squares.pair, squares.witness), nats)

    def refitted(self) -> "Estimate":
        """After some steps of expectation and maximisation, with the neighbours as they stand."""
        found, candidates = self, self.candidates
        kinds = [
            m & ~candidates.are_known for m in (candidates.are_members, ~candidates.are_members)
        ]
        features = [self.features.at(some) for some in kinds]
        for _ in range(_STEPS):
            (odds, vacancy), fitted = found.beliefs, []
            for weights, seen, some in zip(found.weigher, features, kinds, strict=True):
                held, i = Beliefs(odds[some], vacancy[some]), candidates.i[some]
                right = with_singled_out(seen, held, i, candidates.j[some])
                fitted.append(weights.fitted(seen, right, held.vacancy, i))
            found = replace(found, weigher=Weigher(*fitted), start=vacancy)
        return found


def believed(
    candidates: Candidates, first: Floats, further: Floats, sharing: float, start: Floats
) -> Beliefs:
    """The one rule for rivals, with two exceptions.

    Not all of a source's equal proposals are candidates, so a target may seem unclaimed by luck. A pair
    therefore gains from a rival's loss only where that rival's target is surely taken. And a neighbour that
    is stated to be the same has no rivals: a store may have two IRIs for it.
    """
    i, j, odds = candidates.i, candidates.j, (np.exp(first), np.exp(further))
    found = beliefs(i, j, *odds, sharing, start, _SWEEPS)
    is_taken = sum_of_others(j, found.linked * (found.linked >= _SURE)) > 0
    wary = beliefs(i, j, *odds, sharing, np.where(is_taken, found.vacancy, 1), sweeps=0)
    is_stated = candidates.are_known & ~candidates.are_members
    return Beliefs(np.where(is_stated, odds[0], np.minimum(found.odds, wary.odds)), found.vacancy)


def estimate(
    candidates: Candidates, graphs: tuple[Edges, Edges], sharing: float, last: Estimate | None
) -> Estimate:
    """The candidates start with those of the `last` round. A new one starts from its values."""
    i, j, values = candidates.i, candidates.j, candidates.values
    first, further = values.log_odds.copy(), values.further.copy()
    start = np.ones(len(i))
    if last:
        old = slice(len(last.log_odds))
        first[old], further[old], start[old] = last.log_odds, last.further, last.beliefs.vacancy
    odds, start = believed(candidates, first, further, sharing, start)
    logits = np.log(np.maximum(odds, np.finfo(float).tiny))
    support = support_of(graphs, i, j, logits, last.messages() if last else Messages())
    types = np.zeros(len(i))
    for some in (candidates.are_members, ~candidates.are_members):
        ours, theirs = (numbers[some] for numbers in candidates.types)
        types[some] = type_weights(ours, theirs, i[some], expit(logits[some]))
    degrees = np.array([graphs[0].degree[i], graphs[1].degree[j]])
    size, left = len(graphs[0].degree), graphs[0]
    exposure = sums(left.node, np.minimum(sums(i, expit(logits), size), 1)[left.other], size)[i]
    features = Features(
        values, support.tally, candidates.margins, types, degrees, exposure, len(np.unique(j))
    )
    weigher = last.weigher if last else Weigher()
    return Estimate(candidates, graphs, support, features, weigher, sharing, start).refitted()
