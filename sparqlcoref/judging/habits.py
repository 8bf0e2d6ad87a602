"""Words that one source adds to its names as a habit, such as a shop's "Unlocked"."""

from collections import Counter
from dataclasses import replace

from sparqlcoref.judging.fields import Field
from sparqlcoref.judging.pairs import Facts, Pairs
from sparqlcoref.judging.priors import SOME, WORTH_IN_SEEDS
from sparqlcoref.values.words import is_mark, is_unspaced

_Names = set[frozenset[str]]


def without_habits(name: Field, pairs: Pairs) -> Field:
    """The field of names, with each side's habitual words left out."""
    if min(len(pairs.left), len(pairs.right)) < WORTH_IN_SEEDS:
        return name
    left, right = _names(pairs.left.read(name.left)), _names(pairs.right.read(name.right))
    return replace(
        name,
        left=replace(name.left, ignored=_habits(left, right)),
        right=replace(name.right, ignored=_habits(right, left)),
    )


def _names(facts: Facts) -> _Names:
    return {frozenset(values[0].parts) for values in facts.distinct[1:]}


def _habits(own: _Names, other: _Names) -> frozenset[str]:
    """A habit is frequent, foreign to the other side, and tells none of its own side's names apart.

    Leaving it out must also give names that the other side has.
    """
    known = frozenset().union(*other)
    counts = Counter(word for name in own for word in name - known)
    least = max(WORTH_IN_SEEDS, SOME * len(own))
    habits = set()
    for word in (word for word, count in counts.items() if count >= least):
        shortened = {name - {word} for name in own if word in name}
        is_idle = len(shortened & own) <= SOME * len(shortened) < len(shortened & other) / 2
        if is_idle and not (is_mark(word) or is_unspaced(word)):
            habits.add(word)
    return frozenset(habits)
