"""Finding the wrong links in a kernel: cuts at contradictions, and at thin bridges."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeAlias

from sparqlcoref.identity.graph import IdentityGraph
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.results import Status
from sparqlcoref.model.terms import dataset_of

if TYPE_CHECKING:
    import networkx as nx

Network: TypeAlias = "nx.Graph[str]"

SMALL = 20  # Nearly all kernels up to this size are right, whatever their shape.
_THICK = 0.15  # A bridge with this share of the smaller group's links makes the two one group.
_DENSE, _DENSE_SIZE = 0.6, 4
# Two groups are two things if this many data sets, and this share of them, have an IRI in both.
_SHARED_DATASETS, _SHARED_SHARE = 3, 0.5
_UNCUTTABLE = 10**9


@dataclass
class Repair:
    """`doubted` gives the status of each member that was cut off, and the cause."""

    trusted: set[str]
    doubted: dict[str, tuple[Status, Evidence]] = field(default_factory=dict)
    distrusted: list[Evidence] = field(default_factory=list)


def repair(
    graph: IdentityGraph, conflicts: Iterable[Evidence], support: Callable[[str, str], float]
) -> Repair:
    """Keep the part of the graph that is consistent with the start.

    Each conflict holds its `left` and `right` apart; where they are equal, that IRI is no entity.
    `support` is a factor on a link's strength, from how well its ends' descriptions agree.
    """
    conflicts = list(conflicts)
    if not conflicts and len(graph) < 2 * _DENSE_SIZE:
        return Repair(set(graph.members))
    import networkx as nx  # Imported late: it takes 0.1 s, and most kernels need no repair.

    network: Network = nx.Graph()
    network.add_nodes_from(sorted(graph.members))
    for a, b, links in graph.edges():
        stated = {(link.left, link.left_property): link for link in links}.values()
        weight = sum(link.weight for link in stated)
        decided = any(link.kind is Kind.DECISION for link in links)
        capacity = _UNCUTTABLE if decided else round(1000 * weight * support(a, b))
        network.add_edge(a, b, weight=weight, capacity=capacity, links=links)
    for ends, judgement in graph.judgements.items():
        if not network.has_edge(*ends):
            capacity = round(500 * judgement.confidence)
            network.add_edge(*ends, weight=judgement.confidence, capacity=capacity, links=())
    cutter = _Cutter(network, graph.start)
    for conflict in conflicts:
        cutter.separate(conflict)
    cutter.cut_bridges()
    return cutter.result


class _Cutter:
    def __init__(self, network: Network, start: str) -> None:
        self._network, self._start = network, start
        self.result = Repair(set(network))

    def separate(self, conflict: Evidence) -> None:
        """Make the cheapest cut between two IRIs. Members that could lie on either side are possible."""
        import networkx as nx

        network, ends = self._network, (conflict.left, conflict.right)
        if not all(end in network for end in ends):
            return
        if ends[0] == ends[1]:
            if ends[0] != self._start:
                self._drop({ends[0]}, Status.REJECTED, conflict)
            return
        # networkx gives the smallest side of the sink, so the two calls give both extremes.
        sides = [nx.minimum_cut(network, a, b)[1][1] for a, b in (ends[::-1], ends)]
        if self._start in sides[0] or self._start in sides[1]:
            own, other = sides if self._start in sides[0] else sides[::-1]
            between = set(network) - own - other
            self._drop(between | other, Status.REJECTED, conflict)
            self.result.doubted |= dict.fromkeys(between, (Status.POSSIBLE, conflict))
        else:  # The start is as close to one as to the other.
            self._drop(sides[0] | sides[1], Status.POSSIBLE, conflict)

    def cut_bridges(self) -> None:
        """Split into communities, then rejoin any two unless there is a sign that they are two things."""
        import networkx as nx

        network = self._network
        if len(network) < 2 * _DENSE_SIZE:
            return
        groups = [set(group) for group in nx.community.louvain_communities(network, seed=0)]
        while True:
            bridges = self._bridges(groups)
            joinable = [
                (thickness, -x, -y)
                for (x, y), (thickness, decided) in bridges.items()
                if decided or thickness >= _THICK or not self._two_things(groups[x], groups[y])
            ]
            if not joinable:
                break
            _, x, y = max(joinable)
            groups[-x] |= groups.pop(-y)
        own = next(group for group in groups if self._start in group)
        causes = []
        for group in groups:
            if group is not own:
                shared = _shared_datasets(own, group)
                why = f"only a thin bridge joins this group of {len(group)} IRIs to the start's {len(own)}"
                why += f", and {shared} data sets have different IRIs in the two" * bool(shared)
                cause = Evidence(Kind.THIN_BRIDGE, self._start, min(group), why, -1)
                causes.append((group, Status.REJECTED if shared else Status.POSSIBLE, cause))
                self._distrust(own, group, cause)
        for group, status, cause in causes:
            self.result.doubted |= dict.fromkeys(group, (status, cause))
        self.result.trusted = own

    def _bridges(self, groups: list[set[str]]) -> dict[tuple[int, int], tuple[float, bool]]:
        """Between two groups: the share of the smaller one's links, and whether a person made one."""
        group_of = {iri: n for n, group in enumerate(groups) for iri in group}
        between: Counter[tuple[int, int]] = Counter()
        volume: Counter[int] = Counter()
        decided = set()
        for a, b, data in self._network.edges(data=True):
            x, y = sorted((group_of[a], group_of[b]))
            volume[x] += data["weight"]
            volume[y] += data["weight"]
            if x != y:
                between[x, y] += data["weight"]
                if data["capacity"] == _UNCUTTABLE:
                    decided.add((x, y))
        return {
            (x, y): (weight / min(volume[x], volume[y]), (x, y) in decided)
            for (x, y), weight in between.items()
        }

    def _two_things(self, first: set[str], second: set[str]) -> bool:
        if len(self._network) > SMALL and _shared_datasets(first, second):
            return True
        return self._is_dense(first) and self._is_dense(second)

    def _is_dense(self, group: set[str]) -> bool:
        ends = sum(len(group.intersection(self._network[iri])) for iri in group)
        return len(group) >= _DENSE_SIZE and ends >= _DENSE * len(group) * (len(group) - 1)

    def _drop(self, iris: set[str], status: Status, cause: Evidence) -> None:
        import networkx as nx

        network = self._network
        kept = nx.node_connected_component(network.subgraph(set(network) - iris), self._start)
        stranded = set(network) - kept - iris
        self._distrust(kept, iris, cause)
        self.result.doubted |= dict.fromkeys(iris, (status, cause))
        self.result.doubted |= dict.fromkeys(stranded, (Status.POSSIBLE, cause))
        network.remove_nodes_from(iris | stranded)
        self.result.trusted = set(kept)

    def _distrust(self, kept: set[str], dropped: set[str], cause: Evidence) -> None:
        for iri in sorted(dropped):
            for other in sorted(kept.intersection(self._network[iri])):
                self.result.distrusted += (
                    replace(link, reason=f"{link.reason} is distrusted: {cause.reason}")
                    for link in self._network[iri][other]["links"]
                )


def _shared_datasets(first: set[str], second: set[str]) -> int:
    """How many data sets have an IRI in both groups, or 0 if that is too few to mean anything."""
    a, b = ({dataset_of(iri) for iri in group} for group in (first, second))
    shared = len(a & b)
    return (
        shared if shared >= _SHARED_DATASETS and shared > _SHARED_SHARE * min(len(a), len(b)) else 0
    )
