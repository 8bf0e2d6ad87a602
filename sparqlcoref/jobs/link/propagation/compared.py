"""What a batch hands on to the rounds: its likeliest pairs, as their values were scored."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sparqlcoref.deciding.selection import settled_odds
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.relations.by_values import ByValues
from sparqlcoref.judging.scoring import DOUBTFUL, Scores
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.terms import Pair
from sparqlcoref.values.joins import best_of_each

_LIKELIEST = (
    4  # Of each source. One that is further down needs its neighbours, which then propose it.
)


class Compared(NamedTuple):
    pairs: Sequence[Pair] = ()
    values: ByValues = ByValues.joined(())

    @classmethod
    def joined(cls, parts: Collection["Compared"]) -> "Compared":
        pairs = [pair for part in parts for pair in part.pairs]
        return cls(pairs, ByValues.joined(part.values for part in parts))

    def at(self, some: Iterable[int]) -> "Compared":
        positions = np.fromiter(some, np.intp)
        return Compared([self.pairs[n] for n in positions], self.values.at(positions))


def compared(
    pairs: Pairs, scores: Scores, known: Mapping[Pair, Evidence], relations: Collection[str]
) -> Compared:
    assert scores.by_values
    values = scores.by_values(relations)
    log_odds, further = settled_odds(pairs, scores._replace(log_odds=values.log_odds), known)
    return Compared(pairs.iris, values._replace(log_odds=log_odds, further=further))


def likeliest(
    pairs: Pairs, scores: Scores, known: Mapping[Pair, Evidence], relations: Collection[str] | None
) -> Compared:
    """Nothing, unless there are `relations` to follow."""
    if relations is None:
        return Compared()
    found = compared(pairs, scores, known, relations)
    is_kept = expit(np.maximum(found.values.log_odds, scores.log_odds)) >= DOUBTFUL
    is_kept[best_of_each(pairs.i, found.values.log_odds, _LIKELIEST)] = True
    return found.at(np.flatnonzero(is_kept | pairs.among(known)))
