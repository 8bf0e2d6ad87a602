"""The pairs that the rounds weigh. A pair keeps its position as more are added."""

import numpy as np

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.describing.edges import Edges
from sparqlcoref.describing.graph import Graph
from sparqlcoref.jobs.link.propagation.compared import Compared
from sparqlcoref.jobs.link.propagation.stated import namesakes_in, stated_in
from sparqlcoref.judging.estimation.mixture import RELATIVES
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.judging.priors import PRIOR_PAIRS
from sparqlcoref.judging.relations.by_values import ByValues
from sparqlcoref.judging.scoring import DECIDED
from sparqlcoref.model.terms import Pair
from sparqlcoref.values.joins import codes_of, is_among
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

_FEWER_RELATIVES = np.log(RELATIVES[1] / RELATIVES[0])
_SETTLED = 0.95  # The probability of a link from which nothing more is read for its sake.


class Pool:
    """Pair `n` is of the left's node `i[n]` and the right's `j[n]`."""

    def __init__(self, left: Graph, right: Graph, scope: Scope, model: MatchModel) -> None:
        self.left, self.right, self._scope, self.model = left, right, scope, model
        self.i = self.j = self._tried = np.zeros(0, dtype=np.intp)
        self.values = ByValues.joined(())
        self.position: dict[Pair, int] = {}
        self._sought: set[int] = set()

    def __len__(self) -> int:
        return len(self.i)

    @property
    def are_members(self) -> Mask:
        """The pairs of a source, and not of a neighbour outside its class."""
        return self.left.members[self.i]

    @property
    def edges(self) -> tuple[Edges, Edges]:
        return self.left.edges, self.right.edges

    def scores(self, are_translations: Mask) -> ByValues:
        """The values' odds, mended for two things that the first batch could not see.

        Where no value agrees, a target is one of all that are in sight now. And where the names are
        translations, few matches by their words do not show that few sources have a counterpart.
        """
        values, mixture = self.values, self.model.mixture
        is_open = self.are_members & (np.abs(values.log_odds) < DECIDED)
        is_blind = is_open & (values.name_weight + values.other_weight <= 0)
        less = is_blind * np.log(max(self.right.members.sum() / mixture.targets, 1))
        is_translated = is_open & are_translations & values.may_be_translations
        more = is_translated * -np.log(min(mixture.odds, 1))
        # A translated name is no other name, which relatives are likelier to have.
        fewer = (is_translated & (values.name_level == Level.UNRELATED)) * _FEWER_RELATIVES
        log_odds, further = values.log_odds - less + more, values.further - less
        return values._replace(
            log_odds=log_odds, further=further, ceiling=values.ceiling + more + fewer
        )

    def may_hold(self, i: Indices, j: Indices) -> Mask:
        """A source needs a target. A nameless neighbour of one source can say nothing about it."""
        is_telling = np.array(list(map(bool, self.left.labels))) | (self.left.edges.degree > 1)
        return np.where(self.left.members[i], self.right.members[j], is_telling[i])

    def read_around(self, proposers: Indices, linked: Floats) -> None:
        """The targets around these pairs, where a source next to the pair is still without a link.

        `linked` is each of the left's nodes' probability of having one.
        """
        edges, size = self.left.edges, len(self.left)
        is_open = self.left.members & (linked < _SETTLED)
        is_needed = np.bincount(edges.node[is_open[edges.other]], minlength=size) > 0
        self.right.read_around(self.j[proposers][is_needed[self.i[proposers]]], self._scope.filter)
        unmatched = np.flatnonzero(is_needed & ~self.left.members & (linked < _SETTLED)).tolist()
        new = [n for n in unmatched if n not in self._sought]
        self.right.numbers(stated_in(self.right, [self.left.nodes[n] for n in new]))
        if linked[self.left.members].sum() < PRIOR_PAIRS:  # Too few links to start from.
            self.right.numbers(namesakes_in(self.right, [self.left.nodes[n] for n in new]))
        self._sought.update(new)

    def iris(self, i: Indices, j: Indices) -> list[Pair]:
        left, right = self.left.nodes, self.right.nodes
        return [(left[a].iri, right[b].iri) for a, b in zip(i.tolist(), j.tolist(), strict=True)]

    def untried(self, i: Indices, j: Indices) -> Indices:
        """The codes of those among these pairs that have not been asked about before."""
        codes = np.unique(codes_of(i, j))
        codes = codes[~is_among(codes, self._tried)]
        self._tried = np.union1d(self._tried, codes)
        return codes

    def add(self, found: Compared) -> None:
        """The targets' statements are read first, so that a spent budget leaves the pool whole."""
        firsts = {pair: n for n, pair in enumerate(found.pairs) if pair not in self.position}
        pairs, values = found.at(firsts.values())
        i, j = self.left.numbers([a for a, _ in pairs]), self.right.numbers([b for _, b in pairs])
        if self.left.edges.node.size:
            self.right.read(j[self.left.members[i]])
        self.position |= {pair: n for n, pair in enumerate(pairs, len(self))}
        self.i, self.j = np.append(self.i, i), np.append(self.j, j)
        self.values = ByValues.joined([self.values, values])
        self._tried = np.union1d(self._tried, codes_of(i, j))
