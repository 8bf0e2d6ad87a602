"""What a column's values, or the likely matches, show about how the column must be read."""

from dataclasses import dataclass
from functools import lru_cache

from sparqlcoref.values import names, numbers, positions
from sparqlcoref.values.levels import Level, Value
from sparqlcoref.values.names.words import is_mark, relation
from sparqlcoref.values.units import Unit


@dataclass(frozen=True)
class Corrections:
    placeholders: frozenset[str] = frozenset()
    """Texts that stand for "no value" here."""
    stop_words: frozenset[str] = frozenset()
    """Words that this side adds to names as a habit."""
    qualifiers: frozenset[str] | None = None
    """The other side's words in brackets, if this side has its own. Only those and numbers count."""
    are_axes_swapped: bool = False
    unit: Unit | None = None
    """That of the numbers that are written without one."""
    factor: float = 1.0
    """What brings the numbers to the other side's unit, which no header or cell has named."""

    def applied(self, values: list[Value]) -> list[Value]:
        return [self._corrected(value) for value in values if value.text not in self.placeholders]

    def _corrected(self, value: Value) -> Value:
        if self.stop_words:
            value = names.without(value, self.stop_words)
        if self.qualifiers is not None and value.qualifier:
            known = (word for word in value.qualifier if _is_among(word, self.qualifiers))
            value = value._replace(qualifier=tuple(known))
        if self.unit and not value.unit:
            value = numbers.in_unit(value, self.unit)
        if self.factor != 1:
            value = numbers.scaled(value, self.factor)
        return positions.swapped(value) if self.are_axes_swapped else value


@lru_cache(1 << 12)
def _is_among(word: str, known: frozenset[str]) -> bool:
    """A number is in every language, and "planète" is near enough to "planet"."""
    return word in known or is_mark(word) or any(relation(word, one) <= Level.NEAR for one in known)


AS_WRITTEN = Corrections()
