"""The alignment of classes and properties that the links of a run bear out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from sparqlcoref.describing.captions import IDLE_CLASSES
from sparqlcoref.jobs.link.propagation.pool import Pool
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.relations.estimation import Estimate
from sparqlcoref.judging.scoring import THRESHOLD
from sparqlcoref.model.evidence import Kind
from sparqlcoref.model.results import Correspondence, Link
from sparqlcoref.values.joins import codes_of, ends_of

_LEAST_LINKS = 2  # One may be chance.
_LEAST_SHARE = 0.2  # In one direction at least, since one of the two may be much the wider.


def correspondences(
    pool: Pool, estimate: Estimate, accepted: Sequence[Link]
) -> tuple[Correspondence, ...]:
    """Classes first, and each kind by how many links show it."""
    fields = pool.model.fields
    found = *_classes(pool, accepted), *_attributes(fields, accepted), *_relations(pool, estimate)
    distinct = {(one.source, one.target): one for one in found}
    shown = (one for one in distinct.values() if one.links >= _LEAST_LINKS)
    return tuple(sorted(shown, key=lambda one: (one.kind, -one.links, one.source, one.target)))


def _classes(pool: Pool, accepted: Sequence[Link]) -> Iterator[Correspondence]:
    left, right = pool.left, pool.right
    types = [
        (left.nodes[left.number[x.source]].types, right.nodes[right.number[x.target]].types)
        for x in accepted
        if (x.source, x.target) in pool.position
    ]
    theirs = Counter(cls for _, classes in types for cls in classes)
    met: dict[str, list[list[str]]] = defaultdict(list)
    for ours, classes in types:
        for cls in set(ours) - IDLE_CLASSES:
            met[cls].append([other for other in classes if other not in IDLE_CLASSES])
    for cls, counterparts in met.items():
        for other, count in _covering(counterparts, theirs):
            yield _found(
                "class", cls, other, count, count / len(counterparts), count / theirs[other]
            )


def _covering(things: list[list[str]], sizes: Counter[str]) -> Iterator[tuple[str, int]]:
    """The classes that best fit the things, each with how many it has. A thing may have dozens."""
    counts, rest = Counter(cls for classes in things for cls in classes), things
    while left := Counter(cls for classes in rest for cls in classes):
        best = max(sorted(left), key=lambda cls: left[cls] / (len(things) + sizes[cls]))
        if counts[best] < _LEAST_SHARE * min(len(things), sizes[best]):
            return
        yield best, counts[best]
        rest = [classes for classes in rest if best not in classes]


def _attributes(fields: Sequence[Field], accepted: Sequence[Link]) -> Iterator[Correspondence]:
    """The evidence names properties for people to read, so the fields give their IRIs."""
    ours, theirs = (
        {r.name_of((path,)): path[0] for r in readings for path in r.all_paths if len(path) == 1}
        for readings in ([f.left for f in fields], [f.right for f in fields])
    )
    said = Counter(
        (ours[e.left_property], theirs[e.right_property], e.kind is Kind.AGREEMENT)
        for link in accepted
        for e in link.evidence
        if e.left_property in ours and e.right_property in theirs
    )
    compared = [Counter[str](), Counter[str]()]
    for (p, q, _), count in said.items():
        compared[0][p] += count
        compared[1][q] += count
    for (p, q, agrees), count in said.items():
        if agrees and count >= _LEAST_SHARE * compared[0][p]:
            yield _found("property", p, q, count, count / compared[0][p], count / compared[1][q])


def _relations(pool: Pool, estimate: Estimate) -> Iterator[Correspondence]:
    """Each is given in the direction of the source's property."""
    alignment, (left, right) = estimate.support.alignment, estimate.graphs
    squares, _, beliefs = estimate.support.agreements
    is_link = (estimate.beliefs.linked[squares.pair] >= THRESHOLD) & (beliefs > 0)
    is_link &= estimate.candidates.are_members[squares.pair]
    p, q = left.relation[squares.left[is_link]], right.relation[squares.right[is_link]]
    turned, ours, theirs = p % 2, pool.left.relations, pool.right.relations
    shown = np.unique([codes_of(p ^ turned, q ^ turned), squares.pair[is_link]], axis=1)[0]
    codes, counts = np.unique(shown, return_counts=True)
    p, q = ends_of(codes)
    # An edge between a source and an outsider is counted from the source's end, whichever that is.
    shares = np.maximum(alignment.shares(p, q), alignment.shares(p ^ 1, q ^ 1)).T
    for a, b, count, (of_source, of_target) in zip(p, q, counts, shares, strict=True):
        if max(of_source, of_target) >= _LEAST_SHARE:
            yield _found("property", ours[a], theirs[b], count, of_source, of_target)


def _found(
    kind: str, source: str, target: str, count: int, of_source: float, of_target: float
) -> Correspondence:
    shares = (round(min(float(share), 1), 2) for share in (of_source, of_target))
    return Correspondence(kind, source, target, int(count), *shares)
