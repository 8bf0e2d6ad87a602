"""What the match model says of pairs by their values alone, in the parts that the graph builds on."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.estimation.mixture import Mixture
from sparqlcoref.judging.estimation.patterns import NAMING, Patterns
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask


class ByValues(NamedTuple):
    """Each has a value for each pair. All but the level are in nats."""

    log_odds: Floats
    further: Floats
    ceiling: Floats
    """The log odds against a sibling, which shares the neighbours too."""
    name_level: Floats
    name_weight: Floats
    other_weight: Floats
    neighbours_for: Floats
    """What the fields that describe neighbours, such as their labels, add."""
    neighbours_against: Floats

    @classmethod
    def given(cls, log_odds: Floats) -> "ByValues":
        """For pairs whose values were not compared."""
        nothing = np.zeros(len(log_odds))
        return cls(log_odds, log_odds, log_odds, nothing + Level.MISSING, *[nothing] * 4)

    @property
    def named_alike(self) -> Mask:
        return self.name_level <= Level.EQUIVALENT

    def at(self, some: Indices | Mask) -> "ByValues":
        return ByValues(*(column[some] for column in self))

    @classmethod
    def joined(cls, parts: Iterable["ByValues"]) -> "ByValues":
        return cls(*np.hstack([np.zeros((len(cls._fields), 0)), *map(np.array, parts)]))


def by_values(
    log_odds: tuple[Floats, Floats],
    mixture: Mixture,
    fields: Sequence[Field],
    patterns: Patterns,
    relations: Collection[str],
) -> ByValues:
    """`log_odds` are as a first link and as a further one. `relations` lead to a source's neighbours."""
    weights, is_name = patterns.weights(mixture.m), patterns.of_kind(*NAMING)
    starts = ({step for path in field.left.all_paths for step in path[:1]} for field in fields)
    of_neighbours = weights[:, np.array([not s.isdisjoint(relations) for s in starts], dtype=bool)]
    return ByValues(
        *log_odds,
        mixture.log_odds_against_siblings(patterns),
        patterns.name_levels.astype(np.float64),
        weights[:, is_name].sum(axis=1),
        weights[:, ~is_name].sum(axis=1),
        np.maximum(of_neighbours, 0).sum(axis=1),
        np.maximum(-of_neighbours, 0).sum(axis=1),
    )
