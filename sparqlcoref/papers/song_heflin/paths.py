"""Song and Heflin's bag-of-paths comparison (Algorithms 2 and 3), with their preselection (§6)."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import JaroWinkler

from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.evidence import compared
from sparqlcoref.judging.scoring import Scores, as_log_odds
from sparqlcoref.model.evidence import Evidence, clip
from sparqlcoref.model.options import PathOptions
from sparqlcoref.model.prefixes import expand, show_path
from sparqlcoref.model.results import Weight
from sparqlcoref.model.terms import Literal, Pair, Path, Term, is_iri, shown
from sparqlcoref.papers.song_heflin.comparability import entailed, learnt_mapping
from sparqlcoref.papers.song_heflin.neighbourhoods import Neighbourhoods, Walk
from sparqlcoref.sources.store import Store
from sparqlcoref.values.strings import JaroWinklerTfidf, edit_similarity, jaccard
from sparqlcoref.values.text import normalise
from sparqlcoref.values.vectors import Indices, Mask

THRESHOLD = 0.7  # The paper's best on two of its four sets.
PRESELECTION = 0.4

Similarity = Callable[[str, str], float]
Bag = Mapping[Path, Sequence[tuple[Walk, float]]]
"""An instance's paths, with their weights, by their predicates."""


class Match(NamedTuple):
    """A path of the first instance, and the comparable path of the second that fits it best."""

    mine: Walk
    theirs: Walk
    score: float
    weight: float


def compare(
    a: Bag,
    b: Bag,
    comparable: Callable[[Path, Path], bool],
    similarity: Similarity,
    all_nodes: bool,
) -> list[Match]:
    """Algorithm 2, or 3 with `all_nodes`.

    The world is open: a path with nothing comparable, or one that ends in an IRI and matches
    nothing, counts neither for nor against.
    """

    def fit(m: Walk, n: Walk) -> float:
        scores = [
            similarity(shown(x), shown(y)) if isinstance(x, Literal) else float(x == y)
            for x, y in list(zip(m.nodes, n.nodes, strict=True))[0 if all_nodes else -1 :]
            if (is_iri(x) and is_iri(y)) or (isinstance(x, Literal) and isinstance(y, Literal))
        ]
        return sum(scores) / len(scores) if scores else 0.0

    matches = []
    for predicates, mine in a.items():
        theirs = [
            found for other, some in b.items() if comparable(predicates, other) for found in some
        ]
        by_end: dict[Term, list[tuple[Walk, float]]] = defaultdict(list)
        for found in theirs:
            by_end[found[0].nodes[-1]].append(found)
        for m, weight in mine:
            is_literal = isinstance(m.nodes[-1], Literal)
            if rivals := theirs if is_literal or all_nodes else by_end.get(m.nodes[-1]):
                score, other_weight, n = max(
                    ((fit(m, n), w, n) for n, w in rivals), key=lambda f: f[:2]
                )
                if score or is_literal:
                    matches.append(Match(m, n, score, (weight + other_weight) / 2))
    return matches


def weighted_average(matches: Sequence[Match]) -> float:
    total = sum(match.weight for match in matches)
    return sum(match.score * match.weight for match in matches) / total if total else 0.0


