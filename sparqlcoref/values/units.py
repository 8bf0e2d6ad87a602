"""Units of measure, by their symbols and their names. The factors are SciPy's."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from scipy import constants

from sparqlcoref.values.text import in_latin


class Unit(NamedTuple):
    """One `symbol` is `factor` of the `base` unit, in which all values of its dimension are compared."""

    symbol: str
    base: str
    factor: float
    is_metric: bool = True


_PREFIXES = {
    "u": constants.micro,
    "m": constants.milli,
    "c": constants.centi,
    "d": constants.deci,
    "h": constants.hecto,
    "k": constants.kilo,
    "M": constants.mega,
    "G": constants.giga,
    "T": constants.tera,
}
# Each base unit takes only one of milli and mega, so that case does not matter.
_METRIC = {"m": "umcdk", "g": "umk", "l": "umcdh", "s": "m", "W": "kMG", "Hz": "kMG", "B": "kMGT"}
_OTHERS = (
    (Unit("t", "g", constants.metric_ton / constants.gram), "tonne"),
    (Unit("cc", "l", constants.milli), "cm3 ccm"),
    (Unit("m³", "l", 1 / constants.liter), "m3 cubicm"),
    (Unit("m²", "m²", 1), "m2 sqm squarem qm"),
    (Unit("km²", "m²", constants.kilo**2), "km2 sqkm squarekm qkm"),
    (Unit("ha", "m²", constants.hectare), "hectare"),
    (Unit("min", "s", constants.minute), "minute minuten minuto"),
    (Unit("h", "s", constants.hour), "hr hour"),
    (Unit("km/h", "m/s", constants.kmh), "kmh kph"),
    (Unit("in", "m", constants.inch, False), 'inch inches " ″ ′′'),
    (Unit("ft", "m", constants.foot, False), "foot feet ' ′"),
    (Unit("yd", "m", constants.yard, False), "yard"),
    (Unit("mi", "m", constants.mile, False), "mile"),
    (Unit("oz", "g", constants.ounce / constants.gram, False), "ounce"),
    (Unit("lb", "g", constants.pound / constants.gram, False), "pound"),
    (Unit("fl oz", "l", constants.fluid_ounce / constants.liter, False), "floz"),
    (Unit("gal", "l", constants.gallon / constants.liter, False), "gallon"),
    (Unit("sq ft", "m²", constants.foot**2, False), "sqft ft2 squarefoot squarefeet"),
    (Unit("sq mi", "m²", constants.mile**2, False), "sqmi mi2 squaremile"),
    (Unit("acre", "m²", constants.acre, False), ""),
    (Unit("hp", "W", constants.hp, False), ""),
    (Unit("mph", "m/s", constants.mph, False), ""),
    (Unit("kn", "m/s", constants.knot, False), "knot"),
)
_UNITS = {
    (prefix + base).lower(): Unit(prefix + base, base, _PREFIXES.get(prefix, 1))
    for base, prefixes in _METRIC.items()
    for prefix in ("", *prefixes)
} | {name: unit for unit, names in _OTHERS for name in (unit.symbol, *names.split())}
# The metric names, which most languages share but for their endings, and their Chinese signs.
_SPELT = {
    "u": "mi[ck]ro|μ",
    "m": "mill?i|met(?:er|r[eoi]?)|毫|米",
    "c": "[cz]enti|厘",
    "k": "[kq]u?ilo(?=.)|千|公(?=里)",
    "g": "gr(?:amm?[eoi]?)?$|克",
    "l": "lit(?:er|r[eoi]?)|lt$|升",
    "s": "se[ck](?:ond|unde)?$",
    "w": "watt|vt$",
}
_SPELLING = re.compile("|".join(f"(?P<{symbol}>{names})" for symbol, names in _SPELT.items()))
_ROUGHLY = 0.005  # How far a ratio that was learnt from rounded figures is off.


@lru_cache(1 << 12)
def unit_of(text: str) -> Unit | None:
    """
    >>> [unit_of(text).symbol for text in ("KG", "kilometres", "sq. mi", "мл")]
    ['kg', 'km', 'sq mi', 'ml']
    """
    plain = re.sub(r"[ ._]", "", unicodedata.normalize("NFKC", text)).lower()
    for word in (plain.removesuffix("s"), plain) if len(plain) > 2 else (plain,):
        for spelt in (word, in_latin(word) if "а" <= word[:1] <= "я" else word):
            symbol = _SPELLING.sub(lambda found: found.lastgroup or "", spelt)
            if unit := _UNITS.get(spelt) or _UNITS.get(symbol.replace("里", "m")):
                return unit
    return None


def conversion_near(ratio: float) -> float:
    """The ratio of two units of one dimension that is nearest to this one, if any is near."""
    known = set(_UNITS.values())
    ratios = (a.factor / b.factor for a in known for b in known if a.base == b.base)
    nearest = min(ratios, key=lambda exact: (abs(exact / ratio - 1), exact))
    return nearest if abs(nearest / ratio - 1) <= _ROUGHLY else ratio
