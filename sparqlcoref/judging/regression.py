"""A small linear model on the aligned paths' similarities. Its weights are the explanation."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz import fuzz, process
from scipy.optimize import minimize
from scipy.special import expit

from sparqlcoref.judging.alignment import align
from sparqlcoref.judging.evidence import compared, positions
from sparqlcoref.judging.measures import MEASURES, Distance, Measure, Trigrams
from sparqlcoref.judging.pairs import Pairs
from sparqlcoref.model.evidence import Evidence, clip
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.results import Weight
from sparqlcoref.model.terms import Path
from sparqlcoref.values.typed import axis_of
from sparqlcoref.values.vectors import Floats, Mask

_MOST_EVIDENCE = 8
_NEGLIGIBLE = 0.05  # In log odds.

Learner = Callable[[Floats, Mask], tuple[Floats, float]]
_Group = tuple[Path, Path] | None
"""A pair of aligned paths, or None for the position."""


def choose_measures(pairs: Pairs, seeds: Mask) -> list[Measure]:
    """One measure of all aligned values together, and those that suit each pair of paths."""
    aligned = align(pairs[seeds])
    placed = all(np.isfinite(side.points).any() for side in (pairs.left, pairs.right))
    aligned = [a for a in aligned if not (placed and (axis_of(a.left) or axis_of(a.right)))]
    measures: list[Measure] = [Distance((), (), pairs)] if placed else []
    if aligned:
        sides = (
            tuple(sorted({a.left for a in aligned})),
            tuple(sorted({a.right for a in aligned})),
        )
        measures.append(Trigrams(*sides, pairs))
    for left, right, _ in aligned:
        columns = pairs.left.column(left), pairs.right.column(right)
        measures += [kind((left,), (right,), pairs) for kind in MEASURES if kind.suits(*columns)]
    return measures


def similarities(measures: Sequence[Measure], pairs: Pairs) -> Floats:
    return np.column_stack([measure(pairs) for measure in measures])


def logistic_regression(features: Floats, positive: Mask) -> tuple[Floats, float]:
    """Ridge-penalised weights and a bias, with both classes weighing the same.

    No weight may be negative, so that no similarity can count against a match. scikit-learn has
    no such bound, and so the loss goes to SciPy's optimiser.
    """
    signs = np.where(positive, 1.0, -1.0)
    shares = len(positive) / (2 * np.where(positive, positive.sum(), (~positive).sum()))

    def loss(parameters: Floats) -> tuple[float, Floats]:
        weights, bias = parameters[:-1], parameters[-1]
        margins = signs * (np.einsum("ij,j->i", features, weights) + bias)
        slopes = -shares * signs * expit(-margins)
        value = np.sum(shares * np.logaddexp(0, -margins)) + np.sum(weights**2) / 2
        gradient = np.append(np.einsum("ij,i->j", features, slopes) + weights, slopes.sum())
        return float(value) / len(signs), gradient / len(signs)

    bounds = [(0.0, np.inf)] * features.shape[1] + [(-np.inf, np.inf)]
    best = minimize(loss, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds).x
    return best[:-1], float(best[-1])


@dataclass
class LinearClassifier:
    """Each similarity is centred between matches and non-matches, so a missing one counts 0."""

    measures: list[Measure]
    centres: Floats
    weights: Floats
    bias: float

    @classmethod
    def fit(
        cls,
        measures: list[Measure],
        found: Floats,
        positive: Mask,
        negative: Mask,
        learner: Learner = logistic_regression,
    ) -> "LinearClassifier":
        centres = (_means(found[positive]) + _means(found[negative])) / 2
        labelled = positive | negative
        return cls(
            measures,
            centres,
            *learner(np.nan_to_num(found[labelled] - centres), positive[labelled]),
        )

    def terms(self, found: Floats) -> Floats:
        """What each measure adds to each pair's log odds."""
        return np.nan_to_num(found - self.centres) * self.weights

    def log_odds(self, found: Floats) -> Floats:
        scores: Floats = self.terms(found).sum(axis=1) + self.bias
        return scores

    @property
    def paths(self) -> tuple[set[Path], set[Path]]:
        """The source's and the target's paths that the model reads."""
        return (
            {path for measure in self.measures for path in measure.left},
            {path for measure in self.measures for path in measure.right},
        )

    def _groups(self) -> dict[_Group, list[int]]:
        """The measures of each pair of paths. That of all values together belongs to none."""
        groups: dict[_Group, list[int]] = defaultdict(list)
        for n, measure in enumerate(self.measures):
            if isinstance(measure, Distance):
                groups[None].append(n)
            elif len(measure.left) == len(measure.right) == 1:
                groups[measure.left[0], measure.right[0]].append(n)
        return groups

    def summary(self) -> tuple[Weight, ...]:
        shares = {
            _names(paths): float(self.weights[some].sum()) for paths, some in self._groups().items()
        }
        shares["(all together)", "(all together)"] = self.weights.sum() - sum(shares.values())
        ranked = sorted(shares.items(), key=lambda item: -item[1])
        return tuple(Weight(*names, round(float(w), 2)) for names, w in ranked if w >= _NEGLIGIBLE)

    def explain(self, pairs: Pairs, found: Floats) -> Iterator[tuple[Evidence, ...]]:
        """For each pair, the values that moved its score most, for and against."""
        groups, terms = self._groups(), self.terms(found)
        keys = list(groups)
        names = {paths: _names(paths) for paths in keys}
        shares = np.column_stack([terms[:, some].sum(axis=1) for some in groups.values()])
        for n, (i, j) in enumerate(zip(pairs.i, pairs.j, strict=True)):
            a, b = pairs.entities(n)
            evidence = []
            for k in np.argsort(-np.abs(shares[n]), kind="stable")[:_MOST_EVIDENCE]:
                paths, share = keys[k], float(shares[n, k])
                if abs(share) < _NEGLIGIBLE:
                    break
                if paths is None:
                    evidence.append(
                        positions(a, b, (pairs.left.points[i], pairs.right.points[j]), share)
                    )
                    continue
                mine, theirs = (
                    pairs.left.column(paths[0]).found[i],
                    pairs.right.column(paths[1]).found[j],
                )
                x, y = _closest(mine or [""], theirs or [""])
                # Equal values can pull a score down by being common, which is no clash.
                if share > 0 or x.casefold() != y.casefold():
                    evidence.append(compared((a.iri, b.iri), names[paths], (x, y), share, b.source))
            yield tuple(evidence)


def _names(paths: _Group) -> tuple[str, str]:
    return (show_path(paths[0]), show_path(paths[1])) if paths else ("position", "position")


def _closest(left: list[str], right: list[str]) -> tuple[str, str]:
    if len(left) > 1 or len(right) > 1:
        alike = process.cdist(
            left, right, scorer=fuzz.ratio, processor=lambda text: text[:100].lower()
        )
        x, y = np.unravel_index(np.argmax(alike), alike.shape)
        return clip(left[x]), clip(right[y])
    return clip(left[0]), clip(right[0])


def _means(found: Floats) -> Floats:
    known = np.isfinite(found)
    means: Floats = np.where(known, found, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    return means
