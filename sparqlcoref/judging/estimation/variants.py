"""Variants: things that share a name with the source, and much else, and are not it.

A city's county, a company's subsidiary, a chain's other branch and a track's remix are variants. Where
one stands in for a missing counterpart, no decoy shows it, and a few of them would teach m that matches
differ as they do. Their sign is that they differ *alike*. The errors in matches are independent, so the
pairs with one signature, beyond those that independence predicts, are taken for variants.

A signature is two differences that come together, or one of the kind that marks a sibling. A name that
several targets bear counts as a difference, since it brings no errors to the other fields.
"""

from typing import NamedTuple

import numpy as np

from sparqlcoref.judging.estimation.patterns import LASTING, Patterns
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Mask

MOST_VARIANTS = 8.0
"""With one signature. More pairs than this show that matches differ in that way too."""
_STABLE = (
    0.4  # The share of the matches that may differ in a field, if a difference is to be a sign.
)
_NEGLIGIBLE = 1e-3


class Signs(NamedTuple):
    """A row for each pair. There is a column for each field, and a last one for a shared name."""

    differs: Mask
    agrees: Mask
    marked: Mask
    """The differences that are a signature alone."""
    excuses: Mask
    """What shows that matches do differ in the field: slips, and clashes in pairs that are borne out."""
    may_vary: Mask
    """For each pair: its names are alike, and it shares no more than a variant would."""


def signs_of(patterns: Patterns, is_own: Mask, marks: Floats) -> Signs:
    """`is_own` and `marks` are those of the priors."""
    levels, is_name = patterns.levels, patterns.of_kind(ValueKind.NAME)
    is_compared = (levels != Level.MISSING) & ~patterns.of_kind(ValueKind.PROSE)
    # A qualifier leaves two names equivalent, and may be all that shows a remix.
    is_renamed = (levels > Level.EQUAL) & (levels != Level.NEAR)
    differs = is_compared & np.where(is_name, is_renamed, levels >= Level.SIMILAR)
    is_rare, is_shared = patterns.rare_agreements & ~is_name, patterns.context.is_shared
    agreeing = np.where((levels <= Level.EQUIVALENT) & ~is_name, patterns.u, 1)
    marked = patterns.at(marks) < agreeing.min(axis=1, keepdims=True, initial=1)
    # A namesake has nothing but the name, so one clash is all that can show it. The priors expect
    # that of a date or a position, but take a quantity to change freely.
    marked |= (
        ~patterns.borne_out[:, None] & (levels == Level.UNRELATED) & ~patterns.of_kind(*LASTING)
    )
    # A variant may have the homepage or the address, but hardly both, nor a date or a measurement.
    is_unshared = is_own | patterns.of_kind(ValueKind.DATE, ValueKind.NUMBER)
    unique = (is_rare & ~is_shared).sum(axis=1, keepdims=True)
    is_itself = (is_rare & is_unshared).any(axis=1) | (unique[:, 0] > 1)
    # A branch's own phone number tells it from the others.
    shared_name = (is_shared & is_name).any(axis=1, keepdims=True) & (unique == 0)
    return Signs(
        np.hstack([differs, shared_name]),
        np.hstack([is_compared & ~differs, ~shared_name]),
        np.pad(marked & differs, ((0, 0), (0, 1))),
        np.pad(is_compared & ~marked & (levels >= Level.NEAR), ((0, 0), (0, 1))),
        (patterns.name_levels < Level.UNRELATED) & ~is_itself,
    )


def estimated(signs: Signs, chances: Floats, related: Mask) -> Floats:
    """The variants for each match with a signature: at (f, g) for two differences, at (f, f) for one.

    `chances` are the probabilities that each pair is a match or a variant. The errors of `related`
    fields come together in matches too.
    """
    some = chances > _NEGLIGIBLE
    differs, agrees, marked, excuses = (sign[some].astype(float) for sign in signs[:4])
    weights = chances[some, None]
    suspects = weights * signs.may_vary[some, None]
    fields = [*range(len(related)), 0]  # A shared name goes with the name.
    seen = (suspects * differs).T @ differs * ~np.pad(related, (0, 1))[np.ix_(fields, fields)]
    # Of a two-by-two table, three cells predict the fourth.
    one, neither = (weights * differs).T @ agrees, (weights * agrees).T @ agrees
    expected = one * one.T / (neither + 1)
    np.fill_diagonal(seen, (suspects * marked).sum(axis=0))
    np.fill_diagonal(expected, (weights * excuses).sum(axis=0))
    most = np.full(seen.shape, MOST_VARIANTS)
    most[-1, :] = most[:, -1] = np.inf
    # A standard error is left out, and two where many pairs of fields are tried. It is at least one
    # pair, so that none is evidence against itself.
    errors = np.where(np.eye(len(seen), dtype=bool), 1, 2)
    variants = np.clip(seen - expected - np.sqrt(1 + errors**2 * expected), 0, most)
    different, same = (weights * differs).sum(axis=0), (weights * agrees).sum(axis=0)
    is_stable = np.append((different <= _STABLE * (different + same))[:-1], True)
    ratios: Floats = variants / np.maximum(seen - variants, 1) * np.outer(is_stable, is_stable)
    return ratios


def per_match(signs: Signs, variants: Floats) -> Floats:
    """For each pair, the variants for each match that has its most telling signature."""
    found = np.zeros(len(signs.differs))
    for f, g in zip(*np.nonzero(np.triu(variants)), strict=True):
        has_it = signs.marked[:, f] if f == g else signs.differs[:, f] & signs.differs[:, g]
        found = np.maximum(found, variants[f, g] * (has_it & signs.may_vary))
    return found
