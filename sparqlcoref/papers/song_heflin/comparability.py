"""Which predicates Song and Heflin's method may compare: by axioms, or by our alignment."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from sparqlcoref.judging.comparison.matchability import agreements
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.model.prefixes import expand
from sparqlcoref.model.terms import Pair, Path, is_iri
from sparqlcoref.sources.store import Store

_SUBPROPERTY, _EQUIVALENT = expand("rdfs:subPropertyOf"), expand("owl:equivalentProperty")


def entailed(stores: Iterable[Store], predicates: Collection[str]) -> set[Pair]:
    """Pairs of properties of which one is a subproperty of the other, by the stores' axioms (§5.2)."""
    above: dict[str, set[str]] = defaultdict(set)
    stores, seen, frontier = list(stores), set[str](), set(predicates)
    while frontier:
        seen |= frontier
        for store in stores:
            for lower, edges in store.outgoing(frontier, [_SUBPROPERTY, _EQUIVALENT]).items():
                for predicate, upper in edges or ():
                    if is_iri(upper):
                        above[lower].add(upper)
                        above[upper].update([lower] * (predicate == _EQUIVALENT))
            for upper, holders in store.holders(frontier, [_EQUIVALENT]).items():
                for _, lower in holders or ():
                    above[lower].add(str(upper))
                    above[str(upper)].add(lower)
        frontier = set(filter(is_iri, above)) - seen
    pairs = set()
    for predicate in predicates:
        reached, todo = set[str](), [predicate]
        while todo:
            new = above[todo.pop()] - reached
            reached |= new
            todo += new
        pairs |= {
            (predicate, other) for other in reached if other != predicate and other in predicates
        }
    return pairs


def learnt_mapping(seeds: Pairs) -> set[Pair]:
    """The predicates of aligned paths, each path with its best partner of the same length."""
    pairs: set[Pair] = set()
    taken: set[tuple[int, Path]] = set()
    for left, right in agreements(seeds):
        if len(left) == len(right) and taken.isdisjoint([(0, left), (1, right)]):
            taken |= {(0, left), (1, right)}
            pairs |= {
                (p.removeprefix("^"), q.removeprefix("^")) for p, q in zip(left, right, strict=True)
            }
    return pairs
