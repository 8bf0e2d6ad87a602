"""Finding the facts of one side that the other side's texts mention."""

from collections.abc import Sequence
from dataclasses import replace

from sparqlcoref.describing.profiles import SAMPLE, PropertyProfile
from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.fields import Field, Strings, levels_of, paths_of
from sparqlcoref.judging.comparison.matchability import PathPair
from sparqlcoref.judging.comparison.mentions import Mentions
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.model.vocabulary import SUMMARIES, TITLES
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level

_FEW_PAIRS = 10  # Among fewer, one mention is enough. Among more, one may be luck.


def mention_field(
    a: PropertyProfile, b: PropertyProfile, fields: Sequence[Field], likely: Pairs
) -> Field | None:
    """The field for one side's short fact within the other's names or description, if they are such."""
    named = paths_of([field for field in fields if field.kind is ValueKind.NAME])
    for n, (side, fact, text) in enumerate(((likely.left, a, b), (likely.right, b, a))):
        is_fact = fact.kind in (ValueKind.TEXT, ValueKind.CATEGORY) and (n, fact.path) not in named
        is_text = len(text.path) == 1 and (text.kind is ValueKind.NAME or text.path[0] in SUMMARIES)
        is_fact &= not fact.path[0].startswith("^") if fact.path else False
        if is_fact and is_text and (fact.path[1:] or fact.concepts != text.concepts):
            # A region that is called after its town says nothing that the town's name has not said.
            facts = Reading(ValueKind.TEXT, (fact.path,), apart_from=side.names)
            paths = ((), (text.path,)) if text.kind is ValueKind.NAME else ((text.path,), ())
            texts = Reading(ValueKind.TEXT, *paths)
            left, right = (texts, facts) if n else (facts, texts)
            # Whether a text mentions its own fact does not depend on the fact's other values.
            trial = Mentions(frozenset(), fact_is_left=not n, is_name=fact.could_be_a_name)
            some = likely.first(SAMPLE).alone()
            hits = (levels_of(Field(left, right, mentions=trial), some) <= Level.PARTIAL).sum()
            if hits > min(len(some) // _FEW_PAIRS, 1):
                known = (value.parts for values in side.read(facts).distinct for value in values)
                return Field(left, right, mentions=replace(trial, known=frozenset(known)))
    return None


def facts_inside(name: Field, likely: Pairs) -> list[PathPair]:
    """Where names stand inside strings, the rest may name a thing's town, country or parent."""
    if name.strings is None:
        return []
    is_left = name.strings is Strings.LEFT
    strings, side = (name.left, likely.right) if is_left else (name.right, likely.left)
    facts = (
        path
        for path, profile in side.profiles.items()
        if profile.kind in (ValueKind.TEXT, ValueKind.CATEGORY) and not profile.is_opaque
        if len(path) == 1 or (path[-1] in TITLES and "^" not in "".join(path))
    )
    return [
        (text, fact) if is_left else (fact, text) for fact in facts for text in strings.paths[:1]
    ]


def with_more_text(fields: list[Field], new: Field) -> list[Field]:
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
