"""Weighted neighbourhood graphs (Song and Heflin, Algorithm 1 and equations 2, 3 and 13)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import NamedTuple

from sparqlcoref.model.options import PathOptions
from sparqlcoref.model.terms import Literal, Path, Term, is_blank, is_iri, sort_key
from sparqlcoref.model.vocabulary import IDENTITY_PROPERTIES
from sparqlcoref.sources.statistics import Usage
from sparqlcoref.sources.store import Edge, Store

# The paper expands every node. A hub's paths weigh next to nothing and would be most of the store.
_HUB = 100


class Walk(NamedTuple):
    """One path: its predicates, the node after each, and the factor of each step."""

    predicates: Path
    nodes: tuple[Term, ...]
    factors: tuple[float, ...]


def discriminabilities(usages: Mapping[str, Usage]) -> dict[str, float]:
    """Equations 2 and 3, for each predicate and for its inverse, `^predicate`."""
    used = {p: usage for p, usage in usages.items() if usage.triples}
    found: dict[str, float] = {}
    for shares in (
        {p: usage.objects / usage.triples for p, usage in used.items()},
        {f"^{p}": usage.subjects / usage.triples for p, usage in used.items()},
    ):
        found |= {p: share / max(shares.values()) for p, share in shares.items()}
    return found


class Neighbourhoods:
    """Fetches the paths of many instances at once, and weighs them."""

    def __init__(self, store: Store, options: PathOptions) -> None:
        self._store, self._options = store, options
        self._usages: dict[str, Usage] = {}
        self.discriminability: dict[str, float] = {}

    def weight(self, walk: Walk) -> float:
        """Equation 13, or the ablations of equations 19 and 20."""
        weight = prod(walk.factors) if self._options.discount else 1.0
        if self._options.discriminability:
            weight *= prod(self.discriminability.get(p, 0.0) for p in walk.predicates)
        return weight

    def fetch(self, iris: Sequence[str]) -> dict[str, list[Walk]]:
        first = self._edges(iris, None)
        second: Mapping[str, list[Edge]] = {}
        beyond_blanks: dict[str, list[Walk]] = defaultdict(list)
        if self._options.depth == 2:
            second = self._edges(
                {n for edges in first.values() for _, n in edges if is_iri(n)}, _HUB
            )
            beyond_blanks = self._through_blanks(first)
        walks = {}
        for iri, edges in first.items():
            found = beyond_blanks[iri]
            for predicate, node in edges:
                if isinstance(node, Literal) or (self._options.depth == 1 and is_iri(node)):
                    found.append(Walk((predicate,), (node,), (1 / len(edges),)))
                elif onward := second.get(node):
                    factors = (1 / len(edges), 1 / len(onward))
                    found += (Walk((predicate, p), (node, end), factors) for p, end in onward)
            ended = (walk for walk in found if not is_blank(walk.nodes[-1]))
            walks[iri] = sorted(
                ended, key=lambda w: (w.predicates, sort_key(w.nodes[-1]), w.factors)
            )
        self._count(
            {p.removeprefix("^") for some in walks.values() for w in some for p in w.predicates}
        )
        return walks

    def _edges(self, iris: Iterable[str], each: int | None) -> dict[str, list[Edge]]:
        """Both directions. As in the paper, stated identity is no part of the context."""
        edges: dict[str, list[Edge]] = {iri: [] for iri in iris}
        for iri, outgoing in self._store.outgoing(edges, each=each).items():
            edges[iri] += (edge for edge in outgoing or () if edge[0] not in IDENTITY_PROPERTIES)
        for node, incoming in self._store.holders(edges, each=_HUB).items():
            edges[str(node)] += (
                (f"^{p}", s) for p, s in incoming or () if p not in IDENTITY_PROPERTIES
            )
        return edges

    def _through_blanks(self, first: Mapping[str, list[Edge]]) -> dict[str, list[Walk]]:
        walks: dict[str, list[Walk]] = defaultdict(list)
        for backward in (False, True):
            roots = [
                iri
                for iri, edges in first.items()
                if any(is_blank(node) and p.startswith("^") == backward for p, node in edges)
            ]
            # A blank node's label is valid within one answer only. So its factor counts just
            # the statements in that answer, and the one that led to the node.
            for onward_back in (False, True):
                for iri, found in self._store.through_blanks(
                    roots, (backward, onward_back)
                ).items():
                    width = Counter((step.first, step.node) for step in found)
                    walks[iri] += (
                        Walk(
                            (p, q),
                            (node, end),
                            (1 / len(first[iri]), 1 / (width[p, node] + (not backward))),
                        )
                        for p, node, q, end in found
                        if end != iri
                    )
        return walks

    def _count(self, predicates: set[str]) -> None:
        new = sorted(predicates - self._usages.keys())
        self._usages |= self._store.usages(new)
        self.discriminability = discriminabilities(self._usages)
