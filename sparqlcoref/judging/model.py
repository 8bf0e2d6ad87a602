"""The match model: the fields on which two sides are compared, and the mixture that weighs them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparqlcoref.describing.readings import NO_NAMES, Within
from sparqlcoref.judging import evidence
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.inner_names import ranked
from sparqlcoref.judging.comparison.outlines import outline_of
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.comparison.rarity import Rarity, compare
from sparqlcoref.judging.comparison.target_priors import NO_PRIORS, TargetPriors
from sparqlcoref.judging.estimation import clustering, linking
from sparqlcoref.judging.estimation.mixture import Mixture, Priors, normalised
from sparqlcoref.judging.estimation.patterns import NAMING, Context, Patterns
from sparqlcoref.judging.priors import NAMESAKE, NEIGHBOUR
from sparqlcoref.judging.scoring import DOUBTFUL, THRESHOLD, Scores
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Weight
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats

_REFUTED = 20  # How much likelier a lookalike is than a match, where two records plainly differ.
_LEAST_SHOWN = 0.05  # The least weight of a clash in the evidence, and of a field in the summary.
_SHARED_BY_NEIGHBOURS = 0.2  # How often a neighbour's fact agrees as a match's would.
_UNSEEN = 1e-4  # The probability of a level that no stranger was seen to have.


@dataclass(frozen=True)
class Comparer:
    """Turns pairs into comparison vectors."""

    fields: Sequence[Field]
    rarities: Sequence[Rarity]
    u: Floats
    """The probability of each field's levels, for pairs drawn by chance."""
    targets: TargetPriors = NO_PRIORS

    @classmethod
    def without_sample(cls, fields: Sequence[Field], rarities: Sequence[Rarity]) -> "Comparer":
        """Until pairs have been drawn, strangers are taken to be unrelated."""
        u = np.zeros((len(fields), Level.MISSING))
        u[:, Level.UNRELATED] = 1
        return cls(fields, rarities, u)

    def patterns(self, pairs: Pairs) -> Patterns:
        levels = np.empty((len(pairs), len(self.fields)), dtype=np.intp)
        rarities = np.empty(levels.shape)
        for n, (one, rarity) in enumerate(zip(self.fields, self.rarities, strict=True)):
            levels[:, n], rarities[:, n] = compare(one, rarity, pairs)
        context = Context.neutral(len(pairs))
        if self.fields and self.fields[0].strings:
            levels, is_named_apart = ranked(self.fields[0], pairs, levels)
            rarities[levels >= Level.UNRELATED] = 0
            context = context._replace(is_named_apart=is_named_apart)
        found = Patterns([f.kind for f in self.fields], levels, rarities)
        if found.has_names:
            is_open = ((levels < Level.SIMILAR) | (levels == Level.MISSING)).all(axis=1)
            context = context._replace(
                prior=self.targets.of(pairs, found.named_alike, is_open),
                has_shared_name=found.named_alike & self.rarities[0].are_shared(rarities[:, 0]),
            )
        # A value's own rarity says more than the rate of its level, where anything is shared.
        is_specific = (rarities > 0) & (levels != Level.NEAR) & ~found.of_kind(ValueKind.POSITION)
        u = np.maximum(rarities, np.where(is_specific, 0, found.at(self.u)))
        return replace(found, u=np.where(u > 0, np.minimum(u, 1), _UNSEEN), known=context)

    def priors(self) -> Priors:
        """Where a field's two readings may not mean the same, its values may be as unrelated as chance."""
        fields, chance = self.fields, normalised(self.u + _UNSEEN)
        trust = np.array([f.trust for f in fields]).reshape(-1, 1)
        match, sibling = (
            trust * normalised(np.array(rows).reshape(chance.shape)) + (1 - trust) * chance
            for rows in ([f.prior.match for f in fields], [f.prior.sibling for f in fields])
        )
        is_name, is_part = (
            np.array([f.kind is kind for f in fields], dtype=bool).reshape(-1, 1) for kind in NAMING
        )
        loosely = _SHARED_BY_NEIGHBOURS * match + (1 - _SHARED_BY_NEIGHBOURS) * chance
        return Priors(
            match,
            np.select([is_name, is_part], [normalised(np.array(NAMESAKE)), match], chance),
            sibling,
            np.where(is_name | is_part, normalised(np.array(NEIGHBOUR)), loosely),
            np.array([f.kind in NAMING or f.is_own_identifier for f in fields], dtype=bool),
            np.array([f.prior.strength for f in fields], dtype=float).reshape(-1, 1),
            np.array([np.isin(np.arange(Level.MISSING), f.marks) for f in fields]).reshape(
                chance.shape
            ),
        )


