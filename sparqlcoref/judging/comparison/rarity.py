"""How likely it is that a stranger shares a value: ObjectCoref's discriminability, value by value."""

from collections.abc import Callable, Iterable, Mapping
from math import inf, log, prod

from sparqlcoref.judging.comparison.fields import Field, best_match
from sparqlcoref.judging.comparison.pairs import Holders, Pairs
from sparqlcoref.judging.priors import COMMON, PRIORS, RARE, SOME, WORTH_IN_SEEDS, WORTH_IN_VALUES
from sparqlcoref.values import kinds, names, numbers, positions
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Best, Level
from sparqlcoref.values.text import compact


class Counted:
    """How many other entities hold each value, and each part of one, among `size` entities."""

    def __init__(self, kind: ValueKind, *sides: Holders) -> None:
        self._kind, self.size = kind, sum(side.total for side in sides) + WORTH_IN_VALUES
        own = 2 // len(sides)  # The pair itself may be two holders of a value: one on each side.
        self._parts = _others([side.parts for side in sides], own)
        self._unseen = inf
        """The most namesakes to expect of a name that has none here: Good and Turing's estimate."""
        if kind is ValueKind.NAME:
            # Sources that share a name are rivals or duplicates, and make the target no likelier to
            # be a namesake.
            sides, counts = sides[-1:], sides[-1].keys.values()
            repeated = sum(count for count in counts if count > 1)
            self._unseen = (repeated + WORTH_IN_SEEDS * COMMON) / (sum(counts) + WORTH_IN_SEEDS)
        self.keys = _others([side.keys for side in sides], own)
        self._of_parts: dict[str, float] = {}

    def chance(self, best: Best) -> float:
        (level, shared), left, right = best
        if shared:
            found = prod(map(self._of_part, shared))
        elif self._kind is ValueKind.POSITION:
            found = _by_distance(best)
        else:
            return COMMON
        least = PRIORS[self._kind].least_chance
        if level >= Level.PARTIAL:
            return _in_part(max(found, least), best, self._kind, self._of_part)
        if level <= Level.EQUIVALENT:
            found = min(found, self._unseen / self.size)
        holders = max(self.keys.get(left.key, 0), self.keys.get(right.key, 0))
        return max(found, holders / self.size, least)

    def _of_part(self, part: str) -> float:
        if (chance := self._of_parts.get(part)) is None:
            # Of a part that nobody else was seen to have, at most one more holder is expected.
            unseen = min(kinds.chance(part, self._kind), 1 / self.size)
            chance = self._of_parts[part] = self._parts.get(part, 0) / self.size + unseen
        return chance


def _others(sides: Iterable[Mapping[str, float]], own: int) -> dict[str, float]:
    """The holders of each value on all sides, beyond `own` on each."""
    total: dict[str, float] = {}
    for counts in sides:
        total |= {key: total.get(key, 0) + n - own for key, n in counts.items() if n > own}
    return total


class LookedUp:
    """Rarity by the holders that look-ups found. Words that nobody looked up count as common."""

    def __init__(self, field: Field, holders: Mapping[str, int]) -> None:
        self._field, self._holders = field, holders

    def chance(self, best: Best) -> float:
        (match, left, right), kind = best, self._field.kind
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
    shared = sum(map(log, map(of_word, match.shared)))
    both = sum(map(log, map(of_word, left.parts + right.parts)))
    return float(chance ** min(2 * shared / both, 1))


def _by_distance(best: Best) -> float:
    return positions.chance(max(positions.distance_km(best.left, best.right), 1))
