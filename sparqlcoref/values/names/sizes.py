"""Quantities within a name, such as a bottle's size, written in one way whatever their unit."""

import re
from decimal import Decimal

from sparqlcoref.values.numbers import FIGURE, parse_figure
from sparqlcoref.values.units import Unit, unit_of

_SIZE = re.compile(
    rf"(?:(?<![a-zA-Z\d.,/-])|(?<=\d[x×]))({FIGURE})([ -]?)(fl\.? ?oz|[^\W\d]+|[\"″])(?![\w/])"
)
# So small that sizes are whole numbers. Other units are likelier words or model letters here.
_SMALLEST = {"l": ("ml", 1000), "g": ("mg", 1000), "m": ("mm", 1000), "B": ("kb", 0.001)}
_WORDS = frozenset({"in", "t", "mi", "cc", "b", "dm", "um"})
_NEXT = {"ml": "l", "l": "ml", "g": "kg", "kg": "g", "cl": "ml", "cm": "m", "m": "cm"}


def with_sizes_read(text: str) -> str:
    """
    >>> with_sizes_read("Tonic 0,5 l"), with_sizes_read("Tonic 50cl"), with_sizes_read("Oats 1 lb")
    ('Tonic  500ml ', 'Tonic  500ml ', 'Oats  454000mg ')
    """

    def read(found: re.Match[str]) -> str:
        if not (unit := _unit(found)):
            return found[0]
        symbol, factor = _SMALLEST[unit.base]
        size = float(parse_figure(found[1])) * unit.factor * factor
        # A label rounds a converted size.
        return (
            f" {float(f'{size:.{9 if unit.is_metric else 3}g}'):.0f}{symbol} "
            if size >= 1
            else found[0]
        )

    return _SIZE.sub(read, text)


def in_another_unit(text: str) -> str:
    """
    >>> in_another_unit("Tonic 500 ml"), in_another_unit("Flour 1.5kg")
    ('Tonic 0.5 l', 'Flour 1500g')
    """

    def convert(found: re.Match[str]) -> str:
        if not ((unit := _unit(found)) and (other := unit_of(_NEXT.get(found[3], "")))):
            return found[0]
        size = parse_figure(found[1]) * Decimal(f"{unit.factor / other.factor:.6g}")
        return f"{size.normalize():f}{found[2]}{other.symbol}"

    return _SIZE.sub(convert, text)


def _unit(size: re.Match[str]) -> Unit | None:
    unit = None if size[3].lower() in _WORDS else unit_of(size[3])
    return unit if unit and unit.base in _SMALLEST else None
