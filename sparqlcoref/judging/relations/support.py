"""What its neighbours say for and against each pair, in nats.

A neighbour agrees if the other end has its counterpart for a neighbour too. The weight is Fellegi and
Sunter's log(m / u): m is how often the two relations agree between links, and u the share of things
with that very neighbour. So a functional relation counts for much, and a hub for little.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sparqlcoref.describing.edges import Edges
from sparqlcoref.describing.relation_alignment import RelationAlignment, Trials
from sparqlcoref.judging.estimation.mixture import NAMESAKE, STAND_INS
from sparqlcoref.judging.relations.squares import Leads, Squares, leads_from
from sparqlcoref.values.joins import best_of_each, codes_of, looked_up, sums, totals
from sparqlcoref.values.vectors import Floats, Indices

WITNESS = 0.5
"""The probability from which a pair is evidence about its neighbours.

Mere candidates would bear each other out: any stretch of a chain fits any other stretch.
"""
_PRIOR_CLASHES = 0.5  # Jeffreys' prior.


class Messages(NamedTuple):
    """How many nats each witness gave to each pair in the last round, by the code of the two."""

    codes: Indices = np.zeros(0, dtype=np.intp)
    nats: Floats = np.zeros(0)

    def without(self, pair: Indices, witness: Indices, logits: Floats) -> Floats:
        """The probability of each pair, if this witness had said nothing: its cavity belief."""
        found: Floats = expit(logits[pair] - looked_up(codes_of(pair, witness), *self))
        return found


class Agreements(NamedTuple):
    """One square for each pair and witness, in their order: that of the weightiest relations."""

    squares: Squares
    weights: Floats
    beliefs: Floats
    """In the witness, without what it owes to the pair."""


class Clashes(NamedTuple):
    """The leads of one side that are not met, though the other end has the corresponding relation."""

    leads: Leads
    costs: Floats


class Tally(NamedTuple):
    """For each pair."""

    total: Floats
    """The sum of its agreements' weights."""
    agreeing: Floats
    """How many neighbours agree."""
    against: Floats
    """The sum of its clashes' costs."""
    unmet: Floats
    """How many neighbours with a counterpart do not agree, whether or not they clash."""


class Support(NamedTuple):
    alignment: RelationAlignment
    agreements: Agreements
    clashes: tuple[Clashes, Clashes]
    tally: Tally


def support_of(
    graphs: tuple[Edges, Edges], i: Indices, j: Indices, logits: Floats, sent: Messages
) -> Support:
    """`logits` are those of the pairs' probabilities, which include what was `sent`."""
    (left, right), linked, size = graphs, expit(logits), len(i)
    witnesses = np.flatnonzero(linked >= WITNESS)
    ours, squares = leads_from(left, right, i, j, witnesses)
    theirs, _ = leads_from(right, left, j, i, witnesses)

    def sureness(found: Leads | Squares) -> Floats:
        pair, witness = found.pair, found.witness
        return sent.without(pair, witness, logits) * sent.without(witness, pair, logits)

    counted = [_counted(leads, linked, sent, logits) for leads in (ours, theirs)]
    p, q = left.relation[squares.left], right.relation[squares.right]
    alignment = RelationAlignment(
        *totals(codes_of(p, q), sureness(squares)),
        Trials(sums(left.relation[ours.edge], counted[0], len(left.usage)), left.usage),
        Trials(sums(right.relation[theirs.edge], counted[1], len(right.usage)), right.usage),
    )
    weights = alignment.weights(p, q, left.chance[squares.left], right.chance[squares.right])
    best = best_of_each(codes_of(squares.pair, squares.witness), weights)
    squares = Squares(*(column[best] for column in squares))
    beliefs = sent.without(squares.witness, squares.pair, logits)
    beliefs *= beliefs >= WITNESS
    agreements = Agreements(squares, beliefs * np.maximum(weights[best], 0), beliefs)
    clashes = (
        _clashes(ours, counted[0], (left, right), j, alignment.partners(0, left), linked),
        _clashes(theirs, counted[1], (right, left), i, alignment.partners(1, right), linked),
    )
    against = np.mean([sums(leads.pair, costs, size) for leads, costs in clashes], axis=0)
    unmet = np.mean([_unmet(leads, linked) for leads in (ours, theirs)], axis=0)
    total, agreeing = (sums(squares.pair, some, size) for some in (agreements.weights, beliefs))
    return Support(alignment, agreements, clashes, Tally(total, agreeing, against, unmet))


def _counted(leads: Leads, linked: Floats, sent: Messages, logits: Floats) -> Floats:
    """How far each lead is one between two links, neither of which owes that to the other."""
    shares = linked[leads.pair] * linked[leads.witness]
    pair, witness = leads.pair[leads.is_met], leads.witness[leads.is_met]
    shares[leads.is_met] = sent.without(pair, witness, logits) * sent.without(witness, pair, logits)
    return shares


def _unmet(leads: Leads, linked: Floats) -> Floats:
    return sums(leads.pair, linked[leads.witness] * ~leads.is_met, len(linked))


def _clashes(
    leads: Leads,
    counted: Floats,
    graphs: tuple[Edges, Edges],
    other_ends: Indices,
    partners: Indices,
    linked: Floats,
) -> Clashes:
    """A clash costs by how seldom links have one under its relation. A missing relation is none."""
    ours, theirs = graphs
    relation, size = ours.relation[leads.edge], len(partners)
    is_compared = leads.is_met | theirs.have(other_ends[leads.pair], partners[relation])
    met = sums(relation, counted * leads.is_met, size)
    unmet = sums(relation, counted * (is_compared & ~leads.is_met), size)
    # The first few are presumed to be namesakes that stand in, or they would teach their own excuse.
    rate = met / (met + unmet**2 / (unmet + STAND_INS[NAMESAKE]) + _PRIOR_CLASHES)
    some = np.flatnonzero(is_compared & ~leads.is_met)
    costs = -np.log1p(-rate[relation[some]] * linked[leads.witness[some]])
    return Clashes(leads.at(some), costs)
