"""Candidate pairs, with each side's values laid out for comparing in bulk."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.columns import Column, Dictionary, Groups
from sparqlcoref.describing.profiles import Profiles, profile_properties
from sparqlcoref.describing.readings import Reading, Values, name_reading
from sparqlcoref.describing.vocabulary import Vocabulary
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Pair, Path, Term
from sparqlcoref.values.levels import Best, Value
from sparqlcoref.values.names.in_bulk import Names
from sparqlcoref.values.vectors import Floats, Indices, Mask, Matrix, summed


class Facts:
    """One reading of a side. Entity `n` has `distinct[ids[n]]`, and `distinct[0]` is empty."""

    def __init__(self, reading: Reading, groups: Groups) -> None:
        found = [reading.origins(entity) for entity in groups.examples]
        self._origins = [(), *(tuple(some.values()) for some in found if some)]
        self.distinct: list[Values] = [(), *(tuple(some) for some in found if some)]
        is_filled = np.array(list(map(bool, found)), dtype=bool)
        self.ids: Indices = (np.cumsum(is_filled) * is_filled)[groups.ids]

    def of(self, n: int | np.integer) -> Values:
        return self.distinct[self.ids.item(int(n))]

    def origin(self, n: int, value: Value) -> tuple[Path, ...]:
        """The paths that hold one of entity `n`'s values."""
        id_ = self.ids.item(n)
        return self._origins[id_][self.distinct[id_].index(value)]

    @cached_property
    def names(self) -> Names:
        """The rows of `distinct` that are one name, laid out for comparing in bulk."""
        return Names.of([values[0] if len(values) == 1 else None for values in self.distinct])

    @cached_property
    def frequencies(self) -> "Frequencies":
        return self.counted()

    def counted(self, shares: Floats | None = None) -> "Frequencies":
        """`shares` say what part of a thing each entity counts as."""
        counts = np.bincount(self.ids, shares, minlength=1)
        keys: dict[str, float] = defaultdict(float)
        parts: dict[str, float] = defaultdict(float)
        for values, count in zip(self.distinct, counts.tolist(), strict=True):
            for key in {value.key for value in values}:
                keys[key] += count
            for part in {part for value in values for part in value.parts}:
                parts[part] += count
        return Frequencies(float(counts[1:].sum()), keys, parts)


class Frequencies(NamedTuple):
    """How many entities have any value, each value, and each part of one."""

    total: float
    keys: Mapping[str, float]
    parts: Mapping[str, float]


class Side:
    """The entities on one side of the pairs. `samples` are further values of some properties."""

    population = 0
    """From how many things they were drawn, where that is known."""

    def __init__(
        self,
        entities: Sequence[Entity],
        vocabulary: Vocabulary | None = None,
        samples: Mapping[str, Sequence[Term]] | None = None,
    ) -> None:
        self.entities = entities
        self.vocabulary, self._samples = vocabulary, samples
        self.dictionary = Dictionary(entities)
        self._columns: dict[Path, Column] = {}
        self._facts: dict[Reading, Facts] = {}

    def __len__(self) -> int:
        return len(self.entities)

    def __reduce__(self) -> tuple[type["Side"], tuple[object, ...]]:
        """What was read is quicker to read again than to send."""
        return Side, (self.entities, self.vocabulary, self._samples)

    @cached_property
    def position(self) -> dict[str, int]:
        return {entity.iri: n for n, entity in enumerate(self.entities)}

    @cached_property
    def profiles(self) -> Profiles:
        return profile_properties(self.entities, self.vocabulary, self._samples)

    @cached_property
    def names(self) -> Reading:
        return name_reading(self.profiles)

    @property
    def paths(self) -> list[Path]:
        return list(self.profiles)

    def part(self, positions: Indices) -> "Side":
        """Some of the entities, read as all of them are."""
        dictionary = self.dictionary.part(positions)
        part = Side(dictionary.entities, self.vocabulary, self._samples)
        part.profiles, part.dictionary = self.profiles, dictionary
        return part

    def with_more(self, entities: Sequence[Entity]) -> "Side":
        """These after its own, read as those are."""
        whole = Side([*self.entities, *entities], self.vocabulary, self._samples)
        whole.profiles = self.profiles
        return whole

    def groups(self, paths: Sequence[Path]) -> Groups:
        return self.dictionary.groups(paths)

    def read(self, reading: Reading) -> Facts:
        if reading not in self._facts:
            self._facts[reading] = Facts(reading, self.groups(reading.paths_read))
        return self._facts[reading]

    def column(self, path: Path) -> Column:
        if path not in self._columns:
            self._columns[path] = Column(self.groups([path]), path)
        return self._columns[path]

    def trigrams(self) -> Matrix:
        """Their counts in all the values of each entity."""
        return summed([self.column(path).trigrams for path in self.paths], len(self))

    def forget_readings_but(self, kept: Collection[Reading]) -> None:
        self._facts = {reading: facts for reading, facts in self._facts.items() if reading in kept}

    def forget_vectors(self) -> None:
        self._columns = {}