@dataclass(frozen=True)
class MatchModel:
    comparer: Comparer
    mixture: Mixture
    has_rivals: bool
    """Whether a source chooses among its candidates, as it does between two data sets."""
    typical: Sequence[float] = ()
    """What each field adds for a typical match."""

    threshold, doubtful = THRESHOLD, DOUBTFUL

    @property
    def fields(self) -> Sequence[Field]:
        return self.comparer.fields

    def score(self, pairs: Pairs, known: Patterns | None = None) -> Scores:
        """`known` are the pairs' patterns, if they have been compared already."""
        patterns = self.comparer.patterns(pairs) if known is None else known
        mixture, found = self.mixture, self.mixture.likelihoods(patterns)
        if self.has_rivals:
            first, further = linking.odds_of(
                mixture, found, pairs.i, patterns.context.is_named_apart
            )
        else:
            first = further = clustering.odds_of(mixture, found)
        names = ((f.left, f.right) for f in self.fields if f.kind is ValueKind.NAME)
        return Scores(
            _log(first),
            lambda some: self.explain(pairs[some], patterns[some]),
            _log(further),
            _log(found.match * mixture.targets),
            clustering.against(mixture, found)
            > np.maximum(_REFUTED * mixture.odds * found.match, 1),
            next(names, (NO_NAMES, NO_NAMES)),
            lambda n: outline_of(pairs.left, pairs.i[n], self.fields),
        )

    def explain(self, pairs: Pairs, patterns: Patterns) -> list[tuple[Evidence, ...]]:
        """For each pair, what each field said, the weightiest first."""
        shown = self._shown(patterns)
        found: list[list[Evidence]] = [[] for _ in range(len(pairs))]
        for f, field in enumerate(self.fields):
            is_said = (field.left.within is Within.CODES) & (
                patterns.levels[:, 0] <= Level.EQUIVALENT
            )
            some = np.flatnonzero((shown[:, f] != 0) & ~is_said)
            quotes = evidence.of_field(field, pairs[some], shown[some, f].tolist())
            for n, quote in zip(some.tolist(), quotes, strict=True):
                found[n].append(quote)
        return [tuple(sorted(some, key=lambda one: -abs(one.weight))) for some in found]

    def weights(self) -> tuple[Weight, ...]:
        weighed = sorted(zip(self.fields, self.typical, strict=True), key=lambda item: -item[1])
        return tuple(
            Weight(str(f.left), str(f.right), round(w, 2)) for f, w in weighed if w > _LEAST_SHOWN
        )

    def remarks(self) -> Iterator[str]:
        """What the user should know about how the data was read."""
        if any(r.corrections.are_axes_swapped for f in self.fields for r in (f.left, f.right)):
            yield (
                "Latitude and longitude seem to be swapped on one side, and were compared the other "
                "way round. Check the data."
            )

    def _shown(self, patterns: Patterns) -> Floats:
        """The weights in the evidence: for an agreement never negative, for a clash never positive.

        A difference that siblings show more often than matches is a clash, however rare the rest is.
        """
        levels, m = patterns.levels, self.mixture.m
        weights = patterns.weights(m)
        worst = np.minimum(weights, patterns.at(np.log(m / self.mixture.stand_in_siblings), 0))
        clash = np.where(patterns.of_kind(ValueKind.NAME), Level.ALTERED, Level.CONTRASTING)
        shown = np.select(
            [levels <= Level.PARTIAL, (levels >= clash) | (worst < 0)],
            [np.maximum(weights, 0), np.minimum(worst, -_LEAST_SHOWN)],
            weights,
        )
        shown[(shown == 0) & patterns.of_kind(ValueKind.NAME)] = 0.01  # Names are always quoted.
        shown[levels == Level.MISSING] = 0
        return shown


def _log(odds: Floats) -> Floats:
    return np.log(np.maximum(odds, np.finfo(float).tiny))
