"""Comparing two texts as values of one kind."""

from sparqlcoref.model.terms import Literal
from sparqlcoref.values import kinds
from sparqlcoref.values.levels import NameStyle


def level(kind, a, b, scale=0.0, style=NameStyle.ANY):
    """The level of the two, which must not depend on their order."""
    ours, theirs = (
        kinds.parse(v if isinstance(v, Literal) else Literal(v), kind, style=style) for v in (a, b)
    )
    found = min(kinds.compare(x, y, kind, scale).level for x in ours for y in theirs)
    assert min(kinds.compare(y, x, kind, scale).level for x in ours for y in theirs) is found
    return found


def spellings(kind, text):
    return {spelt for _, spelt in kinds.spellings(text, kind)}
