"""What each property is: its kind of value, and how often it is present, single and unique."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, takewhile

from sparqlcoref.describing.name_halves import are_given_names, halves_of, lack_the_part
from sparqlcoref.describing.name_styles import apparent_style, stated_style
from sparqlcoref.describing.placeholders import placeholders_among
from sparqlcoref.describing.property_kinds import (
    LEAST_DISTINCT,
    NAMING,
    axis_among,
    kind_among,
    mostly,
    scheme_among,
    unit_among,
)
from sparqlcoref.describing.vocabulary import Definition, Vocabulary, concepts_of
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Path, Term, namespace, shown
from sparqlcoref.model.vocabulary import BOOKKEEPING, leads_to_part
from sparqlcoref.values import territories
from sparqlcoref.values.kinds import ValueKind, texts_of
from sparqlcoref.values.levels import NameStyle
from sparqlcoref.values.text import is_placeholder, readable_name
from sparqlcoref.values.units import Unit

OWN_NAME: Path = ()
"""The path of an IRI's own local name."""

SAMPLE = 300  # Entities. Enough to see a property that one in twenty has.
_UNIQUE = 0.95
_USUAL = 0.3  # The share of the entities that must have a property, if it is to show their type.
_EXAMPLES = 40  # Values whose shape is looked at.
_UNDEFINED = Definition()
_HALVES = frozenset({"given", "family"})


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
    may_be_whole: bool = False
    """Only its values suggest that it is a given name. Ships have such names too."""

    @cached_property
    def is_territory(self) -> bool:
        """Whether it holds countries or regions. The table is opened only on a hint."""
        if self.kind not in (ValueKind.TEXT, ValueKind.CATEGORY):
            return False
        texts = [text for term in self.examples for text in texts_of(term, self.kind)]
        is_hinted = "country" in self.concepts or mostly(map(territories.looks_like_code, texts))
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
    def is_naming(self) -> bool:
        """Whether it is a name or half of one. Two common halves may make a rare whole."""
        is_half = self.kind is ValueKind.NAME_PART and self.concepts <= _HALVES
        return self.kind is ValueKind.NAME or is_half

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
            scheme = scheme_among(examples)
            is_fixed = bool(path and vocabulary and vocabulary.get(path[0], _UNDEFINED).is_fixed)
            if is_fixed and concepts <= NAMING:  # However often it repeats.
                distinctness = max(distinctness, LEAST_DISTINCT)
            kind = (
                ValueKind.CODE
                if scheme
                else kind_among(path, concepts, declared, examples, distinctness)
            )
            is_number = kind is ValueKind.NUMBER
            profiles[path] = PropertyProfile(
                path,
                kind,
                concepts,
                coverage=holders[path] / len(entities) * len(filled) / len(all_terms),
                width=1 if path == OWN_NAME else len(all_terms) / min(holders[path], SAMPLE),
                distinctness=distinctness,
                is_opaque=mostly(isinstance(t, str) and not readable_name(t) for t in examples),
                scheme=scheme,
                is_fixed=is_fixed,
                examples=tuple(examples),
                placeholders=placeholders_among([shown(t).strip() for t in all_terms], kind),
                unit=unit_among(path, vocabulary or {}, examples) if is_number else None,
                axis=axis_among(concepts, examples) if is_number else "",
            )
    named = {(p,) for p, definition in (vocabulary or {}).items() if definition.role}
    if not named:
        profiles |= _other_half(profiles, entities)
    parts = [p for p in profiles.values() if p.kind is ValueKind.NAME_PART and p.path not in named]
    has_name = any(p.kind is ValueKind.NAME and not p.is_alias for p in profiles.values())
    # A taxon's "family" is no part of its name.
    if named or all(
        p.concepts == {"family"} and (has_name or p.distinctness < 1 / 2) for p in parts
    ):
        profiles |= {p.path: replace(p, kind=ValueKind.TEXT) for p in parts}
    style = _style_of(profiles := _with_one_sense_of_title(profiles), entities)
    return {path: replace(profile, style=style) for path, profile in profiles.items()}


def key_paths(profiles: Profiles) -> list[PropertyProfile]:
    """The paths whose values could find an entity, best first. Names are spelt most alike."""

    def worth(profile: PropertyProfile) -> float:
        return profile.coverage * profile.distinctness * (1 + (profile.kind is ValueKind.NAME))

    keys = [
        profile
        for profile in profiles.values()
        if profile.distinctness >= LEAST_DISTINCT or profile.is_naming
        if profile.kind is not ValueKind.POSITION and not profile.axis
    ]
    if not any(profile.kind.is_verbal for profile in keys):  # A value that recurs is still a name.
        keys += (p for p in profiles.values() if p.kind is ValueKind.CATEGORY and len(p.path) == 1)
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


def _other_half(profiles: Profiles, entities: Sequence[Entity]) -> Profiles:
    """A plain "name" as a part of the name, where it completes a lone given or family name."""
    parts = [p for p in profiles.values() if p.kind is ValueKind.NAME_PART]
    found = [p for p in parts if p.concepts <= _HALVES]
    if len(found) != 1:
        return {}
    (part,) = found
    for plain in profiles.values():
        if plain.concepts != {"name"} or len(plain.path) != 1 or not plain.kind.is_verbal:
            continue
        if (
            namespace(plain.path[0]) != namespace(part.path[0])
            or part.coverage < plain.coverage / 2
        ):
            continue
        halves = list(islice(halves_of(entities, plain.path, part.path), SAMPLE))
        if lack_the_part(halves):
            of_people = _style_of(profiles, entities) is NameStyle.PERSON
            if "given" in part.concepts or are_given_names(halves, of_people=of_people):
                role = _HALVES - part.concepts
                half = replace(plain, kind=ValueKind.NAME_PART, concepts=role)
                return {plain.path: replace(half, may_be_whole="given" in role)}
    return {}


def _with_one_sense_of_title(profiles: dict[Path, PropertyProfile]) -> dict[Path, PropertyProfile]:
    """Beside a name, a "title" is a form of address or a job."""
    named = [p for p in profiles.values() if p.kind in (ValueKind.NAME, ValueKind.NAME_PART)]
    if any("title" not in p.concepts and not p.is_alias for p in named):
        profiles |= {
            p.path: replace(p, kind=ValueKind.CATEGORY) for p in named if "title" in p.concepts
        }
    return profiles


def _style_of(profiles: Profiles, entities: Sequence[Entity]) -> NameStyle:
    own = [p for p in profiles.values() if p.is_own and p.path and p.coverage >= _USUAL]
    concepts = {concept for p in own for concept in (*p.concepts, p.axis, p.scheme)}
    concepts -= {"given"} if all(p.kind is not ValueKind.NAME_PART for p in own) else set()
    concepts -= {"name"} if all(p.concepts != {"name"} for p in own) else set()
    names = (p for p in own if p.kind is ValueKind.NAME and not p.is_alias)
    if (style := stated_style(entities)) is None:
        style = apparent_style(concepts, [shown(t) for p in names for t in p.examples])
    return style
