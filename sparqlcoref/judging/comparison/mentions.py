"""A short fact that the other side only mentions: a town's country, in its description or an alias."""

import re
from dataclasses import dataclass
from itertools import product

from sparqlcoref.describing.readings import Values
from sparqlcoref.values.levels import MISSING, UNRELATED, Level, Match, Value
from sparqlcoref.values.names.words import FILLERS, words_in

_BEFORE_QUALIFIER = re.compile(r"^[^,(]*")
_LONGEST = 4  # Words of a phrase that is looked for.


@dataclass(frozen=True)
class Mentions:
    """A text that lacks the fact shows nothing, unless it names one of the fact's other values."""

    known: frozenset[tuple[str, ...]]
    """The words of each value that the fact has in its own data."""
    fact_is_left: bool
    is_name: bool
    """The fact may be another name of the thing. Otherwise, what bears it as its name is a neighbour."""

    def best(self, left: Values, right: Values) -> tuple[Match, Value, Value]:
        pairs = product(left, right)
        found = ((self._match(*((a, b) if self.fact_is_left else (b, a))), a, b) for a, b in pairs)
        return min(found, key=lambda best: best[0].level)

    def _match(self, fact: Value, text: Value) -> Match:
        if self.is_name and fact.key == text.key:
            return Match(Level.EQUAL, fact.parts)
        # Names are read as aliases, and mention a fact in their qualifier: "Troy, New York".
        words = words_in(_BEFORE_QUALIFIER.sub("", text.text)) if text.is_alias else text.parts
        phrases = {
            words[n : n + size] for n in range(len(words)) for size in range(1, _LONGEST + 1)
        }
        if fact.parts in phrases:
            return Match(Level.EQUAL, fact.parts)
        if (region := words_in(fact.text.rpartition(", ")[2])) in phrases:  # "Kent County, Ohio".
            return Match(Level.PARTIAL, region)
        start = fact.parts[:2]  # "United States" for "United States of America".
        if len(start) == 2 and start in phrases and FILLERS.isdisjoint(start):
            return Match(Level.PARTIAL, start)
        return MISSING if self.known.isdisjoint(phrases) else UNRELATED
