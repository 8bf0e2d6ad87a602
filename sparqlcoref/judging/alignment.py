"""Pairing the two sides' paths: matchability on the seeds, less that on chance pairs."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from sparqlcoref.judging.measures import Magnitude
from sparqlcoref.judging.pairs import Pairs, Side
from sparqlcoref.model.terms import Path
from sparqlcoref.values.vectors import Floats, Matrix, Weighting

MOST_ALIGNED = 20
_SEEDS = 300  # Enough to see a property that one entity in twenty has.
_PATHS = 150  # Of each side, the commonest.
_LEAST_GAIN = 0.15  # In similarity, where both have the path.
_PARTNERS = 3  # Of one path: a name may meet a label, a title and other names.


class Aligned(NamedTuple):
    """`gain` is how much more alike the values are for seeds than by chance."""

    left: Path
    right: Path
    gain: float


def align(seeds: Pairs) -> list[Aligned]:
    """The pairs of paths whose values agree for the seeds, best first."""
    seeds = seeds[np.arange(0, len(seeds), -(-len(seeds) // _SEEDS) or 1)]
    count = len(seeds)
    left = Side([seeds.left.entities[i] for i in seeds.i])
    right = Side([seeds.right.entities[j] for j in seeds.j])
    paths = _commonest(left), _commonest(right)
    if not (paths[0] and paths[1]):
        return []
    true = Pairs(left, right, np.arange(count), np.arange(count))
    chance = Pairs(left, right, true.i, np.roll(true.j, count // 2))
    a, b = (
        csr_array(vstack([side.column(path).trigrams for path in some], format="csr"))
        for side, some in zip((left, right), paths, strict=True)
    )
    weighting = Weighting(a, b)
    vectors = weighting(a), weighting(b)
    alike, support = _mean_cosines(true, paths, vectors)
    gain = alike - _mean_cosines(chance, paths, vectors)[0]
    for x, y in zip(*np.nonzero(support >= 3), strict=True):
        if Magnitude.suits(left.column(paths[0][x]), right.column(paths[1][y])):
            measure = Magnitude((paths[0][x],), (paths[1][y],), true)
            gain[x, y] = max(gain[x, y], _mean(measure(true)) - _mean(measure(chance)))
    # Of thousands of pairs of paths, some agree on a few seeds by luck.
    sure = gain - 0.5 / np.sqrt(np.maximum(support, 1))
    worth = np.where(
        (gain >= _LEAST_GAIN) & (sure > 0.05) & (support >= 2), sure * np.sqrt(support), 0
    )
    chosen: list[Aligned] = []
    partners: Counter[tuple[int, int]] = Counter()
    for _ in range(MOST_ALIGNED):
        x, y = np.unravel_index(np.argmax(worth), worth.shape)
        if worth[x, y] <= 0:
            break
        chosen.append(Aligned(paths[0][x], paths[1][y], float(gain[x, y])))
        partners.update([(0, int(x)), (1, int(y))])
        # Paths that have no partner yet go first.
        worth[x, :] *= 0.5 * (partners[0, int(x)] < _PARTNERS)
        worth[:, y] *= 0.5 * (partners[1, int(y)] < _PARTNERS)
        worth[x, y] = 0
    return chosen


def _commonest(side: Side) -> list[Path]:
    return sorted(side.paths, key=lambda path: -side.column(path).present.sum())[:_PATHS]


def _mean_cosines(
    pairs: Pairs, paths: tuple[list[Path], list[Path]], vectors: tuple[Matrix, Matrix]
) -> tuple[Floats, Floats]:
    """For each two paths, the mean cosine over the pairs that have both, and how many those are."""
    count = len(pairs)
    flat, present = [], []
    for side, some, stacked, ends in zip(
        (pairs.left, pairs.right), paths, vectors, (pairs.i, pairs.j), strict=True
    ):
        # One row for each path, holding the vectors of all pairs end to end.
        entries = stacked[(np.arange(len(some))[:, None] * count + ends).ravel()].tocoo()
        places = (entries.row % count).astype(np.int64) * stacked.shape[1] + entries.col
        flat.append((entries.data, entries.row // count, places, len(some)))
        present.append(np.array([side.column(path).present[ends] for path in some], dtype=float))
    used = np.unique(np.concatenate([places for _, _, places, _ in flat]))
    a, b = (
        csr_array((data, (rows, np.searchsorted(used, places))), shape=(size, len(used)))
        for data, rows, places, size in flat
    )
    support = present[0] @ present[1].T
    return (a @ b.T).toarray() / np.maximum(support, 1), support


def _mean(scores: Floats) -> float:
    known = scores[np.isfinite(scores)]
    return float(known.mean()) if len(known) else 0.0
