"""The weights of neighbours, on graphs small enough to work out by hand."""

from math import log

import numpy as np
import pytest

from sparqlcoref.describing.edges import Edges
from sparqlcoref.judging.relations.support import Messages, support_of
from sparqlcoref.judging.relations.types import type_weights
from sparqlcoref.values.joins import codes_of

FILMS, SURE = 20, 30.0


def graph(directors):
    """Films are the nodes 0 to 19, and each has one director from 20 on."""
    statements = np.array([(film, 0, FILMS + director) for film, director in enumerate(directors)])
    return Edges.of(statements, (np.arange(FILMS + max(directors) + 1) < FILMS) * 1)


def support(directors, more=(), sent=None, belief=SURE):
    """Each node is paired with its own number, and `more` pairs are hopeless."""
    edges, size = graph(directors), FILMS + max(directors) + 1
    i, j = np.array([*((n, n) for n in range(size)), *more]).T
    logits = np.array([SURE] * FILMS + [belief] * (size - FILMS) + [-SURE] * len(more))
    return support_of((edges, edges), i, j, logits, sent or Messages()).tally


def test_a_neighbour_weighs_the_log_of_m_over_its_share_of_the_things():
    # All 20 edges agree, and the prior adds two trials with one success.
    m, total = 21 / 22, support([0] * 15 + [1] * 4 + [2]).total
    assert total[[0, 15, 19]] == pytest.approx([log(m * 20 / 15), log(m * 20 / 4), log(m * 20)])


def test_a_neighbour_that_everything_has_weighs_nothing():
    assert not support([0] * FILMS).total[:FILMS].any()


def test_another_neighbour_costs_by_how_seldom_links_have_one():
    tally = support([n // 2 for n in range(FILMS)], more=[(0, 2)])
    assert (tally.total[-1], tally.against[-1]) == pytest.approx((0, -log(0.5 / 20.5)))


def test_a_witness_counts_without_what_it_owes_to_the_pair():
    directors, owed = (
        list(range(FILMS)),
        Messages(codes_of(np.array([FILMS]), np.array([0])), np.array([9.0])),
    )
    total = support(directors, sent=owed, belief=6.0).total
    assert total[0] == 0
    assert total[1] > 2


def test_types_say_nothing_where_all_sources_have_one_class():
    each = np.arange(50)
    assert type_weights(0 * each, each, each, np.ones(50)) == pytest.approx(0)


def test_types_that_no_link_joins_count_against_a_pair():
    # Ten links within each of two classes. By chance, five would join the last pair's types.
    ours, theirs = np.array([0] * 10 + [1] * 10 + [0]), np.array([0] * 10 + [1] * 11)
    weights = type_weights(ours, theirs, np.arange(21), np.array([1.0] * 20 + [0]))
    assert weights[-1] == pytest.approx(log(0.5 / 5.5))
