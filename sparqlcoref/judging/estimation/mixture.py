"""The mixture: a candidate is a match, a lookalike or a stranger.

Fellegi and Sunter (1969) weigh a match only against a stranger. Two things that get as far as being
compared are often related, so here there are three classes of lookalike too:

- a namesake has a like name, and agrees on anything else only by chance;
- a sibling has another name or mark, and shares the address, the director and more;
- a neighbour shares some words of the name, and little else.

A namesake or a sibling may also be a stand-in: it takes the place of a counterpart that is missing.
No other candidate gives it away then, so stand-ins keep the priors' tables, and their number does not
fall with the number of sources that lack a counterpart.

So may a variant, such as a subsidiary or a remix, which `variants.py` counts.

Decoys show too few lookalikes where a source seldom has two. With nothing else to learn from, the matches'
table could then come to describe papers by the same authors. So a pair that no name or identifier
anchors is presumed to have `RELATIVES`, which look just as matches do.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparqlcoref.judging.estimation import variants
from sparqlcoref.judging.estimation.patterns import MEASURED, Patterns
from sparqlcoref.judging.priors import PRIOR_PAIRS
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Mask

LOOKALIKE_SHARES = np.array([0.1, 0.1, 0.1])
"""Before any is seen: how often the nearest wrong candidate is a namesake, a sibling, a neighbour."""
NAMESAKE, SIBLING = 0, 1
STAND_INS = np.array([6.0, 8.0])
"""The namesakes and the siblings that are presumed to stand in for a counterpart, in all.

They are spread over several levels. So two or three pairs with one clash are taken for stand-ins, and
a dozen show that matches clash in that way.
"""
RELATIVES = np.array([0.1, 1.0])
"""For each source, where the decoys show fewer: those with a like name, and those with another."""
_SHARED_BY_SIBLINGS = 0.9  # How often a stand-in's circumstance agrees just as a match's would.
_SHARED_BY_STRANGERS = (
    0.3  # The same for a date, a quantity or a position, under an unrelated name.
)


class Priors(NamedTuple):
    """Tables of level probabilities, with a row for each field."""

    match: Floats
    namesake: Floats
    sibling: Floats
    neighbour: Floats
    is_own: Mask
    """The fields that no sibling shares: names and identifiers."""
    strength: Floats
    """A column: for how many pairs each row of `match` counts."""
    marks: Floats
    """For each field and level: it tells siblings apart, unless a fact of so small a chance agrees."""
    related: Mask
    """For each two fields, whether their values change together."""

    def signs_of(self, patterns: Patterns) -> variants.Signs:
        return variants.signs_of(patterns, self.is_own, self.marks)

    def siblings_of(self, m: Floats, shared: float) -> Floats:
        """The table of siblings whose other fields are, for the `shared` part, like these matches'."""
        mixed = shared * m + (1 - shared) * self.sibling
        return np.where(self.is_own[:, None], self.sibling, mixed)

    @property
    def lookalikes(self) -> Floats:
        return np.array([self.namesake, self.siblings_of(self.match, 1 / 2), self.neighbour])


class Likelihoods(NamedTuple):
    """For each pair, a class's likelihood ratio against a stranger, over the number of targets.

    All but the match's include how common the class is. Lookalikes have a row for each class.
    """

    match: Floats
    lookalikes: Floats
    stand_ins: Floats
    relatives: Floats
    variants: Floats
    """Those among the stand-ins, for each match."""

    @property
    def related(self) -> Floats:
        """Of the wrong pairs that are no strangers, whether or not their source has a counterpart."""
        found: Floats = np.maximum(self.lookalikes.sum(axis=0), self.relatives)
        return found


