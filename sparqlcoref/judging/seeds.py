"""Pairs that are likely enough to show which properties correspond, before there is a judge."""

import numpy as np

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.judging.pairs import Pairs, best_other
from sparqlcoref.judging.similarities import Trigrams
from sparqlcoref.values.vectors import Floats, Mask


def whole_similarity(pairs: Pairs) -> Floats:
    """The cosine of all that is said about the two, which needs no alignment."""
    if not (len(pairs) and pairs.left.paths and pairs.right.paths):
        return np.zeros(len(pairs))
    return np.nan_to_num(Trigrams(tuple(pairs.left.paths), tuple(pairs.right.paths), pairs)(pairs))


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
