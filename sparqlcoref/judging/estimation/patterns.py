"""Comparison vectors, in Fellegi and Sunter's sense: all that the estimator sees of the pairs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparqlcoref.judging.priors import SINGULAR
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

NAMING = (ValueKind.NAME, ValueKind.NAME_PART)
MEASURED = (ValueKind.DATE, ValueKind.NUMBER, ValueKind.POSITION)
LASTING = (*NAMING, ValueKind.CODE, ValueKind.DATE, ValueKind.POSITION)
"""The kinds of value that a thing keeps, so that two descriptions of it should agree on them."""
_RARE = 0.01


class Context(NamedTuple):
    """What is known of each pair besides how its values compare."""

    prior: Floats
    """A factor on its odds, by its target's prominence and class."""
    is_shared: Mask
    """For each field too: the two agree on a value that other things have as well."""
    is_named_apart: Mask
    """Its source is a string that names another thing as well, so the two are no rivals."""

    @classmethod
    def neutral(cls, size: int, fields: int) -> "Context":
        return cls(np.ones(size), np.zeros((size, fields), dtype=bool), np.zeros(size, dtype=bool))


@dataclass(frozen=True)
class Patterns:
    """A row for each pair, and a column for each field. A name, if there is one, comes first.

    A table gives each field's probability for each level but `MISSING`, which is no evidence.
    """

    kinds: Sequence[ValueKind]
    levels: Indices
    u: Floats
    """The probability that a stranger agrees as this pair does, by the rarity of its own values."""
    known: Context | None = None

    def __len__(self) -> int:
        return len(self.levels)

    def __getitem__(self, some: Indices | Mask) -> "Patterns":
        prior, shared, apart = self.context
        context = Context(prior[some], shared[some], apart[some])
        return Patterns(self.kinds, self.levels[some], self.u[some], context)

    @cached_property
    def context(self) -> Context:
        return self.known or Context.neutral(*self.levels.shape)

    def of_kind(self, *kinds: ValueKind) -> Mask:
        return np.array([kind in kinds for kind in self.kinds], dtype=bool)

    def at(self, table: Floats, missing: float = 1.0) -> Floats:
        """The table's entry for each pair and field."""
        filled: Floats = np.column_stack([table, np.full(len(table), missing)]).take(self._cells)
        return filled

    def weights(self, table: Floats) -> Floats:
        """What each field adds to the log likelihood ratio of the table against strangers."""
        return self.at(np.log(table), 0) - self._log_u

    def ratios(self, table: Floats) -> Floats:
        """The likelihood ratio of each pair, under the table against strangers."""
        ratios: Floats = np.exp(self.at(np.log(table), 0).sum(axis=1) - self._total_log_u)
        return ratios

    def counts(self, shares: Floats) -> Floats:
        """How often each field has each level, when each pair counts for its share."""
        fields = len(self.kinds)
        counts = np.bincount(self._cells.ravel(), np.repeat(shares, fields), fields * len(Level))
        return counts.reshape(fields, len(Level))[:, : Level.MISSING].astype(np.float64)

    @cached_property
    def names_alone(self) -> "Patterns":
        """The same pairs, with every fact but the name missing."""
        return self._only(self.of_kind(*NAMING))

    @cached_property
    def without_names(self) -> "Patterns":
        return self._only(~self.of_kind(*NAMING))

    def _only(self, fields: Mask) -> "Patterns":
        levels = np.where(fields, self.levels, Level.MISSING)
        return Patterns(self.kinds, levels, np.where(fields, self.u, 1))

    @property
    def has_names(self) -> bool:
        return ValueKind.NAME in self.kinds[:1]

    @cached_property
    def name_levels(self) -> Indices:
        return self.levels[:, 0] if self.has_names else np.full(len(self), Level.MISSING)

    @property
    def is_exact(self) -> Mask:
        """The pairs that are equal in every field that both have."""
        return np.asarray(np.isin(self.levels, (Level.EQUAL, Level.MISSING)).all(axis=1))

    @property
    def clashes(self) -> Mask:
        """For each pair and field, whether both have a value, and the two do not agree."""
        return (self.levels >= Level.SIMILAR) & (self.levels < Level.MISSING)

    @cached_property
    def named_alike(self) -> Mask:
        return self.name_levels <= Level.EQUIVALENT

    @cached_property
    def anchored(self) -> Mask:
        """The pairs that share a rare value of a lasting kind. A name or a code may be mistyped."""
        loosest = np.where(self.of_kind(*NAMING, ValueKind.CODE), Level.NEAR, Level.EQUIVALENT)
        is_anchor = (self.levels <= loosest) & (self.u < _RARE) & self.of_kind(*LASTING)
        return np.asarray(is_anchor.any(axis=1))

    @cached_property
    def rare_agreements(self) -> Mask:
        """For each pair and field, whether the two share a rare value."""
        return (self.levels <= Level.EQUIVALENT) & (self.u < SINGULAR)

    @cached_property
    def borne_out(self) -> Mask:
        """The pairs in which a fact other than the name agrees."""
        facts = self.levels[:, ~self.of_kind(ValueKind.NAME)]
        found: Mask = facts.min(axis=1, initial=Level.MISSING) <= Level.PARTIAL
        return found

    @cached_property
    def fit_but_for_slips(self) -> Mask:
        """A lookalike differs in something. As decoys, these would teach that matches are lookalikes."""
        loosest = np.where(self.of_kind(*LASTING), Level.NEAR, Level.SIMILAR)
        fits = ((self.levels <= loosest) | (self.levels == Level.MISSING)).all(axis=1)
        found: Mask = fits & (self.name_levels <= Level.NEAR) & self.without_names.anchored
        return found

    @cached_property
    def _cells(self) -> Indices:
        return self.levels + len(Level) * np.arange(len(self.kinds))

    @cached_property
    def _log_u(self) -> Floats:
        return np.log(self.u)

    @cached_property
    def _total_log_u(self) -> Floats:
        total: Floats = self._log_u.sum(axis=1)
        return total
