"""An outcome, held against the gold."""

from collections import defaultdict
from statistics import mean
from typing import NamedTuple


class Score(NamedTuple):
    """With no gold pairs, there is no F1, precision or recall."""

    f1: float | None = None
    precision: float | None = None
    recall: float | None = None
    links: int | None = None
    gold_among_candidates: float | None = None
    requests: int | None = None
    rows: int | None = None


def score(task, outcome):
    """A run that failed has no outcome, and no figures."""
    if not outcome:
        return Score()
    precision = recall = f1 = None
    if task.job == "resolve":
        precision, recall, f1 = identity_scores(task, identity_sets(task.starts, outcome.pairs))
    elif task.gold:
        found = task.evaluate(outcome.pairs)
        precision, recall, f1 = found.precision, found.recall, found.f1
    cost = outcome.requests, outcome.rows
    return Score(f1, precision, recall, len(outcome.pairs), outcome.gold_among_candidates, *cost)


def identity_sets(starts, pairs):
    found = {start: {start} for start in starts}
    for start, iri in pairs:
        found[start].add(iri)
    return found


def identity_scores(task, by_start):
    """Precision, recall and F1, as means over the starts."""
    thing_of, things = dict(task.gold), defaultdict(set)
    for iri, thing in task.gold:
        things[thing].add(iri)
    scores = []
    for start, found in by_start.items():
        judged, true = found & thing_of.keys(), things[thing_of[start]]
        right = len(judged & true)
        scores.append(
            (right / len(judged), right / len(true), 2 * right / (len(judged) + len(true)))
        )
    return map(mean, zip(*scores, strict=True))
