"""One fact that both sides state, and how two entities compare on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel

from sparqlcoref.describing.readings import Reading, Values
from sparqlcoref.judging.comparison.mentions import Mentions
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.comparison.synonyms import Synonyms
from sparqlcoref.judging.priors import IDENTIFIER, PRIORS, SINGULAR, Prior
from sparqlcoref.model.terms import Path
from sparqlcoref.values import kinds
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import MISSING, UNRELATED, Best, Level, Match, NameStyle
from sparqlcoref.values.names import parts
from sparqlcoref.values.vectors import Indices

_CLOSEST = 4  # Of two lists of words, the pairs of values that are compared in full.
_AT_HOME = ("", "en")
_UNUSUAL = 0.02  # The chance of a value that only a row or two of a small table have.
_REMEMBERED = 100_000  # Comparisons of one field, at 300 bytes each.


class Strings(Enum):
    """The side whose names are long strings, inside which the other side's names stand."""

    LEFT = auto()
    RIGHT = auto()


@dataclass(frozen=True)
class Field:
    left: Reading
    right: Reading
    trust: float = 1.0
    """The probability that the two readings mean the same."""
    scale: float = 0.0
    """How far apart two numbers or positions may be, and still be near."""
    is_identifier: bool = False
    """It is called or shaped like an identifier, unlike the phone number that a household shares."""
    mentions: Mentions | None = None
    synonyms: Synonyms | None = None
    strings: Strings | None = None
    is_rank: bool = False
    """It says of which type or rank the thing is."""
    is_opaque: bool = False
    """Its values are things whose IRIs read as nothing, so that two of them are never alike."""

    @cached_property
    def kind(self) -> ValueKind:
        return self.left.kind

    @property
    def is_own_identifier(self) -> bool:
        """A model number within a name may be that of a whole product line."""
        return self.is_identifier and not self.left.within

    @property
    def is_of_words(self) -> bool:
        """Whether its values are compared word by word, and in no other way."""
        is_special = self.mentions or self.strings or self.synonyms or self.is_opaque
        return self.kind.is_verbal and not is_special

    @property
    def prior(self) -> Prior:
        return IDENTIFIER if self.is_own_identifier else PRIORS[self.kind]

    @property
    def marks(self) -> Mapping[Level, float]:
        """The differences that tell siblings apart, unless another fact agrees with so small a chance.

        "Lady Bird" is not "Bird", even of the same year. A firm's longer name may be its official one.
        """
        if self.is_rank:
            return dict.fromkeys(
                (Level.SIMILAR, Level.ALTERED, Level.CONTRASTING, Level.UNRELATED), 0
            )
        if self.kind is ValueKind.TEXT:  # Another house number may be a move.
            return {}
        if self.kind is not ValueKind.NAME or self.left.style is NameStyle.PERSON or self.strings:
            return {Level.CONTRASTING: 0}
        return {
            Level.CONTRASTING: 0,
            Level.PARTIAL: SINGULAR if self.left.style is NameStyle.WORK else _UNUSUAL,
        }


def paths_of(fields: Sequence[Field]) -> set[tuple[int, Path]]:
    """The paths that the fields take up, each with 0 for the left side and 1 for the right."""
    return {
        (side, path)
        for field in fields
        if not field.mentions
        for side, reading in enumerate((field.left, field.right))
        for path in reading.all_paths
    }


def best_match(field: Field, left: Values, right: Values) -> Best:
    """Both must hold a value. Among equals, the source's own language goes first, and then English."""
    if field.mentions:
        return Best(*field.mentions.best(left, right))
    if field.strings:
        return _inside(field.strings, left, right)
    if field.is_opaque:
        same = (
            Best(Match(Level.EQUAL, a.parts), a, b) for a in left for b in right if a.key == b.key
        )
        return next(same, Best(UNRELATED, left[0], right[0]))
    if field.synonyms:
        return _among_synonyms(field, field.synonyms, left, right)
    if len(left) == len(right) == 1:
        return Best(kinds.compare(left[0], right[0], field.kind, field.scale), left[0], right[0])
    keys = {value.key for value in left}
    if equal := [value for value in right if value.key in keys]:
        tried = [(a, b) for b in equal for a in left if a.key == b.key]
    elif field.kind.is_verbal:
        return _closest(field, left, right)
    else:
        tried = list(product(left[: _CLOSEST**2], right[: _CLOSEST**2]))
    found = [Best(kinds.compare(a, b, field.kind, field.scale), a, b) for a, b in tried]
    return min(found, key=_preference) if found[1:] else found[0]


