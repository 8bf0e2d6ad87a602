"""Weighing two descriptions against each other where there are no examples to learn from.

The weights are rough log odds. A name alone stays below `ACCEPT`, which is the Jaguar mistake of
ObjectCoref §6.2; a name and one independent fact pass it. A missing value counts for nothing.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import exp, inf, log1p

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from sparqlcoref.describing.clues import Clue, Clues, ValueKind
from sparqlcoref.judging.evidence import compared, positions
from sparqlcoref.model.evidence import Evidence, clip
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.terms import dataset_of, shown
from sparqlcoref.model.vocabulary import SUMMARIES, words_of
from sparqlcoref.values.text import normalise
from sparqlcoref.values.typed import Date, dates_agree, distance_km, parse_date

ACCEPT = 5.5
POSSIBLE = 2.0

_NAME, _LONG_NAME, _LIKE_NAME, _OTHER_NAME = 3.0, 3.5, 2.2, -2.0
_PART_OF_NAME, _MISSPELT = 1.5, 1.0
_BYNAME = 0.7  # The factor for an alternative name, which a suburb may borrow from its city.
_SECOND_NAME = 1.0  # Namesakes share their translations too.
_AGREEMENT = {ValueKind.NAME_PART: 1.75, ValueKind.IDENTIFIER: 4.0, ValueKind.DATE: 3.0}
_YEAR, _MONTH = 1.25, 2.0
_MOST_CIRCUMSTANTIAL = 3.0  # Siblings share an address, and a sequel its whole crew.
# Namesakes share a country and a trade, so words count for little unless few are known to have them.
_MOST_COMMONPLACE, _RARE = 0.7, 10
_CLASH = {ValueKind.NAME_PART: -3.0, ValueKind.IDENTIFIER: -2.0, ValueKind.DATE: -4.0}
_SMALL_CLASH, _MOST_SMALL_CLASHES = -0.75, 4
_SAME_SPOT, _ELSEWHERE = 4.5, -6.0
_NEAR_KM, _FAR_KM = 30, 100  # Gazetteers put one city's centre up to 25 km apart.
_SURELY_FAR_KM = 500
_VAST = frozenset({"country", "continent", "ocean", "sea", "river", "region", "state", "desert"})
_LIKE, _UNLIKE = 0.85, 0.55  # Similarities of names that are one misspelt, and plainly two.


@dataclass(frozen=True)
class Judgement:
    """`anchored` says that a name or an identifier agrees, and not only circumstances."""

    score: float
    evidence: tuple[Evidence, ...]
    anchored: bool
    contradiction: Evidence | None
    """A clash grave enough to distrust a stated link."""

    @property
    def accepted(self) -> bool:
        return self.score >= ACCEPT and self.anchored and not self.contradiction

    @property
    def clashes(self) -> bool:
        return any(evidence.weight < 0 for evidence in self.evidence)

    @property
    def confidence(self) -> float:
        """0.8 at `ACCEPT`, and never as high as a stated owl:sameAs."""
        odds = 4 * exp(0.6 * (min(self.score, 50) - ACCEPT))
        return round(min(odds / (1 + odds), 0.98 if self.accepted else 0.75), 4)


def verify(a: Clues, b: Clues, holders: Mapping[str, int] | None = None) -> Judgement:
    """`holders` says, by a clue's key, how many entities are known to have it."""
    return _Comparison(a, b, holders or {}).judgement()


