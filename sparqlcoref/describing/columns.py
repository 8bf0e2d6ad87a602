"""The values of many entities as plain text. Entities with the same values are worked on once."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from sparqlcoref.describing.profiles import OWN_NAME
from sparqlcoref.describing.readings import terms_of
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path
from sparqlcoref.values.text import TELLING_START, compact, in_latin, texts
from sparqlcoref.values.vectors import Indices, Mask, Matrix, trigram_counts


class Groups(NamedTuple):
    """Entities that are alike on some paths. Entity `n` has what `examples[ids[n]]` has."""

    ids: Indices
    examples: list[Entity]


class Dictionary:
    """Numbers the distinct values of each path once, and groups the entities by those numbers."""

    def __init__(self, entities: Sequence[Entity]) -> None:
        self.entities = entities
        self._ids: dict[Path, Indices] = {}

    def part(self, positions: Indices) -> "Dictionary":
        """That of some of the entities. Values that have been numbered here are not read again."""
        part = Dictionary([self.entities[n] for n in positions.tolist()])
        part._ids = {path: numbered(ids[positions].tolist()) for path, ids in self._ids.items()}
        return part

    def groups(self, paths: Sequence[Path]) -> Groups:
        """In the order of their first entities."""
        ids = self._of(paths[0]) if paths else np.zeros(len(self.entities), dtype=np.intp)
        for path in paths[1:]:
            ids = numbered((ids * len(ids) + self._of(path)).tolist())
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(ids), prepend=-1))
        return Groups(ids, [self.entities[n] for n in firsts.tolist()])

    def _of(self, path: Path) -> Indices:
        if path == OWN_NAME:
            return np.arange(len(self.entities))
        if path not in self._ids:
            self._ids[path] = numbered([entity.values.get(path) for entity in self.entities])
        return self._ids[path]


def numbered(keys: Sequence[Hashable]) -> Indices:
    """Equal keys get one number, counting from 0."""
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    return np.fromiter(map(numbers.__getitem__, keys), np.intp, len(keys))


class Column:
    """One path's values for each entity: as `found`, and normalised as `values`."""

    def __init__(self, groups: Groups, path: Path) -> None:
        self._ids = groups.ids
        self._found = [texts(terms_of(entity, path)) for entity in groups.examples]

    @cached_property
    def _values(self) -> list[list[str]]:
        return [
            list(dict.fromkeys(filter(None, [compact(text[:TELLING_START]) for text in found])))
            for found in self._found
        ]

    @cached_property
    def found(self) -> list[list[str]]:
        return [self._found[n] for n in self._ids.tolist()]

    @cached_property
    def values(self) -> list[list[str]]:
        return [self._values[n] for n in self._ids.tolist()]

    @cached_property
    def present(self) -> Mask:
        return np.array(list(map(bool, self._values)), dtype=bool)[self._ids]

    @property
    def trigrams(self) -> Matrix:
        """Their counts for each entity."""
        counts: Matrix = self._trigrams[self._ids]
        return counts

    @cached_property
    def _trigrams(self) -> Matrix:
        return trigram_counts([in_latin(" ".join(values)).lower() for values in self._values])
