"""The match model: the fields on which two sides are compared, and the mixture that weighs them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from sparqlcoref.describing.readings import NO_NAMES, Reading, Within
from sparqlcoref.judging import evidence
from sparqlcoref.judging.comparer import Comparer
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.outlines import outline_of
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.estimation import clustering, linking
from sparqlcoref.judging.estimation.mixture import Mixture
from sparqlcoref.judging.estimation.patterns import Patterns
from sparqlcoref.judging.relations.by_values import by_values
from sparqlcoref.judging.scoring import DOUBTFUL, THRESHOLD, Scores
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.results import Weight
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats

_REFUTED = 20  # How much likelier a lookalike is than a match, where two records plainly differ.
_NOTABLE = 0.3  # The least weight of other evidence: a third more or less in the odds.
_LEAST_SHOWN = 0.05  # The least weight of a clash in the evidence, and of a field in the summary.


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

    @property
    def names(self) -> tuple[Reading, Reading]:
        found = ((f.left, f.right) for f in self.fields if f.kind is ValueKind.NAME)
        return next(found, (NO_NAMES, NO_NAMES))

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
        return Scores(
            _log(first),
            lambda some: self.explain(pairs[some], patterns[some]),
            _log(further),
            _log(found.match * mixture.targets),
            clustering.against(mixture, found)
            > np.maximum(_REFUTED * mixture.odds * found.match, 1),
            self.names,
            lambda n: outline_of(pairs.left, pairs.i[n], self.fields),
            partial(by_values, (_log(first), _log(further)), mixture, self.fields, pairs, patterns),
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
        for n, quote in (*self._on_targets(pairs, patterns), *self._on_variants(pairs, patterns)):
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

    def _on_targets(self, pairs: Pairs, patterns: Patterns) -> Iterator[tuple[int, Evidence]]:
        weights = np.log(patterns.context.prior)
        for n in np.flatnonzero(np.abs(weights) >= _NOTABLE).tolist():
            a, b = pairs.entities(n)
            reason = self.comparer.targets.reason(b)
            yield (
                n,
                Evidence(
                    Kind.PROMINENCE,
                    a.iri,
                    b.iri,
                    reason,
                    round(weights[n].item(), 2),
                    endpoint=b.source,
                ),
            )

    def _on_variants(self, pairs: Pairs, patterns: Patterns) -> Iterator[tuple[int, Evidence]]:
        weights = -np.log1p(self.mixture.variants_per_match(patterns))
        for n in np.flatnonzero(weights <= -_NOTABLE).tolist():
            reason = "several pairs differ in just this way, as a thing and its part, branch or version do"
            yield n, Evidence(Kind.CLASH, *pairs.iris[n], reason, round(weights[n].item(), 2))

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
