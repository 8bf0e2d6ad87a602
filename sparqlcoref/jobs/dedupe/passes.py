"""Clustering again once it is known which neighbours are duplicates, such as co-authors or parents."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sparqlcoref.deciding.merging import Merger
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.identity.neighbours import SameNeighbours, neighbours_of, stated_links
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.scoring import Scorer
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Link
from sparqlcoref.model.terms import Pair
from sparqlcoref.sources.store import Store

MOST_PASSES = 5
_LITTLE = 0.002  # Of the records: so few changed descriptions are not worth another pass.


class Pass(NamedTuple):
    clusters: Clusters
    pairs: Pairs
    scorer: Scorer | None
    examples: int
    merger: Merger
    threshold: float
    everyone: Side
    """The compared records, and after them their copies."""
    missed: float | None
    doubts: Sequence[str]


def in_passes(
    entities: Sequence[Entity],
    store: Store,
    decisions: Mapping[Pair, Evidence],
    clustered: Callable[[Sequence[Entity]], Pass],
) -> tuple[Pass, SameNeighbours]:
    """Each pass starts afresh, with the neighbours that are stated to be one or that the last has joined.

    So a pair is first joined on grounds that were there before it.
    """
    neighbours = neighbours_of(entities)
    known = [*stated_links(store, neighbours), *(p for p, e in decisions.items() if e.weight > 0)]
    same = SameNeighbours(known, neighbours)
    described = list(map(same.applied, entities))
    last = clustered(described)
    for _ in range(MOST_PASSES - 1):
        joined = ((group[0], other) for group in last.clusters.groups() for other in group[1:])
        further = SameNeighbours([*known, *joined], neighbours)
        before, described = described, list(map(further.applied, entities))
        if sum(a != b for a, b in zip(before, described, strict=True)) <= _LITTLE * len(entities):
            break
        last, same = clustered(described), further
    return last, same


def explained(
    links: list[Link], same: SameNeighbours, entities: Mapping[str, Entity]
) -> list[Link]:
    """With evidence that names the neighbours as the data has them."""
    if not same:
        return links
    return [
        replace(x, evidence=tuple(same.explained(e, entities) for e in x.evidence)) for x in links
    ]
