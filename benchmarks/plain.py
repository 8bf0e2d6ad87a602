"""The plain matcher, a floor for every task: a record is one text, and a cosine of a half is a match."""

from collections import defaultdict
from functools import cache

import numpy as np
import pyoxigraph as ox
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.neighbors import NearestNeighbors

from benchmarks.files import is_rdf, rows_of
from benchmarks.records import statements
from sparqlcoref.values.text import normalise, readable_name

_CUT = 0.5
_MOST_RECORDS = 20_000  # Average linkage holds the square of them in memory.


def _records(file, cls):
    """Each member's own literals, or else its IRI's words."""
    if not is_rdf(file):
        return {iri: " ".join(row.values()) for iri, row in rows_of(file).items()}
    literals, members = defaultdict(list), []
    for subject, _, value in statements(file):
        if isinstance(value, ox.Literal):
            literals[subject].append(value.value)
        elif value.value == cls:
            members.append(subject)
    return {iri: " ".join(literals[iri]) or readable_name(iri) for iri in members}


def _vectors(records):
    trigrams = TfidfVectorizer(
        analyzer="char_wb", ngram_range=(3, 3), preprocessor=normalise, sublinear_tf=True
    )
    return trigrams.fit_transform(records)


def _linked(sources, targets):
    vectors, iris = _vectors([*sources.values(), *targets.values()]), list(targets)
    index = NearestNeighbors(n_neighbors=1, metric="cosine").fit(vectors[len(sources) :])
    gaps, nearest = (found[:, 0] for found in index.kneighbors(vectors[: len(sources)]))
    return [
        (a, iris[b]) for a, b, gap in zip(sources, nearest, gaps, strict=True) if gap <= 1 - _CUT
    ]


def _clustered(records):
    """By average linkage, within each group that close pairs connect."""
    vectors, iris = _vectors(records.values()), np.array(list(records))
    index = NearestNeighbors(radius=1 - _CUT, metric="cosine").fit(vectors)
    groups = connected_components(index.radius_neighbors_graph())[1]
    for members in (np.flatnonzero(groups == n) for n in np.flatnonzero(np.bincount(groups) > 1)):
        gaps = np.maximum(1 - (vectors[members] @ vectors[members].T).toarray(), 0)
        labels = fcluster(linkage(squareform(gaps, checks=False), "average"), 1 - _CUT, "distance")
        for label in np.flatnonzero(np.bincount(labels) > 1):
            first, *others = iris[members[labels == label]].tolist()
            yield from ((first, other) for other in others)


@cache
def plain_f1(task):
    """None for a table that is too large to cluster."""
    if task.job == "dedupe":
        records = _records(task.data, task.settings["class"])
        return task.f1(list(_clustered(records))) if len(records) <= _MOST_RECORDS else None
    sides = (_records(getattr(task, x), task.classes[f"{x}_class"]) for x in ("source", "target"))
    return task.f1(_linked(*sides))
