"""All the values that a small class holds. Far more sources need then ask for no others."""

from collections.abc import Sequence
from dataclasses import dataclass

from sparqlcoref.blocking.survey import EXAMPLES, Survey
from sparqlcoref.model.terms import NUMBER_TYPES, Literal, Term, shown
from sparqlcoref.sources.store import Store


@dataclass(frozen=True)
class Holdings:
    """It only rules a look-up out. The store answers those that remain."""

    texts: frozenset[str]

    def may_hold(self, term: Term) -> bool:
        """Stores differ in which dates and fractions are equal, so those are never ruled out."""
        text = shown(term)
        if isinstance(term, Literal) and term.datatype:
            return text in self.texts or not (term.datatype in NUMBER_TYPES and text.isdigit())
        return text in self.texts


def holdings_of(store: Store, target: Survey, most: int) -> Holdings | None:
    """None unless the members are listed, and make at `most` so many statements."""
    members, examples = target.members, target.examples
    stated = sum(len(path) == 1 for example in examples for path, _ in example.facts())
    if not members or stated * len(members) > most * len(examples):
        return None
    # The examples were read in a few languages only, so some members are read whole before the rest.
    first = _values(store, members[:EXAMPLES])
    if first is None or len(first) * len(members) > most * min(EXAMPLES, len(members)):
        return None
    rest = _values(store, members[EXAMPLES:])
    return None if rest is None else Holdings(frozenset(map(shown, first + rest)))


def _values(store: Store, iris: Sequence[str]) -> list[Term] | None:
    found = store.outgoing(iris)
    if len(found) < len(iris):  # The store has given no answer about some.
        return None
    return [value for edges in found.values() for _, value in edges or ()]
