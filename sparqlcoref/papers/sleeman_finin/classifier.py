"""A linear classifier on similarities of two people's properties. Its weights are the explanation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz import fuzz, process

from sparqlcoref.describing.readings import position_reading
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.evidence import compared, positions
from sparqlcoref.judging.scoring import DOUBTFUL, THRESHOLD, Scores
from sparqlcoref.model.evidence import Evidence, clip
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.results import Weight
from sparqlcoref.model.terms import Path
from sparqlcoref.papers.sleeman_finin.similarities import Closeness, Similarity, measured, midpoints
from sparqlcoref.values.vectors import Floats, Mask

_MOST_EVIDENCE = 8
_NEGLIGIBLE = 0.05  # In log odds.
_SHARPNESS = 4.0  # Log odds for each unit of margin, so that the margin's edge reads as 0.98.

_Group = tuple[Path, Path] | None
"""A pair of paths, or None for the position."""


@dataclass
class LinearClassifier:
    """Each similarity is centred between matches and non-matches, so a missing one counts 0."""

    measures: Sequence[Similarity]
    centres: Floats
    coefficients: Floats
    bias: float
    seeds: int

    threshold, doubtful = THRESHOLD, DOUBTFUL

    @classmethod
    def fit(
        cls, measures: Sequence[Similarity], found: Floats, positive: Mask
    ) -> "LinearClassifier":
        from sklearn.svm import LinearSVC  # Seconds of import that no other method needs.

        centres = midpoints(found, positive)
        svm = LinearSVC(class_weight="balanced", dual=False).fit(
            np.nan_to_num(found - centres), positive
        )
        bias = _SHARPNESS * float(svm.intercept_[0])
        return cls(measures, centres, _SHARPNESS * svm.coef_[0], bias, int(positive.sum()))

    def score(self, pairs: Pairs) -> Scores:
        terms = np.nan_to_num(measured(self.measures, pairs) - self.centres) * self.coefficients
        return Scores(
            terms.sum(axis=1) + self.bias, lambda some: self._explain(pairs[some], terms[some])
        )

    def _groups(self) -> dict[_Group, list[int]]:
        """The measures of each pair of paths. That of all values together belongs to none."""
        groups: dict[_Group, list[int]] = defaultdict(list)
        for n, measure in enumerate(self.measures):
            if isinstance(measure, Closeness):
                groups[None].append(n)
            elif len(measure.left) == len(measure.right) == 1:
                groups[measure.left[0], measure.right[0]].append(n)
        return groups

    def weights(self) -> tuple[Weight, ...]:
        shares = {
            _names(paths): float(self.coefficients[some].sum())
            for paths, some in self._groups().items()
        }
        shares["(all together)", "(all together)"] = self.coefficients.sum() - sum(shares.values())
        ranked = sorted(shares.items(), key=lambda item: -item[1])
        return tuple(Weight(*names, round(float(w), 2)) for names, w in ranked if w >= _NEGLIGIBLE)

    def _explain(self, pairs: Pairs, terms: Floats) -> Iterator[tuple[Evidence, ...]]:
        """For each pair, the values that moved its score most, for and against."""
        groups = self._groups()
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
                    where = position_reading(pairs.left.profiles)
                    evidence.append(positions(a, b, (where.read(a)[0], where.read(b)[0]), share))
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