def _inside(strings: Strings, left: Values, right: Values) -> Best:
    """The longest name that stands inside, at the best level. Another thing's alias may be no name here."""
    found = []
    for a, b in product(left, right):
        string, name = (a, b) if strings is Strings.LEFT else (b, a)
        level, shared = parts.compare(string, name)
        found.append(Best(Match(max(level, Level(name.is_alias)), shared), a, b))
    return min(found, key=lambda best: (best.match.level, -len(best.match.shared)))


def _among_synonyms(field: Field, synonyms: Synonyms, left: Values, right: Values) -> Best:
    match, *values = best_match(replace(field, synonyms=None), left, right)
    others = product(left[:_CLOSEST], right[:_CLOSEST]) if match.level > Level.EQUIVALENT else ()
    found = [Best(synonyms.amended(match, *values), *values)]
    found += (Best(synonyms.amended(MISSING, a, b), a, b) for a, b in others)
    return min(found, key=lambda best: best.match.level)


def _closest(field: Field, left: Values, right: Values) -> Best:
    """A looser alias must not hide that the closest two names contrast, so only agreement outranks."""
    pairs = list(product(left[: _CLOSEST**2], right))
    likeness = [-Indel.normalized_similarity(a.key, b.key) for a, b in pairs]
    tried = sorted(range(len(pairs)), key=likeness.__getitem__)[:_CLOSEST]
    found = [
        Best(kinds.compare(a, b, field.kind, field.scale), a, b)
        for a, b in map(pairs.__getitem__, tried if 0 in tried else [*tried, 0])
    ]
    if agreeing := [best for best in found if best.match.level <= Level.NEAR]:
        return min(agreeing, key=_preference)
    related = (best for best in found if best.match.level < Level.UNRELATED)
    return next(related, None) or min(found, key=_preference)


def _preference(best: Best) -> tuple[Level, bool, bool, bool]:
    match, left, right = best
    return (
        match.level,
        left.language not in _AT_HOME,
        left.language != right.language and right.language not in _AT_HOME,
        left.text != right.text,
    )


class ValuePairs(NamedTuple):
    """The different pairs of values that some pairs have, by their numbers in the two `Facts`."""

    left: Indices
    right: Indices
    which: Indices
    """For each pair, its own among them; -1 if a value is missing."""


def value_pairs(field: Field, pairs: Pairs) -> ValuePairs:
    left, right = pairs.left.read(field.left), pairs.right.read(field.right)
    a, b, width = left.ids[pairs.i], right.ids[pairs.j], len(right.distinct)
    is_filled, which = (a > 0) & (b > 0), np.full(len(pairs), -1)
    distinct, which[is_filled] = np.unique((a * width + b)[is_filled], return_inverse=True)
    return ValuePairs(*np.divmod(distinct, width), which)


def best_matches(field: Field, pairs: Pairs) -> tuple[list[Best], Indices]:
    """The different ways in which the pairs meet, and each pair's among them; -1 if a value is missing."""
    a, b, which = value_pairs(field, pairs)
    return one_by_one(field, pairs, a, b), which


def one_by_one(field: Field, pairs: Pairs, a: Indices, b: Indices) -> list[Best]:
    """The careful comparison of some value pairs, which `pairs` remembers."""
    left, right = pairs.left.read(field.left), pairs.right.read(field.right)
    known = pairs.comparisons[
        field.left,
        field.right,
        field.scale,
        field.mentions,
        field.synonyms,
        field.strings,
        field.is_opaque,
    ]
    ours, theirs, width = left.distinct, right.distinct, len(right.distinct)
    codes = (a * width + b).tolist()
    found = [
        known.get(code) or best_match(field, ours[code // width], theirs[code % width])
        for code in codes
    ]
    if len(known) < _REMEMBERED:
        known.update(zip(codes, found, strict=True))
    return found


def levels_of(field: Field, pairs: Pairs) -> Indices:
    found, which = best_matches(field, pairs)
    levels = np.array([*(best.match.level for best in found), Level.MISSING], dtype=np.intp)
    return levels[which]
