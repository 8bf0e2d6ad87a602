"""The careful comparison is the reference for the one on arrays."""

from itertools import product
from random import Random

import numpy as np
import pytest

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison import rarity
from sparqlcoref.judging.comparison.fields import Field, best_matches
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal
from sparqlcoref.model.vocabulary import LABEL
from sparqlcoref.values import kinds
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level, NameStyle
from sparqlcoref.values.names import in_bulk

# Words that stand for each other in every known way, words with a meaning, and strangers.
WORDS = (
    "Robert Bob Rob Peggy Margaret Mueller Müller Muller Saint St Voss Vos Ovss Lind Lindholm holm "
    "Ada Ida Maria Mario new York Newyork north Jr II 2 Xi J Sir Lady of the Ltd Limited Intl "
    "International RML rml Kowalski Kowalska Петров Petrov 林 Oak Quince Fjord Tarn Zephyr Brook"
)


def names(seed):
    """Families of names that differ in a word or two, so that many pairs share something."""
    draw = Random(seed)
    for _ in range(12):
        base = draw.sample(WORDS.split(), draw.randint(1, 4))
        for _ in range(12):
            kept = [word for word in base if draw.random() < 0.75]
            more = draw.sample(WORDS.split(), draw.randint(0 if kept else 1, 2))
            text = draw.choice([" ", " ", " ", " ", ", ", ""]).join(kept + more)
            yield Literal(
                text + draw.choice([""] * 9 + [" (film)"]), "", draw.choice(["", "en", "de"])
            )


@pytest.mark.parametrize("style", NameStyle)
def test_every_settled_level_is_the_careful_one(style):
    values = [
        value
        for n, name in enumerate(names(style.value))
        for value in kinds.parse(name, ValueKind.NAME, n % 7 == 0, style)
    ]
    laid_out = in_bulk.Names.of(values)
    a, b = np.array(list(product(range(len(values)), repeat=2))).T
    levels, _ = in_bulk.compare(laid_out.at(a), laid_out.at(b))
    settled = np.flatnonzero(levels != in_bulk.UNSETTLED)
    careful = [kinds.compare(values[a[n]], values[b[n]], ValueKind.NAME, 0) for n in settled]
    assert levels[settled].tolist() == [match.level for match in careful]
    assert {Level.PARTIAL, Level.ALTERED, Level.UNRELATED, Level.MISSING} <= set(levels.tolist())


def test_the_chances_are_the_careful_ones():
    side = Side([Entity(f"urn:{n}", {(LABEL,): (name,)}) for n, name in enumerate(names(0))])
    reading = Reading(ValueKind.NAME, ((LABEL,),))
    field, counted = (
        Field(reading, reading),
        rarity.Rarity(reading.kind, side.read(reading).frequencies),
    )
    pairs = Pairs(side, side, *np.triu_indices(len(side)))
    found, which = best_matches(field, pairs)
    careful = [counted.chance(b) if b.match.level < Level.UNRELATED else 0 for b in found]
    assert rarity.compare(field, counted, pairs)[1] == pytest.approx(np.array(careful)[which])
