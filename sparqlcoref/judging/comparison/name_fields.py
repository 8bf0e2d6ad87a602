"""Finding where each side keeps its names, and the model numbers within them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sparqlcoref.describing.name_styles import common_style
from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.describing.property_kinds import MOSTLY
from sparqlcoref.describing.readings import Reading, Within, has_short_names
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.matchability import Agreement, PathPair
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.model.terms import Path
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import NameStyle
from sparqlcoref.values.names.words import has_digit

# Matches in which another property must hold the name, to count as holding aliases.
_LEAST_ALIASES = 3
_LEAST_WHOLE = 10  # Matches. A few people are known by their given name alone.
_CALLED_AFTER = 1 / 3
_CODED = 0.2  # The share of each side's names that must hold a model number.


def name_fields(left: Side, right: Side, found: Mapping[PathPair, Agreement]) -> list[Field]:
    """A side's names also are where the other side's names turn up, under whatever property."""
    sides, names = (left, right), [left.names, right.names]
    for paths, agreement in found.items():
        for own, other in ((0, 1), (1, 0)):
            reading, profile = names[own], sides[own].profiles[paths[own]]
            if paths[other] not in sides[other].names.all_paths:
                continue
            if profile.may_be_whole and _shows_it_whole(sides[other], paths, found):
                names[own] = Reading(ValueKind.NAME, (paths[own],), reading.aliases)
            elif (
                paths[own] not in reading.all_paths
                and (
                    profile.kind is ValueKind.TEXT or (own, profile.kind) == (0, ValueKind.CATEGORY)
                )
                and profile.is_own
                and agreement.share >= MOSTLY / 2
            ):
                if not (reading.paths or reading.joined):
                    names[own] = replace(reading, paths=(paths[own],))
                elif (
                    agreement.agreed > _LEAST_ALIASES
                    and profile.could_be_a_name
                    and not sides[other].names.joined
                    and not _is_in_own_name(paths[own], sides[own])
                ):
                    names[own] = replace(reading, aliases=(paths[own], *reading.aliases))
    style = common_style((side.entities for side in sides), [reading.style for reading in names])
    ours, theirs = (replace(reading, style=style) for reading in names)
    return [Field(ours, theirs)] if ours and theirs else []


def _shows_it_whole(other: Side, names: PathPair, found: Mapping[PathPair, Agreement]) -> bool:
    """Whether what seemed to be a given name is all that the other side calls the things.

    Strangers share given names too, so the likely matches must also agree on another fact.
    """
    usual = {pq for pq, one in found.items() if one.agreed >= max(_LEAST_WHOLE, one.support / 2)}
    has_other_fact = any(p != names[0] and q != names[1] for p, q in usual)
    return names in usual and has_other_fact and has_short_names(other.profiles)


def _is_in_own_name(path: Path, side: Side) -> bool:
    """Whether things are often called after the value, as an airport is after its town."""
    column = Reading(ValueKind.TEXT, (path,))
    inside = [
        set(value.parts) < set(name.parts)
        for entity in side.entities[:SAMPLE]
        for value in column.read(entity)[:1]
        for name in side.names.read(entity)[:1]
    ]
    return sum(inside) > _CALLED_AFTER * len(inside)


def with_a_name(fields: list[Field], left: Side, right: Side) -> list[Field]:
    """Where no property is known to hold names, the most distinct short text does, or else prose.

    If the texts are all single words, any of them may be a given or a family name.
    """
    if any(side.names.paths or side.names.joined for side in (left, right)):
        return fields

    def merit(field: Field) -> tuple[bool, bool, bool, float]:
        profile = left.profiles[field.left.paths[0]]
        values = [v for some in left.read(field.left).distinct[:SAMPLE] for v in some]
        worded = sum(len(value.parts) > 1 for value in values) > len(values) / 2
        numbered = sum(has_digit(value.key) for value in values) > len(values) / 2
        return (
            field.kind is ValueKind.TEXT,
            not numbered,
            worded,
            profile.coverage * profile.distinctness,
        )

    texts = [
        field
        for field in fields
        if field.kind in (ValueKind.TEXT, ValueKind.PROSE)
        and not field.mentions
        and len(path := field.left.paths[0]) == len(field.right.paths[0]) == 1
        and not (left.profiles[path].is_opaque or right.profiles[field.right.paths[0]].is_opaque)
    ]
    if not texts:
        return fields
    best = max(texts, key=merit)
    words = [field for field in texts if merit(field)[:3] == (True, True, False)]
    if best in words and len(words) > 1:
        return [_as(ValueKind.NAME_PART, field) if field in words else field for field in fields]
    others = (field for field in fields if field is not best and field.kind is not ValueKind.NAME)
    style = common_style((left.entities, right.entities), [left.names.style, right.names.style])
    return [_as(ValueKind.NAME, best, style), *others]


def code_fields(fields: Sequence[Field], left: Side, right: Side) -> list[Field]:
    """Model numbers within names are compared on their own, since the rest of such names varies."""
    if not fields or fields[0].kind is not ValueKind.NAME:
        return []
    a, b = (
        Reading(ValueKind.CODE, names.paths, within=Within.CODES)
        for names in (fields[0].left, fields[0].right)
    )
    coded = (
        sum(bool(reading.read(e)) for e in side.entities[:SAMPLE]) / min(len(side), SAMPLE)
        for side, reading in ((left, a), (right, b))
    )
    return [Field(a, b, is_identifier=True)] if all(share >= _CODED for share in coded) else []


def _as(kind: ValueKind, field: Field, style: NameStyle = NameStyle.ANY) -> Field:
    left, right = (
        replace(reading, kind=kind, style=style) for reading in (field.left, field.right)
    )
    return replace(field, left=left, right=right)
