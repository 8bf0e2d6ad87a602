"""Comparing the values of the pairs that the rounds bring up."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from sparqlcoref.deciding.selection import Entry, sift
from sparqlcoref.describing.graph import Graph
from sparqlcoref.jobs.link.batches import Batch, pair_up
from sparqlcoref.jobs.link.fetching import STEP, Fetched
from sparqlcoref.jobs.link.first_batch import FirstBatch
from sparqlcoref.jobs.link.propagation.compared import Compared, compared
from sparqlcoref.jobs.link.targets import Described
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.training import with_lookalikes
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Pair
from sparqlcoref.values.vectors import Indices


class Members:
    """Pairs of a source and a target, under the model of the first batch. Each is described once."""

    def __init__(self, first: FirstBatch) -> None:
        self._plan, self._model, self._describe = first.plan, first.model, first.sources.describe
        self._sources: dict[str, Entity] = {}
        self._targets = Described()

    def compared(self, pairs: Collection[Pair]) -> Compared:
        """A redirect is replaced by its target, and what is no thing of the target class is left out."""
        scorer, relations = self._model.scorer, self._model.relations or ()
        batches = self._batches(pairs)
        return Compared.joined([compared(p, scorer.score(p), k, relations) for p, k in batches])

    def entries(self, pairs: Collection[Pair]) -> list[Entry]:
        scorer, batches = self._model.scorer, self._batches(pairs)
        return [entry for p, k in batches for entry in sift(p, scorer.score(p), k, 0).entries]

    def are_described(self, pair: Pair) -> bool:
        return pair[0] in self._sources and pair[1] in self._targets.entities

    def _batches(self, pairs: Collection[Pair]) -> Iterator[Batch]:
        plan, found = self._plan, defaultdict(set)
        for source, target in pairs:
            found[source].add(target)
        new = sorted(found.keys() - self._sources.keys())
        for start in range(0, len(new), STEP):
            self._sources |= {s.iri: s for s in self._describe(new[start : start + STEP])}
        self._targets = plan.targets.describe({t for _, t in pairs}, (), self._targets)
        iris, targets = sorted(found), self._targets
        for some in (iris[start : start + 4 * STEP] for start in range(0, len(iris), 4 * STEP)):
            candidates = {s: {targets.leads_to.get(t, t) for t in found[s]} for s in some}
            sources = [self._sources[iri] for iri in some]
            yield pair_up(plan, Fetched(sources, candidates, targets=targets))


def outsiders_compared(graphs: Sequence[Graph], i: Indices, j: Indices) -> Compared:
    """Pairs of neighbours outside the class, by their names and the priors. Nothing is fetched."""
    if not len(i):
        return Compared()
    sides = []
    for graph, ends in zip(graphs, (i, j), strict=True):
        nodes = np.union1d(np.flatnonzero(~graph.members), ends)
        sides.append((Side([graph.nodes[n] for n in nodes]), np.searchsorted(nodes, ends)))
    (left, a), (right, b) = sides
    pairs, nothing = Pairs(left, right, a, b), np.zeros(len(i), dtype=bool)
    model, candidates, *_ = with_lookalikes(pairs, nothing, nothing, None)
    return compared(pairs, model.score(pairs, candidates.patterns), {}, ())
