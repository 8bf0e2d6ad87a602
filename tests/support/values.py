"""Comparing two texts as values of one kind."""

from sparqlcoref.model.terms import Literal
from sparqlcoref.values import kinds


def level(kind, a, b, scale=0.0):
    """The level of the two, which must not depend on their order."""
    (x,), (y,) = (kinds.parse(v if isinstance(v, Literal) else Literal(v), kind) for v in (a, b))
    found = kinds.compare(x, y, kind, scale).level
    assert kinds.compare(y, x, kind, scale).level is found
    return found


def spellings(kind, text):
    return {spelt for _, spelt in kinds.spellings(text, kind)}
