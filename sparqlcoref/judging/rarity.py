"""How likely it is that a stranger shares a value: ObjectCoref's discriminability, value by value."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache
from math import log, prod

import numpy as np

from sparqlcoref.judging.fields import Best, Field, best_match
from sparqlcoref.judging.pairs import Facts, Pairs
from sparqlcoref.judging.priors import COMMON, PRIORS, RARE, SOME, WORTH_IN_SEEDS, WORTH_IN_VALUES
from sparqlcoref.values import kinds, names, numbers, positions
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.text import compact
from sparqlcoref.values.vectors import Floats


class Counted:
    """How many other entities hold each value, and each part of one, among `size` entities."""

    def __init__(self, kind: ValueKind, size: float = 0) -> None:
        self._kind, self.size = kind, size + WORTH_IN_VALUES
        self.keys: Counter[str] = Counter()
        self._parts: Counter[str] = Counter()
        self._unseen = np.inf
        """The most namesakes to expect of a name that has none here: Good and Turing's estimate."""
        self._of_part = cache(self._part_chance)

    @classmethod
    def among(cls, kind: ValueKind, *sides: Facts, shares: Floats | None = None) -> "Counted":
        """`shares` say what part of a thing each entity counts as, where many are copies."""
        counts = [np.bincount(side.ids, shares) for side in sides]
        rarity = cls(kind, sum(float(some[1:].sum()) for some in counts))
        own = 2 // len(sides)  # The pair itself may be two holders of a value: one on each side.
        for side, some in zip(sides, counts, strict=True):
            keys: Counter[str] = Counter()
            parts: Counter[str] = Counter()
            for values, holders in zip(side.distinct, some.tolist(), strict=False):
                for key in {value.key for value in values}:
                    keys[key] += holders
                for part in {part for value in values for part in value.parts}:
                    parts[part] += holders
            # Sources that share a name are rivals or duplicates, and make the target no likelier to
            # be a namesake.
            if kind is ValueKind.NAME:
                rarity.keys.clear()
                repeated = sum(count for count in keys.values() if count > 1)
                rarity._unseen = (repeated + WORTH_IN_SEEDS * COMMON) / (
                    keys.total() + WORTH_IN_SEEDS
                )
            rarity.keys.update({key: count - own for key, count in keys.items() if count > own})
            rarity._parts.update(
                {part: count - own for part, count in parts.items() if count > own}
            )
        return rarity

    def chance(self, best: Best) -> float:
        match, left, right = best
        if match.level >= Level.UNRELATED:
            return 0.0
        if self._kind is ValueKind.POSITION:
            found = _by_distance(best)
        elif match.shared:
            found = prod(map(self._of_part, match.shared))
        else:
            return COMMON
        if match.level <= Level.EQUIVALENT:
            found = min(found, self._unseen / self.size)
        if match.level <= Level.NEAR:
            found = max(found, max(self.keys[left.key], self.keys[right.key]) / self.size)
        return _in_part(
            max(found, PRIORS[self._kind].least_chance), best, self._kind, self._of_part
        )

    def _part_chance(self, part: str) -> float:
        # Of a part that nobody else was seen to have, at most one more holder is expected.
        return self._parts[part] / self.size + min(kinds.chance(part, self._kind), 1 / self.size)


class LookedUp:
    """Rarity by the holders that look-ups found. Words that nobody looked up count as common."""

    def __init__(self, field: Field, holders: Mapping[str, int]) -> None:
        self._field, self._holders = field, holders

    def chance(self, best: Best) -> float:
        (match, left, right), kind = best, self._field.kind
        if match.level >= Level.UNRELATED:
            return 0.0
        if kind is ValueKind.POSITION:
            return _by_distance(best)
        if kind is ValueKind.NUMBER and match.level is Level.NEAR:
            return max(numbers.gap(left, right), SOME)
        holders = self._holders_of(best)
        if not match.shared or (kind is ValueKind.DATE and len(match.shared) == 1):
            return COMMON
        found = prod(kinds.chance(part, kind) for part in match.shared)
        if kind is ValueKind.NAME:  # Its other bearers are weighed as namesakes.
            return _in_part(max(found, PRIORS[kind].least_chance), best, kind, names.chance)
        if kind.is_verbal:
            if holders is None or match.level > Level.NEAR:
                return COMMON
            # Related things share words, however rare those are elsewhere.
            found = max(found, SOME if len(match.shared) == 1 else RARE)
        others = max((holders or 0) - 1, 0)
        return max(found, others / WORTH_IN_VALUES, PRIORS[kind].least_chance)

    def most_holders(self, pair: Pairs) -> int:
        """Of the value on which the pair agrees best."""
        values = pair.left.read(self._field.left).of(0), pair.right.read(self._field.right).of(0)
        return all(values) and (self._holders_of(best_match(self._field, *values)) or 0)

    def _holders_of(self, best: Best) -> int | None:
        keys = (compact(value.text) for value in (best.left, best.right))
        return max((self._holders[key] for key in keys if key in self._holders), default=None)


def _in_part(chance: float, best: Best, kind: ValueKind, of_word: Callable[[str], float]) -> float:
    """Shared words count only as far as they make up the two values, and rare words make up more."""
    match, left, right = best
    if not kind.is_verbal or match.level < Level.PARTIAL or not match.shared:
        return chance
    shared, both = (
        sum(log(of_word(w)) for w in some) for some in (match.shared, left.parts + right.parts)
    )
    return float(chance ** min(2 * shared / both, 1))


def _by_distance(best: Best) -> float:
    return positions.chance(max(positions.distance_km(best.left, best.right), 1))
