"""What a column's values, or the likely matches, show about how the column must be read."""

from dataclasses import dataclass

from sparqlcoref.values import names, numbers, positions
from sparqlcoref.values.levels import Value
from sparqlcoref.values.names.words import is_mark
from sparqlcoref.values.units import Unit


@dataclass(frozen=True)
class Corrections:
    placeholders: frozenset[str] = frozenset()
    """Texts that stand for "no value" here."""
    stop_words: frozenset[str] = frozenset()
    """Words that this side adds to names as a habit."""
    has_foreign_qualifiers: bool = False
    """The words in its names' brackets are not the other side's, so only their numbers count."""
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
        if self.has_foreign_qualifiers and value.qualifier:
            value = value._replace(qualifier=tuple(filter(is_mark, value.qualifier)))
        if self.unit and not value.unit:
            value = numbers.in_unit(value, self.unit)
        if self.factor != 1:
            value = numbers.scaled(value, self.factor)
        return positions.swapped(value) if self.are_axes_swapped else value


AS_WRITTEN = Corrections()
