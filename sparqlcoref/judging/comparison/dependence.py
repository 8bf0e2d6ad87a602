"""How much likelier strangers are to agree in one field, given that they agree in another.

Fellegi and Sunter take the fields to be independent. But the branches of a chain share a name and a
website, a postcode implies its town, and in a table of several countries, two people with one given
name often share a trade. Multiplying the u probabilities would count one fact once for each field.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.columns import numbered
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Facts, Side
from sparqlcoref.judging.estimation.patterns import MEASURED, NAMING
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

_COUNTED = 20_000  # Records, whose pairs are plenty.
_WITNESSES = 2  # Other fields in which a pair must differ. One would take each move for a stranger.


class Dependence(NamedTuple):
    """Each table has a row and a column for each field."""

    lifts: Floats
    """How often strangers agree in both fields, against how often independence would have it."""
    implied: Floats
    """Where agreement in the row's field mostly brings it in the column's: how often. Otherwise 0."""
    order: Sequence[int]
    """The first field, which names the thing, and then the others from the most telling down."""

    def conditional(self, u: Floats, levels: Indices) -> Floats:
        """The u probability of each agreement, given the earlier one that it depends on most.

        This is a dependence tree (Chow and Liu 1968) on the fields in which a pair agrees. A value
        that another implies is likely however rare it is.
        """
        agrees, found = levels <= Level.SIMILAR, u.copy()
        for n, field in enumerate(self.order[1:], 1):
            earlier = list(self.order[:n])
            both = agrees[:, earlier] & agrees[:, field, None]
            lift = np.where(both, self.lifts[earlier, field], 1).max(axis=1)
            least = np.where(both, self.implied[earlier, field], 0).max(axis=1)
            found[:, field] = np.maximum(u[:, field] * lift, least)
        return found

    def repeated_clashes(self, levels: Indices) -> Mask:
        """Those that follow from an earlier one. Whoever moves gets another postcode, town and county."""
        clashes, ranks = (levels > Level.SIMILAR) & (levels < Level.MISSING), np.argsort(self.order)
        follows = (self.implied > 0) & (ranks[:, None] < ranks)
        found: Mask = clashes & (clashes @ follows)
        return found


def dependence_in(side: Side, fields: Sequence[Field]) -> Dependence | None:
    """None if the records show none. A counted lift errs low; one inferred by a third field may not.

    Values are compared whole and by their first parts, since few but duplicates share a whole name.
    """
    if len(fields) < 2 + _WITNESSES:
        return None
    wholes, firsts = zip(
        *(_wholes_and_firsts(side.read(field.left)) for field in fields), strict=True
    )
    chances = np.array([_chance(values[values > 0]) for values in wholes])
    telling = sorted(range(len(fields)), key=chances.__getitem__)
    witnesses = sorted(telling, key=lambda f: np.mean(wholes[f] > 0) < 1 / 2)
    lifts = np.ones((len(fields), len(fields)))
    for f, g in combinations(range(len(fields)), 2):
        if _identify(fields[f], fields[g]):
            continue
        c, d = [wholes[n] for n in witnesses if n not in (f, g)][:_WITNESSES]
        lifts[f, g] = lifts[g, f] = max(_lift(some[f], some[g], c, d) for some in (wholes, firsts))
    # Two fields of rare values seldom agree together, but a third may show that they have one cause.
    for via in range(len(fields)):
        lifts = np.maximum(lifts, np.minimum(lifts[:, via, None], lifts[via]))
    if lifts.max() == 1:
        return None
    given = lifts * chances
    implied = np.where((given >= 1 / 2) & (chances < 1 / 2) & (lifts > 1), given, 0)
    return Dependence(lifts, implied, [0, *(f for f in telling if f)])


def _identify(a: Field, b: Field) -> bool:
    """Records that share an identifier, or a name and a measurement, are never strangers."""
    kinds = {a.kind, b.kind}
    is_measured = not (kinds.isdisjoint(NAMING) or kinds.isdisjoint(MEASURED))
    return is_measured or a.is_own_identifier or b.is_own_identifier


def _wholes_and_firsts(facts: Facts) -> tuple[Indices, Indices]:
    """For each record, a number for its value and one for that value's first part. 0 is for none."""
    ids, which = np.unique(np.append(facts.ids[:_COUNTED], 0), return_inverse=True)
    values = [facts.distinct[n][0] for n in ids[1:].tolist()]
    texts = [v.key for v in values], [(*v.parts, v.key)[0] for v in values]
    wholes, firsts = (np.append(0, numbered(some) + 1)[which[:-1]] for some in texts)
    return wholes, firsts


def _chance(values: Indices) -> float:
    return _agreeing(values) / max(len(values), 1) ** 2


def _lift(*columns: Indices) -> float:
    """That of the first two columns. Strangers are the pairs that differ in both of the others."""
    a, b, c, d = np.array(columns)[:, np.all(columns, axis=0)]
    size, both = len(a), _agreeing(a, b)
    if both <= size:
        return 1
    alike = _agreeing(a, b, c) + _agreeing(a, b, d) - _agreeing(a, b, c, d)
    # Some duplicates differ in both too: at most as many as do not, and one more for each record.
    strangers = (both - alike) - alike - size
    return max(strangers * size * (size - 1) / (_agreeing(a) * _agreeing(b)), 1)


def _agreeing(*columns: Indices) -> float:
    """The ordered pairs of records that are equal in all these columns."""
    rows = np.ravel_multi_index(columns, [_COUNTED + 1] * len(columns))
    counts = np.unique(rows, return_counts=True)[1]
    return float(counts @ (counts - 1))
