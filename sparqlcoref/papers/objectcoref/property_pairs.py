"""ObjectCoref between two sets (§6.1): whole pairs of properties are learnt, not their values."""

from collections import Counter
from collections.abc import Iterator
from itertools import product

import numpy as np

from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.scoring import THRESHOLD, Scores, as_log_odds
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.options import ObjectCorefOptions, rounds
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.results import Weight
from sparqlcoref.model.terms import Path
from sparqlcoref.values.isub import matchable
from sparqlcoref.values.vectors import Indices, Mask

_ITERATIONS = 2  # The paper's F-measure peaks after one or two, and then falls sharply.
_CONFIDENCE = 0.9


class PropertyPairScorer:
    """Each iteration takes the most matchable unchecked pair, and links all who match on it.

    Punctuation is dropped before I-Sub, without which the paper's own phone numbers do not match.
    A value's holders are counted within each batch, so a value may pass as unique in a large source.
    """

    threshold, doubtful = THRESHOLD, THRESHOLD

    def __init__(self, pairs: Pairs, seeds: Mask, options: ObjectCorefOptions) -> None:
        self._options = options
        self._learnt: dict[tuple[Path, Path], float] = {}
        labelled = seeds.copy()
        both = product(pairs.left.paths, pairs.right.paths)
        unchecked: list[tuple[Path, Path]] = [
            paths for paths in both if set(map(len, paths)) == {1}
        ]
        for _ in range(rounds(options, _ITERATIONS)):
            chosen = np.flatnonzero(labelled)
            pool = pairs[np.sort(np.random.default_rng(0).permutation(chosen)[: options.pool // 2])]
            # Equation 7 rules out a value that many hold, so only the others count as matches.
            counts = {paths: int(self._matching(pool, paths).sum()) for paths in unchecked}
            best = max(
                unchecked, key=lambda paths: (counts[paths], _distinct(pairs, paths)), default=None
            )
            if best is None or not counts[best]:
                break
            unchecked.remove(best)
            self._learnt[best] = counts[best] / len(pool)
            labelled |= self._matching(pairs, best)

    def _values(self, pairs: Pairs, paths: tuple[Path, Path]) -> Iterator[tuple[str, str] | None]:
        """For each pair, two values that match and are discriminative."""
        a, b = pairs.left.column(paths[0]), pairs.right.column(paths[1])
        left, right = (Counter(v for values in c.values for v in values) for c in (a, b))
        # On the side with fewer repeats, a value must belong to one entity; on the other, to no
        # more than equation 7 allows.
        most = [1.0, 1 / self._options.discriminability]
        if len(left) * right.total() < len(right) * left.total():
            most.reverse()
        for i, j in zip(pairs.i, pairs.j, strict=True):
            matching = (
                (x, y)
                for x, y in product(a.values[i], b.values[j])
                if left[x] <= most[0]
                and right[y] <= most[1]
                and matchable(x, y, self._options.similarity)
            )
            yield next(matching, None)

    def _matching(self, pairs: Pairs, paths: tuple[Path, Path]) -> Mask:
        return np.array([values is not None for values in self._values(pairs, paths)], dtype=bool)

    def score(self, pairs: Pairs) -> Scores:
        found = {paths: list(self._values(pairs, paths)) for paths in self._learnt}

        def evidence(n: int) -> Iterator[Evidence]:
            for paths, all_values in found.items():
                if values := all_values[n]:
                    left, right = map(show_path, paths)
                    x, y = map(clip, values)
                    reason = f'{left} "{clip(x, 50)}" matches {right} "{clip(y, 50)}"'
                    a, b = pairs.entities(n)
                    yield Evidence(
                        Kind.DISCRIMINATIVE,
                        a.iri,
                        b.iri,
                        reason,
                        _CONFIDENCE,
                        left,
                        right,
                        x,
                        y,
                        b.source,
                    )

        def explain(some: Indices) -> Iterator[tuple[Evidence, ...]]:
            return (tuple(evidence(n)) for n in some)

        linked = np.array([any(values[n] for values in found.values()) for n in range(len(pairs))])
        return Scores(as_log_odds(linked * _CONFIDENCE), explain)

    def weights(self) -> tuple[Weight, ...]:
        """The learnt pairs, each with the share of labelled links that match on it."""
        return tuple(
            Weight(show_path(a), show_path(b), round(share, 2))
            for (a, b), share in self._learnt.items()
        )


def _distinct(pairs: Pairs, paths: tuple[Path, Path]) -> int:
    return len({value for values in pairs.left.column(paths[0]).values for value in values})
