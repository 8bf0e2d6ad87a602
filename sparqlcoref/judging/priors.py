"""What the judge believes before it has seen a match. Seeds move the likelihoods from here.

A level's likelihood is one of five grades, since nothing finer is known about data not yet seen.
"""

from typing import NamedTuple

import numpy as np

from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats

USUAL, COMMON, SOME, RARE, HARDLY = 0.7, 0.2, 0.05, 0.01, 0.002

WORTH_IN_SEEDS = 10
"""With this many seeds, the data and a prior count the same."""
WORTH_IN_VALUES = 100
"""A value's holders are counted among this many more entities, so that a small table shows little."""


class Prior(NamedTuple):
    """The rows give each level's likelihood, in the order of `Level`."""

    match: tuple[float, ...]
    """Between two descriptions of one thing."""
    sibling: tuple[float, ...]
    """Between a thing and its relative, sequel or neighbour."""
    least_chance: float
    """No value of the kind is rarer than this, because its words and digits are not independent."""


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
    # Quantities change, so a difference costs nothing until the seeds show that they do not.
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
# A register gives each thing one identifier, and no two things the same.
IDENTIFIER = Prior(
        (USUAL,  SOME,   SOME,   SOME,   RARE,   RARE,   RARE,    HARDLY),
        (HARDLY, HARDLY, COMMON, SOME,   RARE,   RARE,   RARE,    USUAL), HARDLY**3)
# fmt: on

NAMESAKES, SIBLINGS = COMMON, USUAL
"""How many of each turn up among the candidates for each true match."""
LOOKALIKES = SOME
"""The share of the entities without a counterpart that have a namesake or a sibling instead."""
NAMESAKES_AT_LARGE = 6
"""The same where no class narrows the search, so that a jaguar meets the car maker."""


def row(grades: tuple[float, ...]) -> Floats:
    """A row that `Level` indexes. A missing value is as likely for a match as for anything else."""
    assert len(grades) == Level.MISSING
    return np.array([*grades, 1.0])
