"""From pairs to comparison vectors, and from fields to the priors of the mixture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparqlcoref.judging.comparison.dependence import Dependence
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.inner_names import ranked
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.comparison.rarity import UNCOUNTED, Rarity, compare
from sparqlcoref.judging.comparison.target_priors import NO_PRIORS, TargetPriors
from sparqlcoref.judging.estimation.mixture import Priors, normalised
from sparqlcoref.judging.estimation.patterns import NAMING, Context, Patterns
from sparqlcoref.judging.priors import NAMESAKE, NEIGHBOUR
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

_SHARED_BY_NEIGHBOURS = 0.2  # How often a neighbour's fact agrees as a match's would.
_UNSEEN = 1e-4  # The probability of a level that no stranger was seen to have.


@dataclass(frozen=True)
class Comparer:
    """Turns pairs into comparison vectors."""

    fields: Sequence[Field]
    rarities: Sequence[Rarity]
    u: Floats
    """The probability of each field's levels, for pairs drawn by chance."""
    targets: TargetPriors = NO_PRIORS
    dependence: Dependence | None = None
    """How strangers' agreements depend on each other, where a whole class shows it."""

    @classmethod
    def without_sample(cls, fields: Sequence[Field], rarities: Sequence[Rarity]) -> "Comparer":
        """Until pairs have been drawn, strangers are taken to be unrelated."""
        u = np.zeros((len(fields), Level.MISSING))
        u[:, Level.UNRELATED] = 1
        return cls(fields, rarities, u)

    def patterns(self, pairs: Pairs) -> Patterns:
        levels = np.empty((len(pairs), len(self.fields)), dtype=np.intp)
        rarities, context = np.empty(levels.shape), Context.neutral(*levels.shape)
        for n, (field, rarity) in enumerate(zip(self.fields, self.rarities, strict=True)):
            levels[:, n], rarities[:, n] = compare(field, rarity, pairs)
            context.is_shared[:, n] = rarity.are_shared(rarities[:, n])
        if self.fields and self.fields[0].strings:
            levels, context.is_named_apart[:] = ranked(self.fields[0], pairs, levels)
            rarities[levels >= Level.UNRELATED] = 0
        if self.dependence:
            repeated = self.dependence.repeated_clashes(levels)
            levels[repeated], rarities[repeated] = Level.MISSING, 0
        found = Patterns([field.kind for field in self.fields], levels, rarities, context)
        context.is_shared[levels > Level.EQUIVALENT] = False
        if found.has_names:
            # Within one data set, the other bearers of a name are mostly the thing's own duplicates.
            context.is_shared[:, 0] = _has_namesakes(pairs.i, found) & (
                pairs.left is not pairs.right
            )
        is_open = ((levels < Level.SIMILAR) | (levels == Level.MISSING)).all(axis=1)
        context.prior[:] = self.targets.of(pairs, found.named_alike & is_open)
        # A value's own rarity says more than the rate of its level, if it was counted.
        is_counted = (rarities > 0) & (rarities != UNCOUNTED)
        is_specific = is_counted & (levels != Level.NEAR) & ~found.of_kind(ValueKind.POSITION)
        u = np.maximum(rarities, np.where(is_specific, 0, found.at(self.u)))
        if self.dependence:
            # Dependence may cancel what an agreement says, but does not turn it into a clash.
            of_matches = found.at(normalised(np.array([f.prior.match for f in self.fields])))
            u = np.maximum(u, np.minimum(self.dependence.conditional(u, levels), of_matches))
        return replace(found, u=np.where(u > 0, np.minimum(u, 1), _UNSEEN))

    def priors(self) -> Priors:
        """Where a field's two readings may not mean the same, its values may be as unrelated as chance."""
        fields, chance = self.fields, normalised(self.u + _UNSEEN)
        trust = np.array([f.trust for f in fields]).reshape(-1, 1)
        match, sibling = (
            trust * normalised(np.array(rows).reshape(chance.shape)) + (1 - trust) * chance
            for rows in ([f.prior.match for f in fields], [f.prior.sibling for f in fields])
        )
        is_name, is_part = (
            np.array([f.kind is kind for f in fields], dtype=bool).reshape(-1, 1) for kind in NAMING
        )
        loosely = _SHARED_BY_NEIGHBOURS * match + (1 - _SHARED_BY_NEIGHBOURS) * chance
        marks = np.array([[f.marks.get(level, 1.0) for level in Level][:-1] for f in fields])
        related = np.array([_change_together(f, g) for f in fields for g in fields], dtype=bool)
        return Priors(
            match,
            np.select([is_name, is_part], [normalised(np.array(NAMESAKE)), match], chance),
            sibling,
            np.where(is_name | is_part, normalised(np.array(NEIGHBOUR)), loosely),
            np.array([f.kind in NAMING or f.is_own_identifier for f in fields], dtype=bool),
            np.array([f.prior.strength for f in fields], dtype=float).reshape(-1, 1),
            marks.reshape(chance.shape),
            related.reshape(len(fields), len(fields)),
        )


def _change_together(a: Field, b: Field) -> bool:
    """Two readings of one property do, and so do the address and the phone number of a thing that moves."""
    are_contacts = all(
        f.kind in (ValueKind.TEXT, ValueKind.CODE) and not (f.is_rank or f.is_identifier)
        for f in (a, b)
    )
    return are_contacts or a.left.all_paths[0][:1] == b.left.all_paths[0][:1]


def _has_namesakes(sources: Indices, patterns: Patterns) -> Mask:
    """The pairs whose source has other candidates of that name, which are no copies of this one."""
    alike = patterns.named_alike
    rows = np.unique(np.column_stack([sources, patterns.levels])[alike], axis=0)
    return alike & (np.bincount(rows[:, 0], minlength=sources.max(initial=0) + 1)[sources] > 1)
