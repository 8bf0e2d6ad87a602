"""Columns of numbers in different units: by the units that they name, or by their constant ratio."""

from dataclasses import replace
from itertools import product

import numpy as np

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.fields import Field, levels_of
from sparqlcoref.judging.comparison.matchability import Agreement, PathPair
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.priors import PRIOR_PAIRS
from sparqlcoref.model.terms import Path
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.numbers import TOLERANCE
from sparqlcoref.values.units import conversion_near
from sparqlcoref.values.vectors import Floats, Indices

_ROUNDING = 0.02  # How far the ratio of two rounded figures is from that of their units.
_LEAST_PAIRS = 3  # With one ratio, beyond those that strangers have.


def proportional(likely: Pairs) -> dict[PathPair, Agreement]:
    """The pairs of paths whose numbers have a constant ratio among the likely matches."""
    likely = likely.first(SAMPLE)
    left, right = _columns(likely.left, likely.i), _columns(likely.right, likely.j)
    ratios = {(p, q): _ratio(left[p], right[q])[1] for p, q in product(left, right)}
    return {paths: agreement for paths, agreement in ratios.items() if agreement}


def in_one_unit(field: Field, likely: Pairs) -> Field:
    """The field as most of the likely matches agree on it. In a tie, the units that are named count."""
    sides = (likely.left, field.left), (likely.right, field.right)
    a, b = (side.profiles[reading.paths[0]].unit for side, reading in sides)
    choices = [field]
    if a and b and a.base == b.base:
        named = replace(
            field, left=field.left.corrected(unit=a), right=field.right.corrected(unit=b)
        )
        choices.insert(0, named)
    some = likely.first(SAMPLE)
    ratio, agreement = _ratio(
        _logs(some.left, field.left, some.i), _logs(some.right, field.right, some.j)
    )
    if agreement and abs(np.log(ratio)) > TOLERANCE:
        choices.append(replace(field, right=field.right.corrected(factor=conversion_near(ratio))))

    def agreeing(choice: Field) -> int:
        return int((levels_of(replace(choice, scale=TOLERANCE), some) <= Level.NEAR).sum())

    return max(choices, key=agreeing) if choices[1:] else field


def as_numbers_if_near(codes: Field, likely: Pairs) -> Field:
    """Figures of one length look like codes. They are quantities if matches have near, unequal ones."""
    left, right = (replace(reading, kind=ValueKind.NUMBER) for reading in (codes.left, codes.right))
    numbers, some = Field(left, right, codes.trust, _ROUNDING), likely.first(SAMPLE)
    near, by_chance = (
        int((levels_of(numbers, p) == Level.NEAR).sum()) for p in (some, some.shuffled())
    )
    return numbers if near - by_chance >= max(len(some) / 2, _LEAST_PAIRS) else codes


def _columns(side: Side, rows: Indices) -> dict[Path, Floats]:
    paths = [
        p.path
        for p in side.profiles.values()
        if p.kind is ValueKind.NUMBER and p.is_own and not p.axis
    ]
    return {path: _logs(side, Reading(ValueKind.NUMBER, (path,)), rows) for path in paths}


def _logs(side: Side, reading: Reading, rows: Indices) -> Floats:
    """Of each row's first number, or NaN where it has no positive one."""
    found = (reading.read(side.entities[n]) for n in rows.tolist())
    figures = np.array([some[0].figures[0] if some else 0 for some in found], dtype=float)
    return np.log(np.where(figures > 0, figures, np.nan))


def _ratio(left: Floats, right: Floats) -> tuple[float, Agreement | None]:
    """The median ratio, and how many pairs have it beyond chance, if most do."""
    # Among many likely matches, columns that few of them fill may have one ratio by luck.
    least = min(max(len(left) // 4, _LEAST_PAIRS), PRIOR_PAIRS)
    left, right = np.unique(np.column_stack([left, right])[~np.isnan(left + right)], axis=0).T
    if len(left) < least:
        return 1.0, None
    median = float(np.median(left - right))
    matches, strangers = (
        int((np.abs(left - other - median) <= _ROUNDING).sum())
        for other in (right, np.roll(right, len(right) // 2))
    )
    is_constant = matches - strangers >= max(len(left) / 2, least)
    return float(np.exp(median)), Agreement(matches - strangers, len(left)) if is_constant else None
