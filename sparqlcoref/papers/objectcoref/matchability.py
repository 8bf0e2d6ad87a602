"""Which values, and so which properties, match under I-Sub (ObjectCoref, equations 4 to 6)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from rapidfuzz import fuzz, process

from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import XSD, Literal, Term, sort_key, text_of
from sparqlcoref.model.vocabulary import BOOKKEEPING
from sparqlcoref.values.isub import matchable, normalised
from sparqlcoref.values.text import is_placeholder

PropertyValue = tuple[str, Term]

_LONGEST = 300  # I-Sub takes cubic time, so longer values match only when equal.


class Matcher:
    """Remembers which texts match, so that each iteration compares only the new ones."""

    def __init__(self, threshold: float) -> None:
        self._threshold = threshold
        self._matches: dict[str, set[str]] = {}
        self._texts: list[str] = []
        self._letters: list[str] = []

    def matches(self, text: str) -> set[str]:
        """The known texts that this one matches, itself included. It becomes known."""
        if text not in self._matches:
            self._matches[text] = {text}
            if len(text) <= _LONGEST:
                # Commonality is at most the share of common letters, and Winkler adds 0.4 of the rest.
                letters, least = "".join(sorted(text)), max(0.0, (self._threshold - 0.4) / 0.6)
                near = process.extract(
                    letters, self._letters, scorer=fuzz.ratio, score_cutoff=100 * least, limit=None
                )
                for _, _, position in near:
                    other = self._texts[position]
                    if matchable(text, other, self._threshold):
                        self._matches[text].add(other)
                    if matchable(other, text, self._threshold):
                        self._matches[other].add(text)
                self._texts.append(text)
                self._letters.append(letters)
        return self._matches[text]


def description(term: Term) -> str:
    """Desc(o), as I-Sub normalises it. A boolean identifies nothing, and Virtuoso equates it with 1."""
    is_boolean = isinstance(term, Literal) and term.datatype == XSD + "boolean"
    return "" if is_boolean or is_placeholder(term) else normalised(text_of(term))


class Pool:
    """The property-value pairs of a labelled set D. Types and identity links are not among them."""

    def __init__(self, entities: Sequence[Entity], matcher: Matcher) -> None:
        self.holders: dict[PropertyValue, list[str]] = defaultdict(list)
        self._by_text: dict[str, list[PropertyValue]] = defaultdict(list)
        self._matcher = matcher
        for entity in entities:
            for (predicate,), term in entity.facts():
                if predicate not in BOOKKEEPING and description(term):
                    self.holders[predicate, term].append(entity.iri)
        for pair in self.holders:
            self._by_text[description(pair[1])].append(pair)
        for text in self._by_text:
            matcher.matches(text)
        self._matching: dict[tuple[str, str], list[tuple[PropertyValue, PropertyValue]]]
        self._matching = defaultdict(list)
        for x, y in self._matching_values():
            self._matching[x[0], y[0]].append((x, y))

    def _matching_values(self) -> Iterator[tuple[PropertyValue, PropertyValue]]:
        for text, mine in self._by_text.items():
            for other in self._matcher.matches(text) & self._by_text.keys():
                yield from product(mine, self._by_text[other])

    def matchability(self) -> Counter[tuple[str, str]]:
        """Equation 4 for each pair of properties that has any matching values in two subjects."""
        return +Counter(
            {
                properties: sum(
                    len(self.holders[x]) * len(self.holders[y])
                    - len(set(self.holders[x]).intersection(self.holders[y]))
                    for x, y in values
                )
                for properties, values in self._matching.items()
            }
        )

    def common_values(self, first: str, second: str) -> list[tuple[PropertyValue, PropertyValue]]:
        """The matching values of two properties, commonest first (equation 6)."""
        return sorted(
            self._matching[first, second],
            key=lambda xy: (
                -len(self.holders[xy[0]]) * len(self.holders[xy[1]]),
                sort_key(xy[0][1]),
                sort_key(xy[1][1]),
            ),
        )

    def companion(self, pair: PropertyValue, partners: Sequence[str]) -> PropertyValue | None:
        """The commonest value of a property that combines with the pair's, among its holders first."""
        mine = set(self.holders[pair])
        return min(
            (other for other in self.holders if other[0] in partners),
            key=lambda o: (
                -len(mine.intersection(self.holders[o])),
                -len(self.holders[o]),
                o[0],
                sort_key(o[1]),
            ),
            default=None,
        )
