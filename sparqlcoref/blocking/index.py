"""Finding entities that read alike, among texts that are at hand."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

import numpy as np

from sparqlcoref.describing.profiles import Profiles, key_paths
from sparqlcoref.describing.readings import terms_of
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path, Term
from sparqlcoref.sources.executor import Executor
from sparqlcoref.values.names.numerals import with_numerals_swapped
from sparqlcoref.values.text import TELLING_START, compact, in_latin, texts
from sparqlcoref.values.vectors import Indices, TextIndex

NEAREST = 15  # Candidates for each entity; enough for a record with ten duplicates.
MOST_PATHS = 14  # Of one side, whose values are indexed.
_BATCH = 2000

Found = dict[str, set[str]]


def nearest_within(entities: Sequence[Entity], profiles: Profiles, executor: Executor) -> Indices:
    """Two rows of positions: each entity, and the others that share rare words or trigrams with it."""
    keys, everyone = readable_keys(profiles), range(len(entities))
    index = TextIndex([key_text(entity, keys) for entity in entities])
    batches = [everyone[start : start + _BATCH] for start in everyone[::_BATCH]]
    return np.hstack(list(executor.map("Finding candidates", _neighbours, index, batches)))


def _neighbours(index: TextIndex, own: range) -> Indices:
    near = index.neighbours(own, NEAREST + 1)
    return np.vstack([near.queries, near.texts])[:, near.queries != near.texts]


def key_text(entity: Entity, paths: Collection[Path]) -> str:
    return joined([term for path in paths for term in terms_of(entity, path)])


def joined(terms: Iterable[Term]) -> str:
    return " ".join(spellings_of(terms))


def spellings_of(terms: Iterable[Term]) -> set[str]:
    return {text for term in terms for text in _spelt(term)}


@lru_cache(1 << 16)
def _spelt(term: Term) -> tuple[str, ...]:
    """Respelt too, so that a name is found in another script and with other numerals."""
    starts = {text[:TELLING_START] for text in texts([term])}
    starts |= {with_numerals_swapped(s) for s in starts if "I" in s or "X" in s}
    return tuple(map(compact, starts.union(map(in_latin, starts))))


def readable_keys(profiles: Profiles) -> list[Path]:
    return [key.path for key in key_paths(profiles) if not key.is_opaque][: 2 * MOST_PATHS]
