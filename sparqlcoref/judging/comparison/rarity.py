"""How likely it is that a stranger shares a value: the u probability, adjusted by value frequency.

It is ObjectCoref's discriminability, taken value by value.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from math import exp, inf, log, prod

import numpy as np

from sparqlcoref.judging.comparison.fields import Field, Strings, one_by_one, value_pairs
from sparqlcoref.judging.comparison.pairs import Frequencies, Pairs
from sparqlcoref.judging.priors import PRIOR_PAIRS, PRIORS
from sparqlcoref.model.terms import is_valid_iri
from sparqlcoref.values import kinds, positions
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Best, Level, Match
from sparqlcoref.values.names import in_bulk
from sparqlcoref.values.names.in_bulk import UNSETTLED, Texts
from sparqlcoref.values.text import compact
from sparqlcoref.values.vectors import Floats, Indices, Mask

UNSEEN_ENTITIES = 100
"""Frequencies are taken among this many more entities, so that a small table shows little."""
UNCOUNTED = 0.2
"""The least chance of an agreement that has no parts to count, or that nobody counted."""
_LEAST_YEARS = 10  # Over which the dates of a class are taken to spread.
_REPEATED = 0.2  # Before any is seen: the share of the values that another thing has too.
_BULK = 200  # Pairs of values, from which arrays are quicker than a loop.
_RELATED = (0.05, 0.01)  # That a related thing shares one word, and several or a neighbour.


class Rarity:
    """From how many other entities have each value, and each part of one."""

    _kind: ValueKind
    _size: float
    _is_census: bool
    _most: float
    _least: float
    _parts: Mapping[str, float]
    _keys: Mapping[str, float]
    _looked_up: Mapping[str, float]

    @cached_property
    def _of_parts(self) -> dict[str, float]:
        return {}

    def __init__(self, kind: ValueKind, *sides: Frequencies, least: float = 0) -> None:
        self._kind, self._size = kind, sum(side.total for side in sides) + UNSEEN_ENTITIES
        self._is_census = all(side.total for side in sides)
        own = 2 // len(sides)  # The pair itself may be two holders of a value: one on each side.
        self._parts = _others([side.parts for side in sides], own)
        # Good and Turing's estimate of the other holders of a value that has none here.
        counts = sides[-1].keys.values()
        repeated = sum(count for count in counts if count > 1)
        self._most, self._least = inf, max(least, PRIORS[kind].least_chance)
        if kind is ValueKind.NAME and self._is_census:
            # Sources that share a name are rivals or duplicates, and make the target no likelier to
            # be a namesake.
            sides = sides[-1:]
            share = (repeated + PRIOR_PAIRS * _REPEATED) / (sum(counts) + PRIOR_PAIRS)
            self._most = share / self._size
        elif kind in (ValueKind.DATE, ValueKind.NUMBER) and self._is_census and sides[1:]:
            self._least = max(self._least, repeated / (sum(counts) + UNSEEN_ENTITIES) ** 2)
        self._keys = _others([side.keys for side in sides], own)
        self._looked_up = {} if self._is_census else sides[-1].keys

    @classmethod
    def of_look_ups(cls, kind: ValueKind, frequencies: Mapping[str, int]) -> "Rarity":
        """For one entity, of whose values only some were counted, by their compact texts."""
        return cls(kind, Frequencies(0, {}, {}), Frequencies(0, frequencies, {}))

    def chance(self, best: Best) -> float:
        """That a stranger shares as much as two values that are not unrelated."""
        (level, shared), kind = best.match, self._kind
        if shared:
            found = prod(map(self._of_part, shared))
        elif kind is ValueKind.POSITION:
            found = positions.chance(max(positions.gap_km(best.left, best.right), 1))
        else:
            return UNCOUNTED
        if not self._is_census:
            found = max(found, self._without_census(best))
        if level >= Level.PARTIAL:
            return self._in_part(max(found, PRIORS[kind].least_chance), best)
        if level > Level.EQUIVALENT:
            return max(found, self._bearers(best) / self._size, PRIORS[kind].least_chance)
        return max(min(found, self._most), self._bearers(best) / self._size, self._least)

    def chance_inside(self, strings: Strings, best: Best) -> float:
        """The rest of a string is no part of the name. Of two in it, the rarer is no likelier."""
        (level, shared), name = best.match, best.right if strings is Strings.LEFT else best.left
        whole = Match(Level.EQUAL if level <= Level.PARTIAL else level, shared)
        return max(self.chance(Best(whole, name, name)), min(self._most, 1 / self._size))

    def chances_in_part(self, left: Texts, right: Texts, shared: Mask) -> Floats:
        """`chance` after a census, for rows of words of which the left one's `shared` are in both."""
        logs = {word: log(self._of_part(word)) if word else 0 for word in {*left.flat, *right.flat}}
        ours, theirs = (
            np.fromiter(map(logs.__getitem__, words.flat), float).reshape(words.shape)
            for words in (left, right)
        )
        common, both = (ours * shared).sum(axis=1), (ours + theirs).sum(axis=1)
        whole = np.maximum(np.exp(common), PRIORS[self._kind].least_chance)
        found: Floats = whole ** np.minimum(2 * common / both, 1)
        return found

    @property
    def is_census(self) -> bool:
        """Whether all values were counted, and not only some that were looked up."""
        return self._is_census

    def are_shared(self, chances: Floats) -> Mask:
        """Whether a value with such a chance has other holders, where they were counted."""
        return self._is_census & (chances >= 1 / self._size)

    def _bearers(self, best: Best) -> float:
        """How many other entities have either value."""
        keys = (v.key if self._is_census else compact(v.text) for v in (best.left, best.right))
        return max(self._keys.get(key, 0) for key in keys)

    def _without_census(self, best: Best) -> float:
        """Related things share words, however rare those are elsewhere, and many share a year."""
        (level, shared), left, right = best
        if self._kind is ValueKind.DATE:
            return UNCOUNTED * (len(shared) == 1)
        is_thing = self._kind is ValueKind.CODE and is_valid_iri(left.text)
        if self._kind is ValueKind.NAME or not (self._kind.is_verbal or is_thing):
            return 0
        was_counted = any(compact(value.text) in self._looked_up for value in (left, right))
        is_specific = is_thing or len(shared) > 1
        return _RELATED[is_specific] if was_counted and level <= Level.NEAR else UNCOUNTED

    def _of_part(self, part: str) -> float:
        if (chance := self._of_parts.get(part)) is None:
            unseen = kinds.chance(part, self._kind)
            # Of a part that nobody else has, at most one more holder is expected.
            if self._is_census:
                unseen = min(unseen, 1 / self._size)
            chance = self._of_parts[part] = self._parts.get(part, 0) / self._size + unseen
        return chance

    def _in_part(self, chance: float, best: Best) -> float:
        """Shared words count only as far as they make up the two values, and rare words make up more."""
        match, left, right = best
        if not self._kind.is_verbal or not match.shared:
            return chance
        shared = sum(map(log, map(self._of_part, match.shared)))
        both = sum(map(log, map(self._of_part, left.parts + right.parts)))
        return float(chance ** min(2 * shared / both, 1))


