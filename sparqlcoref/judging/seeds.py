"""Pairs that are sure enough to learn from, where nobody has given any."""

import numpy as np

from sparqlcoref.judging.measures import Trigrams
from sparqlcoref.judging.pairs import Pairs, best_other
from sparqlcoref.judging.verification import verify
from sparqlcoref.values.vectors import Floats, Mask

_MOST = 400  # Of the best pairs, which are checked one by one.
_WIDE = 0.6  # A runner-up with less than this share of the score is far behind.
_LEAST_SHARE = 0.12  # Of the best pairs. Fewer pass by chance between sets that share nothing.


def whole_similarity(pairs: Pairs) -> Floats:
    """The cosine of all that is said about the two, which needs no alignment."""
    if not len(pairs):
        return np.zeros(0)
    return np.nan_to_num(Trigrams(tuple(pairs.left.paths), tuple(pairs.right.paths), pairs)(pairs))


def find_seeds(pairs: Pairs, scores: Floats) -> Mask:
    """Of the better half of the mutual best matches, those that hold up on their own.

    Somebody is always somebody's best match, so a pair must also pass verification, or lead by a
    wide margin with nothing against it.
    """
    rivals = best_other(pairs.i, scores, 0), best_other(pairs.j, scores, 0)
    nearer, further = np.maximum(*rivals), np.minimum(*rivals)
    mutual = np.flatnonzero((scores >= nearer) & (scores > 0))
    ranked = mutual[np.argsort((further / 2 - scores)[mutual], kind="stable")]
    best = ranked[: min(max(len(ranked) // 2, 20), _MOST)]
    seeds = np.zeros(len(pairs), dtype=bool)
    for n in best:
        judgement = verify(pairs.left.clues(pairs.i[n]), pairs.right.clues(pairs.j[n]))
        # One side may hold duplicates, so agreeing names need a lead on the other side only.
        wide = (further if judgement.anchored else nearer)[n] < _WIDE * scores[n]
        seeds[n] = judgement.accepted or (
            wide and judgement.score >= 0 and not judgement.contradiction
        )
    return seeds if seeds.sum() >= _LEAST_SHARE * len(best) else np.zeros_like(seeds)
