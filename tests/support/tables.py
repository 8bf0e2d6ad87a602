"""Entities and sides from rows, for tests of single stages."""

import numpy as np

from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import expand
from sparqlcoref.model.terms import Literal


def path(name):
    """`a b` is two steps. A step without a prefix is in x.example."""
    return tuple(expand(s) if ":" in s else f"http://x.example/{s}" for s in name.split())


def entities(rows, prefix="a"):
    return [
        Entity.of(
            f"urn:{prefix}:{n}",
            ((path(name), Literal(str(v))) for name, v in row.items() if v != ""),
        )
        for n, row in enumerate(rows)
    ]


def columns(**values):
    return [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]


def row_by_row(left, right):
    """Each row paired with the other table's row of the same number."""
    rows = np.arange(len(left))
    return Pairs(Side(entities(left)), Side(entities(right, "b")), rows, rows)


def all_pairs(left, right):
    i, j = np.divmod(np.arange(len(left) * len(right)), len(right))
    return Pairs(Side(entities(left)), Side(entities(right, "b")), i, j)
