"""Finding entities that read alike, among texts that are at hand."""

from collections.abc import Collection, Iterable, Sequence

from sparqlcoref.describing.profiles import Profiles, comparable, key_paths
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path
from sparqlcoref.sources.run import Run
from sparqlcoref.values.text import TELLING_START, compact, in_latin, texts
from sparqlcoref.values.vectors import TextIndex
from sparqlcoref.values.words import with_numerals_swapped

NEAREST = 15  # Candidates for each entity; enough for a record with ten duplicates.
MOST_PATHS = 14  # Of one side, whose values are indexed.
_BATCH = 2000

Found = dict[str, set[str]]


class BlockingIndex:
    """An index of entities' key values, which finds those that read like a given entity."""

    def __init__(self, iris: Sequence[str], keys: Sequence[str]) -> None:
        self._iris = iris
        self._index = TextIndex(keys)

    def find(
        self, entities: Sequence[Entity], paths: Collection[Path], count: int
    ) -> dict[str, dict[str, float]]:
        """For each entity, the nearest `count` with their cosines."""
        nearest = self._index.nearest([key_text(entity, paths) for entity in entities], count)
        return {
            entity.iri: {self._iris[n]: cosine for n, cosine in near.items()}
            for entity, near in zip(entities, nearest, strict=True)
        }


def nearest_within(entities: Sequence[Entity], profiles: Profiles, run: Run) -> Found:
    """For each entity of one set, the others that share rare words or trigrams with it."""
    keys = readable_keys(profiles)
    index = BlockingIndex([e.iri for e in entities], [key_text(e, keys) for e in entities])
    found: Found = {}
    for start in range(0, len(entities), _BATCH):
        run.progress("Finding candidates", start, len(entities))
        near = index.find(entities[start : start + _BATCH], keys, NEAREST + 1)
        found |= {iri: some.keys() - {iri} for iri, some in near.items()}
    return found


def key_text(entity: Entity, paths: Collection[Path]) -> str:
    values = comparable(entity)
    return joined(text for path in paths for text in texts(values.get(path, ())))


def joined(values: Iterable[str]) -> str:
    """Respelt too, so that a name is found in another script and with other numerals."""
    starts = {value[:TELLING_START] for value in values}
    starts |= {with_numerals_swapped(s) for s in starts if "I" in s or "X" in s}
    return " ".join(
        sorted({compact(text) for start in starts for text in (start, in_latin(start))})
    )


def readable_keys(profiles: Profiles) -> list[Path]:
    return [key.path for key in key_paths(profiles) if not key.is_opaque][: 2 * MOST_PATHS]
