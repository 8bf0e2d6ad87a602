"""The match model: the fields and the text by which two sides are compared, and how they are weighed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from sparqlcoref.describing.readings import NO_NAMES, Reading, Within
from sparqlcoref.judging import evidence
from sparqlcoref.judging.comparer import Comparer
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.outlines import outline_of
from sparqlcoref.judging.comparison.pairs import Pairs, best_other
from sparqlcoref.judging.estimation import clustering, linking
from sparqlcoref.judging.estimation.mixture import Likelihoods, Mixture
from sparqlcoref.judging.estimation.patterns import Patterns
from sparqlcoref.judging.relations.by_values import by_values
from sparqlcoref.judging.required import on_required, ruled_out
from sparqlcoref.judging.scoring import DECIDED, DOUBTFUL, THRESHOLD, Scores
from sparqlcoref.judging.text import Texts, TextView
from sparqlcoref.judging.views import Odds, Table, Views
from sparqlcoref.judging.within import log_odds_by_text
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.results import Weight
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, log_of

_REFUTED = 20  # How much likelier a lookalike is than a match, where two records plainly differ.
_NOTABLE = 0.3  # The least weight of other evidence: a third more or less in the odds.
_HOPELESS = -3.0  # Log odds under which it is no reason for a pair that it might be worse.
_LEAST_SHOWN = 0.05  # The least weight of a clash in the evidence, and of a field in the summary.
_ALIKE = "the two read {:.0%} alike"
_COMMON_CLASH = "few sources have a counterpart, and many lookalikes clash as this pair does"


@dataclass(frozen=True)
class MatchModel:
    comparer: Comparer
    mixture: Mixture
    has_rivals: bool
    """Whether a source chooses among its candidates, as it does between two data sets."""
    typical: Sequence[float] = ()
    """What each field adds for a typical match."""
    text: TextView | None = None
    views: Views | None = None
    """Between two sets, how much say the text has. Without a run to show that, it has none."""
    trusts_text: bool = False
    """Within one set, whether it speaks for the pairs that the fields refuse."""
    required: tuple[Field, ...] = ()
    """The user has said that a clash in one of these rules a pair out."""

    threshold, doubtful = THRESHOLD, DOUBTFUL

    @property
    def fields(self) -> Sequence[Field]:
        return self.comparer.fields

    @property
    def names(self) -> tuple[Reading, Reading]:
        found = ((f.left, f.right) for f in self.fields if f.kind is ValueKind.NAME)
        return next(found, (NO_NAMES, NO_NAMES))

    def for_all(self, enrichment: float, *, has_several: bool) -> "MatchModel":
        """For all of a run's sources, of which the first were so many times likelier to have a counterpart.

        With `has_several`, the user has said that a source may have several.
        """
        further = max(self.mixture.further, has_several)
        mixture = replace(self.mixture, odds=self.mixture.odds / enrichment, further=further)
        return replace(
            self, mixture=mixture, views=self.views and self.views.for_all(enrichment, further)
        )

    def score(
        self, pairs: Pairs, known: Patterns | None = None, texts: Texts | None = None
    ) -> Scores:
        """`known` are the pairs' patterns, if they and the `texts` have been compared already."""
        patterns = self.comparer.patterns(pairs) if known is None else known
        mixture, found = self.mixture, self.mixture.likelihoods(patterns)
        odds, on_text = self._odds(pairs, patterns, found, texts)
        is_out = ruled_out(self.required, pairs).any(axis=1)
        first, further = (np.where(is_out, -DECIDED, some) for some in odds[:2])
        by_fields = first - odds.by_text * ~is_out, further
        against = clustering.against(mixture, found)
        is_refuted = against > np.maximum(_REFUTED * mixture.odds * found.match, 1)

        def explain(some: Indices) -> list[tuple[Evidence, ...]]:
            return self.explain(pairs[some], patterns[some], _on_views(pairs, odds, on_text, some))

        return Scores(
            first,
            explain,
            further,
            np.where(
                is_out, -DECIDED, log_of(found.match * mixture.targets) + odds.by_text * (first > 0)
            ),
            is_out | (is_refuted & (first < 0)),
            self.names,
            lambda n: outline_of(pairs.left, pairs.i[n], self.fields),
            partial(by_values, by_fields, mixture, self.fields, pairs, patterns),
        )

    def _odds(
        self, pairs: Pairs, patterns: Patterns, found: Likelihoods, texts: Texts | None
    ) -> tuple[Odds, Callable[[int], str]]:
        """With the words for what the text says of the pair at a position."""
        nothing = np.zeros(len(pairs))
        if self.has_rivals:
            first, further = linking.log_odds_of(self.mixture, found, pairs.i, patterns)
        else:
            first = further = log_of(clustering.odds_of(self.mixture, found))
        if not (self.text and (self.views or self.trusts_text)):
            return Odds(first, further, nothing, nothing), str
        if not self.views:
            cosines = self.text.cosines(pairs)
            both = np.logaddexp(first, log_odds_by_text(patterns, cosines))
            return Odds(both, both, both - first, nothing), lambda n: _ALIKE.format(cosines[n])
        texts = texts or self.text.compare(pairs)
        odds = self.views.odds(Table(pairs.i, patterns, texts, first, further, found.variants))
        own, rivals = texts.likeness, best_other(pairs.i, texts.likeness, 0)
        return (
            odds,
            lambda n: f"{_ALIKE.format(own[n])}, and the best other candidate {rivals[n]:.0%}",
        )

    def explain(
        self, pairs: Pairs, patterns: Patterns, more: Iterable[tuple[int, Evidence]] = ()
    ) -> list[tuple[Evidence, ...]]:
        """For each pair, what each field said and any `more`, the weightiest first."""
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
        on_all = self._on_targets(pairs, patterns), self._on_variants(pairs, patterns)
        for n, quote in chain(*on_all, on_required(self.required, pairs), more):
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


def _on_views(
    pairs: Pairs, odds: Odds, on_text: Callable[[int], str], some: Indices
) -> Iterator[tuple[int, Evidence]]:
    is_raised = (odds.by_text >= _NOTABLE) & (odds.first > _HOPELESS)
    for kind, is_shown, weights, reason in (
        (Kind.AGREEMENT, is_raised, odds.by_text, on_text),
        (Kind.CLASH, odds.by_doubts <= -_NOTABLE, odds.by_doubts, lambda _: _COMMON_CLASH),
    ):
        for place in np.flatnonzero(is_shown[some]).tolist():
            a, b = pairs.entities(n := some.item(place))
            yield place, Evidence(kind, a.iri, b.iri, reason(n), round(weights.item(n), 2))
