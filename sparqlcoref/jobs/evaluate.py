"""Scoring links against a gold standard."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import combinations
from urllib.parse import unquote

from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.jobs.given import Links, pairs_in
from sparqlcoref.model.errors import DataError
from sparqlcoref.model.results import Evaluation
from sparqlcoref.model.terms import Pair
from sparqlcoref.sources.files.tables import row_iri


def evaluate(
    links: Links,
    gold: Links,
    *,
    partial: bool = False,
    closure: bool = False,
) -> Evaluation:
    """Precision, recall and F1 over pairs, whichever way round each is written.

    With `partial`, a link counts only if one of its ends occurs in the gold. With `closure`, both
    sides are closed transitively first, which is how clusters are compared. The gold may name
    rows of tables by their bare ids. Either may be pairs, a result or the path of a file.

    >>> evaluate([("a", "x"), ("b", "y")], [("x", "a")]).precision
    0.5
    """
    found = pairs_in(links)
    expected = _with_iris(pairs_in(gold), found)
    if not expected:
        raise DataError("The gold standard holds no links.")
    if closure:
        found, expected = _closed(found), _closed(expected)
    if partial:
        judged = {iri for pair in expected for iri in pair}
        found = [pair for pair in found if not judged.isdisjoint(pair)]
    ours, theirs = ({frozenset(pair): pair for pair in pairs} for pairs in (found, expected))
    return Evaluation(
        correct=len(ours.keys() & theirs.keys()),
        wrong=tuple(sorted(ours[key] for key in ours.keys() - theirs.keys())),
        missed=tuple(sorted(theirs[key] for key in theirs.keys() - ours.keys())),
    )


def _closed(pairs: Iterable[Pair]) -> list[Pair]:
    clusters = Clusters([], [], [])
    for a, b in pairs:
        clusters.join(a, b)
    return [pair for group in clusters.groups() for pair in combinations(group, 2)]


def _with_iris(gold: list[Pair], links: list[Pair]) -> list[Pair]:
    """The gold with each column of bare ids given the base that makes most of its pairs links."""
    if not gold or not links or not set(links).isdisjoint(gold):
        return gold
    by_id: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for a, b in links:
        for one, other in ((a, b), (b, a)):
            for base, rest in _splits(one):
                by_id[rest].append((base, other))
    votes = Counter(
        (base, other_base)
        for a, b in gold
        for base, other in by_id.get(a, ())
        for other_base, rest in _splits(other)
        if rest == b
    )
    if not votes:
        return gold
    left, right = min(votes, key=lambda bases: (-votes[bases], bases))
    return [(row_iri(left, a) if left else a, row_iri(right, b) if right else b) for a, b in gold]


def _splits(iri: str) -> Collection[tuple[str, str]]:
    """The ways to read an IRI as a base and an id. With an empty base, it is its own id."""
    cuts = (n + 1 for n, character in enumerate(iri) if character in "/#:=_-")
    return [("", iri), *((iri[:cut], unquote(iri[cut:])) for cut in cuts)]
