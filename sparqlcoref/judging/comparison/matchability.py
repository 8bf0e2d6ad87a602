"""How well two paths go together: by their values (ObjectCoref's matchability), and by their names."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product
from math import sqrt
from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.profiles import SAMPLE, PropertyProfile, comparable
from sparqlcoref.describing.property_kinds import DATE_ROLES, MOSTLY
from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.model.terms import Path
from sparqlcoref.model.vocabulary import TITLES
from sparqlcoref.values import numbers, territories
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import in_latin

_VALUES = 30  # Of one path of one entity, in the search for agreeing paths.
_LOCAL_DIGITS = 8  # Of a phone number: those that no dialling code changes.
_ROUGHLY = 3  # Two values agree roughly if they have one word in this many in common.
_FEW_PAIRS = 20  # Among fewer, one agreement is enough to pair two paths.
_LEAST_SHARE = 0.1  # Of the likely matches with both paths, that must agree on them.
_LUCK = 0.2  # That two unrelated paths agree for one more likely match.
PathPair = tuple[Path, Path]
_Words = dict[Path, set[str]]


class Agreement(NamedTuple):
    """In how many likely matches two paths agree beyond chance, and how many have both."""

    agreed: float
    support: int

    @property
    def share(self) -> float:
        return self.agreed / self.support


def agreements(likely: Pairs) -> dict[PathPair, Agreement]:
    """The pairs of paths whose values agree for the likely matches, best first."""
    likely = likely[np.arange(0, len(likely), -(-len(likely) // SAMPLE) or 1)]
    profiles = (*likely.left.profiles.values(), *likely.right.profiles.values())
    has_territories = any(profile.is_territory for profile in profiles if profile.is_own)
    left = [_Bag(likely.left, n, has_territories) for n in likely.i]
    right = [_Bag(likely.right, n, has_territories) for n in likely.j]
    strangers = right[len(right) // 2 :] + right[: len(right) // 2] if len(right) > 2 else []
    counts: dict[PathPair, float] = defaultdict(float)
    for sign, others in ((1, right), (-1, strangers)):
        for a, b in zip(left, others, strict=False):
            for paths, agreement in a.agreements(b):
                counts[paths] += sign * agreement
    found = {}
    for (p, q), count in counts.items():
        if count > 0 and _may_meet(likely.left.profiles[p], likely.right.profiles[q]):
            support = sum(p in a.keys and q in b.keys for a, b in zip(left, right, strict=True))
            # Of thousands of pairs of paths, some agree for a few pairs by luck.
            more_than_one = min(len(likely) / _FEW_PAIRS, 1.5)
            if count >= max(sqrt(support) / 2, _LEAST_SHARE * support, more_than_one):
                found[p, q] = Agreement(count, support)
    return dict(sorted(found.items(), key=lambda item: (-item[1].agreed * item[1].share, item[0])))


def called_alike(left: Side, right: Side) -> list[PathPair]:
    by_meaning = defaultdict(list)
    for b in right.profiles.values():
        by_meaning[_meaning(b)].append(b)
    alike = [
        (a, b)
        for a in left.profiles.values()
        for b in by_meaning[_meaning(a) or ""]
        if a.scheme or a.path == b.path or not (a.is_opaque or b.is_opaque)
        if a.kind.is_verbal == b.kind.is_verbal and (a.is_own or b.is_own)
    ]
    alike.sort(key=lambda ab: (ab[0].kind.is_verbal, -ab[0].coverage * ab[1].coverage))
    return [(a.path, b.path) for a, b in alike]


def valued_alike(left: Side, right: Side) -> list[PathPair]:
    """The paths that hold much the same values, for sides in which most names recur.

    There the likely matches pair namesakes by chance, and so do not show what tells them apart.
    """
    ours, theirs = (_value_sets(side) for side in (left, right))
    shares = {
        (p, q): len(a & b) / len(a | b if len(p) == len(q) else a if len(p) < len(q) else b)
        for (p, a), (q, b) in product(ours.items(), theirs.items())
        if len(a & b) > 1 and _may_meet(left.profiles[p], right.profiles[q])
    }
    return sorted(
        (pq for pq, share in shares.items() if share >= 1 / 2), key=lambda pq: -shares[pq]
    )


def _value_sets(side: Side) -> dict[Path, set[str]]:
    own = [p for p in side.profiles.values() if len(p.path) == 1]
    if any(p.kind.is_verbal and p.distinctness > MOSTLY for p in own):
        return {}
    # A neighbour has more names than a text uses, so only the text's side must be covered.
    near = (p for p in side.profiles.values() if len(p.path) == 2 and p.path[0][0] != "^")
    readings = {p.path: Reading(p.kind, (p.path,)) for p in (*own, *near)}
    return {
        path: {value.key for entity in side.entities[:SAMPLE] for value in reading.read(entity)}
        for path, reading in readings.items()
    }


def trust_in(a: PropertyProfile, b: PropertyProfile, agreement: Agreement | None) -> float:
    """Being called alike halves the doubt that two paths mean the same, as does one agreement.

    Each further agreement is less likely to be luck.
    """
    alike = a.concepts == b.concepts or _meaning(a) == (_meaning(b) or ())
    if alike and "start" in a.concepts:  # Two sources may date a founding by different events.
        return (1 + MOSTLY) / 2
    if (alike and a.concepts & DATE_ROLES) or (a.scheme and a.scheme == b.scheme):
        return 1.0
    # A plain "year" is as likely to be the other side's "released" as a column of that name would be.
    alike |= a.kind is b.kind is ValueKind.DATE and {"date"} in (a.concepts, b.concepts)
    agreed = agreement.agreed if agreement else 0
    trust = float(1 - 0.5 ** (alike + min(agreed, 1)) * _LUCK ** max(agreed - 1, 0))
    # Paths that agree for only a minority are related, and not the same.
    return trust if alike or not agreement else min(trust, 2 * agreement.share)


def _meaning(profile: PropertyProfile) -> str | frozenset[str] | None:
    """What an entity's own fact is called. The label of its country is as good as a "country"."""
    path = profile.path
    if not profile.is_own and len(path) == 2 and path[1] in TITLES and path[0][0] != "^":
        return profile.concepts - {"name"}
    return (profile.scheme or profile.concepts) if profile.is_own else None