class Pairs:
    """Pair `n` is `left.entities[i[n]]` and `right.entities[j[n]]`."""

    def __init__(self, left: Side, right: Side, i: Indices, j: Indices) -> None:
        self.left, self.right, self.i, self.j = left, right, i, j
        self.comparisons: dict[Hashable, dict[int, Best]] = defaultdict(dict)
        """The values that have been compared, by field. Pairs taken from these share them."""

    @classmethod
    def of(cls, left: Side, right: Side, candidates: Mapping[str, Iterable[str]]) -> "Pairs":
        ends = sorted(
            (left.position[source], right.position[target])
            for source, targets in candidates.items()
            for target in targets
            if source in left.position and target in right.position
        )
        i, j = np.array(ends, dtype=np.intp).reshape(-1, 2).T
        return cls(left, right, i, j)

    def __len__(self) -> int:
        return len(self.i)

    def __getitem__(self, some: Indices | Mask) -> "Pairs":
        return self.others(self.i[some], self.j[some])

    def __reduce__(self) -> tuple[type["Pairs"], tuple[object, ...]]:
        return Pairs, (self.left, self.right, self.i, self.j)

    def first(self, count: int) -> "Pairs":
        return self.others(self.i[:count], self.j[:count])

    def others(self, i: Indices, j: Indices) -> "Pairs":
        """Other pairs of the same sides."""
        others = Pairs(self.left, self.right, i, j)
        others.comparisons = self.comparisons
        return others

    def alone(self) -> "Pairs":
        """On sides without the other entities, whose values then need not be parsed."""
        if self.left is self.right:
            used, ends = np.unique(np.concatenate([self.i, self.j]), return_inverse=True)
            side = self.left.part(used)
            return Pairs(side, side, *np.split(ends, 2))
        (left, i), (right, j) = (np.unique(end, return_inverse=True) for end in (self.i, self.j))
        return Pairs(self.left.part(left), self.right.part(right), i, j)

    def entities(self, n: int | np.integer) -> tuple[Entity, Entity]:
        return self.left.entities[self.i[n]], self.right.entities[self.j[n]]

    @cached_property
    def iris(self) -> list[Pair]:
        left, right = self.left.entities, self.right.entities
        return [
            (left[i].iri, right[j].iri)
            for i, j in zip(self.i.tolist(), self.j.tolist(), strict=True)
        ]

    def among(self, pairs: Iterable[Pair]) -> Mask:
        wanted = set(pairs)
        return np.array([pair in wanted for pair in self.iris], dtype=bool)

    def shuffled(self) -> "Pairs":
        """The same entities, paired by chance."""
        return self.others(self.i, np.random.default_rng(0).permutation(self.j))


def best_others(groups: Indices, scores: Floats) -> Indices:
    """For each pair, the position of the best among the other pairs of its group, or -1."""
    order = np.lexsort((-scores, groups))
    ordered, places = np.append(groups[order], -1), np.arange(len(order))
    leaders = np.searchsorted(ordered[:-1], ordered[:-1])
    rivals, found = leaders + (leaders == places), np.empty_like(order)
    found[order] = np.where(ordered[rivals] == ordered[:-1], np.append(order, -1)[rivals], -1)
    return found


def best_other(groups: Indices, scores: Floats, floor: float) -> Floats:
    """For each pair, the best score among the other pairs of its group, or `floor`."""
    return np.append(scores, floor)[best_others(groups, scores)]
