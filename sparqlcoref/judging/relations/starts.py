"""A second start for the fit, where the neighbours single out pairs whose names say nothing for them.

Such pairs begin with so little belief that expectation and maximisation would never raise it. Decoys show
how many to expect by chance: a source that has its link may still have a free target singled out for it,
which is then wrong. What the other sources have beyond that rate are matches (Elias and Gygi 2007).
"""

import numpy as np

from sparqlcoref.judging.comparison.pairs import best_other
from sparqlcoref.judging.estimation.mixture import SIBLING, STAND_INS
from sparqlcoref.judging.estimation.rivals import Beliefs, sum_of_group
from sparqlcoref.judging.relations.weighing import Features
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

_LEAD = 1.0  # Nats over the runner-up.
_SEVERAL = 1.5  # Agreeing neighbours. Two films with unrelated titles may well share one.


def hopeful_start(features: Features, beliefs: Beliefs, i: Indices, j: Indices) -> Floats:
    """The beliefs, raised for the singled-out pairs of sources without a link if most must be right."""
    linked, tally, level = beliefs.linked.copy(), features.tally, features.values.name_level
    has_link = sum_of_group(i, linked * (linked > 1 / 2)) > 0
    is_free = (beliefs.vacancy > 1 / 2) & (linked <= 1 / 2)
    support = tally.total * is_free
    stands_out = support >= np.maximum(
        best_other(i, support, 0) + _LEAD, np.log(features.targets + 1) / 2
    )
    stands_out &= (tally.against < _LEAD) & (support >= best_other(j, support * ~has_link, 0))
    is_exposed = features.exposure > 1 / 2

    def sources(some: Mask) -> int:
        return len(np.unique(i[some & is_exposed]))

    for kind in (level == Level.MISSING, (level == Level.UNRELATED) & (tally.agreeing > _SEVERAL)):
        some = stands_out & kind
        rate = (sources(some & has_link) + 1) / (sources(has_link) + 1)
        wrong = rate * sources(~has_link) + STAND_INS[SIBLING]
        if (share := 1 - wrong / max(sources(some & ~has_link), 1)) > 1 / 2:
            linked[some & ~has_link] = share
    return linked