def _may_meet(a: PropertyProfile, b: PropertyProfile) -> bool:
    """A birth is no death, and an entity's date is not its neighbour's, whatever their values."""
    roles = a.concepts & DATE_ROLES, b.concepts & DATE_ROLES
    return not (ValueKind.DATE in (a.kind, b.kind) and all(roles) and roles[0] != roles[1])


class _Bag:
    """One entity's values by path: their keys, their words and their numbers."""

    def __init__(self, side: Side, n: int, has_territories: bool) -> None:
        self.keys: _Words = {}
        self.words: _Words = {}
        self._numbers = {}
        entity = side.entities[n]
        # One entity's stray texts are not worth loading the names of countries in all languages.
        translations = (territories.COUNTRIES,) if len(side) > 1 else ()
        for path in comparable(entity).keys() & side.profiles.keys():
            kind = side.profiles[path].kind
            if values := Reading(kind, (path,)).read(entity)[:_VALUES]:
                self.keys[path] = {
                    key for v in values for key in (v.parts if kind is ValueKind.CODE else [v.key])
                }
                if has_territories and kind in (ValueKind.TEXT, ValueKind.CATEGORY):
                    self.keys[path].update(
                        *(territories.codes_of(v.text, translations) for v in values)
                    )
                if kind is ValueKind.NUMBER:
                    self._numbers[path] = values[0]
                elif kind is ValueKind.DATE:
                    self.words[path] = {value.parts[0] for value in values}
                elif kind.is_verbal:
                    self.words[path] = {in_latin(w).lower() for v in values for w in v.parts}
                elif kind is ValueKind.CODE:  # A phone number with and without its dialling code.
                    self.words[path] = {v.key[-_LOCAL_DIGITS:] for v in values if v.key.isdigit()}

    def agreements(self, other: "_Bag") -> Iterator[tuple[PathPair, float]]:
        """1 for a shared value or close numbers, and less for shared words."""
        found = {
            (p, q): min(_ROUGHLY * shared / (len(self.words[p]) + len(other.words[q])), 1) * MOSTLY
            for (p, q), shared in _shared(self.words, other.words).items()
        }
        for (p, x), (q, y) in product(self._numbers.items(), other._numbers.items()):
            if (gap := numbers.gap(x, y)) <= numbers.TOLERANCE:
                found[p, q] = MOSTLY * (1 - gap / numbers.TOLERANCE / 2)
        return iter((found | dict.fromkeys(_shared(self.keys, other.keys), 1.0)).items())


def _shared(left: _Words, right: _Words) -> Counter[PathPair]:
    holders = defaultdict(list)
    for path, some in right.items():
        for word in some:
            holders[word].append(path)
    return Counter((p, q) for p, some in left.items() for w in some for q in holders.get(w, ()))
