"""Pairs that are likely enough to show which properties correspond, before there is a match model."""

import numpy as np

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.judging.comparison.pairs import Pairs, best_other
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask, Weighting, components, paired_dot

_CROWD, _CROWD_SHARE = 10, 0.01  # Copies of one record, from which they distort the frequencies.


def whole_similarity(pairs: Pairs) -> Floats:
    """The TF-IDF cosine of the trigrams of all that is said about the two, which needs no alignment."""
    if not (len(pairs) and pairs.left.paths and pairs.right.paths):
        return np.zeros(len(pairs))
    if pairs.left is pairs.right:  # It learns from few of its records.
        pairs = pairs.alone()
        counts = pairs.left.trigrams()
        vectors = Weighting(counts, counts)(counts)
        return paired_dot(vectors, vectors, pairs.i, pairs.j).astype(np.float64)
    left, right = pairs.left.trigrams(), pairs.right.trigrams()
    weighted = Weighting(left, right)
    return paired_dot(weighted(left), weighted(right), pairs.i, pairs.j).astype(np.float64)


def likely_matches(pairs: Pairs) -> Mask:
    """The mutual best matches; of many, those that lead their rivals by most."""
    scores = whole_similarity(pairs)
    rivals = best_other(pairs.i, scores, 0), best_other(pairs.j, scores, 0)
    mutual = np.flatnonzero(scores >= np.maximum(*rivals))
    # One side may hold duplicates, so the lead is taken on the side where it is larger.
    ranked = mutual[np.argsort((np.minimum(*rivals) / 2 - scores)[mutual], kind="stable")]
    likely = np.zeros(len(pairs), dtype=bool)
    likely[ranked[: min(max(len(ranked) // 2, SAMPLE // 10), SAMPLE)]] = True
    return likely


def shares_of_things(pairs: Pairs, levels: Indices) -> Floats | None:
    """What part of a thing each entity counts as, or None if no thing has a crowd of entities.

    A supplier on a quarter of a table's rows would make its own name and address look commonplace.
    """
    if pairs.left is not pairs.right:
        return None
    agreeing = (levels <= Level.NEAR).sum(axis=1)
    same = pairs[
        (agreeing == (levels != Level.MISSING).sum(axis=1)) & (agreeing > levels.shape[1] / 2)
    ]
    size = len(same.left)
    things = components(same.i, same.j, size)
    sizes = np.bincount(things)[things]
    is_crowd = sizes > max(_CROWD, _CROWD_SHARE * size)
    return np.where(is_crowd, 1 / sizes, 1) if is_crowd.any() else None
