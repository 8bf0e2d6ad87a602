"""Countries and their regions, by ISO 3166 code or by name in any language that pycountry has."""

import re
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path

from sparqlcoref.values.levels import Level
from sparqlcoref.values.text import normalise, without_qualifier

COUNTRIES, REGIONS = "iso3166-1", "iso3166-2"

_CODE = re.compile(r"(?:[A-Z]{2}-[A-Z\d]{1,3}|[A-Z]{2,3})")
_LITTLE_ENDIAN = 0xDE  # The first byte of such an MO file.
_RESERVED = {"UK": "GB", "EL": "GR"}  # ISO reserves them, and the European Union uses them.


def looks_like_code(text: str) -> bool:
    return _CODE.fullmatch(text.replace(".", "")) is not None


@lru_cache(1 << 14)
def codes_of(text: str, translations: tuple[str, ...] = (COUNTRIES, REGIONS)) -> frozenset[str]:
    """The territories that the text may denote. Each set of `translations` is loaded on its first use.

    >>> sorted(codes_of("Georgia")), codes_of("Allemagne") == codes_of("DEU")
    (['GE', 'US-GA'], True)
    """
    bare = without_qualifier(text)
    plain = normalise(bare).removeprefix("the ")
    found = _by_name().get(plain) or _by_code().get(bare.replace(".", "").upper())
    for domain in translations:
        found = found or _translated(domain).get(bare.casefold())
    return frozenset(found or ())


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
def _named(domain: str) -> list[tuple[str, str]]:
    """The official names, each with its territory's code."""
    import pycountry  # Only data with territories waits for it.

    if domain == REGIONS:
        return [(region.name, region.code) for region in pycountry.subdivisions]
    forms = ("name", "common_name", "official_name")
    return [
        (getattr(c, form), c.alpha_2)
        for c in pycountry.countries
        for form in forms
        if hasattr(c, form)
    ]


@cache
def _by_code() -> dict[str, frozenset[str]]:
    import pycountry

    countries = [(code, c.alpha_2) for c in pycountry.countries for code in (c.alpha_2, c.alpha_3)]
    regions = [(form, code) for _, code in _named(REGIONS) for form in (code, code[3:])]
    return _grouped(
        one for one in (*_RESERVED.items(), *countries, *regions) if not one[0].isdigit()
    )


@cache
def _by_name() -> dict[str, frozenset[str]]:
    # A region may be listed as "Wales [Cymru GB-CYM]" or "Murcia, Región de".
    short = ((re.split(r" \[|, ", name)[0], code) for name, code in _named(REGIONS))
    return _grouped((normalise(name), code) for name, code in (*_named(COUNTRIES), *short))


@cache
def _translated(domain: str) -> dict[str, frozenset[str]]:
    import pycountry

    wanted = {name.encode(): codes for name, codes in _grouped(_named(domain)).items()}
    found: dict[str, frozenset[str]] = {}
    for file in Path(pycountry.LOCALES_DIR).glob(f"*/LC_MESSAGES/{domain}.mo"):
        for name, translation in _messages(file.read_bytes()):
            if name != translation and (some := wanted.get(name)):
                known = found.setdefault(key := translation.decode().casefold(), some)
                if known is not some:
                    found[key] = known | some
    return found


def _messages(catalogue: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The originals and translations of a GNU MO file, in a quarter of the time that gettext takes."""
    order = "<" if catalogue[0] == _LITTLE_ENDIAN else ">"
    count, *tables = struct.unpack_from(f"{order}3I", catalogue, 8)
    originals, translations = (
        [
            catalogue[start : start + length]
            for length, start in struct.iter_unpack(f"{order}2I", catalogue[at : at + 8 * count])
        ]
        for at in tables
    )
    return zip(originals, translations, strict=True)


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, frozenset[str]]:
    groups = defaultdict(set)
    for key, code in pairs:
        groups[key].add(code)
    return {key: frozenset(codes) for key, codes in groups.items()}