class PathScorer:
    """`seeds` serve only to learn which predicates are comparable, where nothing else says.

    Discriminabilities are relative to the best predicate seen so far, so a later batch can rescale them.
    """

    threshold, doubtful = THRESHOLD, THRESHOLD - 0.1

    def __init__(
        self, stores: tuple[Store, Store], options: PathOptions, pairs: Pairs, seeds: Mask | None
    ) -> None:
        self._options = options
        self._fetchers = [Neighbourhoods(store, options) for store in stores]
        predicates = {
            s.removeprefix("^") for side in (pairs.left, pairs.right) for p in side.paths for s in p
        }
        self._mapping = {(expand(a), expand(b)) for a, b in options.mapping}
        self._mapping |= entailed(dict.fromkeys(stores), predicates)
        if not self._mapping and seeds is not None and seeds.sum() > 1:
            self._mapping = learnt_mapping(pairs[seeds])
        self._comparable = cache(self._paths_comparable)
        self._similarity: Similarity | None = None
        self._paired: dict[tuple[Path, Path], float] = defaultdict(float)
        self._key: Path | None = None

    def _paths_comparable(self, a: Path, b: Path) -> bool:
        """Equation 14."""
        return len(a) == len(b) and all(
            p.startswith("^") == q.startswith("^")
            and (
                p == q
                or not self._mapping.isdisjoint([(x := p.lstrip("^"), y := q.lstrip("^")), (y, x)])
            )
            for p, q in zip(a, b, strict=True)
        )

    def score(self, pairs: Pairs) -> Scores:
        left, right = (
            self._bags(fetcher, side, ends)
            for fetcher, side, ends in zip(
                self._fetchers, (pairs.left, pairs.right), (pairs.i, pairs.j), strict=True
            )
        )
        if self._similarity is None:
            self._similarity = self._measure([*left.values(), *right.values()])
            self._key = self._most_discriminating(left.values())
        similarity = self._similarity

        def matches(n: int) -> list[Match]:
            a, b = left[pairs.iris[n][0]], right[pairs.iris[n][1]]
            if not self._preselected(a, b):
                return []
            return compare(a, b, self._comparable, similarity, self._options.all_nodes)

        def explain(some: Indices) -> Iterator[tuple[Evidence, ...]]:
            for n in some:
                yield self._evidence(pairs.iris[n], matches(n), pairs.entities(n)[1].source)

        averages = np.array([weighted_average(matches(n)) for n in range(len(pairs))])
        return Scores(as_log_odds(averages), explain)

    def _bags(self, fetcher: Neighbourhoods, side: Side, ends: Indices) -> dict[str, Bag]:
        entities = [side.entities[n] for n in np.unique(ends)]
        walks = fetcher.fetch([entity.iri for entity in entities if is_iri(entity.iri)])
        bags: dict[str, Bag] = {}
        for entity in entities:
            bag: dict[Path, list[tuple[Walk, float]]] = defaultdict(list)
            # A blank node cannot be asked about, so its own literals are its context.
            own = [
                Walk(p, (v,), (1 / len(entity.values),))
                for p, v in entity.facts()
                if len(p) == 1 and isinstance(v, Literal)
            ]
            for walk in walks.get(entity.iri, own):
                if _text(walk.nodes[-1]):
                    bag[walk.predicates].append((walk, fetcher.weight(walk)))
            bags[entity.iri] = bag
        return bags

    def _measure(self, bags: list[Bag]) -> Similarity:
        measure: Similarity = edit_similarity if self._options.measure == "edit" else jaccard
        if self._options.measure == "jaro-winkler-tfidf":
            ends = (walk.nodes[-1] for bag in bags for some in bag.values() for walk, _ in some)
            measure = JaroWinklerTfidf(_text(end) for end in ends if isinstance(end, Literal))
        normal = lru_cache(1 << 16)(normalise)
        return lambda a, b: measure(normal(a), normal(b))

    def _most_discriminating(self, bags: Collection[Bag]) -> Path | None:
        """Equations 15 and 16: of the literal properties that every instance has."""
        everywhere = [
            path
            for path in next(iter(bags), {})
            if len(path) == 1
            and all(path in bag and isinstance(bag[path][0][0].nodes[0], Literal) for bag in bags)
        ]
        return max(
            everywhere, key=lambda p: self._fetchers[0].discriminability.get(p[0], 0), default=None
        )

    def _preselected(self, a: Bag, b: Bag) -> bool:
        if self._key is None:
            return True
        mine = [_text(walk.nodes[0]) for walk, _ in a.get(self._key, ())]
        theirs = [
            _text(w.nodes[0]) for path in b if self._comparable(self._key, path) for w, _ in b[path]
        ]
        return (
            max((JaroWinkler.similarity(x, y) for x in mine for y in theirs), default=1)
            > PRESELECTION
        )

    def _evidence(self, iris: Pair, matches: list[Match], endpoint: str) -> tuple[Evidence, ...]:
        total = sum(match.weight for match in matches) or 1
        evidence = []
        for m, n, score, weight in sorted(matches, key=lambda match: -match.weight)[:8]:
            self._paired[m.predicates, n.predicates] += weight / total
            names = show_path(m.predicates), show_path(n.predicates)
            values = clip(shown(m.nodes[-1])), clip(shown(n.nodes[-1]))
            evidence.append(
                compared(iris, names, values, (2 * score - 1) * weight / total, endpoint)
            )
        return tuple(evidence)

    def weights(self) -> tuple[Weight, ...]:
        """Each pair of paths' share of the weight, over the links that were explained."""
        total = sum(self._paired.values()) or 1
        return tuple(
            Weight(show_path(a), show_path(b), round(share / total, 2))
            for (a, b), share in sorted(self._paired.items(), key=lambda item: -item[1])
            if share / total >= 0.01
        )


def _text(term: Term) -> str:
    return term if isinstance(term, str) else normalise(shown(term))
