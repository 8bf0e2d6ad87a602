"""Two vocabularies for one fact: "Germany" and "DE", or "Stadt" and "city"."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sparqlcoref.values import territories
from sparqlcoref.values.levels import MISSING, UNRELATED, Level, Match, Value

_LEAST_TOGETHER = 2  # Matches that must share two terms, since any one match pairs two by itself.
_ESTABLISHED = 4  # From so many, another term in the place of the synonym is a clash.


@dataclass(frozen=True)
class Synonyms:
    """Terms are given by their keys, the left side's first."""

    pairs: frozenset[tuple[str, str]] = frozenset()
    established: frozenset[tuple[str, str]] = frozenset()
    are_foreign: bool = False
    """The two sides share hardly a term, so a difference in words shows nothing."""
    are_territories: bool = False
    usual: frozenset[str] = frozenset()
    """All the terms that matches have, if those are few."""

    def amended(self, match: Match, a: Value, b: Value) -> Match:
        """`match` is how the two compare as words."""
        match = self._translated(match, a, b)
        is_unusual = self.usual and (a.key in self.usual) != (b.key in self.usual)
        return Match(Level.CONTRASTING) if is_unusual and match.level is Level.UNRELATED else match

    def _translated(self, match: Match, a: Value, b: Value) -> Match:
        if match.level is Level.EQUAL or (a.key, b.key) in self.pairs:
            return Match(Level.EQUAL, a.parts)
        if self.are_territories:
            level = territories.compare(a.text, b.text)
            level = match.level if level is None else level
            # A stranger shares a country as often as the country is common, however it is written.
            match = Match(Level.EQUAL, a.parts) if level <= Level.PARTIAL else Match(level)
        if not self.are_foreign or match.level <= Level.PARTIAL:
            return match
        ours, theirs = self._known
        return UNRELATED if a.key in ours or b.key in theirs else MISSING

    @cached_property
    def _known(self) -> tuple[set[str], set[str]]:
        return {a for a, _ in self.established}, {b for _, b in self.established}


class Correspondence(NamedTuple):
    """The terms that go together among matches, with how many matches have each two."""

    together: Mapping[tuple[str, str], int]
    agreed: float
    """How many matches they explain beyond chance, each leaving itself out."""
    kappa: float
    """Cohen's: that number as a share of what chance leaves to explain."""

    def synonyms(self, *, are_foreign: bool, are_territories: bool) -> Synonyms:
        established = (terms for terms, count in self.together.items() if count >= _ESTABLISHED)
        return Synonyms(
            frozenset(self.together), frozenset(established), are_foreign, are_territories
        )


def correspondence(terms: Iterable[tuple[str, str]]) -> Correspondence:
    """Two terms correspond if each stands with the other in most of its matches."""
    both = Counter(terms)
    left, right, size = Counter[str](), Counter[str](), sum(both.values())
    for (a, b), count in both.items():
        left[a] += count
        right[b] += count
    together = {
        (a, b): count
        for (a, b), count in both.items()
        if count >= _LEAST_TOGETHER and count > max(left[a], right[b]) / 2
    }
    by_chance = sum(left[a] * right[b] / size for a, b in together)
    agreed = sum(together.values()) - len(together) - by_chance
    return Correspondence(together, agreed, agreed / max(size - by_chance, 1))
