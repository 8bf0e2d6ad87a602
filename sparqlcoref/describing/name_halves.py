"""Whether a plain "name" holds whole names, or only the half that another column leaves out.

It is the family name in "Vorname, Name", the given name in "nombre, apellidos", and the whole in
"name, surname" if it repeats the surname.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from sparqlcoref.describing.property_kinds import mostly
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path
from sparqlcoref.values.names.words import is_given_name
from sparqlcoref.values.text import compact, normalise, texts

_MANY = 0.3  # Of the names. Few names of things are given names too.
_SOME = 0.05  # Of the names. Few names of things belong to two families.

Halves = tuple[str, str]
"""An entity's plain name, and the part that the other column holds."""


def halves_of(entities: Iterable[Entity], name: Path, part: Path) -> Iterable[Halves]:
    for entity in entities:
        names, parts = (texts(entity.values.get(path, ())) for path in (name, part))
        if names and parts:
            yield normalise(" ".join(names)), normalise(parts[0])


def lack_the_part(halves: Sequence[Halves]) -> bool:
    return bool(halves) and mostly(compact(part) not in compact(name) for name, part in halves)


def are_single_words(names: Iterable[str]) -> bool:
    """Whether most are, and so cannot be people's whole names."""
    lengths = Counter(len(name.split()) for name in names)
    return lengths[1] > lengths.total() / 2


def are_given_names(halves: Sequence[Halves], *, of_people: bool) -> bool:
    """Beside a family name. A taxon, a language or a product has a family too, but only one.

    `of_people` says that the classes or the other properties show the entities to be people.
    """
    if not are_single_words(name for name, _ in halves):
        return False
    families = Counter(name for name, _ in set(halves))
    recurring = families.total() - len(families)
    known = sum(is_given_name(word) for name, _ in halves for word in name.split()[:1])
    return of_people or known > _MANY * len(halves) or recurring > max(_SOME * len(halves), 1)
