"""The facts of a person that one side keeps apart, and the other within the name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.describing.readings import Reading, Within
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.model.terms import Path
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import NameStyle

_LEAST_SEEN = 2  # Matches that must have the other side's surname in a column.
_DATED = 0.1  # The share of a side's names that must hold a year of life.


def life_date_fields(fields: Sequence[Field], left: Side, right: Side) -> Iterator[Field]:
    """The years in one side's headings meet the other side's dates of birth and death."""
    name = fields[0]
    if name.left.style not in (NameStyle.PERSON, NameStyle.ANY):
        return
    compared = {path for field in fields for path in (*field.left.paths, *field.right.paths)}
    for role, within in (("birth", Within.BIRTH), ("death", Within.DEATH)):
        ours, theirs = (
            _dates(side, role, compared) or _in_headings(side, names, within)
            for side, names in ((left, name.left), (right, name.right))
        )
        # Between two headings, the names' own comparison has weighed the years.
        if ours and theirs and bool(ours.within) != bool(theirs.within):
            yield Field(ours, theirs)


def _dates(side: Side, role: str, compared: set[Path]) -> Reading:
    dated = (p for p in side.profiles.values() if p.kind is ValueKind.DATE and p.is_own)
    paths = (p.path for p in dated if role in p.concepts and p.path not in compared)
    return Reading(ValueKind.DATE, tuple(paths))


def _in_headings(side: Side, names: Reading, within: Within) -> Reading:
    reading, some = Reading(ValueKind.DATE, names.paths, within=within), side.entities[:SAMPLE]
    is_dated = sum(bool(reading.read(entity)) for entity in some) >= _DATED * len(some)
    return reading if is_dated else Reading(ValueKind.DATE)


def with_earlier_surnames(name: Field, likely: Pairs) -> Field:
    """A column holds one if its word is in the counterpart's name, and not in the entity's own."""
    if name.left.style is not NameStyle.PERSON:
        return name
    mirrored = Pairs(likely.right, likely.left, likely.j, likely.i)
    left, right = (
        _surnames(name.left, name.right, likely),
        _surnames(name.right, name.left, mirrored),
    )
    return replace(name, left=left, right=right)


def _surnames(ours: Reading, theirs: Reading, likely: Pairs) -> Reading:
    pairs = [likely.entities(n) for n in range(min(len(likely), SAMPLE))]
    foreign = [
        {word for name in theirs.read(b)[:1] for word in name.parts}
        - {word for name in ours.read(a)[:1] for word in name.parts}
        for a, b in pairs
    ]
    found = []
    for profile in likely.left.profiles.values():
        if profile.could_be_a_name and profile.path not in ours.all_paths and any(foreign):
            column = Reading(ValueKind.TEXT, (profile.path,))
            held = [
                words.issuperset(value.parts)
                for (a, _), words in zip(pairs, foreign, strict=True)
                for value in column.read(a)[:1]
                if words
            ]
            found += [profile.path] * (sum(held) >= max(len(held) / 2, _LEAST_SEEN))
    return replace(ours, earlier=(*ours.earlier, *found))
