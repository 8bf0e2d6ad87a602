"""Dates and identifiers that describe the record, and not the thing: a sign-up date, an account number.

A clash in a date or an identifier usually marks a lookalike. But if it is all that parts many pairs that
no relatives could be, the field changes from one record of a thing to the next.
"""

from collections.abc import Sequence

import numpy as np

from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.estimation.patterns import LASTING, NAMING, Patterns
from sparqlcoref.judging.estimation.variants import MOST_VARIANTS
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level, NameStyle
from sparqlcoref.values.vectors import Floats, Mask

_GENERATION = 15  # Years. Two people of one name in one household were born at least so far apart.
_OFTEN = 0.1  # Of the pairs that are alike otherwise. Fewer are left to the data's noise.
_WITNESSES = {NameStyle.PERSON: 1, NameStyle.ORGANISATION: 2}
"""Rare facts that must agree besides the name. A work or an event may recur with all but its date."""


def alike_but_for(f: int, patterns: Patterns, witnesses: int = 1) -> tuple[Mask, Mask]:
    """The pairs that have field `f` and are alike in all others, and those of them that clash in it."""
    levels, others = patterns.levels, np.arange(len(patterns.kinds)) != f
    clashes = patterns.clashes
    is_steady = others & patterns.of_kind(*LASTING, ValueKind.TEXT)
    shared = patterns.rare_agreements[:, others & ~patterns.of_kind(*NAMING)].sum(axis=1)
    alike = (patterns.name_levels <= Level.NEAR) & (levels[:, f] != Level.MISSING)
    alike &= (shared >= witnesses) & ~clashes[:, is_steady].any(axis=1)
    return alike, alike & clashes[:, f]


def is_telling(field: Field) -> bool:
    """Whether it is of a kind that is presumed to tell two things of one name apart."""
    return field.kind is ValueKind.DATE or field.is_own_identifier


def of_the_record(fields: Sequence[Field], pairs: Pairs, patterns: Patterns) -> Mask:
    """For each field, whether the duplicates of one person or organisation often differ in it."""
    found = np.zeros(len(fields), dtype=bool)
    if not (patterns.has_names and (witnesses := _WITNESSES.get(fields[0].left.style))):
        return found
    shared_dates = patterns.rare_agreements & patterns.of_kind(ValueKind.DATE)
    for f, field in enumerate(fields):
        if is_telling(field):
            alike, parted = alike_but_for(f, patterns, witnesses)
            no_relatives = np.asarray(shared_dates[parted].any(axis=1))
            if field.kind is ValueKind.DATE:
                no_relatives |= _years_apart(field, pairs[parted]) < _GENERATION
            # Most pairs come twice, once from either end.
            found[f] = no_relatives.sum() > max(2 * MOST_VARIANTS, _OFTEN * alike.sum())
    return found


def _years_apart(field: Field, pairs: Pairs) -> Floats:
    dates = pairs.left.read(field.left)
    left, right = ([dates.of(n)[0].figures[0] for n in end] for end in (pairs.i, pairs.j))
    gaps: Floats = np.abs(np.subtract(left, right))
    return gaps
