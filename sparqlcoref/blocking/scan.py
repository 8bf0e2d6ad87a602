"""Reading the names, positions and other keys of a whole class, as far as a budget of rows allows."""

from collections.abc import Sequence
from dataclasses import dataclass

from sparqlcoref.blocking.index import MOST_PATHS, joined, spellings_of
from sparqlcoref.blocking.position_index import PositionIndex
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.survey import Survey
from sparqlcoref.blocking.word_index import WordIndex
from sparqlcoref.describing.profiles import OWN_NAME, Profiles, PropertyProfile, key_paths
from sparqlcoref.describing.property_kinds import MOSTLY
from sparqlcoref.describing.readings import Reading, guessed_position, position_reading
from sparqlcoref.describing.vocabulary import path_name
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Path, Term, is_valid_iri
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import readable_name
from sparqlcoref.values.vectors import TextIndex

_NAMING = (ValueKind.NAME, ValueKind.NAME_PART)
LARGE = 10_000  # Members. Describing all of a larger class costs more rows than a scan may.
_WORTH_ASKING = 0.1  # If fewer of the rest should have a position, that may be the survey's error.
_UNNAMED = 1000  # Members without a name that are asked again between two looks at the budget.


@dataclass(frozen=True)
class Scan:
    """Indexes of what was read. They number the members by their place in `members`."""

    members: Sequence[str]
    texts: TextIndex
    words: WordIndex
    """Of the names alone."""
    positions: PositionIndex | None
    paths: list[str]
    """Those that were read, for people to read."""
    is_whole: bool
    has_names: bool
    has_only_names: bool


def scan(scope: Scope, sources: Profiles, target: Survey, budget: int, run: Run) -> Scan | None:
    """None if the class is too large, or has nothing that the sources could be compared with."""
    if not target.members:
        return None
    keys = _worth_scanning(sources, target.profiles, len(target.members) > LARGE)
    is_placed = position_reading(sources) or guessed_position(sources)
    position = position_reading(target.profiles if is_placed else {})
    place = _commonest_place(position, target.profiles)
    return scope.once(
        ("scan", *keys, place, target.languages, budget),
        lambda: _scanned(_Reader(scope.store, target, budget, run), keys, position, place),
    )


class _Reader:
    """Reads values of all members, and counts the rows. Listing the members took one for each."""

    def __init__(self, store: Store, target: Survey, budget: int, run: Run) -> None:
        self._store, self._target, self._budget, self._run = store, target, budget, run
        self.members, self._spent = target.members, len(target.members)
        self.values: dict[str, list[Term]] = {iri: [] for iri in self.members}
        self.places: dict[str, Entity] = {}
        """The members whose position was read, with nothing but that."""
        self.paths: list[str] = []

    def read(self, key: PropertyProfile, share: float, place: Sequence[Path] = ()) -> bool:
        """Add a key's values, unless that would take the rows beyond this share of the budget.

        The paths of a `place` are read in the same rows, and so cost nothing.
        """
        name, languages = path_name(key.path, self._target.vocabulary), self._target.languages
        if key.path == OWN_NAME:
            for iri in self.members:
                self.values[iri].append(Literal(readable_name(iri)))
        elif self._affords(key, share):
            self._run.progress(f"Scanning {name}")
            placed = self._add_places([key.path], place, languages) if place else set()
            self._add([iri for iri in self.members if iri not in placed], key.path, languages)
        else:
            return False
        self.paths.append(name)
        return True

    def read_unnamed(self, path: Path) -> None:
        """Those that have no name in the chosen languages may have one in another."""
        unnamed = [iri for iri, terms in self.values.items() if not terms]
        for start in range(0, len(unnamed), _UNNAMED) if self._target.languages else ():
            if some := unnamed[start : start + _UNNAMED][: max(self._budget - self._spent, 0)]:
                self._add(some, path, ())

    def read_places(self, place: Sequence[Path]) -> None:
        """Those that did not come with a name."""
        unplaced = len(self.members) - len(self.places)
        expected = self._target.profiles[place[0]].coverage * len(self.members) - len(self.places)
        if expected > _WORTH_ASKING * unplaced and self._spent + expected <= self._budget:
            self._run.progress("Scanning positions")
            self._add_places([], place, ())

    def _affords(self, key: PropertyProfile, share: float) -> bool:
        return self._spent + key.coverage * key.width * len(self.members) <= share * self._budget

    def _add(self, iris: Sequence[str], path: Path, languages: Sequence[str]) -> None:
        for iri, terms in self._store.path_values(iris, path, languages).items():
            self.values[iri] += terms
            self._spent += len(terms)

    def _add_places(
        self, key: Sequence[Path], place: Sequence[Path], languages: Sequence[str]
    ) -> set[str]:
        unplaced = [iri for iri in self.members if iri not in self.places]
        found = self._store.path_rows(unplaced, [*key, *place], languages)
        placed = {iri: rows for iri, rows in found.items() if rows}
        for iri, rows in placed.items():
            self.values[iri] += {term for row in rows for term in row[: len(key)]}
            first = min((row[len(key) :] for row in rows), key=repr)
            self.places[iri] = Entity.of(iri, zip(place, first, strict=True))
            self._spent += len(rows)
        return set(placed)


