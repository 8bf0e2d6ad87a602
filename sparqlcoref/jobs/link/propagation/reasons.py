"""The evidence that the rounds add to a pair: its neighbours by name, and its likeness."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from sparqlcoref.describing.graph import Graph
from sparqlcoref.describing.vocabulary import path_name
from sparqlcoref.identity.neighbours import same_neighbour
from sparqlcoref.jobs.link.propagation.pool import Pool
from sparqlcoref.judging.relations.estimation import Estimate
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.terms import Pair
from sparqlcoref.values.joins import best_of_each
from sparqlcoref.values.vectors import Floats, Indices

_AGREEMENTS, _CLASHES = 5, 2  # Shown for a pair. They take the weight of the others too.
_NOTABLE = 0.3  # Nats: a third more or less in the odds.
_LEAST_SHOWN = 0.05

_Said = Iterator[tuple[int, Evidence]]


class Reasons:
    def __init__(self, pool: Pool, estimate: Estimate, known: Mapping[Pair, Evidence]) -> None:
        self._pool, self._estimate, self._known = pool, estimate, known
        self._graphs = pool.left, pool.right
        self._steps = [graph.relations for graph in self._graphs]

    def of(self, pairs: Indices) -> dict[int, list[Evidence]]:
        """For each of the pairs at these positions, which are in order."""
        found = defaultdict(list)
        for n, evidence in (
            *self._agreements(pairs),
            *self._clashes(pairs),
            *self._likeness(pairs),
            *self._types(pairs),
        ):
            found[n].append(evidence)
        return found

    def _agreements(self, pairs: Indices) -> _Said:
        estimate, features = self._estimate, self._estimate.features.at(pairs)
        squares, weights, _ = estimate.support.agreements
        tally = features.tally
        owed = estimate.owed_to(pairs, features.without_agreements(tally.total, tally.agreeing))
        for m, weight in _apportioned(pairs, owed, squares.pair, weights, _AGREEMENTS):
            n, edges = int(squares.pair[m]), (squares.left[m], squares.right[m])
            (p, a), (q, b) = (self._edge(side, edge) for side, edge in enumerate(edges))
            x, y = self._pool.left.nodes[a].iri, self._pool.right.nodes[b].iri
            names = _shown(self._pool.left, a), _shown(self._pool.right, b)
            reason = same_neighbour((p, q), *names[: 1 + (x != y)])
            if x != y and (said := self._known.get((x, y))):
                reason += f" ({said.reason})"
            yield n, self._evidence(n, reason, weight, (p, q), (x, y))

    def _clashes(self, pairs: Indices) -> _Said:
        estimate = self._estimate
        owed = -estimate.owed_to(pairs, estimate.features.at(pairs).without_clashes())
        leads, costs = estimate.support.clashes[0]
        for m, weight in _apportioned(pairs, owed, leads.pair, costs, _CLASHES):
            if weight >= _NOTABLE:
                n, (p, a) = int(leads.pair[m]), self._edge(0, leads.edge[m])
                b = self._pool.j.item(leads.witness.item(m))
                ours, theirs = _shown(self._pool.left, a), _shown(self._pool.right, b)
                what = f"not the {p[1:]} of" if p.startswith("^") else f"another {p} than"
                reason = f"{what} {theirs}" + f", which is {ours}" * (ours != theirs)
                yield (
                    n,
                    self._evidence(n, reason, -weight, (p, p), (self._pool.left.nodes[a].iri, "")),
                )

    def _likeness(self, pairs: Indices) -> _Said:
        features, pool = self._estimate.features.at(pairs), self._pool
        for kind, margins in features.margins.items():
            owed = self._estimate.owed_to(pairs, features.without(kind))
            is_shown = (owed >= _NOTABLE) & (margins > 0) & ~features.values.named_alike
            for n, weight in zip(pairs[is_shown].tolist(), owed[is_shown].tolist(), strict=True):
                a, b = clip(pool.left.labels[pool.i[n]], 50), clip(pool.right.labels[pool.j[n]], 50)
                yield n, self._evidence(n, kind.format(a, b), weight, ("", ""), ("", ""))

    def _types(self, pairs: Indices) -> _Said:
        weights = self._estimate.features.types
        for n in pairs[np.abs(weights[pairs]) >= _NOTABLE].tolist():
            reason = f"things of these types are {'often' if weights[n] > 0 else 'seldom'} linked"
            yield n, self._evidence(n, reason, weights.item(n), ("", ""), ("", ""))

    def _edge(self, side: int, edge: np.intp) -> tuple[str, int]:
        """The name of its relation, and the node that it leads to."""
        edges = self._estimate.graphs[side]
        step = self._steps[side][edges.relation[edge]]
        name = path_name((step.removeprefix("^"),), self._graphs[side].naming.vocabulary)
        return "^" * step.startswith("^") + name, int(edges.other[edge])

    def _evidence(
        self, n: int, reason: str, weight: float, properties: Pair, values: Pair
    ) -> Evidence:
        pool, kind = self._pool, Kind.AGREEMENT if weight > 0 else Kind.CLASH
        a, b = pool.left.nodes[pool.i[n]], pool.right.nodes[pool.j[n]]
        return Evidence(
            kind, a.iri, b.iri, reason, round(weight, 2), *properties, *values, b.source
        )


def _apportioned(
    pairs: Indices, nats: Floats, owners: Indices, weights: Floats, most: int
) -> Iterator[tuple[int, float]]:
    """The positions of each pair's `most` weightiest terms, each with its share of the pair's `nats`."""
    some = np.flatnonzero(np.isin(owners, pairs) & (weights >= _NOTABLE))
    some = some[best_of_each(owners[some], weights[some], most)]
    places = np.searchsorted(pairs, owners[some])
    shares = weights[some] / np.bincount(places, weights[some])[places]
    return zip(some.tolist(), np.maximum(shares * nats[places], _LEAST_SHOWN).tolist(), strict=True)


def _shown(graph: Graph, node: int) -> str:
    label = graph.labels[node]
    return f'"{clip(label, 50)}"' if label else shorten(graph.nodes[node].iri)
