"""Which properties lead to other things, by descriptions that are at hand."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from sparqlcoref.describing.property_kinds import MOSTLY
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Path, dataset_of, is_iri
from sparqlcoref.model.vocabulary import BOOKKEEPING, leads_to_part


def relations_between(
    sources: Sequence[Entity], targets: Sequence[Entity]
) -> frozenset[str] | None:
    """The first steps from the sources to their neighbours, or None if either side has no neighbours."""
    ours = _neighbours(sources)
    theirs = _neighbours(targets) if ours and targets is not sources else ours
    homes = (
        {dataset_of(entity.iri) for entity in (*sources, *targets)} if ours and theirs else set()
    )
    if homes and _has_things(ours, sources, homes) and _has_things(theirs, targets, homes):
        return frozenset(step for _, step, _ in ours)
    return None


def _neighbours(entities: Sequence[Entity]) -> list[tuple[str, str, str]]:
    paths = set[Path]().union(*(entity.values for entity in entities))
    steps = {p for p in paths if len(p) == 1 and p[0].removeprefix("^") not in BOOKKEEPING}
    steps = {path for path in steps if not leads_to_part(path[0])}
    return [
        (entity.iri, path[0], value)
        for entity in entities
        for path, values in entity.values.items()
        for value in values
        if isinstance(value, str) and path in steps and is_iri(value)
    ]


def _has_things(
    edges: Sequence[tuple[str, str, str]], entities: Sequence[Entity], homes: Collection[str]
) -> bool:
    """Unlike a home page or a mailbox, a thing is described, or is of either side's data set, or recurs."""
    described = {path[0] for entity in entities for path in entity.values if len(path) > 1}
    values = defaultdict(list)
    for _, step, value in set(edges):
        values[step].append(value)
    return any(
        step in described
        or len(set(some)) < MOSTLY * len(some)
        or any(dataset_of(v) in homes for v in some)
        for step, some in values.items()
    )