class _Comparison:
    def __init__(self, a: Clues, b: Clues, holders: Mapping[str, int]) -> None:
        self._a, self._b, self._holders = a, b, holders
        self._anchored = False
        self._name: set[str] = set()
        """The words of the name that has been counted."""
        self._grave: list[Evidence] = []

    def judgement(self) -> Judgement:
        names = list(self._names())
        named_alike = self._anchored
        evidence = [*names, *self._shared(), *self._disagreements(), *self._places(named_alike)]
        evidence.sort(key=lambda e: -abs(e.weight))
        score = sum(e.weight for e in evidence)
        # One mistyped date does not outweigh much else that agrees.
        grave = self._grave[0] if self._grave and score < ACCEPT else None
        return Judgement(score, tuple(evidence), self._anchored, grave)

    def _rarity(self, key: str) -> float:
        """1 for a value that only the pair holds, falling to a quarter for a crowd's."""
        return max(0.25, min(1.0, 1.25 - 0.2 * log1p(self._holders.get(key, 2))))

    def _names(self) -> Iterator[Evidence]:
        a, b = self._a, self._b
        if not (a.names or b.names):
            return
        left, right = (
            {
                c.key: c
                for c in sorted([*side.names, *filter(None, [side.name_from_parts])], key=_standing)
            }
            for side in (a, b)
        )
        if not (left and right):
            return
        byname = {k: left[k].is_byname or right[k].is_byname for k in left.keys() & right.keys()}
        shared = sorted(byname, key=lambda key: (byname[key], not key.isascii(), -len(key), key))
        if shared:
            self._anchored, first = True, shared[0]
            weight = (_LONG_NAME if " " in first else _NAME) * max(self._rarity(first), 0.85)
            weight *= _BYNAME if byname[first] else 1
            self._name = set(first.split())
            yield self._evidence(left[first], right[first], weight)
            if self._told_apart(left[first], right[first]):
                yield self._evidence(left[first], right[first], _OTHER_NAME)
            for key in shared[1:]:
                if key.isascii() and fuzz.partial_ratio(first, key) < 100 * _UNLIKE:
                    yield self._evidence(left[key], right[key], _SECOND_NAME)
                    break
            return
        alike, x, y = max(
            (found[1] / 100, key, found[0])
            for key in sorted(left)[:50]
            if (found := process.extractOne(key, sorted(right), scorer=fuzz.token_sort_ratio))
        )
        numbers = [[word for word in key.split() if word.isdigit()] for key in (x, y)]
        words = sorted(({*x.split()}, {*y.split()}), key=len)
        if alike >= _LIKE and numbers[0] == numbers[1]:
            self._anchored, self._name = True, words[0] | words[1]
            yield self._evidence(left[x], right[y], _LIKE_NAME)
        elif words[0] < words[1]:  # "Paris" and "Paris Hilton": a hint, and no anchor.
            yield self._evidence(left[x], right[y], _PART_OF_NAME)
        elif alike < _UNLIKE and x.isascii() == y.isascii() and left[x].path and right[y].path:
            yield self._evidence(left[x], right[y], _OTHER_NAME)

    def _told_apart(self, x: Clue, y: Clue) -> bool:
        """Whether one data set qualifies the name in two ways, as in "Mercury (planet)"."""
        qualified = {normalise(shown(x.term)), normalise(shown(y.term))} - {x.key}
        return len(qualified) == 2 and dataset_of(self._a.entity.iri) == dataset_of(
            self._b.entity.iri
        )

    def _shared(self) -> Iterator[Evidence]:
        """Values that both have, each counted once, and each property once."""
        theirs: dict[str, list[Clue]] = defaultdict(list)
        for clue in self._b.all:
            theirs[clue.key].append(clue)
        names = {c.key for c in self._a.names} & {c.key for c in self._b.names}
        found = [
            (*self._agreement(x, y), x, y)
            for x in self._a.all
            if x.key not in names and not self._name.issuperset(x.key.split())
            for y in theirs.get(x.key, ())
        ]
        found += (
            (_YEAR, False, x, y)
            for x in self._a.all
            if x.sort is ValueKind.DATE
            for y in self._b.all
            if y.sort is ValueKind.DATE
            and x.role == y.role
            and x.key != y.key
            and _dates_agree(x, y)
        )
        counted: set[object] = set()
        room, commonplace = _MOST_CIRCUMSTANTIAL, _MOST_COMMONPLACE
        for weight, telling, x, y in sorted(found, key=lambda f: -f[0]):
            if counted & {x.key, (0, x.path), (1, y.path)} or weight <= 0:
                continue
            counted |= {x.key, (0, x.path), (1, y.path)}
            rare = self._holders.get(x.key, inf) <= _RARE
            if not (
                telling
                or rare
                or x.sort in (ValueKind.DATE, ValueKind.NUMBER, ValueKind.IDENTIFIER)
            ):
                weight = min(weight, commonplace)
                commonplace -= weight
            if not telling:
                weight = min(weight, room)
                room -= weight
            self._anchored |= telling and x.sort is ValueKind.IDENTIFIER
            if weight > 0:
                yield self._evidence(x, y, weight)
        self._anchored |= sum(f[2].sort is ValueKind.NAME_PART and f[1] for f in found) >= 2

    def _agreement(self, x: Clue, y: Clue) -> tuple[float, bool]:
        """The weight of an equal value, and whether it is more than a circumstance."""
        alike = bool(x.role & y.role)
        rarity = self._rarity(x.key)
        if x.sort is y.sort and x.sort in _AGREEMENT and x.own and y.own:
            if x.sort is ValueKind.NAME_PART:
                return _AGREEMENT[x.sort] * max(rarity, 0.85), True
            if x.sort is ValueKind.DATE and (len(x.key) < 10 or x.key.endswith("-01-01")):
                return _YEAR, False
            # A long number may be equal by chance, unless the properties mean the same.
            if x.sort is ValueKind.DATE or alike or not shown(x.term).isdigit() or len(x.key) > 8:
                return _AGREEMENT[x.sort] * rarity, True
        if ValueKind.NUMBER in (x.sort, y.sort):
            digits = len(x.key.strip("0").replace(".", ""))
            return rarity * min(0.4 * (digits - (1 if alike else 3)), 2.0), False
        known = x.key in self._holders
        usual = 2.0 if " " in x.key or x.sort is ValueKind.IDENTIFIER else 1.0
        return (usual if len(x.key) > 3 else 0.5) * (rarity if known else 0.5), False

    def _disagreements(self) -> Iterator[Evidence]:
        """Properties that mean the same, and on which no value agrees."""
        left, right = _by_role(self._a), _by_role(self._b)
        small = 0
        for role in sorted(left.keys() & right.keys(), key=lambda r: (sorted(r[0]), r[1].value)):
            xs, ys, sort = left[role], right[role], role[1]
            keys = {x.key for x in xs}, {y.key for y in ys}
            if keys[0] & keys[1] or max(map(len, keys)) > 2:
                continue
            x, y = xs[0], ys[0]
            edits = OSA.distance(x.key, y.key)
            if sort is ValueKind.DATE:
                if any(_dates_agree(x, y) for x in xs for y in ys):
                    continue
                years = min(abs(_date(x)[0] - _date(y)[0]) for x in xs for y in ys)
                # A film opens on different days in different countries; nobody is born twice.
                if years > 1 or (x.role & {"birth", "death"} and edits > 1):
                    self._grave.append(self._evidence(x, y, _CLASH[sort]))
                    yield self._grave[-1]
                elif x.role & {"birth", "death"} or years:
                    yield self._evidence(x, y, _SMALL_CLASH)
                else:
                    yield self._evidence(x, y, _MONTH if _date(x)[:2] == _date(y)[:2] else _YEAR)
            elif sort is ValueKind.NAME_PART and _initial(x.key, y.key):
                continue
            elif sort is not ValueKind.NUMBER and len(x.key) > 3 and edits <= 1 + len(x.key) // 12:
                # A typing error, or the next number in a series.
                if sort is not ValueKind.IDENTIFIER and x.key not in self._name:
                    yield self._evidence(x, y, _MISSPELT)
                elif sort is ValueKind.IDENTIFIER and x.path == y.path:
                    yield self._evidence(x, y, _SMALL_CLASH)
            elif sort in _CLASH:
                yield self._evidence(x, y, _CLASH[sort])
            elif x.path == y.path and small < _MOST_SMALL_CLASHES and not _same_enough(x, y):
                small += 1
                yield self._evidence(x, y, _SMALL_CLASH)

    def _places(self, named_alike: bool) -> Iterator[Evidence]:
        a, b = self._a, self._b
        if not (a.point and b.point):
            return
        km = distance_km(a.point, b.point)
        vast = any(_VAST.intersection(words_of(c)[-1:]) for c in a.entity.types + b.entity.types)
        if km <= _NEAR_KM:
            weight = _SAME_SPOT - 0.55 * log1p(km)
        elif vast and named_alike:
            return
        else:
            weight = _ELSEWHERE * min(km / _FAR_KM, 1) ** 2
        evidence = positions(a.entity, b.entity, (a.point, b.point), weight)
        if km > (_SURELY_FAR_KM if named_alike else _FAR_KM):
            self._grave.insert(0, evidence)
        yield evidence

    def _evidence(self, x: Clue, y: Clue, weight: float) -> Evidence:
        values = clip(shown(x.term)), clip(shown(y.term))
        return compared(
            (self._a.entity.iri, self._b.entity.iri),
            (show_path(x.path), show_path(y.path)),
            values,
            weight,
            self._b.entity.source,
        )


