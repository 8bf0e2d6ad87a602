"""Which properties of the two sides state the same fact.

Names meet names, and positions meet positions. Other paths are paired if they are called alike, or
if their values agree more for likely matches than for strangers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sparqlcoref.describing.profiles import PropertyProfile
from sparqlcoref.describing.property_kinds import MOSTLY
from sparqlcoref.describing.readings import Reading, guessed_position, position_reading
from sparqlcoref.judging.comparison import scales
from sparqlcoref.judging.comparison.conversions import as_numbers_if_near, in_one_unit, proportional
from sparqlcoref.judging.comparison.fields import Field, levels_of, paths_of
from sparqlcoref.judging.comparison.inner_names import with_inner_names
from sparqlcoref.judging.comparison.matchability import (
    Agreement,
    PathPair,
    agreements,
    called_alike,
    trust_in,
    valued_alike,
)
from sparqlcoref.judging.comparison.mention_fields import (
    facts_inside,
    mention_field,
    with_more_text,
)
from sparqlcoref.judging.comparison.name_fields import code_fields, name_fields, with_a_name
from sparqlcoref.judging.comparison.neighbour_names import with_neighbours_names
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.comparison.person_fields import life_date_fields, with_earlier_surnames
from sparqlcoref.judging.comparison.stop_words import without_foreign_qualifiers, without_stop_words
from sparqlcoref.judging.comparison.synonym_fields import (
    TERMS,
    corresponding,
    with_synonyms,
    with_usual_terms,
)
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path, is_iri
from sparqlcoref.model.vocabulary import LABEL, TITLES
from sparqlcoref.values import codes
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level

_EXAMPLES = 30  # Entities that show whether one field repeats another.
MOST_FIELDS = 20


class _Proposal(NamedTuple):
    """Two paths that may state the same fact."""

    trust: float
    agreement: Agreement | None = None
    """Of their values as they are written."""
    may_meet: bool = True
    may_mention: bool = False


def align(likely: Pairs, known: Mapping[PathPair, Agreement] | None = None) -> list[Field]:
    """The fields on which to compare the two sides, the name first. `known` adds earlier findings."""
    left, right = likely.left, likely.right
    found = agreements(likely)
    for (p, q), earlier in (known or {}).items():
        if p in left.profiles and q in right.profiles:
            agreed, support = found.get((p, q), (0.0, 0))
            found[p, q] = Agreement(agreed + earlier.agreed, support + earlier.support)
    named = name_fields(
        left, right, {pq: one for pq, one in found.items() if _is_free(pq[0], left)}
    )
    named = [_with_other_names(name, likely) for name in named]
    fields = [*named, *_position_fields(likely)]
    for paths, proposal in _proposals(found, named, likely).items():
        fields = _with_proposal(fields, paths, proposal, likely, found)
    fields = with_a_name(fields, left, right)
    if fields and fields[0].kind is ValueKind.NAME and left is not right:
        fields[0] = without_foreign_qualifiers(without_stop_words(fields, likely), likely)
        fields += life_date_fields(fields, left, right)
    return [
        replace(field, left=_on_side(field.left, left), right=_on_side(field.right, right))
        for field in (*fields, *code_fields(fields, left, right))
    ]


def _is_free(path: Path, side: Side) -> bool:
    """Whether it may meet any path, because the user has not mapped it."""
    return not side.profiles[path].is_fixed or path in side.names.all_paths


def _proposals(
    found: Mapping[PathPair, Agreement], named: Sequence[Field], likely: Pairs
) -> dict[PathPair, _Proposal]:
    """The surest first: those that the user has mapped, that agree, that are called alike, that convert."""
    left, right = likely.left, likely.right
    converted = {} if left is right else proportional(likely) | corresponding(likely)
    proposals = {
        pq: _Proposal(1.0, found.get(pq), True, pq in found) for pq in _fixed_pairs(left, right)
    }
    for paths in (paths for name in named for paths in facts_inside(name, likely)):
        proposals.setdefault(paths, _Proposal(1.0, may_meet=False, may_mention=True))
    for p, q in (*found, *called_alike(left, right), *converted):
        a, b, agreement = left.profiles[p], right.profiles[q], found.get((p, q))
        if a.is_fixed or "record" not in a.concepts | b.concepts:
            trust = trust_in(
                a, b, max(filter(None, (agreement, converted.get((p, q)))), default=None)
            )
            proposals.setdefault(
                (p, q), _Proposal(trust, agreement, _is_free(p, left), bool(agreement))
            )
    for p, q in () if left is right else valued_alike(left, right):
        proposals.setdefault((p, q), _Proposal(MOSTLY, may_meet=_is_free(p, left)))
    return proposals


def _with_proposal(
    fields: list[Field],
    paths: PathPair,
    proposal: _Proposal,
    likely: Pairs,
    found: Mapping[PathPair, Agreement],
) -> list[Field]:
    """The fields with one more, or with one widened, unless the paths' fact is compared already."""
    (p, q), taken = paths, paths_of(fields)
    a, b = likely.left.profiles[p], likely.right.profiles[q]
    kind = _common_kind(a.kind, b.kind)
    if field := proposal.may_mention and mention_field(a, b, fields, likely):
        if (merged := with_more_text(fields, field)) != fields:
            return merged
    elif not proposal.may_meet:
        return fields
    elif {(0, p), (1, q)} & taken:
        agrees = proposal.agreement and proposal.agreement.share >= MOSTLY / 2
        return [_widened(field, kind, p, q, taken) for field in fields] if agrees else fields
    else:
        field = Field(
            Reading(kind, (p,)),
            Reading(kind, (q,)),
            is_identifier=kind is ValueKind.CODE and _is_identifier(a, b),
            is_rank=kind in TERMS and "type" in a.concepts & b.concepts,
            is_opaque=kind in TERMS and a.is_opaque and b.is_opaque,
        )
        field = with_neighbours_names(field, found, likely)
    if len(fields) >= MOST_FIELDS or _repeats(field, fields, likely) or _is_misread(field, likely):
        return fields
    return [*fields, _fitted(replace(field, trust=proposal.trust), likely)]


