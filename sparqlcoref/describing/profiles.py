"""What each property is: its kind of value, and how often it is present, single and unique."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, takewhile

from sparqlcoref.describing.name_styles import apparent_style, stated_style
from sparqlcoref.describing.placeholders import placeholders_among
from sparqlcoref.describing.vocabulary import Definition, Vocabulary, concepts_of, unit_named
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import DATE_TYPES, Literal, Path, Term, is_iri, local_name, shown
from sparqlcoref.model.vocabulary import BOOKKEEPING, SUMMARIES, leads_to_part
from sparqlcoref.values import angles, codes, dates, numbers, positions, territories
from sparqlcoref.values.kinds import ValueKind, kind_by_shape, texts_of
from sparqlcoref.values.levels import NameStyle
from sparqlcoref.values.text import LONGEST_KEY, is_placeholder, readable_name
from sparqlcoref.values.units import Unit, unit_of

OWN_NAME: Path = ()
"""The path of an IRI's own local name."""

SAMPLE = 300  # Entities. Enough to see a property that one in twenty has.
MOSTLY = 0.8  # The share of values that must bear out a statement about their property.
_LEAST_DISTINCT = 0.2  # Distinct values over all values. Below this, a value names a category.
_UNIQUE = 0.95
_USUAL = 0.3  # The share of the entities that must have a property, if it is to show their type.
_EXAMPLES = 40  # Values whose shape is looked at.
_NAMING = frozenset({"name", "title", "alias"})
_UNDEFINED = Definition()

DATE_ROLES = frozenset({"birth", "death", "start", "end", "release"})
NAME_PARTS = ("given", "middle", "family", "suffix")


@dataclass(frozen=True)
class PropertyProfile:
    """`concepts` say what the path means, and are equal for paths that are called alike."""

    path: Path
    kind: ValueKind
    concepts: frozenset[str]
    coverage: float
    """The share of entities that have it."""
    width: float
    """Values for each entity that has any."""
    distinctness: float
    """Distinct values over all values."""
    is_opaque: bool
    """Its values are IRIs that read as nothing, and so can only be equal or not."""
    scheme: str = ""
    """The register of its codes, such as `isbn`, where their shape shows it."""
    is_fixed: bool = False
    """The user has said that it is the other side's own property."""
    examples: tuple[Term, ...] = field(default=(), compare=False, repr=False)
    placeholders: frozenset[str] = frozenset()
    unit: Unit | None = None
    """That of its numbers, where its name, their datatype or most of them say it."""
    axis: str = ""
    """`latitude` or `longitude` if it holds one coordinate."""
    style: NameStyle = NameStyle.ANY
    """How the entities' names are read."""

    @cached_property
    def is_territory(self) -> bool:
        """Whether it holds countries or regions. The table is opened only on a hint."""
        if self.kind not in (ValueKind.TEXT, ValueKind.CATEGORY):
            return False
        texts = [text for term in self.examples for text in texts_of(term, self.kind)]
        is_hinted = "country" in self.concepts or _mostly(map(territories.looks_like_code, texts))
        return (
            is_hinted
            and sum(bool(territories.codes_of(text, (territories.COUNTRIES,))) for text in texts)
            > len(texts) / 2
        )

    @cached_property
    def is_own(self) -> bool:
        """Whether it describes the entity or a part of it, such as its address, not a neighbour."""
        return all(map(leads_to_part, self.path[:-1])) and not "".join(self.path).startswith("^")

    @property
    def could_be_a_name(self) -> bool:
        """Whether it is the entity's own text and nearly unique, as a species' Latin name is."""
        return self.kind is ValueKind.TEXT and self.is_own and self.distinctness >= _UNIQUE

    @property
    def is_alias(self) -> bool:
        return "alias" in self.concepts or self.path == OWN_NAME


Profiles = Mapping[Path, PropertyProfile]


def comparable(entity: Entity) -> dict[Path, tuple[Term, ...]]:
    """The values that say something about the entity, its IRI's own name among them."""
    values = {path: terms for path, terms in entity.values.items() if _is_telling(path)}
    if name := readable_name(entity.iri):
        values[OWN_NAME] = (Literal(name),)
    return values


def _is_telling(path: Path) -> bool:
    return path[0].removeprefix("^") not in BOOKKEEPING and path[-1] not in BOOKKEEPING


