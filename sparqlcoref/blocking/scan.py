"""Reading the names of a whole class, and further key values, as far as a budget of rows allows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from sparqlcoref.blocking.index import (
    MOST_PATHS,
    NEAREST,
    joined,
    key_text,
    readable_keys,
)
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.survey import Survey
from sparqlcoref.describing.profiles import MOSTLY, OWN_NAME, Profiles, PropertyProfile, key_paths
from sparqlcoref.describing.readings import name_reading
from sparqlcoref.describing.vocabulary import path_name
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Pair, Path, Term, is_valid_iri
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import readable_name
from sparqlcoref.values.vectors import TextIndex

_NAMING = (ValueKind.NAME, ValueKind.NAME_PART)
_LARGE = 10_000  # Members. In a larger class, fifteen candidates a source cost too many rows.
_BACKUP = 2  # Candidates for each source, where look-ups find nearly all links.


Cosines = dict[Pair, float]


@dataclass
class Scan:
    """An index of what was read of each member."""

    members: Sequence[str]
    index: TextIndex
    source_paths: Sequence[Path]
    paths: list[str]
    """Those of the target that were read, for people to read."""
    is_whole: bool
    has_names: bool
    nearest: int
    floor: float = 0.0

    def find(self, sources: Sequence[Entity]) -> Cosines:
        queries = [key_text(source, self.source_paths) for source in sources]
        near = (some.tolist() for some in self.index.nearest(queries, self.nearest, self.floor))
        return {(sources[a].iri, self.members[b]): x for a, b, x in zip(*near, strict=True)}

    def keep_what_pays(
        self, found: Cosines, links: Collection[Pair], *, is_backup: bool, is_sparse: bool
    ) -> None:
        """Where candidates are many for each link, leave out those that read far less alike."""
        cosines = [cosine for pair in links if (cosine := found.get(pair))]
        if cosines and (is_sparse or len(self.members) > _LARGE):
            self.floor = MOSTLY * float(np.quantile(cosines, (1 - MOSTLY) / 2))
        self.nearest = _BACKUP if is_backup else self.nearest


def scan(
    scope: Scope, members: Sequence[str], sides: tuple[Profiles, Survey], budget: int, run: Run
) -> Scan | None:
    sources, target = sides
    is_large = len(members) > _LARGE
    keys = _worth_scanning(sources, target.profiles, is_large)
    scanned, index = scope.once(
        ("scan", *keys, target.languages, budget),
        lambda: _read(scope.store, members, keys, target, budget, run),
    )
    if not scanned:
        return None
    main = [key for key in keys if key.kind in _NAMING and not key.is_alias] or keys[:1]
    only_names = all(key.kind in _NAMING for key in scanned)
    return Scan(
        members,
        index,
        (only_names and name_reading(sources).all_paths) or readable_keys(sources),
        [path_name(key.path, target.vocabulary) for key in scanned],
        is_whole=scanned == keys,
        has_names=any(key in scanned for key in main),
        nearest=NEAREST // (3 if is_large else 1),
    )


def _read(
    store: Store,
    members: Sequence[str],
    keys: Sequence[PropertyProfile],
    target: Survey,
    budget: int,
    run: Run,
) -> tuple[list[PropertyProfile], TextIndex]:
    """Names come first. Other values get what is left of half the budget."""
    values: dict[str, list[Term]] = {iri: [] for iri in members}
    spent, scanned = len(members), []
    for key in keys:
        room = (budget if key.kind in _NAMING else budget / 2) - spent
        if key.path == OWN_NAME:
            for iri in members:
                values[iri].append(Literal(readable_name(iri)))
        elif key.coverage * key.width * len(members) <= room:
            run.progress(f"Scanning {path_name(key.path, target.vocabulary)}")
            for iri, terms in store.path_values(members, key.path, target.languages).items():
                values[iri] += terms
                spent += len(terms)
        else:
            continue
        scanned.append(key)
    return scanned, TextIndex([joined(values[iri]) for iri in members])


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
