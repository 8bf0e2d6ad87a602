"""Reading the names of a whole class, and further key values, as far as a budget of rows allows."""

from collections.abc import Collection, Sequence

import numpy as np

from sparqlcoref.blocking.index import (
    MOST_PATHS,
    NEAREST,
    BlockingIndex,
    Found,
    joined,
    readable_keys,
)
from sparqlcoref.blocking.survey import Survey
from sparqlcoref.describing.profiles import MOSTLY, OWN_NAME, Profiles, PropertyProfile, key_paths
from sparqlcoref.describing.readings import name_reading
from sparqlcoref.describing.vocabulary import path_name
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Pair, is_valid_iri
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import readable_name, texts

_NAMING = (ValueKind.NAME, ValueKind.NAME_PART)
_LARGE = (
    10_000  # Members. In a larger class, fifteen candidates for each source cost too many rows.
)
_BACKUP = 2  # Candidates for each source, where look-ups find nearly all links.


class Scan:
    """Names come first. Other values get what is left of half the budget, if a source could meet them."""

    def __init__(
        self,
        store: Store,
        members: Sequence[str],
        sides: tuple[Profiles, Survey],
        budget: int,
        run: Run,
    ) -> None:
        sources, target = sides
        values: dict[str, list[str]] = {iri: [] for iri in members}
        self._is_large = len(members) > _LARGE
        keys, spent, scanned = (
            _worth_scanning(sources, target.profiles, self._is_large),
            len(members),
            [],
        )
        for key in keys:
            room = (budget if key.kind in _NAMING else budget / 2) - spent
            if key.path == OWN_NAME:
                for iri in members:
                    values[iri].append(readable_name(iri))
            elif key.coverage * key.width * len(members) <= room:
                run.progress(f"Scanning {path_name(key.path, target.vocabulary)}")
                for iri, terms in store.path_values(members, key.path, target.languages).items():
                    values[iri] += texts(terms)
                    spent += len(terms)
            else:
                continue
            scanned.append(key)
        self.paths = [path_name(key.path, target.vocabulary) for key in scanned]
        self.is_whole = bool(keys) and scanned == keys
        main = [key for key in keys if key.kind in _NAMING and not key.is_alias] or keys[:1]
        self.has_names = bool(scanned) and any(key in scanned for key in main)
        only_names = all(key.kind in _NAMING for key in scanned)
        self._keys = (only_names and name_reading(sources).all_paths) or readable_keys(sources)
        self._index = BlockingIndex(members, [joined(values[iri]) for iri in members])
        self._nearest, self._floor = NEAREST // (3 if self._is_large else 1), 0.0
        self._cosines: dict[Pair, float] | None = {}

    def find(self, sources: Sequence[Entity]) -> Found:
        near = self._index.find(sources, self._keys, self._nearest)
        if self._cosines is not None:
            self._cosines |= {
                (a, b): cosine for a, some in near.items() for b, cosine in some.items()
            }
        return {
            a: {b for b, cosine in some.items() if cosine >= self._floor}
            for a, some in near.items()
        }

    def keep_what_pays(self, links: Collection[Pair], *, is_backup: bool) -> None:
        """In a large class, leave out candidates that read far less alike than these links do."""
        cosines = [cosine for pair in links if (cosine := (self._cosines or {}).get(pair))]
        if self._is_large and cosines:
            self._floor = MOSTLY * float(np.quantile(cosines, (1 - MOSTLY) / 2))
        self._nearest, self._cosines = _BACKUP if is_backup else self._nearest, None


def _worth_scanning(sources: Profiles, targets: Profiles, is_large: bool) -> list[PropertyProfile]:
    """The target's names, and those of its keys that are of a kind of which the sources have one.

    In a large class, a key must also single out much of it.
    """
    kinds = {key.kind for key in key_paths(sources)}
    worded = any(kind.is_verbal for kind in kinds)
    keys = [
        key
        for key in key_paths(targets)
        if not key.is_opaque and all(is_valid_iri(step.lstrip("^")) for step in key.path)
        if key.kind in kinds or (worded and key.kind.is_verbal)
        if key.kind in _NAMING or not is_large or key.coverage * key.distinctness >= MOSTLY / 2
    ]
    return sorted(keys, key=lambda key: (key.kind not in _NAMING, key.is_alias))[:MOST_PATHS]
