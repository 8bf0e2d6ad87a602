"""The rounds: links propose their neighbours, and all pairs are weighed again, until little changes."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import logit

from sparqlcoref.blocking.proposals import proposed_by
from sparqlcoref.jobs.link.propagation.compared import Compared
from sparqlcoref.jobs.link.propagation.comparing import Members, outsiders_compared
from sparqlcoref.jobs.link.propagation.pool import Pool
from sparqlcoref.jobs.link.propagation.stated import known_pairs, named_alike
from sparqlcoref.judging.estimation.rivals import leaders
from sparqlcoref.judging.relations.by_values import ByValues
from sparqlcoref.judging.relations.estimation import Candidates, Estimate, estimate
from sparqlcoref.judging.relations.likeness import BY_CHANCE, Likeness, Likenesses, is_translated
from sparqlcoref.judging.relations.support import WITNESS
from sparqlcoref.judging.relations.types import type_numbers
from sparqlcoref.judging.scoring import DECIDED, THRESHOLD
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.terms import Pair
from sparqlcoref.values.joins import best_of_each, ends_of, sums
from sparqlcoref.values.vectors import Floats, Indices

MOST_ROUNDS = 100
_LITTLE = 0.01  # Of the links: a change in two rounds that is not worth another.
_SHORTLIST, _TAKEN = 30, 3  # Proposals for each source in a round: to rank by name, and to compare.
_EQUAL, _EQUALS = 0.5, 8  # Nats within which proposals are equals, and how many of those are taken.
_NATS_PER_MARGIN = 10.0  # Only to rank the shortlist.
_STOLEN = 0.05  # That a target which is linked belongs to another source after all.
_MOST_COSINES = 2e9  # In one search among the targets that have no link. It takes some seconds.


class Rounds:
    """Iterating gives each round's estimate. Pairs of neighbours that are `known` keep their evidence."""

    def __init__(
        self,
        pool: Pool,
        members: Members,
        likenesses: Likenesses,
        decisions: Mapping[Pair, Evidence],
        sharing: float,
    ) -> None:
        self.pool, self.members, self._likenesses = pool, members, likenesses
        self._decisions, self._sharing = decisions, sharing
        self._searched: object = None
        self.known: dict[Pair, Evidence] = {}

    def __iter__(self) -> Iterator[Estimate]:
        last, links = None, [0.0]
        for _ in range(MOST_ROUNDS):
            if last:
                self._add(*self._proposals(last))
            self._add_known()
            last = estimate(self._candidates(), self.pool.edges, self._sharing, last)
            yield last
            linked = last.beliefs.linked
            links.append(float(linked[linked >= THRESHOLD].sum()))
            # A neighbour that is matched in one round shows its worth only in the next.
            if len(links) > 3 and abs(links[-1] - links[-3]) <= _LITTLE * (links[-1] + 1):
                return

    def _candidates(self) -> Candidates:
        pool = self.pool
        are_known = np.abs(pool.values.log_odds) == DECIDED
        are_known[[pool.position[pair] for pair in self.known]] = True
        types = type_numbers(pool.left.nodes)[pool.i], type_numbers(pool.right.nodes)[pool.j]
        margins = self._likenesses.margins(pool.i, pool.j)
        values = pool.scores(is_translated(margins, len(pool)))
        return Candidates(pool.i, pool.j, values, margins, types, pool.are_members, are_known)

    def _add_known(self) -> None:
        pool = self.pool
        found = known_pairs(pool.left, pool.right, self._decisions)
        new = {pair: said for pair, said in found.items() if pair not in pool.position}
        chances = np.clip([said.weight for said in new.values()], 0, 1)
        pool.add(Compared(list(new), ByValues.given(np.clip(logit(chances), -DECIDED, DECIDED))))
        self.known |= new

    def _proposals(self, last: Estimate) -> tuple[Indices, Indices]:
        pool, linked = self.pool, last.beliefs.linked
        i, j, are_members = last.candidates.i, last.candidates.j, last.candidates.are_members
        proposers, is_link = np.flatnonzero(linked >= WITNESS), linked >= THRESHOLD
        pool.read_around(proposers, sums(i, linked, len(pool.left)))
        self._likenesses.learn(i[is_link & are_members], j[is_link & are_members])
        taken = np.minimum(sums(j, linked, len(pool.right)), 1)
        a, b, weights = proposed_by(
            pool.edges, last.support.alignment, (i[proposers], j[proposers]), linked[proposers]
        )
        some = np.flatnonzero(pool.may_hold(a, b))
        scores = weights + np.log(1 + _STOLEN - taken[b])
        some = some[best_of_each(a[some], scores[some], _SHORTLIST)]
        a, b, scores = a[some], b[some], scores[some]
        # Equals are rivals, and with some of them left out the others would seem likelier than they are.
        equals = np.flatnonzero(scores >= scores[leaders(a, scores)] - _EQUAL)
        likeness = sum(self._likenesses.margins(a, b).values())
        scores = np.minimum(scores, 2 * _NATS_PER_MARGIN) + _NATS_PER_MARGIN * likeness
        equals = equals[best_of_each(a[equals], scores[equals], _EQUALS)]
        best = np.union1d(best_of_each(a, scores, _TAKEN), equals)
        found = [(a[best], b[best]), *self._nearest(taken), named_alike(pool.left, pool.right)]
        return np.concatenate([a for a, _ in found]), np.concatenate([b for _, b in found])

    def _nearest(self, taken: Floats) -> Iterator[tuple[Indices, Indices]]:
        """By their names, among the targets that have no link. Linked sources give the decoys."""
        rows = np.flatnonzero(self.pool.left.members)
        columns = np.flatnonzero(self.pool.right.members & (taken < THRESHOLD))
        spaces = self._likenesses.spaces(rows, columns)
        if spaces is self._searched:
            return
        self._searched = spaces
        for kind, space in spaces.items():
            is_affordable = len(rows) * len(columns) <= _MOST_COSINES or kind is Likeness.MEANING
            if kind is not Likeness.RELATIONS and is_affordable:
                i, j = space.nearest(rows, columns, 1 + (kind is Likeness.MEANING))
                stands_out = space.margins(i, j) > BY_CHANCE
                yield i[stands_out], j[stands_out]

    def _add(self, i: Indices, j: Indices) -> None:
        pool = self.pool
        self._add_known()
        i, j = ends_of(pool.untried(i, j))
        inside = pool.left.members[i]
        pool.add(outsiders_compared((pool.left, pool.right), i[~inside], j[~inside]))
        pool.add(self.members.compared(pool.iris(i[inside], j[inside])))
