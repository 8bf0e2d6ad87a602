"""Candidate pairs, with each side's values laid out by path for comparing in bulk."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from sparqlcoref.describing.clues import Clues
from sparqlcoref.describing.path_uses import TELLING_START, comparable, texts
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Pair, Path
from sparqlcoref.values.typed import parse_number, point_of
from sparqlcoref.values.vectors import (
    Floats,
    Indices,
    Mask,
    Matrix,
    compact,
    token_counts,
    trigram_counts,
)

_MOST_VALUES = 300  # Of one path: the names of the largest cities in all languages.
_CODE = re.compile(r"\w*\d\w*")


class Column:
    """One path's values for each entity of a side: as found, and normalised."""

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
        return trigram_counts([" ".join(values) for values in self.values])

    @cached_property
    def whole_values(self) -> Matrix:
        return token_counts(self.values)

    @cached_property
    def codes(self) -> Matrix:
        """Trigrams of the words that hold digits: model numbers, opus numbers, years."""
        return trigram_counts([" ".join(_CODE.findall(" ".join(values))) for values in self.values])

    @cached_property
    def numbers(self) -> Floats:
        """Each entity's first number, or NaN."""
        parsed = (
            (n for text in found[:3] if (n := parse_number(text)) is not None)
            for found in self.found
        )
        return np.array([next(numbers, np.nan) for numbers in parsed], dtype=float)

    @cached_property
    def is_numeric(self) -> bool:
        return bool(np.isfinite(self.numbers).sum() >= max(0.8 * self.present.sum(), 1))


class Side:
    """The entities on one side of the pairs."""

    def __init__(self, entities: Sequence[Entity]) -> None:
        self.entities = entities
        self.position = {entity.iri: n for n, entity in enumerate(entities)}
        self._texts = [
            {path: texts(terms[:_MOST_VALUES]) for path, terms in comparable(entity).items()}
            for entity in entities
        ]
        self._columns: dict[tuple[Path, ...], Column] = {}

    def __len__(self) -> int:
        return len(self.entities)

    @cached_property
    def paths(self) -> list[Path]:
        return sorted({path for found in self._texts for path, some in found.items() if some})

    def column(self, *paths: Path) -> Column:
        """The values of one path, or of several as one bag."""
        if paths not in self._columns:
            column = Column(
                [[t for path in paths for t in found.get(path, ())] for found in self._texts]
            )
            if len(paths) > 1:
                parts = [self.column(path).values for path in paths]
                column.values = [
                    list(dict.fromkeys(value for part in parts for value in part[n]))
                    for n in range(len(self))
                ]
            self._columns[paths] = column
        return self._columns[paths]

    def clues(self, n: int) -> Clues:
        return Clues(self.entities[n])

    @cached_property
    def points(self) -> Floats:
        """Latitude and longitude, or NaN."""
        return np.array([point_of(e) or (np.nan, np.nan) for e in self.entities]).reshape(-1, 2)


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
