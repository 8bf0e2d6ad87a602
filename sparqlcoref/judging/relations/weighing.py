"""One log odds from a pair's values, its neighbours and its likeness, with weights that are learnt.

Before anything is learnt, the neighbours' weights add to those of the values, as far as the values have
not counted them already, and no further than the odds against a sibling.

Neighbours are not independent, though, and how much they tell differs between data sets. So a log-linear
correction is fitted by expectation and maximisation. Nearly all candidates are wrong, and a source has
about one that is right. The maximisation step is therefore a logistic regression of the beliefs, which
estimates the ratio of matches to clutter (Williams and Lau 2014). Its prior is no correction.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from sparqlcoref.judging.priors import PRIOR_PAIRS
from sparqlcoref.judging.relations.by_values import ByValues
from sparqlcoref.judging.relations.likeness import BY_CHANCE, SINGLING_OUT, Likeness
from sparqlcoref.judging.relations.support import Tally
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

_STRONG = 5.0  # Nats. Features are in this unit, so that one prior suits them all.
_NEGLIGIBLE = (
    0.003  # How far a pair counts in the fit. Most candidates of taken targets count less.
)
_NEWTON_STEPS, _HALVINGS = 2, 8


@dataclass(frozen=True)
class Features:
    """All that is known of each pair."""

    values: ByValues
    tally: Tally
    margins: Mapping[Likeness, Floats]
    types: Floats
    """What the types of its two ends say, in nats."""
    degrees: Indices
    """A row for each end."""
    exposure: Floats
    """How many of its source's neighbours have a counterpart."""
    targets: int

    def at(self, some: Indices | Mask) -> "Features":
        return Features(
            self.values.at(some),
            Tally(*(column[some] for column in self.tally)),
            {kind: margins[some] for kind, margins in self.margins.items()},
            self.types[some],
            self.degrees[:, some],
            self.exposure[some],
            self.targets,
        )

    def without_agreements(self, weights: Floats, counts: Floats) -> "Features":
        tally = self.tally
        total, agreeing = np.maximum([tally.total - weights, tally.agreeing - counts], 0)
        return replace(self, tally=tally._replace(total=total, agreeing=agreeing))

    def without_clashes(self) -> "Features":
        return replace(self, tally=self.tally._replace(against=0 * self.types))

    def without(self, kind: Likeness) -> "Features":
        return replace(self, margins={k: m for k, m in self.margins.items() if k is not kind})

    @cached_property
    def prior(self) -> Floats:
        """The log odds before any correction."""
        values, tally = self.values, self.tally
        gain = np.maximum(tally.total - values.neighbours_for, 0) + self._by_likeness
        loss = np.maximum(tally.against - values.neighbours_against, 0)
        # The odds against are those of siblings, and those of the rest, which alone the gain divides.
        ceiling = np.maximum(values.ceiling, values.log_odds + 1e-9)
        rest = np.log1p(-np.exp(values.log_odds - ceiling)) - values.log_odds
        # Names that mean the same do not clash, although they share no word.
        excuse = np.maximum(-values.name_weight, 0) * np.minimum(self._by_likeness, 1)
        prior: Floats = (
            self.types
            + excuse * values.may_be_translations
            - loss
            - np.logaddexp(-ceiling, rest - gain)
        )
        return prior

    @cached_property
    def _by_likeness(self) -> Floats:
        """What the names say as wholes: their meaning, and where words cannot be compared, all the rest."""
        meaning = self.margins.get(Likeness.MEANING, 0 * self.types)
        others = (m for kind, m in self.margins.items() if kind is not Likeness.RELATIONS)
        best = np.max([meaning, *others], axis=0)
        margins = np.where(self.values.name_level == Level.MISSING, best, meaning)
        nats = (margins - BY_CHANCE) / (SINGLING_OUT - BY_CHANCE) * np.log(self.targets + 1)
        found: Floats = np.maximum(nats - np.maximum(self.values.name_weight, 0), 0)
        return found

    @cached_property
    def matrix(self) -> Floats:
        """A row for each term of the correction.

        The values' own terms count only where there is more to go on than the values. Elsewhere the
        match model has had its say, and a second fit could only drift from it.
        """
        values, tally = self.values, self.tally
        margins = [self.margins.get(kind, 0 * self.types) * _STRONG for kind in Likeness]
        is_open = ~values.named_alike & (values.name_level != Level.CONTRASTING)
        a, b = np.log1p(self.degrees)
        evidence = (
            np.minimum(tally.total / _STRONG, 1),
            np.sqrt(tally.total / _STRONG),
            tally.agreeing / (tally.agreeing + tally.unmet + 1),
            *np.log1p([tally.agreeing, tally.against, tally.unmet]),
            *np.maximum(np.array(margins) - BY_CHANCE * _STRONG, 0) * is_open,
        )
        circumstances = (
            *margins,
            *np.log1p([values.neighbours_for, values.neighbours_against, self.exposure]),
            np.minimum(a, b),
            np.abs(a - b),
            *np.clip(np.array([self.prior, values.log_odds]) / _STRONG, -3, 3),
            *(values.name_level == level for level in Level),
            np.full(len(a), 2),
        )
        is_new = np.minimum((tally.total + self._by_likeness) / _STRONG, 1)
        return np.vstack([evidence, is_new * np.array(circumstances)])