def _scanned(
    reader: _Reader, keys: Sequence[PropertyProfile], position: Reading, place: Sequence[Path]
) -> Scan | None:
    """Names come first, and then positions. Other values get what is left of half the budget."""
    naming = [key for key in keys if key.kind in _NAMING]
    main = [key for key in naming if not key.is_alias]
    read = [key for key in main if reader.read(key, 1, place if key is main[0] else ())]
    for key in read[:1]:
        reader.read_unnamed(key.path)
    read += [key for key in naming if key.is_alias and reader.read(key, 1)]
    words = WordIndex(
        (n, name) for n, terms in enumerate(reader.values.values()) for name in spellings_of(terms)
    )
    if place:
        reader.read_places(place)
    points = [
        (n, point)
        for n, iri in enumerate(reader.members)
        if iri in reader.places
        for point in position.read(reader.places[iri])
    ]
    others = [key for key in keys if key not in naming and reader.read(key, 1 / 2)]
    if not (reader.paths or points):
        return None
    return Scan(
        reader.members,
        TextIndex([joined(terms) for terms in reader.values.values()]),
        words,
        PositionIndex(points) if points else None,
        reader.paths + [str(position)] * bool(points),
        is_whole=0 < len(read + others) == len(keys),
        has_names=any(key in read + others for key in main or keys[:1]),
        has_only_names=not others,
    )


def _commonest_place(position: Reading, targets: Profiles) -> tuple[Path, ...]:
    """The path of a point, or those of a latitude and a longitude. Empty if there is neither."""
    choices = [*((path,) for path in position.paths), *position.joined]
    usable = (paths for paths in choices if all(map(_can_ask, paths)))
    return max(usable, key=lambda paths: targets[paths[0]].coverage, default=())


def _can_ask(path: Path) -> bool:
    return all(is_valid_iri(step.lstrip("^")) for step in path)


def _worth_scanning(sources: Profiles, targets: Profiles, is_large: bool) -> list[PropertyProfile]:
    """The target's names, and those of its keys that are of a kind of which the sources have one.

    In a large class, a key must also single out much of it.
    """
    kinds = {key.kind for key in key_paths(sources)}
    worded = any(kind.is_verbal for kind in kinds)
    keys = [
        key
        for key in key_paths(targets)
        if not key.is_opaque and _can_ask(key.path)
        if key.kind in kinds or (worded and key.kind.is_verbal)
        if key.kind in _NAMING or not is_large or key.coverage * key.distinctness >= MOSTLY / 2
    ]
    return sorted(keys, key=lambda key: (key.kind not in _NAMING, key.is_alias))[:MOST_PATHS]
