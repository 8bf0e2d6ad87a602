"""Which pairs to ask a person about first: those whose answers would teach most.

This is uncertainty sampling weighted by density (Settles and Craven 2008). An answer settles its own
pair, and moves the model's estimate for all pairs that agree and clash in the same fields.
"""

from collections import defaultdict
from collections.abc import Hashable
from heapq import heapify, heappop, heappush

from sparqlcoref.model.evidence import Kind
from sparqlcoref.model.results import Link, Result, Status
from sparqlcoref.model.terms import Pair

_MOST = 200
_LEAST_GAIN = 0.02  # Of a link.
_ANSWERS_THAT_SETTLE = 10  # As many as a prior of the model counts for.


def most_instructive(result: Result) -> list[Pair]:
    """The undecided pairs, by how many wrong statuses an answer is expected to mend."""
    groups: dict[Hashable, list[tuple[float, Pair]]] = defaultdict(list)
    decided = {decision.source for decision in result.decisions}
    for link in result.links:
        if link.source not in decided and all(e.kind is not Kind.DECISION for e in link.evidence):
            error = 1 - link.confidence if link.status is Status.ACCEPTED else link.confidence
            groups[_pattern(link)].append((error, (link.source, link.target)))
    for one in result.unlinked:
        if one.candidate and one.source not in decided:
            groups[one.source].append((one.confidence, (one.source, one.candidate)))
    waiting = [sorted(group) for group in groups.values()]
    doubts = [sum(error for error, _ in group) for group in waiting]

    def offer(n: int, asked: int) -> tuple[float, int, int]:
        error = waiting[n][-1][0]
        return -error - (doubts[n] - error) / (_ANSWERS_THAT_SETTLE + asked), n, asked

    heapify(queue := [offer(n, 0) for n in range(len(waiting))])
    chosen: list[Pair] = []
    while queue and len(chosen) < _MOST and -queue[0][0] >= _LEAST_GAIN:
        _, n, asked = heappop(queue)
        error, pair = waiting[n].pop()
        doubts[n] = (doubts[n] - error) * (1 - 1 / (_ANSWERS_THAT_SETTLE + asked))
        chosen.append(pair)
        if waiting[n]:
            heappush(queue, offer(n, asked + 1))
    return chosen


def _pattern(link: Link) -> Hashable:
    """Pairs that only lose to a rival teach nothing about each other."""
    if any(evidence.kind is Kind.RIVAL for evidence in link.evidence):
        return link.source
    return frozenset(
        (e.kind, e.left_property, e.left_value == e.right_value) for e in link.evidence
    )
