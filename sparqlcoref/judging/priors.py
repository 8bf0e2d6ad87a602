"""What the match model believes before it has seen a match. The fit moves it from here.

A level's probability is one of five grades, since nothing finer is known about data not yet seen.
"""

from typing import NamedTuple

from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level

USUAL, COMMON, SOME, RARE, HARDLY = 0.7, 0.2, 0.05, 0.01, 0.002

PRIOR_PAIRS = 10
"""Each prior counts as much as this many pairs that were seen."""

SINGULAR = 0.003
"""The chance of a value that is rarer than any year."""


def least_contradiction(kind: ValueKind) -> Level:
    """From this level on, two records are no copies. A wrong year may be a slip; another spot is not."""
    return Level.SIMILAR if kind is ValueKind.POSITION else Level.ALTERED


class Prior(NamedTuple):
    """The rows give each level's probability, but for a factor, in the order of `Level`."""

    match: tuple[float, ...]
    """Between two descriptions of one thing."""
    sibling: tuple[float, ...]
    """Between a thing and its relative, sequel or neighbour."""
    least_chance: float
    """No value of the kind is rarer than this, because its words and digits are not independent."""
    strength: int = PRIOR_PAIRS


# fmt: off
PRIORS = {
    #     equal   equiv.  near    partial similar altered contrast unrelated
    # A name is often spelt differently, and seldom replaced. Siblings differ in one word or mark.
    ValueKind.NAME: Prior(
        (USUAL,  COMMON, SOME,   SOME,   RARE,   RARE,   HARDLY,  HARDLY),
        (SOME,   SOME,   SOME,   SOME,   COMMON, USUAL,  USUAL,   USUAL), HARDLY**3),
    # Relatives share one part of a name, and differ in the other.
    ValueKind.NAME_PART: Prior(
        (USUAL,  SOME,   SOME,   SOME,   RARE,   RARE,   HARDLY,  HARDLY),
        (USUAL,  SOME,   SOME,   SOME,   SOME,   SOME,   COMMON,  USUAL), HARDLY),
    # A code may be replaced. A household shares a phone, and a series has neighbouring numbers.
    ValueKind.CODE: Prior(
        (USUAL,  SOME,   SOME,   SOME,   RARE,   RARE,   RARE,    SOME),
        (COMMON, RARE,   COMMON, SOME,   RARE,   RARE,   RARE,    USUAL), HARDLY**3),
    # A date is often rounded to its year. Only twins share one.
    ValueKind.DATE: Prior(
        (USUAL,  COMMON, SOME,   USUAL,  RARE,   RARE,   RARE,    HARDLY),
        (COMMON, SOME,   RARE,   COMMON, COMMON, RARE,   RARE,    USUAL), HARDLY**2),
    # Things stay where they are, but sources put their centres in different spots.
    ValueKind.POSITION: Prior(
        (USUAL,  RARE,   COMMON, RARE,   RARE,   RARE,   RARE,    HARDLY),
        (COMMON, RARE,   COMMON, RARE,   COMMON, RARE,   RARE,    USUAL), HARDLY**2),
    # Quantities change, so a difference costs nothing until the matches show that they do not.
    ValueKind.NUMBER: Prior(
        (USUAL,  RARE,   USUAL,  RARE,   RARE,   RARE,   RARE,    USUAL),
        (USUAL,  RARE,   USUAL,  RARE,   RARE,   RARE,   RARE,    USUAL), HARDLY),
    # Siblings share an address or a director. Another flat or volume number marks another thing.
    ValueKind.TEXT: Prior(
        (USUAL,  COMMON, SOME,   COMMON, COMMON, SOME,   HARDLY,  COMMON),
        (USUAL,  COMMON, SOME,   COMMON, COMMON, SOME,   COMMON,  COMMON), HARDLY**2),
    # Many hold each value, and each source has its own names for them.
    ValueKind.CATEGORY: Prior(
        (USUAL,  SOME,   SOME,   SOME,   SOME,   SOME,   SOME,    COMMON),
        (USUAL,  SOME,   SOME,   SOME,   SOME,   SOME,   SOME,    COMMON), RARE),
    # Each source writes its own, and copies it between the items of a series.
    ValueKind.PROSE: Prior(
        (COMMON, SOME,   SOME,   COMMON, USUAL,  SOME,   SOME,    COMMON),
        (COMMON, SOME,   SOME,   COMMON, USUAL,  SOME,   SOME,    COMMON), RARE),
}
# A register gives each thing one identifier, and no two things the same. It takes many
# matches to show otherwise, or one pair with two identifiers would teach its own excuse.
IDENTIFIER = Prior(
        (USUAL,  SOME,   SOME,   SOME,   RARE,   RARE,   RARE,    HARDLY),
        (HARDLY, HARDLY, COMMON, SOME,   RARE,   RARE,   RARE,    USUAL), HARDLY**3, 10 * PRIOR_PAIRS)

# The name of a namesake, and that of a neighbour, which shares some of the words.
NAMESAKE  = (0.3,    0.1,    0.2,    0.2,    0.1,    0.05,   0.05,    0.001)
NEIGHBOUR = (0.001,  0.001,  0.005,  0.1,    0.6,    0.1,    0.05,    0.15)
# fmt: on
