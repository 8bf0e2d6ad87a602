"""A start for the fit, where neighbours or embeddings single out pairs that no word speaks for.

Such pairs begin with so little belief that expectation and maximisation would never raise it. Decoys show
how many to expect by chance: a source that has its link may still have a free target singled out for it,
which is then wrong. What the other sources have beyond that rate are matches (Elias and Gygi 2007).
"""

import numpy as np

from sparqlcoref.judging.comparison.pairs import best_other
from sparqlcoref.judging.estimation.mixture import RELATIVES, SIBLING, STAND_INS
from sparqlcoref.judging.estimation.rivals import Beliefs, sum_of_group
from sparqlcoref.judging.relations.likeness import is_translated
from sparqlcoref.judging.relations.weighing import Features
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

_LEAD = 1.0  # Nats over the runner-up.
_SEVERAL = 1.5  # Agreeing neighbours. Two films with unrelated titles may well share one.


def with_singled_out(features: Features, beliefs: Beliefs, i: Indices, j: Indices) -> Floats:
    """The beliefs, raised for the singled-out pairs of sources without a link if most must be right."""
    linked, tally, level = beliefs.linked, features.tally, features.values.name_level
    has_link = sum_of_group(i, linked * (linked > 1 / 2)) > 0
    is_free = (beliefs.vacancy > 1 / 2) & (linked <= 1 / 2)
    translated = is_translated(features.margins, len(i))
    support = (tally.total + translated * np.log(features.targets + 1)) * is_free
    some, stands_out = np.flatnonzero(support), np.zeros(len(i), dtype=bool)
    held = support[some]
    least = np.maximum(best_other(i[some], held, 0) + _LEAD, np.log(features.targets + 1) / 2)
    stands_out[some] = held >= np.maximum(least, best_other(j[some], held * ~has_link[some], 0))
    stands_out &= tally.against < _LEAD
    is_exposed = (features.exposure > 1 / 2) | translated.any()

    def sources(some: Mask) -> int:
        return int(np.count_nonzero(np.bincount(i[some & is_exposed])))

    is_missing, has_several = level == Level.MISSING, tally.agreeing > _SEVERAL
    stands_out &= features.values.may_be_translations
    # Each kind of pair, with how many decoys like it are presumed before any is seen.
    for kind, presumed in (
        (is_missing & has_several | translated, RELATIVES[0]),
        (is_missing, 1),
        (~is_missing & has_several, RELATIVES[1]),
    ):
        singled = stands_out & kind
        rate = (sources(singled & has_link) + presumed) / (sources(has_link) + 1)
        wrong = rate * sources(~has_link) + STAND_INS[SIBLING]
        if (share := 1 - wrong / max(sources(singled & ~has_link), 1)) > 1 / 2:
            linked = np.maximum(linked, share * (singled & ~has_link))
    return linked
