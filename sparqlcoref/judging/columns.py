"""What a run tells its user about how it read each column."""

from collections.abc import Iterator, Sequence

from sparqlcoref.describing.readings import Reading, terms_of
from sparqlcoref.describing.vocabulary import path_name
from sparqlcoref.judging.comparison.fields import Field, Strings
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.model.evidence import clip
from sparqlcoref.model.results import Column
from sparqlcoref.model.terms import shown
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import is_placeholder


def columns_of(fields: Sequence[Field], pairs: Pairs) -> tuple[Column, ...]:
    """Those that are compared, the source's first, and then the source's others."""
    sides = [("source", pairs.left, Strings.LEFT), ("target", pairs.right, Strings.RIGHT)]
    compared = (
        _column(name, side, field, reading, holds_names=field.strings is strings)
        for name, side, strings in sides[: 1 + (pairs.left is not pairs.right)]
        for field in fields
        for reading in [field.left if strings is Strings.LEFT else field.right]
        if not field.mentions or field.mentions.fact_is_left == (strings is Strings.LEFT)
    )
    used = {path[0] for field in fields for path in field.left.all_paths if path}
    others = (
        Column(
            "source",
            path_name(path, pairs.left.vocabulary or {}),
            profile.kind.value,
            is_compared=False,
        )
        for path, profile in pairs.left.profiles.items()
        if len(path) == 1 and path[0] not in used and not path[0].startswith("^")
    )
    return (*compared, *others)


def remarks_on(columns: Sequence[Column], fields: Sequence[Field]) -> Iterator[str]:
    """What was left unread or was put right, so that the user can check the data."""
    for column in columns:
        where = f"the {column.side}'s {column.property}"
        if column.unread:
            yield (
                f"{column.unread:,} of {column.values:,} values seen in {where}, such as "
                f'"{column.example}", could not be read as a {column.kind}, and count as missing.'
            )
        for text in column.placeholders:
            yield f'"{text}" is so frequent in {where} that it was taken to mean "unknown".'
    for field in fields:
        if (factor := field.right.corrections.factor) != 1:
            yield (
                f"The target's {field.right} seems to be in another unit than the source's {field.left}, "
                f"and was multiplied by {factor:.5g}."
            )


def _column(name: str, side: Side, field: Field, reading: Reading, *, holds_names: bool) -> Column:
    facts, placeholders = side.read(reading), reading.corrections.placeholders
    unread = [
        texts[0]
        for entity, number in zip(side.entities, facts.ids.tolist(), strict=True)
        if not (number or reading.kind.is_verbal or reading.within)
        for terms in [[term for path in reading.all_paths for term in terms_of(entity, path)]]
        if (
            texts := [
                shown(t) for t in terms if not (is_placeholder(t) or shown(t) in placeholders)
            ]
        )
    ]
    return Column(
        name,
        reading.name_of(reading.joined[0])
        if reading.joined and not reading.paths
        else str(reading),
        "text that holds names" if holds_names else _kind(field),
        _unit(side, reading),
        int((facts.ids > 0).sum()) + len(unread),
        len(unread),
        clip(unread[0], 40) if unread else "",
        tuple(sorted(placeholders)),
    )


def _kind(field: Field) -> str:
    if field.kind is ValueKind.NAME and field.left.style:
        return f"{field.left.style}'s name"
    return (
        "country or region"
        if field.synonyms and field.synonyms.are_territories
        else field.kind.value
    )


def _unit(side: Side, reading: Reading) -> str:
    unit = side.profiles[reading.paths[0]].unit if reading.kind is ValueKind.NUMBER else None
    return unit.symbol if unit else ""
