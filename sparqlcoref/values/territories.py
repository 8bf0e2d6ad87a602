"""Countries and their regions, by ISO 3166 code or by name in any language that pycountry has."""

import gettext
import re
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path

from sparqlcoref.values.levels import Level
from sparqlcoref.values.text import normalise, without_qualifier

_CODE = re.compile(r"(?:[A-Z]{2}-[A-Z\d]{1,3}|[A-Z]{2,3})")
_RESERVED = {"UK": "GB", "EL": "GR"}  # ISO reserves them, and the European Union uses them.


def looks_like_code(text: str) -> bool:
    return _CODE.fullmatch(text.replace(".", "")) is not None


@lru_cache(1 << 14)
def codes_of(text: str) -> frozenset[str]:
    """The territories that the text may denote.

    >>> sorted(codes_of("Georgia")), codes_of("Allemagne") == codes_of("DEU")
    (['GE', 'US-GA'], True)
    """
    by_code, by_name = _tables()
    bare = without_qualifier(text)
    found = by_name.get(bare.casefold()) or by_name.get(normalise(bare).removeprefix("the "))
    return frozenset(found or by_code.get(bare.replace(".", "").upper()) or ())


def compare(a: str, b: str) -> Level | None:
    """None where the table shows nothing, so that they must be compared as words."""
    x, y = codes_of(a), codes_of(b)
    if x & y:
        return Level.EQUIVALENT
    if not (x and y):  # Nothing can be said of a code against a name that is not in the table.
        return Level.MISSING if looks_like_code(a) != looks_like_code(b) and x | y else None
    for region, regions, countries in ((a, x, y), (b, y, x)):
        is_named = not looks_like_code(region) and all("-" in code for code in regions)
        if is_named and len(regions) == 1 and min(regions)[:2] in countries:
            return Level.PARTIAL
    return Level.UNRELATED if all(any("-" not in code for code in own) for own in (x, y)) else None


@cache
def _tables() -> tuple[dict[str, set[str]], dict[str, set[str]]]:
    import pycountry  # Only data with territories waits for it.

    by_code: dict[str, set[str]] = defaultdict(set, {k: {v} for k, v in _RESERVED.items()})
    countries, regions = list[tuple[str, str]](), list[tuple[str, str]]()
    for country in pycountry.countries:
        for code in (country.alpha_2, country.alpha_3):
            by_code[code].add(country.alpha_2)
        names = (getattr(country, form, "") for form in ("name", "common_name", "official_name"))
        countries += ((name, country.alpha_2) for name in names if name)
    for region in pycountry.subdivisions:
        by_code[region.code].add(region.code)
        if region.code[3:].isalpha():
            by_code[region.code[3:]].add(region.code)
        regions.append((region.name, region.code))
    by_name: dict[str, set[str]] = defaultdict(set)
    for domain, named in (("iso3166-1", countries), ("iso3166-2", regions)):
        for name, code in named:
            # "Wales [Cymru GB-CYM]", "Murcia, Región de".
            for form in (name, *re.split(r" \[|, ", name)[: 1 if "-" in code else 0]):
                by_name[normalise(form)].add(code)
        for file in Path(pycountry.LOCALES_DIR).glob(f"*/LC_MESSAGES/{domain}.mo"):
            with file.open("rb") as opened:
                translate = gettext.GNUTranslations(opened).gettext
            for name, code in named:
                if (translated := translate(name)) is not name:
                    by_name[translated.casefold()].add(code)
    return dict(by_code), {
        name: codes for name, codes in by_name.items() if name.upper() not in by_code
    }