def _with_other_names(name: Field, likely: Pairs) -> Field:
    is_one_set = likely.left is likely.right
    return name if is_one_set else with_inner_names(with_earlier_surnames(name, likely), likely)


def _fitted(field: Field, likely: Pairs) -> Field:
    """The field with its units, synonyms and scale, as the likely matches show them."""
    if field.kind is ValueKind.CODE and not field.is_identifier:
        field = as_numbers_if_near(field, likely)
    if field.kind is ValueKind.NUMBER:
        field = in_one_unit(field, likely)
    elif field.kind in TERMS and not (field.mentions or field.is_opaque):
        field = with_usual_terms(with_synonyms(field, likely), likely)
    return scales.scaled(field, likely)


def _on_side(reading: Reading, side: Side) -> Reading:
    """The reading with its side's placeholders, and the names of its properties."""
    if placeholders := frozenset[str]().union(
        *(side.profiles[p].placeholders for p in reading.paths)
    ):
        reading = reading.corrected(placeholders=placeholders)
    return replace(reading, vocabulary=side.vocabulary or {})


def _fixed_pairs(left: Side, right: Side) -> list[PathPair]:
    """Each mapped column with its property. Text meets the name of a value that is a thing."""
    pairs = []
    for path, profile in left.profiles.items():
        if profile.is_fixed:
            are_things = any(is_iri(t) for e in left.entities for t in e.values.get(path, ()))
            named = [] if are_things else [(*path, t) for t in (LABEL, *sorted(TITLES))]
            pairs += [(path, q) for q in (*named, path) if q in right.profiles][:1]
    return pairs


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
    # A cell that is no date or number is then missing, where as a text it would clash.
    if measured := both & {ValueKind.DATE, ValueKind.NUMBER}:
        return measured.pop()
    return ValueKind.PROSE if ValueKind.PROSE in both else ValueKind.TEXT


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


def _position_fields(likely: Pairs) -> list[Field]:
    """Against one side's position, two columns of the other are tried, whatever they are called."""
    sides = likely.left, likely.right
    named = [position_reading(side.profiles) for side in sides]
    left, right = (one or guessed_position(s.profiles) for one, s in zip(named, sides, strict=True))
    if not (left and right and any(named)):
        return []
    field = scales.scaled(scales.with_right_axes(Field(left, right), likely), likely)
    if all(named):
        return [field]
    levels = levels_of(field, likely)
    return [field] if (levels <= Level.NEAR).sum() > (levels != Level.MISSING).sum() / 2 else []


def _is_misread(field: Field, likely: Pairs) -> bool:
    """Codes that the two sides never write in one form cannot agree, so their clashes mean nothing."""
    if field.kind is not ValueKind.CODE or field.mentions:
        return False
    ours, theirs = (
        [codes.form_of(v.key) for e in side.entities[:_EXAMPLES] for v in reading.read(e)]
        for side, reading in ((likely.left, field.left), (likely.right, field.right))
    )
    if min(len(ours), len(theirs)) < _EXAMPLES / 2 or not set(ours).isdisjoint(theirs):
        return False
    return bool((levels_of(field, likely) > Level.PARTIAL).all())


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

    left, right = likely.left.entities[:_EXAMPLES], likely.right.entities[:_EXAMPLES]
    return any(
        is_within(field.left, other.left, left) and is_within(field.right, other.right, right)
        for other in earlier
        if other.kind is not ValueKind.PROSE and bool(other.mentions) == bool(field.mentions)
    )
