"""Which properties of the two sides state the same fact.

Names meet names, and positions meet positions. Other paths are paired if they are called alike, or
if their values agree more for likely matches than for strangers (ObjectCoref's matchability).
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import sqrt
from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.profiles import (
    DATE_ROLES,
    MOSTLY,
    SAMPLE,
    PropertyProfile,
    comparable,
)
from sparqlcoref.describing.readings import Reading, position_reading
from sparqlcoref.judging import scales
from sparqlcoref.judging.fields import Field, compare
from sparqlcoref.judging.habits import without_habits
from sparqlcoref.judging.mentions import Mentions
from sparqlcoref.judging.pairs import Pairs, Side
from sparqlcoref.judging.priors import COMMON, WORTH_IN_SEEDS
from sparqlcoref.judging.rarity import LookedUp
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path
from sparqlcoref.model.vocabulary import SUMMARIES, TITLES
from sparqlcoref.values import numbers
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.text import in_latin
from sparqlcoref.values.words import has_digit

MOST_FIELDS = 20
_VALUES = 30  # Of one path of one entity, in the search for agreeing paths.
_LOCAL_DIGITS = 8
_ROUGHLY = 3  # Two values agree roughly if they have one word in this many in common.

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
    left = [_Bag(likely.left, n) for n in likely.i]
    right = [_Bag(likely.right, n) for n in likely.j]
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
            if count >= max(
                sqrt(support) / 2, COMMON * support / 2, min(len(likely) / WORTH_IN_SEEDS / 2, 1.5)
            ):
                found[p, q] = Agreement(count, support)
    return dict(sorted(found.items(), key=lambda item: (-item[1].agreed * item[1].share, item[0])))


def align(likely: Pairs, known: Mapping[PathPair, Agreement] | None = None) -> list[Field]:
    """The fields on which to compare the two sides, the name first. `known` adds earlier findings."""
    left, right = likely.left, likely.right
    found = agreements(likely)
    for (p, q), earlier in (known or {}).items():
        if p in left.profiles and q in right.profiles:
            agreed, support = found.get((p, q), (0.0, 0))
            found[p, q] = Agreement(agreed + earlier.agreed, support + earlier.support)
    fields = [*_name_fields(left, right, found), *_position_fields(likely)]
    taken = _paths_of(fields)
    for p, q in dict.fromkeys([*found, *_called_alike(left, right)]):
        a, b = left.profiles[p], right.profiles[q]
        if "record" in a.concepts | b.concepts:
            continue
        kind = _common_kind(a.kind, b.kind)
        held = {(0, p), (1, q)} & taken
        mentioning = _mentioning(a, b, fields, likely) if (p, q) in found else None
        if held and not mentioning:
            if (p, q) in found and found[p, q].share >= MOSTLY / 2:
                fields = [_widened(field, kind, p, q, taken) for field in fields]
                taken = _paths_of(fields)
            continue
        field = replace(
            mentioning or Field(Reading(kind, (p,)), Reading(kind, (q,))),
            trust=_trust(a, b, found.get((p, q))),
            is_identifier=kind is ValueKind.CODE and _is_identifier(a, b),
        )
        if mentioning and (merged := _with_more_text(fields, field)) != fields:
            fields = merged
        elif len(fields) < MOST_FIELDS and not _repeats(field, fields, likely):
            fields.append(scales.scaled(field, likely))
            taken = _paths_of(fields)
    fields = _with_a_name(fields, left, right)
    if fields and fields[0].kind is ValueKind.NAME and left is not right:
        fields[0] = without_habits(fields[0], likely)
    return [
        replace(
            field,
            left=replace(field.left, vocabulary=left.vocabulary or {}),
            right=replace(field.right, vocabulary=right.vocabulary or {}),
        )
        for field in (*fields, *_code_fields(fields, left, right))
    ]


class _Bag:
    """One entity's values by path: their keys, their words and their numbers."""

    def __init__(self, side: Side, n: int) -> None:
        self.keys: _Words = {}
        self.words: _Words = {}
        self._numbers = {}
        entity = side.entities[n]
        for path in comparable(entity).keys() & side.profiles.keys():
            kind = side.profiles[path].kind
            if values := Reading(kind, (path,)).read(entity)[:_VALUES]:
                self.keys[path] = {
                    key for v in values for key in (v.parts if kind is ValueKind.CODE else [v.key])
                }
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


