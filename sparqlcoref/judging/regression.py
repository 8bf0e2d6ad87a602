"""The judge's last layer: a logistic regression that is pulled towards the priors, not towards zero.

With no seeds it adds up the fields' weights as they are. With many, it discounts fields that say the
same, and gives weight to graded similarities that part close candidates.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.comparison.similarities import Similarity, measured
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices

# How far a coefficient is expected to move, as a standard deviation.
_FIELD_LEEWAY = 0.3  # From 1: the priors are roughly right.
_SIMILARITY_LEEWAY = 3.0  # From 0, in log odds over the whole range of a similarity.
_LOOSE = np.arange(Level.NEAR, Level.CONTRASTING + 1)


@dataclass(frozen=True)
class LastLayer:
    coefficients: Floats
    """Of each field's weight, and then of each similarity."""
    bias: float
    typical: Floats
    """What each field adds for a typical match."""
    measures: Sequence[Similarity] = ()
    owners: Sequence[int | None] = ()
    """The field that each similarity is about, if it is about one."""
    centres: Floats | float = 0.0

    @classmethod
    def plain(cls, fields: int, bias: float) -> "LastLayer":
        return cls(np.ones(fields), bias, np.zeros(fields))

    def reading(self, measures: Sequence[tuple[int | None, Similarity]]) -> "LastLayer":
        """The plain layer, ready to be fitted on these similarities too."""
        owners = [owner for owner, _ in measures] + [0] * len(_LOOSE) * bool(measures)
        return replace(
            self,
            coefficients=np.append(self.coefficients, np.zeros(len(owners))),
            measures=[measure for _, measure in measures],
            owners=owners,
        )

    def similarities(self, pairs: Pairs, levels: Indices) -> Floats:
        """The measures, and for each loose level of the first field whether it is avoided."""
        if not self.measures:
            return np.empty((len(pairs), 0))
        avoided = np.where(levels[:, :1] == Level.MISSING, np.nan, levels[:, :1] != _LOOSE)
        return np.column_stack([measured(self.measures, pairs), avoided])

    def log_odds(self, weights: Floats, similarities: Floats) -> Floats:
        odds: Floats = self._features(weights, similarities) @ self.coefficients + self.bias
        return odds

    def shares(self, weights: Floats, similarities: Floats) -> Floats:
        """What each field adds, with its similarities."""
        terms = self._features(weights, similarities) * self.coefficients
        fields = weights.shape[1]
        for n, owner in enumerate(self.owners):
            if owner is not None:
                terms[:, owner] += terms[:, fields + n]
        return terms[:, :fields]

    def fitted(
        self, weights: Floats, similarities: Floats, matches: Floats, bias: float
    ) -> "LastLayer":
        """`matches` are each pair's probability. The bias is pulled towards `bias`."""
        layer = replace(self, centres=midpoints(similarities, matches))
        features = np.column_stack([layer._features(weights, similarities), np.ones(len(matches))])
        counts: Indices = np.array([weights.shape[1], similarities.shape[1], 1])
        prior = np.repeat([1.0, 0.0, bias], counts)
        leeway = np.repeat([_FIELD_LEEWAY, _SIMILARITY_LEEWAY, _SIMILARITY_LEEWAY], counts)
        best = logistic_regression(features, matches, prior, leeway)
        layer = replace(layer, coefficients=best[:-1], bias=float(best[-1]))
        return replace(layer, typical=mean_of(layer.shares(weights, similarities), matches))

    def _features(self, weights: Floats, similarities: Floats) -> Floats:
        """A similarity is centred between matches and the rest, so that a missing one counts 0."""
        return np.column_stack([weights, np.nan_to_num(similarities - self.centres)])


def logistic_regression(features: Floats, labels: Floats, prior: Floats, leeway: Floats) -> Floats:
    """The most probable coefficients under independent normal priors. The last is the bias.

    No other may be negative, so that no agreement can count against a match. scikit-learn has
    neither that bound nor a prior away from zero, so the loss goes to SciPy's optimiser.
    """
    from scipy.optimize import minimize  # Imported late: `resolve` has no need of it.

    def loss(moved: Floats) -> tuple[float, Floats]:
        odds = np.einsum("ij,j->i", features, prior + moved * leeway)
        value = np.sum(np.logaddexp(0, odds) - labels * odds) + moved @ moved / 2
        return float(value), np.einsum("ij,i->j", features, expit(odds) - labels) * leeway + moved

    bounds = [*((lowest, np.inf) for lowest in (-prior / leeway)[:-1]), (-np.inf, np.inf)]
    found: Floats = minimize(
        loss, np.zeros(len(prior)), jac=True, method="L-BFGS-B", bounds=bounds
    ).x
    return prior + found * leeway


def midpoints(values: Floats, matches: Floats) -> Floats:
    """For each column, the point halfway between its mean for the matches and for the rest."""
    return (mean_of(values, matches) + mean_of(values, 1 - matches)) / 2


def mean_of(values: Floats, weights: Floats) -> Floats:
    """Each column's weighted mean, leaving out what is NaN."""
    known = np.isfinite(values)
    means: Floats = weights @ np.where(known, values, 0) / np.maximum(weights @ known, 1e-9)
    return means
