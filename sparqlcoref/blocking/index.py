"""Finding entities that read alike, among texts that are at hand."""

from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache, partial

import numpy as np

from sparqlcoref.describing.columns import Dictionary
from sparqlcoref.describing.profiles import Profiles, key_paths
from sparqlcoref.describing.readings import terms_of
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path, Term
from sparqlcoref.sources.executor import Executor
from sparqlcoref.values.names.numerals import with_numerals_swapped
from sparqlcoref.values.text import TELLING_START, compact, in_latin, plain_text
from sparqlcoref.values.vectors import WITHIN, Indices, TextIndex

NEAREST = 15  # Candidates for each entity; enough for a record with ten duplicates.
MOST_PATHS = 14  # Of one side, whose values are indexed.
_BATCH = 2000
_MANY, _TRIED = 10_000, 400  # Of more entities, so many show how far a search must reach.

Found = dict[str, set[str]]


class Within:
    """Each entity of one set, and the others that share rare words or trigrams with it.

    Pairs come as two rows of positions, each entity's together and its nearest first.
    """

    def __init__(self, values: Dictionary, profiles: Profiles) -> None:
        columns = [_spelt_column(values, path) for path in readable_keys(profiles)]
        rows = zip(*columns, strict=True) if columns else [()] * len(values.entities)
        self._index = TextIndex([" ".join(set[str]().union(*row)) for row in rows])

    def of(self, some: Indices, postings: int = WITHIN.postings) -> Indices:
        near = self._index.neighbours(some, NEAREST + 1, postings)
        return np.vstack([near.queries, near.texts])[:, near.queries != near.texts]

    def in_batches(self, many: Indices, executor: Executor) -> Iterator[Indices]:
        batches = [many[start : start + _BATCH] for start in range(0, len(many), _BATCH)]
        postings = WITHIN.postings
        if len(many) > _MANY:
            postings = self._index.postings_needed(many[:: len(many) // _TRIED], NEAREST + 1)
        work = partial(Within.of, postings=postings)
        return executor.map("Finding candidates", work, self, batches)


def _spelt_column(values: Dictionary, path: Path) -> list[set[str]]:
    ids, examples = values.groups([path])
    spelt = [spellings_of(terms_of(entity, path)) for entity in examples]
    return [spelt[n] for n in ids.tolist()]


def key_text(entity: Entity, paths: Collection[Path]) -> str:
    return joined([term for path in paths for term in terms_of(entity, path)])


def joined(terms: Iterable[Term]) -> str:
    return " ".join(spellings_of(terms))


def spellings_of(terms: Iterable[Term]) -> set[str]:
    return {text for term in terms for text in _spelt(term)}


@lru_cache(1 << 14)
def _spelt(term: Term) -> tuple[str, ...]:
    """Respelt too, so that a name is found in another script and with other numerals."""
    if not (text := plain_text(term)[:TELLING_START]):
        return ()
    forms = {text, with_numerals_swapped(text)} if "I" in text or "X" in text else {text}
    return tuple(map(compact, forms if text.isascii() else forms.union(map(in_latin, forms))))


def readable_keys(profiles: Profiles) -> list[Path]:
    return [key.path for key in key_paths(profiles) if not key.is_opaque][: 2 * MOST_PATHS]
