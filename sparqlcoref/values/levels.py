"""A parsed value, and the levels to which two values are compared."""

from collections.abc import Callable, Mapping
from enum import IntEnum, StrEnum
from typing import NamedTuple, TypeAlias


class Level(IntEnum):
    """From the closest agreement to none."""

    EQUAL = 0
    EQUIVALENT = 1
    """Another spelling of the same value: "St. Louis" and "Saint Louis"."""
    NEAR = 2
    """A typing error, or a rounder figure."""
    PARTIAL = 3
    """One says less than the other: "J. Voss" and "Jan Voss", or a year and a day in it."""
    SIMILAR = 4
    """Some words are shared, or the two lie in one neighbourhood."""
    ALTERED = 5
    """Alike but for one word: "Oliver Voss" and "Amelia Voss"."""
    CONTRASTING = 6
    """Alike but for a mark that tells siblings apart: II and III, 9A and 9D, Sr. and Jr."""
    UNRELATED = 7
    MISSING = 8


class NameStyle(StrEnum):
    """The type of the thing that bears a name, which decides how the name is read."""

    PERSON = "person"
    ORGANISATION = "organisation"
    PLACE = "place"
    WORK = "work"
    ANY = ""


class Value(NamedTuple):
    """`key` is the same for equal values. `parts` are what its rarity is counted by."""

    text: str
    key: str
    parts: tuple[str, ...]
    figures: tuple[float, ...] = ()
    """A number; a year, month and day; or a latitude and longitude."""
    language: str = ""
    is_alias: bool = False
    """It is an alternative name, or the name in the entity's IRI."""
    qualifier: tuple[str, ...] = ()
    """The words in a name's brackets."""
    style: NameStyle = NameStyle.ANY
    unit: str = ""
    """The base unit to which a number was converted."""
    margin: float = 0.0
    """How far a number may be off by its rounding, or a vague date in years."""

    def tagged(self, language: str, is_alias: bool) -> "Value":
        """As `_replace`, which takes as long as parsing a short name does."""
        return tuple.__new__(Value, (*self[:4], language, is_alias or self.is_alias, *self[6:]))


class Match(NamedTuple):
    """`shared` are the parts that both values have."""

    level: Level
    shared: tuple[str, ...] = ()


class Best(NamedTuple):
    """The two values of a pair that agree best, and how."""

    match: Match
    left: Value
    right: Value


UNRELATED, MISSING = Match(Level.UNRELATED), Match(Level.MISSING)

Spellings: TypeAlias = Mapping[str, Callable[[str], str]]
"""Named ways in which a store may spell a value, likeliest first. Stores index exact values only."""
