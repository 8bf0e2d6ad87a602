"""Self-training lifted from one object to a class: seed, align, learn, relabel, and again."""

from dataclasses import dataclass

import numpy as np

from sparqlcoref.deciding.assignment import (
    ONE_TO_ONE,
    Cardinality,
    assign,
    estimate_cut,
    infer_cardinality,
)
from sparqlcoref.judging.pairs import Pairs
from sparqlcoref.judging.regression import LinearClassifier, choose_measures, similarities
from sparqlcoref.judging.scoring import DOUBTFUL, THRESHOLD, Scores
from sparqlcoref.judging.seeds import find_seeds, whole_similarity
from sparqlcoref.model.results import Weight
from sparqlcoref.values.vectors import Floats, Mask

LEAST_SEEDS = 8  # With fewer, a property that agrees by chance looks as good as a key.
_ROUNDS = 6
_ALIGNMENTS = 2  # The second sees the harder pairs too. After it the paths no longer change.
_FAR_BEHIND = 0.6  # Of the seed's score: a runner-up that cannot be a duplicate of it.


@dataclass
class Training:
    """The model's 0 is the estimated cut. `found` are the training pairs' similarities."""

    model: LinearClassifier
    limits: Cardinality
    seeds: int
    found: Floats


def train(
    pairs: Pairs, same: Mask, different: Mask, limits: Cardinality | None, rounds: int = _ROUNDS
) -> Training | None:
    """A model, or None if the pairs hold too few sure matches to learn from.

    `same` and `different` are known beforehand. Without `limits`, they are inferred.
    """
    if not len(pairs):
        return None
    scores = whole_similarity(pairs)
    positive = (find_seeds(pairs, scores) | same) & ~different
    seeded, seeds = positive, int(positive.sum())
    if seeds < LEAST_SEEDS:
        return None
    unlikely = scores < _FAR_BEHIND * np.median(scores[positive])
    current = limits or ONE_TO_ONE
    for round_ in range(rounds):
        if round_ < _ALIGNMENTS:
            measures = choose_measures(pairs, positive)
            if not measures:
                return None
            found = similarities(measures, pairs)
        negative = (runners_up(pairs, positive, current, unlikely) | different) & ~positive
        if negative.sum() < positive.sum():
            # Where look-ups find nothing but the right answer, chance pairs stand in.
            chance = pairs[positive].shuffled()
            wrong = similarities(measures, chance[~chance.among(pairs[positive].iris)])
            padding = np.zeros(len(wrong), dtype=bool)
            labels = np.concatenate([positive, padding]), np.concatenate([negative, ~padding])
            model = LinearClassifier.fit(measures, np.vstack([found, wrong]), *labels)
        else:
            model = LinearClassifier.fit(measures, found, positive, negative)
        scores = np.where(different, -np.inf, model.log_odds(found))
        # Once duplicates are allowed, runners-up stop being negatives and the model cannot object.
        # Duplicates are no negatives even where the user wants only one of them linked.
        if round_ == 1:
            inferred = infer_cardinality(pairs, scores, seeded)
            current = Cardinality(
                current.one_target and inferred.one_target,
                current.one_source and inferred.one_source,
            )
        unlikely = scores < 0
        cut = estimate_cut(pairs, scores, current)
        relabelled = (assign(pairs.i, pairs.j, scores, current) & (scores > max(cut, 0))) | same
        if relabelled.sum() >= LEAST_SEEDS:
            positive = relabelled
    model.bias -= cut
    return Training(model, limits or current, seeds, found)


def runners_up(pairs: Pairs, positive: Mask, limits: Cardinality, unlikely: Mask) -> Mask:
    """Pairs that share an end with a match. Where that end may have more, only the unlikely ones."""
    shares = [np.isin(ends, ends[positive]) for ends in (pairs.i, pairs.j)]
    rivals: Mask = (shares[0] & (unlikely | limits.one_target)) | (
        shares[1] & (unlikely | limits.one_source)
    )
    return rivals


class LearntScorer:
    threshold, doubtful = THRESHOLD, DOUBTFUL

    def __init__(self, training: Training, trained_on: Pairs | None) -> None:
        self._model = training.model
        self._known = (trained_on, training.found) if trained_on else None

    def score(self, pairs: Pairs) -> Scores:
        known, self._known = self._known, None
        found = (
            known[1] if known and known[0] is pairs else similarities(self._model.measures, pairs)
        )
        return Scores(
            self._model.log_odds(found), lambda some: self._model.explain(pairs[some], found[some])
        )

    def weights(self) -> tuple[Weight, ...]:
        return self._model.summary()