@dataclass(frozen=True)
class Mixture:
    priors: Priors
    targets: int
    """Among how many things a source's counterpart is sought."""
    m: Floats
    lookalikes: Floats
    """A table for each class."""
    shares: Floats
    """Of each class of lookalike."""
    stand_ins: Floats
    """The namesakes and the siblings that stand in for a counterpart, for each true match."""
    odds: float = 1.0
    """That a source has a counterpart. Within one set, how many duplicates a record has."""
    further: float = 0.0
    """How many more counterparts a source has if it has one."""
    lone_siblings: float = 0.0
    """The share of the sources with a sibling of another name, where decoys show too few."""
    variant_rates: Floats | None = None
    """For each signature, how many stand in for a counterpart, for each true match that has it."""

    @classmethod
    def from_priors(cls, priors: Priors, targets: int, matches: float) -> "Mixture":
        """The mixture before anything is seen, where so many `matches` are expected."""
        tables = priors.match, priors.lookalikes
        return cls(priors, max(targets, 1), *tables, LOOKALIKE_SHARES, stand_ins_among(matches))

    def of_lookalikes(self, patterns: Patterns) -> Floats:
        """The `lookalikes` of the likelihoods, without the work for the rest."""
        return self._by_share(self._lookalike_ratios(patterns))

    def _lookalike_ratios(self, patterns: Patterns) -> Floats:
        tables = zip(_seen_by_lookalikes(patterns), self.lookalikes, strict=True)
        return np.array([some.ratios(table) for some, table in tables])

    def _by_share(self, ratios: Floats) -> Floats:
        return self.shares[:, None] * ratios / self.targets

    def likelihoods(self, patterns: Patterns, signs: variants.Signs | None = None) -> Likelihoods:
        """`signs` are those of the patterns, if they are at hand."""
        lookalikes = self._lookalike_ratios(patterns)
        stand_ins = [
            patterns.names_alone.ratios(self.priors.namesake),
            patterns.ratios(self.stand_in_siblings) * _kinship(patterns),
        ]
        match, names = patterns.ratios(self.m), patterns.name_levels
        relatives = RELATIVES[(names == Level.UNRELATED) * 1] * match * ~patterns.anchored
        siblings = self.lone_siblings * lookalikes[SIBLING] * (names >= Level.ALTERED)
        match, per_match = match * patterns.context.prior, self.variants_per_match(patterns, signs)
        return Likelihoods(
            match / self.targets,
            self._by_share(lookalikes),
            (self.stand_ins @ np.array(stand_ins) + per_match * match) / self.targets,
            np.maximum(relatives, siblings) / self.targets,
            per_match,
        )

    def log_odds_against_siblings(self, patterns: Patterns) -> Floats:
        """Of a match, if the only alternative were a lookalike that shares its circumstances."""
        found = self.likelihoods(patterns)
        namesakes = self.stand_ins[NAMESAKE] * patterns.names_alone.ratios(self.priors.namesake)
        stand_ins = np.maximum(found.stand_ins - namesakes / self.targets, 0)
        siblings = np.maximum(found.lookalikes[SIBLING], found.relatives) + self.odds * stand_ins
        tiny = np.finfo(float).tiny
        ratios: Floats = np.log(self.odds * found.match + tiny) - np.log(siblings + tiny)
        return ratios

    def variants_per_match(self, patterns: Patterns, signs: variants.Signs | None = None) -> Floats:
        if self.variant_rates is None or not self.variant_rates.any():
            return np.zeros(len(patterns))
        return variants.per_match(signs or self.priors.signs_of(patterns), self.variant_rates)

    @property
    def stand_in_siblings(self) -> Floats:
        return self.priors.siblings_of(self.m, _SHARED_BY_SIBLINGS)

    def with_matches(self, counts: Floats) -> "Mixture":
        """The maximisation step for m, from the expected counts of each level among matches."""
        return replace(self, m=most_probable(self.priors.match, counts, self.priors.strength))

    def with_lookalikes(self, patterns: Patterns, chances: Floats, trials: float) -> "Mixture":
        """The maximisation step for lookalikes, from each pair's chance to be of each class."""
        seen_by = _seen_by_lookalikes(patterns)
        counts = np.array([some.counts(c) for some, c in zip(seen_by, chances, strict=True)])
        shares = (PRIOR_PAIRS * LOOKALIKE_SHARES + chances.sum(axis=1)) / (PRIOR_PAIRS + trials)
        tables = most_probable(self.priors.lookalikes, counts)
        return replace(self, lookalikes=tables, shares=shares)


def _seen_by_lookalikes(patterns: Patterns) -> tuple[Patterns, ...]:
    """For each class. Beyond its name, a namesake is a stranger."""
    return patterns.names_alone, patterns, patterns


def _kinship(patterns: Patterns) -> Floats:
    """Twins share a birthday, but things whose names have nothing in common seldom share a measurement."""
    measured = patterns.of_kind(*MEASURED)
    shared = (patterns.rare_agreements & measured).sum(axis=1)
    found: Floats = _SHARED_BY_STRANGERS ** (shared * (patterns.name_levels == Level.UNRELATED))
    return found


def stand_ins_among(matches: float) -> Floats:
    found: Floats = STAND_INS / (matches + PRIOR_PAIRS)
    return found


def most_probable(prior: Floats, counts: Floats, strength: Floats | int = PRIOR_PAIRS) -> Floats:
    """The mode of the Dirichlet posterior of each row of level probabilities."""
    return normalised(strength * prior + counts)


def log_prior(prior: Floats, table: Floats, strength: Floats | int = PRIOR_PAIRS) -> float:
    """The log density, but for a constant, of the Dirichlet prior that `most_probable` assumes."""
    return float((strength * prior * np.log(table)).sum())


def normalised(rows: Floats) -> Floats:
    found: Floats = rows / rows.sum(axis=-1, keepdims=True)
    return found
