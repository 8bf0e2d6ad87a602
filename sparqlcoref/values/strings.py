"""String measures, each from 0 to 1, on normalised text."""

from collections import Counter
from collections.abc import Iterable
from math import log, sqrt

from rapidfuzz.distance import JaroWinkler, Levenshtein

_CLOSE_WORDS = 0.9  # Cohen, Ravikumar and Fienberg's threshold for soft TF-IDF.


def edit_similarity(a: str, b: str) -> float:
    """One less the Levenshtein distance over the longer length."""
    return Levenshtein.normalized_similarity(a, b)


def jaccard(a: str, b: str) -> float:
    """Shared words over all words."""
    first, second = set(a.split()), set(b.split())
    return len(first & second) / len(first | second) if first or second else 0.0


def dice(a: str, b: str) -> float:
    """Dice's coefficient on character bigrams (Sleeman and Finin, equation 1).

    >>> dice("night", "nacht")
    0.25
    """
    if a == b:
        return float(bool(a))
    first, second = ({text[i : i + 2] for i in range(len(text) - 1)} for text in (a, b))
    return 2 * len(first & second) / (len(first) + len(second)) if first and second else 0.0


class JaroWinklerTfidf:
    """Soft TF-IDF (Cohen et al. 2003): a cosine in which nearly equal words count as equal."""

    def __init__(self, corpus: Iterable[str]) -> None:
        texts = list(corpus)
        self._size = len(texts) + 1
        self._frequency = Counter(word for text in texts for word in set(text.split()))
        self._vectors: dict[str, dict[str, float]] = {}

    def __call__(self, a: str, b: str) -> float:
        if a == b:
            return float(bool(a))
        second, total = self._vector(b), 0.0
        for word, weight in self._vector(a).items():
            scored = ((JaroWinkler.similarity(word, other), other) for other in second)
            closeness, closest = max(scored, default=(0.0, ""))
            if closeness >= _CLOSE_WORDS:
                total += weight * second[closest] * closeness
        return min(total, 1.0)

    def _vector(self, text: str) -> dict[str, float]:
        if text not in self._vectors:
            weights = {
                word: log(count + 1) * log(1 + self._size / (1 + self._frequency[word]))
                for word, count in Counter(text.split()).items()
            }
            length = sqrt(sum(weight**2 for weight in weights.values()))
            self._vectors[text] = {word: weight / length for word, weight in weights.items()}
        return self._vectors[text]