def _mentioning(
    a: PropertyProfile, b: PropertyProfile, fields: Sequence[Field], likely: Pairs
) -> Field | None:
    """The field for one side's short fact within the other's names or description, if they are such."""
    named = _paths_of([field for field in fields if field.kind is ValueKind.NAME])
    for n, (side, fact, text) in enumerate(((likely.left, a, b), (likely.right, b, a))):
        is_fact = fact.kind in (ValueKind.TEXT, ValueKind.CATEGORY) and (n, fact.path) not in named
        is_text = len(text.path) == 1 and (text.kind is ValueKind.NAME or text.path[0] in SUMMARIES)
        if is_fact and is_text and fact.concepts != text.concepts:
            # A region that is called after its town says nothing that the town's name has not said.
            facts = Reading(ValueKind.TEXT, (fact.path,), apart_from=side.names)
            paths = ((), (text.path,)) if text.kind is ValueKind.NAME else ((text.path,), ())
            texts = Reading(ValueKind.TEXT, *paths)
            mentions = Mentions.of(
                side.read(facts).distinct, fact_is_left=not n, is_name=fact.could_be_a_name
            )
            left, right = (texts, facts) if n else (facts, texts)
            field = Field(left, right, mentions=mentions)
            some = likely[np.arange(min(len(likely), SAMPLE))]
            hits = (compare(field, LookedUp(field, {}), some).levels <= Level.PARTIAL).sum()
            if hits > min(len(some) // WORTH_IN_SEEDS, 1):
                return field
    return None


def _with_more_text(fields: list[Field], new: Field) -> list[Field]:
    """One fact counts once, in however many of the other side's texts it stands."""

    def both(a: Reading, b: Reading) -> Reading:
        return replace(a, paths=a.paths + b.paths, aliases=a.aliases + b.aliases)

    def merged(field: Field) -> Field:
        if not (field.mentions and new.mentions) or field.mentions != new.mentions:
            return field
        if field.mentions.fact_is_left and field.left == new.left:
            return replace(field, right=both(field.right, new.right))
        if not field.mentions.fact_is_left and field.right == new.right:
            return replace(field, left=both(field.left, new.left))
        return field

    return list(map(merged, fields))


def _may_meet(a: PropertyProfile, b: PropertyProfile) -> bool:
    """A birth is no death, and an entity's date is not its neighbour's, whatever their values."""
    roles = a.concepts & DATE_ROLES, b.concepts & DATE_ROLES
    return not (ValueKind.DATE in (a.kind, b.kind) and all(roles) and roles[0] != roles[1])


def _meaning(profile: PropertyProfile) -> str | frozenset[str] | None:
    """What an entity's own fact is called. The label of its country is as good as a "country"."""
    path = profile.path
    if not profile.is_own and len(path) == 2 and path[1] in TITLES and path[0][0] != "^":
        return profile.concepts - {"name"}
    return (profile.scheme or profile.concepts) if profile.is_own else None


def _called_alike(left: Side, right: Side) -> list[PathPair]:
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


def _trust(a: PropertyProfile, b: PropertyProfile, agreement: Agreement | None) -> float:
    """Being called alike halves the doubt that two paths mean the same, as does one agreement.

    Each further agreement is less likely to be luck.
    """
    alike = a.concepts == b.concepts or _meaning(a) == (_meaning(b) or ())
    if alike and "start" in a.concepts:  # Two sources may date a founding by different events.
        return (1 + MOSTLY) / 2
    if (alike and a.concepts & DATE_ROLES) or (a.scheme and a.scheme == b.scheme):
        return 1.0
    agreed = agreement.agreed if agreement else 0
    trust = float(1 - 0.5 ** (alike + min(agreed, 1)) * COMMON ** max(agreed - 1, 0))
    # Paths that agree for only a minority are related, and not the same.
    return trust if alike or not agreement else min(trust, 2 * agreement.share)


def _is_identifier(a: PropertyProfile, b: PropertyProfile) -> bool:
    return bool(a.scheme or b.scheme) or "code" in a.concepts | b.concepts


def _common_kind(a: ValueKind, b: ValueKind) -> ValueKind:
    """The kind as which both sides' values can be read."""
    both = {
        ValueKind.TEXT if kind in (ValueKind.NAME, ValueKind.NAME_PART) else kind for kind in (a, b)
    }
    if len(both) == 1:
        return both.pop()
    if both <= {ValueKind.DATE, ValueKind.NUMBER}:
        return ValueKind.DATE
    if ValueKind.CODE in both and ValueKind.PROSE not in both:
        return ValueKind.CODE
    return ValueKind.PROSE if ValueKind.PROSE in both else ValueKind.TEXT


def _paths_of(fields: Sequence[Field]) -> set[tuple[int, Path]]:
    return {
        (side, path)
        for field in fields
        if not field.mentions
        for side, reading in enumerate((field.left, field.right))
        for path in reading.all_paths
    }


def _widened(
    field: Field, kind: ValueKind, p: Path, q: Path, taken: set[tuple[int, Path]]
) -> Field:
    """The field with one more path, where a side states the same fact under two properties."""
    if field.mentions:
        return field
    if kind is field.kind and p in field.left.paths and (1, q) not in taken:
        return replace(field, right=replace(field.right, paths=(*field.right.paths, q)))
    if kind is field.kind and q in field.right.paths and (0, p) not in taken:
        return replace(field, left=replace(field.left, paths=(*field.left.paths, p)))
    return field


def _name_fields(left: Side, right: Side, found: Mapping[PathPair, Agreement]) -> list[Field]:
    """A side's names also are where the other side's names turn up, under whatever property."""
    sides, names = (left, right), [left.names, right.names]
    for paths, agreement in found.items():
        for own, other in ((0, 1), (1, 0)):
            reading, profile = names[own], sides[own].profiles[paths[own]]
            if (
                paths[other] in sides[other].names.all_paths
                and paths[own] not in reading.all_paths
                and profile.kind is ValueKind.TEXT
                and profile.is_own
                and agreement.share >= MOSTLY / 2
            ):
                if not (reading.paths or reading.joined):
                    names[own] = replace(reading, paths=(paths[own],))
                elif (
                    agreement.agreed > _ROUGHLY
                    and profile.could_be_a_name
                    and not sides[other].names.joined
                ):
                    names[own] = replace(reading, aliases=(paths[own], *reading.aliases))
    return [Field(names[0], names[1])] if all(names) else []


def _with_a_name(fields: list[Field], left: Side, right: Side) -> list[Field]:
    """Where no property is known to hold names, the most distinct short text does.

    If the texts are all single words, any of them may be a given or a family name.
    """
    if any(side.names.paths or side.names.joined for side in (left, right)):
        return fields

    def merit(field: Field) -> tuple[bool, bool, float]:
        profile = left.profiles[field.left.paths[0]]
        values = [v for some in left.read(field.left).distinct[:SAMPLE] for v in some]
        worded = sum(len(value.parts) > 1 for value in values) > len(values) / 2
        numbered = sum(has_digit(value.key) for value in values) > len(values) / 2
        return not numbered, worded, profile.coverage * profile.distinctness

    texts = [
        field
        for field in fields
        if field.kind is ValueKind.TEXT
        and not field.mentions
        and len(path := field.left.paths[0]) == len(field.right.paths[0]) == 1
        and not (left.profiles[path].is_opaque or right.profiles[field.right.paths[0]].is_opaque)
    ]
    if not texts:
        return fields
    best = max(texts, key=merit)
    words = [field for field in texts if merit(field)[:2] == (True, False)]
    if best in words and len(words) > 1:
        return [_as(ValueKind.NAME_PART, field) if field in words else field for field in fields]
    others = (field for field in fields if field is not best and field.kind is not ValueKind.NAME)
    return [_as(ValueKind.NAME, best), *others]


def _as(kind: ValueKind, field: Field) -> Field:
    return replace(
        field, left=replace(field.left, kind=kind), right=replace(field.right, kind=kind)
    )


def _position_fields(likely: Pairs) -> list[Field]:
    left, right = (position_reading(side.profiles) for side in (likely.left, likely.right))
    if not (left and right):
        return []
    return [scales.scaled(scales.with_right_axes(Field(left, right), likely), likely)]


def _code_fields(fields: Sequence[Field], left: Side, right: Side) -> list[Field]:
    """Model numbers within names are compared on their own, since the rest of such names varies."""
    if not fields or fields[0].kind is not ValueKind.NAME:
        return []
    a, b = (
        Reading(ValueKind.CODE, names.paths, codes_within=True)
        for names in (fields[0].left, fields[0].right)
    )
    coded = (
        sum(bool(reading.read(e)) for e in side.entities[:SAMPLE]) / min(len(side), SAMPLE)
        for side, reading in ((left, a), (right, b))
    )
    return [Field(a, b, is_identifier=True)] if all(share >= COMMON for share in coded) else []


def _repeats(field: Field, earlier: Sequence[Field], likely: Pairs) -> bool:
    """Whether an earlier field holds this one's words already, as a name holds a surname."""

    def is_within(inner: Reading, outer: Reading, entities: Sequence[Entity]) -> bool:
        held = [
            {part for v in values for part in v.parts}
            <= {part for v in outer.read(entity) for part in v.parts}
            for entity in entities
            if (values := inner.read(entity))
        ]
        return bool(held) and sum(held) >= MOSTLY * len(held)

    left, right = likely.left.entities[:_VALUES], likely.right.entities[:_VALUES]
    return any(
        is_within(field.left, other.left, left) and is_within(field.right, other.right, right)
        for other in earlier
        if other.kind is not ValueKind.PROSE and not (other.mentions or field.mentions)
    )