def _by_role(clues: Clues) -> dict[tuple[frozenset[str], ValueKind], list[Clue]]:
    grouped: dict[tuple[frozenset[str], ValueKind], list[Clue]] = defaultdict(list)
    for clue in clues.all:
        # Two IRIs, or two pieces of prose, may differ and mean the same.
        prose = len(clue.key) >= 60 or not SUMMARIES.isdisjoint(clue.path)
        resource = isinstance(clue.term, str) and clue.sort is not ValueKind.IDENTIFIER
        if clue.own and clue.sort is not ValueKind.NAME and not prose and not resource:
            grouped[clue.role, clue.sort].append(clue)
    return grouped


def _standing(name: Clue) -> tuple[bool, bool, int]:
    """A main name ranks above a byname, a stated one above the IRI's own, and then the plainest."""
    return not name.is_byname, bool(name.path), -len(shown(name.term))


def _dates_agree(x: Clue, y: Clue) -> bool:
    return dates_agree(_date(x), _date(y))


def _date(clue: Clue) -> Date:
    return parse_date(clue.key) or (0,)


def _initial(a: str, b: str) -> bool:
    """Whether one is the other cut short, as "J" or "Chris" are."""
    return a.startswith(b) or b.startswith(a)


def _same_enough(x: Clue, y: Clue) -> bool:
    if x.sort is ValueKind.NUMBER:
        a, b = float(x.key), float(y.key)
        return abs(a - b) <= 0.02 * max(abs(a), abs(b)) and max(abs(a), abs(b)) > 3000
    return fuzz.token_set_ratio(x.key, y.key) >= 100 * _LIKE