@dataclass(frozen=True)
class Weights:
    correction: Floats | None = None

    def log_odds(self, features: Features) -> Floats:
        if self.correction is None:
            return features.prior
        # Where each side knows another of two siblings, no decoy shows it. So a difference is not excused.
        most = np.where(features.values.differs, 0, np.inf)
        corrected: Floats = features.prior + np.minimum(self.correction @ features.matrix, most)
        return corrected

    def fitted(
        self, features: Features, right: Floats, vacancy: Floats, sources: Indices
    ) -> "Weights":
        """The maximisation step. A pair that is not `right` is clutter, as far as its target is free.

        The regression gives a pair's odds among all candidates. Its odds against its source's having no
        link are greater, by as much as sources have links.
        """
        counts = right + (1 - right) * vacancy
        offset = features.prior + np.log(_unlinked(right, sources, features.exposure))
        some = np.flatnonzero(counts >= _NEGLIGIBLE)
        x, counts, right, offset = features.matrix[:, some], counts[some], right[some], offset[some]
        theta = np.zeros(len(x)) if self.correction is None else self.correction

        def loss(theta: Floats) -> float:
            z = offset + theta @ x
            return float(counts @ np.logaddexp(0, z) - right @ z + PRIOR_PAIRS * theta @ theta / 2)

        for _ in range(_NEWTON_STEPS):
            p, before = expit(offset + theta @ x), loss(theta)
            curvature = x * (counts * p * (1 - p)) @ x.T + PRIOR_PAIRS * np.eye(len(x))
            step = np.linalg.solve(curvature, x @ (counts * p - right) + PRIOR_PAIRS * theta)
            tried = (theta - step / 2**n for n in range(_HALVINGS))
            theta = next((one for one in tried if loss(one) <= before), theta)
        return Weights(theta)


def _unlinked(linked: Floats, sources: Indices, exposure: Floats) -> Floats:
    """For each pair, the share without a link among the sources with about as many linked neighbours.

    A source with none has no candidates by its neighbours, right or wrong, and so shows nothing of them.
    """
    _, firsts, which = np.unique(sources, return_index=True, return_inverse=True)
    strata = np.ceil(np.log2(1 + exposure[firsts].round())).astype(np.intp)
    left = np.bincount(strata, np.maximum(1 - np.bincount(which, linked), 0))
    shares: Floats = ((left + 1) / (np.bincount(strata) + 2))[strata][which]
    return shares
