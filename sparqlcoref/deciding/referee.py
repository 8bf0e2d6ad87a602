"""Deciding while the judge learns: which pairs are rivals, and which of them win."""

import numpy as np
from scipy.special import expit

from sparqlcoref.deciding.assignment import after_rivalry, assign, without_duplicate_rivals
from sparqlcoref.deciding.cardinality import ONE_TO_ONE, Cardinality
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.priors import COMMON, SOME, WORTH_IN_SEEDS
from sparqlcoref.judging.scoring import THRESHOLD, Scores
from sparqlcoref.values.vectors import Floats


class CardinalityReferee:
    """Starts from `widest`, and lets an end have several links once the data shows duplicates."""

    def __init__(self, widest: Cardinality = ONE_TO_ONE) -> None:
        self.cardinality = widest

    def probabilities(self, pairs: Pairs, scores: Scores) -> Floats:
        assert scores.strength is not None
        assert scores.flawless is not None
        j = without_duplicate_rivals(pairs.j, scores.strength, scores.flawless, scores.outline)
        return after_rivalry(pairs.i, j, scores.log_odds, scores.strength, self.cardinality)

    def vacancy(self, pairs: Pairs, probabilities: Floats) -> float:
        total = 0.0
        for ends, side, single in zip(
            (pairs.i, pairs.j), (pairs.left, pairs.right), self.cardinality, strict=True
        ):
            if single:
                matched = np.minimum(np.bincount(ends, probabilities), 1).sum()
                total += np.log(1 - (matched + WORTH_IN_SEEDS / 2) / (len(side) + WORTH_IN_SEEDS))
        return float(total)

    def observe(self, pairs: Pairs, scores: Scores) -> None:
        """An end has duplicates if its links often have an unclaimed rival that is about as good.

        A rival that shares nothing but the name may as well be a namesake, and shows nothing.
        """
        strength = scores.strength
        assert strength is not None
        assert scores.borne_out is not None
        good = expit(scores.log_odds) >= THRESHOLD
        links = assign(pairs.i, pairs.j, strength, ONE_TO_ONE) & good
        if not links.any():
            return
        good &= scores.borne_out & (strength > np.median(strength[links]) / 2)
        single = []
        for own, other in ((pairs.i, pairs.j), (pairs.j, pairs.i)):
            spare = good & np.isin(own, own[links]) & ~np.isin(other, other[links])
            is_usual = len(np.unique(own[spare])) > max(COMMON / 2 * links.sum(), 2)
            # Among very few links, several rivals that are all but certain show it too.
            certain = spare & (expit(scores.log_odds) >= 1 - SOME)
            is_plain = certain.sum() > 1 and len(np.unique(own[certain])) > COMMON * links.sum()
            single.append(not (is_usual or is_plain))
        self.cardinality = Cardinality(
            *(a and bool(b) for a, b in zip(self.cardinality, single, strict=True))
        )
