"""A text that names a neighbour may do so by its label, by an alias or by a code: "OR" for Oregon."""

from collections.abc import Mapping
from dataclasses import replace

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.matchability import Agreement, PathPair
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.model.terms import Path
from sparqlcoref.model.vocabulary import NAMES, leads_to_part
from sparqlcoref.values.kinds import ValueKind

_DESIGNATING = (ValueKind.TEXT, ValueKind.CATEGORY, ValueKind.CODE)


def with_neighbours_names(
    field: Field, found: Mapping[PathPair, Agreement], likely: Pairs
) -> Field:
    """Where a side's own text meets what a neighbour is called, with all else that it is called.

    Names are known by their properties. Codes are those that agree with the text in likely matches.
    """
    if field.mentions or field.kind not in _DESIGNATING:
        return field
    p, q = field.left.paths[0], field.right.paths[0]
    if len(p) == 1 and _is_of_neighbour(q):
        agreeing = {b for a, b in found if a == p}
        return replace(field, right=_with_names(field.right, likely.right, agreeing))
    if len(q) == 1 and _is_of_neighbour(p):
        agreeing = {a for a, b in found if b == q}
        return replace(field, left=_with_names(field.left, likely.left, agreeing))
    return field


def _is_of_neighbour(path: Path) -> bool:
    return len(path) == 2 and not leads_to_part(path[0])


def _with_names(reading: Reading, side: Side, agreeing: set[Path]) -> Reading:
    others = (
        path
        for path in side.profiles
        if path[:-1] == reading.paths[0][:-1] and path not in reading.all_paths
        if path[-1] in NAMES or path in agreeing
    )
    return replace(reading, paths=(*reading.paths, *others))
