"""The pairs that `dedupe` compares: those that read alike, or are known to be one thing."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain

import numpy as np

from sparqlcoref.blocking.index import Within
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.sources.executor import Executor
from sparqlcoref.values.vectors import Indices, distinct

_TRAINING = 2000  # Entities whose candidates the model learns from, and as many known clusters.
_NEARER = 6  # Of a record's candidates, those that are compared whatever else is found.


class Candidates:
    """Those to learn from are found first. Other cores may find the rest while the model is fitted."""

    def __init__(
        self, side: Side, known: Clusters, executor: Executor, *, are_related: bool
    ) -> None:
        count = len(side) if len(side) <= 2 * _TRAINING else _TRAINING
        self._side, self._is_learnt_from = side, np.arange(len(side)) < count
        for group in known.groups()[:_TRAINING]:
            self._is_learnt_from[[side.position[iri] for iri in group]] = True
        searches = [Within(side.dictionary, side.profiles)]
        if side.names and are_related:
            # Colleagues read more alike than duplicates do, when their neighbours' names are read too.
            names = {path: side.profiles[path] for path in side.names.all_paths}
            searches.append(Within(side.dictionary, names))
        first, rest = np.flatnonzero(self._is_learnt_from), np.flatnonzero(~self._is_learnt_from)
        self._searching = [search.in_batches(rest, executor) for search in searches]
        stated = [(side.position[link.left], side.position[link.right]) for link in known.applied]
        self._first = [search.of(first) for search in searches]
        self._first.append(np.array(stated, dtype=np.intp).reshape(-1, 2).T)

    @property
    def to_learn_from(self) -> Pairs:
        """Each of the first entities with all its candidates."""
        pairs, chosen = self._pairs(self._first), self._is_learnt_from
        i, j = np.concatenate([pairs.i, pairs.j]), np.concatenate([pairs.j, pairs.i])
        i, j = i[chosen[i]], j[chosen[i]]
        order = np.lexsort((j, i))
        return pairs.others(i[order], j[order])

    @cached_property
    def all(self) -> Pairs:
        """Each pair in one order."""
        return self._pairs([*self._first, *self._rest])

    @cached_property
    def nearer(self) -> Pairs:
        """All those of the records that are learnt from, and the nearest few of each other one."""
        return self._pairs(
            [*self._first, *(ends[:, _ranks(ends) < _NEARER] for ends in self._rest)]
        )

    def further(self, leaders: Indices) -> Pairs:
        """The others that may still matter, once the nearer ones have given the clusters of these leaders.

        A record with both a duplicate and another thing among its nearest has seen where its cluster ends.
        """
        found = []
        for ends in self._rest:
            is_nearer, is_joined = _ranks(ends) < _NEARER, leaders[ends[0]] == leaders[ends[1]]
            done = np.intersect1d(ends[0, is_nearer & is_joined], ends[0, is_nearer & ~is_joined])
            found.append(ends[:, ~(is_nearer | is_joined | np.isin(ends[0], done))])
        pairs, nearer, size = self._pairs(found), self.nearer, len(self._side)
        return pairs[
            ~np.isin(pairs.i * size + pairs.j, nearer.i * size + nearer.j, assume_unique=True)
        ]

    @cached_property
    def _rest(self) -> list[Indices]:
        return list(chain(*self._searching))

    def _pairs(self, found: Iterable[Indices]) -> Pairs:
        size, codes = len(self._side), [np.zeros(0, dtype=np.intp)]
        for ends in found:
            a, b = np.sort(ends, axis=0)
            codes.append((a * size + b)[a != b])
        return Pairs(self._side, self._side, *np.divmod(distinct(np.concatenate(codes)), size))


def _ranks(ends: Indices) -> Indices:
    """For each pair, how many candidates of its first end are nearer."""
    found: Indices = np.arange(ends.shape[1]) - np.searchsorted(ends[0], ends[0])
    return found
