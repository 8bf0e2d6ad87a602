"""Candidate pairs, with each side's values laid out for comparing in bulk."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.profiles import Profiles, comparable, profile_properties
from sparqlcoref.describing.readings import MOST_VALUES, Reading, Values, name_reading
from sparqlcoref.describing.vocabulary import Vocabulary
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Pair, Path, Term
from sparqlcoref.values.text import TELLING_START, compact, in_latin, texts
from sparqlcoref.values.vectors import Floats, Indices, Mask, Matrix, trigram_counts


class Facts(NamedTuple):
    """One reading of a side. Entity `n` has `distinct[ids[n]]`, and `distinct[0]` is empty."""

    distinct: list[Values]
    ids: Indices

    def of(self, n: int | np.integer) -> Values:
        return self.distinct[int(self.ids[n])]


class Column:
    """Some paths' values for each entity of a side, as plain text: as found, and normalised."""

    def __init__(self, found: list[list[str]]) -> None:
        self.found = found

    @cached_property
    def values(self) -> list[list[str]]:
        return [
            list(dict.fromkeys(filter(None, (compact(text[:TELLING_START]) for text in found))))
            for found in self.found
        ]

    @cached_property
    def present(self) -> Mask:
        return np.array([bool(values) for values in self.values], dtype=bool)

    @cached_property
    def trigrams(self) -> Matrix:
        return trigram_counts([in_latin(" ".join(values)).lower() for values in self.values])


class Side:
    """The entities on one side of the pairs. `samples` are further values of some properties."""

    def __init__(
        self,
        entities: Sequence[Entity],
        vocabulary: Vocabulary | None = None,
        samples: Mapping[str, Sequence[Term]] | None = None,
    ) -> None:
        self.entities = entities
        self.vocabulary, self._samples = vocabulary, samples
        self.position = {entity.iri: n for n, entity in enumerate(entities)}
        self._columns: dict[tuple[Path, ...], Column] = {}
        self._facts: dict[Reading, Facts] = {}

    def __len__(self) -> int:
        return len(self.entities)

    @cached_property
    def profiles(self) -> Profiles:
        return profile_properties(self.entities, self.vocabulary, self._samples)

    @cached_property
    def names(self) -> Reading:
        return name_reading(self.profiles)

    @property
    def paths(self) -> list[Path]:
        return list(self.profiles)

    def read(self, reading: Reading) -> Facts:
        if reading not in self._facts:
            known: dict[Values, int] = {(): 0}
            ids = [known.setdefault(reading.read(entity), len(known)) for entity in self.entities]
            self._facts[reading] = Facts(list(known), np.array(ids, dtype=np.intp))
        return self._facts[reading]

    @cached_property
    def _values(self) -> list[dict[Path, tuple[Term, ...]]]:
        return list(map(comparable, self.entities))

    def column(self, *paths: Path) -> Column:
        """The values of one path, or of several as one bag."""
        if paths in self._columns:
            return self._columns[paths]
        if len(paths) == 1:
            column = Column([texts(own.get(paths[0], ())[:MOST_VALUES]) for own in self._values])
        else:
            parts, everyone = [self.column(path) for path in paths], range(len(self))
            column = Column([[text for part in parts for text in part.found[n]] for n in everyone])
            column.values = [
                list(dict.fromkeys(value for part in parts for value in part.values[n]))
                for n in everyone
            ]
        return self._columns.setdefault(paths, column)


class Pairs:
    """Pair `n` is `left.entities[i[n]]` and `right.entities[j[n]]`."""

    def __init__(self, left: Side, right: Side, i: Indices, j: Indices) -> None:
        self.left, self.right, self.i, self.j = left, right, i, j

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
        return Pairs(self.left, self.right, self.i[some], self.j[some])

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
        return Pairs(self.left, self.right, self.i, np.random.default_rng(0).permutation(self.j))


def best_other(groups: Indices, scores: Floats, floor: float) -> Floats:
    """For each pair, the best score among the other pairs of its group, or `floor`."""
    order = np.lexsort((-scores, groups))
    ordered, group = scores[order], groups[order]
    first = np.ones(len(order), dtype=bool)
    first[1:] = group[1:] != group[:-1]
    leader = np.maximum.accumulate(np.where(first, np.arange(len(order)), 0))
    rivals = ordered[leader]
    followed = np.flatnonzero(first[:-1] & ~first[1:])
    rivals[first] = floor
    rivals[followed] = ordered[followed + 1]
    result = np.empty(len(order))
    result[order] = rivals
    return result
