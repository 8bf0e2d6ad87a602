"""An entity's values as text that can be compared, and how telling each path is."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Path, Term, shown, text_of
from sparqlcoref.model.vocabulary import BOOKKEEPING, is_name
from sparqlcoref.values.text import is_placeholder, readable_name
from sparqlcoref.values.typed import axis_of

OWN_NAME: Path = ()
"""The path of an IRI's own local name."""

LONGEST_KEY = 200  # Longer values are prose, which no two stores spell alike.
TELLING_START = 300  # Characters of one value. The start of a long text is what identifies.
_LEAST_DISTINCT = 0.2  # Distinct values over all values; below this a value finds a crowd.


def comparable(entity: Entity) -> dict[Path, tuple[Term, ...]]:
    """The values that say something about the entity, its IRI's own name among them."""
    values = {
        path: terms
        for path, terms in entity.values.items()
        if path[0].removeprefix("^") not in BOOKKEEPING
    }
    if name := readable_name(entity.iri):
        values[OWN_NAME] = (Literal(name),)
    return values


def texts(terms: Iterable[Term]) -> list[str]:
    """The values as text, without placeholders. An IRI stands for its local name."""
    return [text for text in map(_text, terms) if text]


def _text(term: Term) -> str:
    if is_placeholder(term):
        return ""
    if isinstance(term, str):
        return text_of(term).replace("_", " ")
    return (shown(term) if term.datatype else term.value).strip()


@dataclass(frozen=True)
class PathUse:
    """`coverage` is the share of entities with the path; `width` its values per entity."""

    path: Path
    coverage: float
    distinctness: float
    width: float
    length: float
    opaque: bool
    """Its values are IRIs that read as nothing, and so can only be equal or not."""

    @property
    def worth(self) -> float:
        """How well the path is likely to find an entity's counterpart. Names are spelt most alike."""
        return self.coverage * self.distinctness * (2 if is_name(self.path) else 1)


def path_uses(entities: Sequence[Entity]) -> list[PathUse]:
    holders: Counter[Path] = Counter()
    values: dict[Path, list[Term]] = defaultdict(list)
    for entity in entities:
        for path, terms in comparable(entity).items():
            if filled := [term for term in terms if _text(term)]:
                holders[path] += 1
                values[path] += filled
    return [
        PathUse(
            path,
            coverage=holders[path] / len(entities),
            distinctness=len(set(map(shown, terms))) / len(terms),
            width=len(terms) / len(entities),
            length=sum(len(_text(term)) for term in terms) / len(terms),
            opaque=sum(isinstance(t, str) and not readable_name(t) for t in terms) > len(terms) / 2,
        )
        for path, terms in sorted(values.items())
    ]


def key_paths(entities: Sequence[Entity]) -> list[PathUse]:
    """The paths whose values could find an entity, best first."""
    keys = [
        use
        for use in path_uses(entities)
        if (use.distinctness >= _LEAST_DISTINCT or is_name(use.path)) and not axis_of(use.path)
    ]
    return sorted(keys, key=lambda use: (use.length > LONGEST_KEY, -use.worth, use.path))
