"""What the match model says of pairs by their values alone, in the parts that the graph builds on."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Facts, Pairs
from sparqlcoref.judging.estimation.mixture import Mixture
from sparqlcoref.judging.estimation.patterns import NAMING, Patterns
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.names.scripts import script_of
from sparqlcoref.values.vectors import Floats, Indices, Mask

_CLASH = 1.0  # Nats, from which a difference in a lasting fact is one that matches seldom have.


class ByValues(NamedTuple):
    """Each has a value for each pair. Odds and weights are in nats."""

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
    differs: Floats
    """1 if the two differ in their own values as siblings or namesakes do, and else 0."""

    @classmethod
    def given(cls, log_odds: Floats) -> "ByValues":
        """For pairs whose values were not compared."""
        nothing = np.zeros(len(log_odds))
        return cls(log_odds, log_odds, log_odds, nothing + Level.MISSING, *[nothing] * 5)

    @property
    def named_alike(self) -> Mask:
        return self.name_level <= Level.EQUIVALENT

    @property
    def may_be_translations(self) -> Mask:
        found: Mask = (self.name_level >= Level.UNRELATED) & (self.differs == 0)
        return found

    def at(self, some: Indices | Mask) -> "ByValues":
        return ByValues(*(column[some] for column in self))

    @classmethod
    def joined(cls, parts: Iterable["ByValues"]) -> "ByValues":
        return cls(*np.hstack([np.zeros((len(cls._fields), 0)), *map(np.array, parts)]))


def by_values(
    log_odds: tuple[Floats, Floats],
    mixture: Mixture,
    fields: Sequence[Field],
    pairs: Pairs,
    patterns: Patterns,
    relations: Collection[str],
) -> ByValues:
    """`log_odds` are as a first link and as a further one. `relations` lead to a source's neighbours."""
    weights, is_name = patterns.weights(mixture.m), patterns.of_kind(*NAMING)
    starts = ({step for path in field.left.all_paths for step in path[:1]} for field in fields)
    is_theirs = np.array([not some.isdisjoint(relations) for some in starts], dtype=bool)
    of_neighbours = weights[:, is_theirs]
    is_lasting = patterns.of_kind(ValueKind.DATE, ValueKind.POSITION) | mixture.priors.is_own
    differs = (weights[:, is_lasting & ~is_name & ~is_theirs] < -_CLASH).any(axis=1)
    if patterns.has_names:
        differs |= _are_named_apart(fields[0], pairs, patterns.name_levels)
    return ByValues(
        *log_odds,
        mixture.log_odds_against_siblings(patterns),
        patterns.name_levels.astype(np.float64),
        weights[:, is_name].sum(axis=1),
        weights[:, ~is_name].sum(axis=1),
        np.maximum(of_neighbours, 0).sum(axis=1),
        np.maximum(-of_neighbours, 0).sum(axis=1),
        np.asarray(differs, dtype=np.float64),
    )


def _are_named_apart(field: Field, pairs: Pairs, levels: Indices) -> Mask:
    """Names that differ within one language. Unrelated ones without a tag may be translations."""
    (a, x), (b, y) = (
        _writing(side.read(reading))[:, ends]
        for side, reading, ends in (
            (pairs.left, field.left, pairs.i),
            (pairs.right, field.right, pairs.j),
        )
    )
    is_tagged = (a != "") & (b != "")
    is_foreign = (is_tagged & (a != b)) | (x != y)
    differ = (levels >= Level.SIMILAR) & (levels < Level.UNRELATED + is_tagged)
    found: Mask = differ & ~is_foreign
    return found


def _writing(names: Facts) -> NDArray[np.str_]:
    """Two rows: the language of each entity's names if they have just one, and the script of the first."""
    found = [
        (
            min(tags) if len(tags := {v.language for v in some}) == 1 else "",
            script_of(some[0].key) if some else "",
        )
        for some in names.distinct
    ]
    return np.array(found).T[:, names.ids]