def chance_of_coincidence(field: Field, pairs: Pairs, examples: Mask) -> float:
    """That a target which is a stranger shares a source's date or number, however rare the value looks.

    Targets are fetched for their values, so the store may be far larger than they show. But by Poisson's
    law a source has as many such strangers as an unmatched target has; and a day has its share of the
    class. The fit sees only the sources with a candidate, and sharing a value is one way to have one.
    """
    if field.kind not in (ValueKind.DATE, ValueKind.NUMBER) or pairs.left is pairs.right:
        return 0
    values, is_spare = pairs.right.read(field.right), np.ones(len(pairs.right))
    is_spare[pairs.j[examples]] = 0
    counts = values.counted(is_spare).keys.values()
    repeated = sum(count for count in counts if count > 1) / (sum(counts) + PRIOR_PAIRS)
    matched = len(np.unique(pairs.i[examples]))
    reached = (len(np.unique(pairs.i)) - matched + 1) / (len(pairs.left) - matched + 1)
    seen = -log(1 - repeated) / max(reached, repeated) / (len(pairs.right) + PRIOR_PAIRS)
    days = [v.figures for some in values.distinct for v in some if len(v.figures) > 2]
    if field.kind is not ValueKind.DATE or not days:
        return seen
    years = max(max(days)[0] - min(days)[0] + 1, _LEAST_YEARS)
    mean = min(max(pairs.right.population - len(pairs.right), 0) / (365 * years), 1)
    return max(seen, mean / max(reached, 1 - exp(-mean)) / len(pairs.right))


def compare(field: Field, rarity: Rarity, pairs: Pairs) -> tuple[Indices, Floats]:
    """For each pair: the level, and the chance that a stranger would agree as well."""
    a, b, which = value_pairs(field, pairs)
    # The last of each is for the pairs that lack a value.
    levels, chances = np.append(np.full(len(a), UNSETTLED), Level.MISSING), np.zeros(len(a) + 1)
    if field.is_of_words and rarity.is_census and len(a) >= _BULK:
        x, y = pairs.left.read(field.left).names.at(a), pairs.right.read(field.right).names.at(b)
        levels[:-1], shared = in_bulk.compare(x, y)
        some = np.flatnonzero((levels != UNSETTLED) & (levels < Level.UNRELATED))
        chances[some] = rarity.chances_in_part(x.words[some], y.words[some], shared[some])
    rest = np.flatnonzero(levels == UNSETTLED)
    found = one_by_one(field, pairs, a[rest], b[rest])
    chance = partial(rarity.chance_inside, field.strings) if field.strings else rarity.chance
    levels[rest] = [best.match.level for best in found]
    chances[rest] = [chance(best) if best.match.level < Level.UNRELATED else 0.0 for best in found]
    return levels[which], chances[which]


def _others(sides: Iterable[Mapping[str, float]], own: int) -> dict[str, float]:
    """The holders of each value on all sides, beyond `own` on each."""
    total: dict[str, float] = {}
    for counts in sides:
        total |= {key: total.get(key, 0) + n - own for key, n in counts.items() if n > own}
    return total