def _first_values(entities: Sequence[Entity]) -> tuple[Counter[Path], dict[Path, list[Term]]]:
    """How many hold each comparable path, and the values of the first of them."""
    holders = Counter(chain.from_iterable(entity.values for entity in entities))
    wanted = {path: min(count, SAMPLE) for path, count in holders.items() if _is_telling(path)}
    values: dict[Path, list[Term]] = defaultdict(list)
    for entity in takewhile(lambda _: wanted, entities):
        for path in entity.values.keys() & wanted.keys():
            values[path] += entity.values[path]
            wanted[path] -= 1
            if not wanted[path]:
                del wanted[path]
    spread = entities[:: 1 + len(entities) // (10 * SAMPLE)]
    if names := [name for entity in spread if (name := readable_name(entity.iri))]:
        holders[OWN_NAME] = len(names) * len(entities) // len(spread)
        values[OWN_NAME] = [Literal(name) for name in names[:SAMPLE]]
    return holders, values


def profile_properties(
    entities: Sequence[Entity],
    vocabulary: Vocabulary | None = None,
    samples: Mapping[str, Sequence[Term]] | None = None,
) -> dict[Path, PropertyProfile]:
    """Profile each path on its first holders. `samples` are further values of some properties."""
    holders, values = _first_values(entities)
    profiles = {}
    for path, all_terms in sorted(values.items()):
        if filled := [term for term in all_terms if not is_placeholder(term)]:
            seen = (len(path) == 1 and (samples or {}).get(path[0])) or filled
            distinctness = len(set(seen)) / len(seen)
            concepts, declared = _meaning(path, vocabulary or {})
            examples = seen[:: -(-len(seen) // _EXAMPLES)]
            scheme = _scheme(examples)
            is_fixed = bool(path and vocabulary and vocabulary.get(path[0], _UNDEFINED).is_fixed)
            if is_fixed and concepts <= _NAMING:  # However often it repeats.
                distinctness = max(distinctness, _LEAST_DISTINCT)
            kind = (
                ValueKind.CODE
                if scheme
                else _kind(path, concepts, declared, examples, distinctness)
            )
            is_number = kind is ValueKind.NUMBER
            profiles[path] = PropertyProfile(
                path,
                kind,
                concepts,
                coverage=holders[path] / len(entities) * len(filled) / len(all_terms),
                width=1 if path == OWN_NAME else len(all_terms) / min(holders[path], SAMPLE),
                distinctness=distinctness,
                is_opaque=_mostly(isinstance(t, str) and not readable_name(t) for t in examples),
                scheme=scheme,
                is_fixed=is_fixed,
                examples=tuple(examples),
                placeholders=placeholders_among([shown(t).strip() for t in all_terms], kind),
                unit=_unit(path, vocabulary or {}, examples) if is_number else None,
                axis=_axis(concepts, examples) if is_number else "",
            )
    named = {(p,) for p, definition in (vocabulary or {}).items() if definition.role}
    parts = [p for p in profiles.values() if p.kind is ValueKind.NAME_PART and p.path not in named]
    has_name = any(p.kind is ValueKind.NAME and not p.is_alias for p in profiles.values())
    # A taxon's "family" is no part of its name.
    if named or all(
        p.concepts == {"family"} and (has_name or p.distinctness < 1 / 2) for p in parts
    ):
        profiles |= {p.path: replace(p, kind=ValueKind.TEXT) for p in parts}
    return _with_style(_with_one_sense_of_title(profiles), entities)


def key_paths(profiles: Profiles) -> list[PropertyProfile]:
    """The paths whose values could find an entity, best first. Names are spelt most alike."""

    def worth(profile: PropertyProfile) -> float:
        return profile.coverage * profile.distinctness * (1 + (profile.kind is ValueKind.NAME))

    keys = [
        profile
        for profile in profiles.values()
        if profile.distinctness >= _LEAST_DISTINCT or profile.kind is ValueKind.NAME
        if profile.kind is not ValueKind.POSITION and not profile.axis
    ]
    return sorted(keys, key=lambda p: (p.kind is ValueKind.PROSE, -worth(p), p.path))


def _meaning(path: Path, vocabulary: Vocabulary) -> tuple[frozenset[str], str]:
    """The path's concepts, and the declared range of its last step."""
    if path == OWN_NAME:
        return frozenset({"name"}), ""
    steps = [step for step in path[:-1] if not leads_to_part(step)] + [path[-1]]
    concepts = {"^"} if any(step.startswith("^") for step in path) else set()
    for step in steps:
        concepts |= concepts_of(predicate := step.removeprefix("^"), vocabulary.get(predicate))
    definition = vocabulary.get(path[-1])
    return frozenset(concepts), definition.range if definition else ""


def _scheme(examples: Sequence[Term]) -> str:
    """One ten-digit number in eleven passes as an ISBN, so a lone one must be written as such."""
    texts = [text for term in examples for text in texts_of(term, ValueKind.CODE)]
    scheme = codes.scheme_of(texts[0]) if texts else ""
    is_telling = len(texts) > 1 or scheme != "isbn" or len(texts[0]) > len("0306406152")
    return (
        scheme
        if scheme and is_telling and _mostly(codes.scheme_of(t) == scheme for t in texts)
        else ""
    )


def _unit(path: Path, vocabulary: Vocabulary, examples: Sequence[Term]) -> Unit | None:
    """A number that is written with its unit is read in the base unit."""
    bases = Counter(n.unit for term in examples if (n := numbers.parse(shown(term).strip())))
    if (base := max(bases, key=bases.__getitem__, default="")) and bases[base] > len(examples) / 2:
        return unit_named(path[-1], vocabulary.get(path[-1])) or Unit(base, base, 1)
    datatype = examples[0].datatype if isinstance(examples[0], Literal) else ""
    return unit_of(local_name(datatype)) or unit_named(path[-1], vocabulary.get(path[-1]))


def _axis(concepts: frozenset[str], examples: Sequence[Term]) -> str:
    if concepts in ({angles.LATITUDE}, {angles.LONGITUDE}):
        return min(concepts)
    named = [angle.axis if (angle := angles.parse(shown(t).strip())) else "" for t in examples]
    return (
        named[0]
        if _mostly(axis == named[0] for axis in named) and "°" in shown(examples[0])
        else ""
    )


def _kind(
    path: Path, concepts: frozenset[str], declared: str, examples: Sequence[Term], distinct: float
) -> ValueKind:
    texts = [shown(term).strip() for term in examples]
    is_repetitive = distinct < _LEAST_DISTINCT
    if len(path) <= 1 and not any(isinstance(term, str) for term in examples):
        if concepts <= _NAMING and not is_repetitive:
            return ValueKind.NAME
        if len(concepts) == 1 and concepts <= set(NAME_PARTS):
            return ValueKind.NAME_PART
    if "point" in concepts and _mostly(map(positions.parse, texts)):
        return ValueKind.POSITION
    is_dated = declared in DATE_TYPES or bool(concepts & {*DATE_ROLES, "date"})
    if is_dated and _mostly(map(dates.parse, texts)):
        return ValueKind.DATE
    shapes = Counter(map(kind_by_shape, examples))
    kind = max(shapes, key=shapes.__getitem__)
    if kind in (ValueKind.DATE, ValueKind.NUMBER) and not (
        kind is ValueKind.DATE and len(shapes) == 1
    ):
        kind = _kind_of_figures(texts, concepts, shapes)
    if kind is ValueKind.TEXT:
        is_long = sum(map(len, texts)) > len(texts) * LONGEST_KEY / 2
        if is_long or not SUMMARIES.isdisjoint(path) or concepts == {"description"}:
            return ValueKind.PROSE
    # An IRI that several entities point at is a thing of its own, such as a genre, and not their id.
    is_repetitive |= kind is ValueKind.CODE and distinct < MOSTLY and all(map(is_iri, examples))
    return (
        ValueKind.CATEGORY if is_repetitive and kind in (ValueKind.TEXT, ValueKind.CODE) else kind
    )


def _kind_of_figures(
    texts: list[str], concepts: frozenset[str], shapes: Counter[ValueKind]
) -> ValueKind:
    """Quantities vary in length and are often round. Codes are of one length, or are called so."""
    if shapes[ValueKind.DATE] >= MOSTLY * len(texts):
        return ValueKind.DATE
    if not _mostly(text.isdigit() for text in texts):
        return (
            ValueKind.CODE
            if shapes[ValueKind.CODE] > (1 - MOSTLY) * len(texts)
            else ValueKind.NUMBER
        )
    length, alike = Counter(map(len, texts)).most_common(1)[0]
    # One figure shows no pattern, so it must be longer than a population to pass as a code.
    shortest = codes.SHORTEST * (1 if len(texts) > 2 else 2)
    is_regular = alike >= MOSTLY * len(texts) and length >= shortest
    is_round = _mostly(text.endswith("00") for text in texts)
    is_code = concepts & {"code", "phone", "postcode"} or (is_regular and not is_round)
    return ValueKind.CODE if is_code else ValueKind.NUMBER


def _with_one_sense_of_title(profiles: dict[Path, PropertyProfile]) -> dict[Path, PropertyProfile]:
    """Beside a name, a "title" is a form of address or a job."""
    named = [p for p in profiles.values() if p.kind in (ValueKind.NAME, ValueKind.NAME_PART)]
    if any("title" not in p.concepts and not p.is_alias for p in named):
        profiles |= {
            p.path: replace(p, kind=ValueKind.CATEGORY) for p in named if "title" in p.concepts
        }
    return profiles


def _with_style(
    profiles: dict[Path, PropertyProfile], entities: Sequence[Entity]
) -> dict[Path, PropertyProfile]:
    own = [p for p in profiles.values() if p.is_own and p.path and p.coverage >= _USUAL]
    concepts = {concept for p in own for concept in (*p.concepts, p.axis, p.scheme)}
    concepts -= {"given"} if all(p.kind is not ValueKind.NAME_PART for p in own) else set()
    concepts -= {"name"} if all(p.concepts != {"name"} for p in own) else set()
    names = (p for p in own if p.kind is ValueKind.NAME and not p.is_alias)
    if (style := stated_style(entities)) is None:
        style = apparent_style(concepts, [shown(t) for p in names for t in p.examples])
    return {path: replace(profile, style=style) for path, profile in profiles.items()}


def _mostly(facts: Iterable[object]) -> bool:
    found = list(map(bool, facts))
    return sum(found) >= MOSTLY * len(found)
