"""A source's stop words: those that it adds to many names, such as a shop's "Unlocked"."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sparqlcoref.judging.comparison.fields import Field, levels_of
from sparqlcoref.judging.comparison.pairs import Facts, Pairs
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.names.words import is_mark, is_unspaced
from sparqlcoref.values.vectors import Indices

_LEAST_NAMES, _LEAST_SHARE = 10, 0.05  # That have a word, for it to be a stop word.
_BY_CHANCE = 0.05  # The share of the shortened names that may meet another name by chance.
_MOST_CLASHES = 0.4  # Of the other facts of two things whose names differ only in a stop word.
_LEAST_QUALIFIED = 3  # Words in brackets, on each side, that the other lacks.

_Names = dict[frozenset[str], int]
"""The words of each name, with the number of an entity that bears it."""


def without_stop_words(fields: Sequence[Field], pairs: Pairs) -> Field:
    """The first field, which holds the names, with each side's stop words left out."""
    name, *others = fields
    sides = pairs.left, pairs.right
    if name.strings or min(map(len, sides)) < _LEAST_NAMES:
        return name
    left, right = _names(pairs.left.read(name.left)), _names(pairs.right.read(name.right))
    ours = {w for w, i, j in _stop_words(left, right) if _agree(others, Pairs(*sides, i, j))}
    theirs = {w for w, j, i in _stop_words(right, left) if _agree(others, Pairs(*sides, i, j))}
    # A word that counts for nothing on one side must not be a difference on the other.
    both = frozenset(ours | theirs)
    return replace(
        name,
        left=name.left.corrected(stop_words=both),
        right=name.right.corrected(stop_words=both),
    )


def without_foreign_qualifiers(name: Field, pairs: Pairs) -> Field:
    """Where the two sides share few of their words in brackets, a word that only one has shows nothing."""
    ours, theirs = (
        Counter(
            word
            for names in facts.distinct
            for one in names
            for word in one.qualifier
            if not is_mark(word)
        )
        for facts in (pairs.left.read(name.left), pairs.right.read(name.right))
    )
    for own, other in ((ours, theirs), (theirs, ours)):
        foreign = sum(count for word, count in own.items() if word not in other)
        if foreign < max(_LEAST_QUALIFIED, own.total() / 2):
            return name
    return replace(name, right=name.right.corrected(qualifiers=frozenset(ours)))


def _names(facts: Facts) -> _Names:
    return {frozenset(facts.of(n)[0].parts): n for n in np.flatnonzero(facts.ids).tolist()}


def _stop_words(own: _Names, other: _Names) -> Iterator[tuple[str, Indices, Indices]]:
    """A stop word tells none of its own side's names apart. It is frequent and foreign to the other
    side, or it is in most names, as "Airport" is.

    Each comes with the entities of both sides whose names are equal without it.
    """
    known = frozenset[str]().union(*other)
    counts = Counter(word for name in own for word in name)
    least = max(_LEAST_NAMES, _LEAST_SHARE * len(own))
    for word in (word for word, count in counts.items() if count >= least):
        shortened = {name - {word}: n for name, n in own.items() if word in name}
        met = [(n, other[name]) for name, n in shortened.items() if name in other]
        is_habit = word not in known and len(met) > 2 * _BY_CHANCE * len(shortened)
        is_idle = len(shortened.keys() & own) <= _BY_CHANCE * len(shortened)
        if (
            is_idle
            and (is_habit or len(shortened) > len(own) / 2)
            and not (is_mark(word) or is_unspaced(word))
        ):
            mine, theirs = np.array(met, dtype=np.intp).reshape(-1, 2).T
            yield word, mine, theirs


def _agree(fields: Sequence[Field], pairs: Pairs) -> bool:
    """Whether the pairs seldom clash. "X Canada" lies in another town than X, and is a subsidiary."""
    telling = (f for f in fields if f.kind not in (ValueKind.NUMBER, ValueKind.PROSE))
    levels = np.array([levels_of(field, pairs) for field in telling])
    return bool(
        (levels == Level.UNRELATED).sum() <= _MOST_CLASHES * (levels != Level.MISSING).sum()
    )
