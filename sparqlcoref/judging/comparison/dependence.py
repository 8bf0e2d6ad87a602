"""How much likelier strangers are to agree in one field, given that they agree in another.

Fellegi and Sunter take the fields to be independent. But where a table joins several countries, two
records with one given name are mostly of one country, and so share a town and a trade far more often than
others. Multiplying the u probabilities would count the country once for each field.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Facts, Side
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices

_DUPLICATES = 15  # Of a record, under other names, at most. Their agreements are no strangers'.
_COUNTED = 20_000  # Records, whose pairs are plenty.


def lifts_in(side: Side, fields: Sequence[Field]) -> Floats | None:
    """For each two fields: how often pairs agree in both, against how often independence would have it.

    Each is a lower bound, and there are none if all are 1. Values agree here if their first parts do,
    since whole names are shared by little else than duplicates.
    """
    if len(fields) < 2:
        return None
    facts = [side.read(field.left) for field in fields]
    differing = np.sort(np.unique(facts[0].ids, return_index=True)[1])
    counted = differing[:_COUNTED]
    columns = [_first_parts(some, counted) for some in facts]
    lifts, duplicates = np.ones((len(fields),) * 2), _DUPLICATES * len(counted) / len(differing)
    for f, g in combinations(range(len(fields)), 2):
        lifts[f, g] = lifts[g, f] = _lift(columns[f], columns[g], duplicates)
    # Two fields of rare values seldom agree together, but a third may show that they have one cause.
    for via in range(len(fields)):
        lifts = np.maximum(lifts, np.minimum(lifts[:, via, None], lifts[via]))
    return lifts if lifts.max() > 1 else None


def given_the_earlier(u: Floats, levels: Indices, lifts: Floats) -> Floats:
    """The u probability of each agreement, given the one among the earlier fields that it depends on most.

    This is the dependence tree of Chow and Liu (1968), on the fields in which a pair agrees.
    """
    agrees, found = levels <= Level.SIMILAR, u.copy()
    for f in range(1, len(lifts)):
        found[:, f] *= np.where(agrees[:, :f] & agrees[:, f, None], lifts[f, :f], 1).max(axis=1)
    return found


def _first_parts(facts: Facts, records: Indices) -> Indices:
    """A number for each, and 0 for a missing value."""
    numbers: dict[str, int] = {}
    values = (facts.distinct[n] for n in facts.ids[records].tolist())
    firsts = (some and (*some[0].parts, some[0].key)[0] for some in values)
    return np.array([numbers.setdefault(x, len(numbers) + 1) if x else 0 for x in firsts], np.intp)


def _lift(a: Indices, b: Indices, duplicates: float) -> float:
    """`duplicates` is how many a record may have among these."""
    filled = (a > 0) & (b > 0)
    a, b, size = a[filled], b[filled], int(filled.sum())
    in_both = _agreeing(a * (b.max(initial=0) + 1) + b) - duplicates * size
    return max(in_both * size * (size - 1) / (_agreeing(a) * _agreeing(b)), 1) if in_both > 0 else 1


def _agreeing(values: Indices) -> float:
    """The ordered pairs with equal values."""
    counts = np.unique(values, return_counts=True)[1]
    return float(counts @ (counts - 1))
