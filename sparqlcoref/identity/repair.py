"""Finding the wrong links in a kernel: cuts at contradictions, and at thin bridges."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations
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
_MOST_CUTS = 40  # Each cut reads the whole network, so further conflicts are settled by distance.
_WHOLE = 1000  # networkx's cuts are reliable only with whole numbers.
_UNCUTTABLE = _WHOLE**3
_SINK = ""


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
        strength = weight * support(a, b) if conflicts else weight
        capacity = _UNCUTTABLE if decided else round(_WHOLE * strength)
        network.add_edge(a, b, weight=weight, capacity=capacity, links=links)
    for ends, judgement in graph.judgements.items():
        if not network.has_edge(*ends):
            capacity = round(_WHOLE * judgement.confidence / 2)
            network.add_edge(*ends, weight=judgement.confidence, capacity=capacity, links=())
    cutter = _Cutter(network, graph.start)
    cutter.separate(conflicts)
    cutter.cut_bridges()
    return cutter.result


class _Cutter:
    def __init__(self, network: Network, start: str) -> None:
        self._network, self._start = network, start
        self.result = Repair(set(network))

    def separate(self, conflicts: Sequence[Evidence]) -> None:
        """Cut the network until it holds no conflict, with a bounded number of cuts."""
        import networkx as nx

        start = self._start
        no_things = {c.left: c for c in conflicts if c.left == c.right != start}
        self._drop({iri: (Status.REJECTED, cause) for iri, cause in no_things.items()})
        with_start = (c for c in reversed(self._open(conflicts)) if start in (c.left, c.right))
        self._cut_off({c.right if c.left == start else c.left: c for c in with_start})
        distance = nx.single_source_shortest_path_length(self._network, start)
        others = sorted(self._open(conflicts), key=lambda c: distance[c.left] + distance[c.right])
        for _ in range(_MOST_CUTS):
            if others := self._open(others):
                self._cut_between(others[0])
        farther = {
            end: (Status.POSSIBLE, conflict)
            for conflict in self._open(others)
            for end, other in permutations((conflict.left, conflict.right))
            if distance[end] >= distance[other]
        }
        self._drop(farther)

    def _open(self, conflicts: Sequence[Evidence]) -> list[Evidence]:
        network = self._network
        return [
            c for c in conflicts if c.left != c.right and c.left in network and c.right in network
        ]

    def _cut_off(self, causes: Mapping[str, Evidence]) -> None:
        """Make the one cheapest cut between the start and all these IRIs."""
        import networkx as nx

        if not causes:
            return
        network = self._network
        paths = nx.multi_source_dijkstra_path(network, dict.fromkeys(sorted(causes)), weight=None)
        # Their capacity is unlimited.
        network.add_edges_from((_SINK, iri) for iri in sorted(causes))
        own, other = self._sides(self._start, _SINK)
        network.remove_node(_SINK)
        self._drop(
            {
                iri: (Status.REJECTED if iri in other else Status.POSSIBLE, causes[paths[iri][0]])
                for iri in set(network) - own
            }
        )

    def _cut_between(self, conflict: Evidence) -> None:
        """Make the cheapest cut between two IRIs. Members that could lie on either side are possible."""
        own, other = self._sides(conflict.left, conflict.right)
        if self._start in other:
            own, other = other, own
        if self._start in own:
            statuses = dict.fromkeys(set(self._network) - own, Status.POSSIBLE)
            statuses |= dict.fromkeys(other, Status.REJECTED)
        else:  # The start is as close to one as to the other.
            statuses = dict.fromkeys(own | other, Status.POSSIBLE)
        self._drop({iri: (status, conflict) for iri, status in statuses.items()})

    def _sides(self, a: str, b: str) -> tuple[set[str], set[str]]:
        """The members that stay with each of the two in every cheapest cut."""
        import networkx as nx

        # networkx gives the smallest side of the sink, so the two calls give both extremes.
        return nx.minimum_cut(self._network, b, a)[1][1], nx.minimum_cut(self._network, a, b)[1][1]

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

    def _drop(self, doubted: Mapping[str, tuple[Status, Evidence]]) -> None:
        """Remove these members. Those that only they joined to the start become possible."""
        import networkx as nx

        if not doubted:
            return
        network = self._network
        rest = network.subgraph(set(network) - doubted.keys())
        kept = set(nx.node_connected_component(rest, self._start))
        paths = nx.multi_source_dijkstra_path(network, dict.fromkeys(sorted(doubted)), weight=None)
        for iri in sorted(set(network) - kept):
            status, cause = doubted.get(iri) or (Status.POSSIBLE, doubted[paths[iri][0]][1])
            self.result.doubted[iri] = status, cause
            self._distrust(kept, {iri}, cause)
        network.remove_nodes_from(set(network) - kept)
        self.result.trusted = kept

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
