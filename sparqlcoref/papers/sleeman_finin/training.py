"""Sleeman and Finin's classifier (§4): a linear SVM on comparisons of two people's properties."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from sparqlcoref.describing.readings import position_reading
from sparqlcoref.identity.axioms import identifying_value
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.comparison.seeds import whole_similarity
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Path
from sparqlcoref.model.vocabulary import KNOWS, TITLES
from sparqlcoref.papers.sleeman_finin.classifier import LinearClassifier
from sparqlcoref.papers.sleeman_finin.similarities import Closeness, Similarity, measured
from sparqlcoref.values.strings import dice, edit_similarity
from sparqlcoref.values.text import is_placeholder, normalise
from sparqlcoref.values.vectors import Floats, Mask

LEAST_LABELS = 10
_PROPERTIES = 25
_VALUES = 5


class _OnValues(Similarity):
    """The best of a function on each two values."""

    @staticmethod
    def between(a: str, b: str) -> float:
        raise NotImplementedError

    def __call__(self, pairs: Pairs) -> Floats:
        a, b = pairs.left.column(*self.left).values, pairs.right.column(*self.right).values
        return np.array(
            [
                max(
                    (self.between(x, y) for x, y in product(a[i][:_VALUES], b[j][:_VALUES])),
                    default=np.nan,
                )
                for i, j in zip(pairs.i.tolist(), pairs.j.tolist(), strict=True)
            ]
        )


class Levenshtein(_OnValues):
    between = staticmethod(edit_similarity)


class Dice(_OnValues):
    between = staticmethod(dice)


class PartialMatch(_OnValues):
    """Whether a word of one value is a word of the other."""

    @staticmethod
    def between(a: str, b: str) -> float:
        return float(not set(a.split()).isdisjoint(b.split()))


class CrossPropertyMatch(Similarity):
    """The share of words that both have, under different properties: a nick within a name."""

    def __call__(self, pairs: Pairs) -> Floats:
        def words(side: Side, n: int) -> dict[str, Path]:
            return {
                w: p
                for p in self.left
                for value in side.column(p).values[n]
                for w in value.split()
                if len(w) > 2
            }

        left = {i: words(pairs.left, i) for i in set(pairs.i.tolist())}
        right = {j: words(pairs.right, j) for j in set(pairs.j.tolist())}
        ends = (
            (left[i], right[j]) for i, j in zip(pairs.i.tolist(), pairs.j.tolist(), strict=True)
        )
        return np.array(
            [min(sum(a[w] != b[w] for w in a.keys() & b.keys()) / 2, 1) for a, b in ends]
        )


class _Overlap(Similarity):
    """How much of the smaller of two sets is shared."""

    def members(self, entity: Entity) -> set[object]:
        raise NotImplementedError

    def __call__(self, pairs: Pairs) -> Floats:
        sets = {e.iri: self.members(e) for side in (pairs.left, pairs.right) for e in side.entities}
        ends = ((sets[a], sets[b]) for a, b in pairs.iris)
        return np.array([len(a & b) / min(len(a), len(b)) if a and b else np.nan for a, b in ends])


class SharedIdentifier(_Overlap):
    """Whether they share a value of an inverse functional property."""

    def members(self, entity: Entity) -> set[object]:
        values = ((p[0], v) for p in self.left for v in entity.values.get(p, ()))
        return {key for pair in values if not is_placeholder((key := identifying_value(*pair))[1])}

    def __call__(self, pairs: Pairs) -> Floats:
        return np.ceil(super().__call__(pairs))


class Acquaintances(_Overlap):
    """Acquaintances by IRI, or by name, since most are blank nodes."""

    def members(self, entity: Entity) -> set[object]:
        names = (
            v for p in TITLES for v in entity.values.get((KNOWS, p), ()) if isinstance(v, Literal)
        )
        return {normalise(name.value) for name in names} or set(entity.objects([KNOWS]))


def train_svm(
    pairs: Pairs, same: Mask, different: Mask, is_identifying: Callable[[str], float]
) -> LinearClassifier | None:
    """A classifier, or None with too few labels.

    Rules and seeds seldom say who is different, so the matches' far less similar runners-up and
    chance pairs stand in.
    """
    if same.sum() < LEAST_LABELS:
        return None
    measures = _features(pairs, is_identifying)
    scores = whole_similarity(pairs)
    runners_up = np.isin(pairs.i, pairs.i[same]) | np.isin(pairs.j, pairs.j[same])
    negative = ((runners_up & (scores < np.median(scores[same]) / 2)) | different) & ~same
    chance = pairs[same].shuffled()
    chance = chance[(chance.i != chance.j) & ~chance.among(pairs[same].iris)]
    found = np.vstack([measured(measures, some) for some in (pairs[same], pairs[negative], chance)])
    return LinearClassifier.fit(measures, found, np.arange(len(found)) < same.sum())


def _features(pairs: Pairs, is_identifying: Callable[[str], float]) -> list[Similarity]:
    side = pairs.left
    where = position_reading(side.profiles)
    own: Sequence[Path] = [p for p in side.paths if len(p) == 1 and not p[0].startswith("^")]
    identifying = tuple(path for path in own if is_identifying(path[0]))
    compared = [
        p for p in own if p != (KNOWS,) and p not in where.all_paths and p not in identifying
    ]
    compared = sorted(compared, key=lambda path: -side.column(path).present.sum())[:_PROPERTIES]
    measures: list[Similarity] = [
        kind((path,), (path,), pairs)
        for path in compared
        for kind in (Levenshtein, Dice, PartialMatch)
    ]
    everything = (*compared, *identifying)
    return [
        *measures,
        CrossPropertyMatch(everything, everything, pairs),
        SharedIdentifier(identifying, identifying, pairs),
        Acquaintances(((KNOWS,),), ((KNOWS,),), pairs),
        Closeness(where, where, pairs),
    ]
