"""The values of many entities as plain text. Entities with the same values are worked on once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sparqlcoref.describing.profiles import OWN_NAME
from sparqlcoref.describing.readings import terms_of
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path
from sparqlcoref.values.text import TELLING_START, compact, in_latin, texts
from sparqlcoref.values.vectors import Indices, Mask, Matrix, trigram_counts


class Groups:
    """Entities that are alike on some paths. Entity `n` has what `examples[ids[n]]` has."""

    def __init__(self, entities: Sequence[Entity], paths: Sequence[Path]) -> None:
        columns = (
            [e.iri for e in entities]
            if path == OWN_NAME
            else [e.values.get(path) for e in entities]
            for path in paths
        )
        numbers: dict[object, int] = {}
        keys = zip(*columns, strict=True) if paths else [()] * len(entities)
        ids = [numbers.setdefault(key, len(numbers)) for key in keys]
        self.examples = list(dict(zip(ids, entities, strict=True)).values())
        self.ids: Indices = np.array(ids, dtype=np.intp)


class Column:
    """One path's values for each entity: as `found`, and normalised as `values`."""

    def __init__(self, entities: Sequence[Entity], path: Path) -> None:
        groups = Groups(entities, [path])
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
