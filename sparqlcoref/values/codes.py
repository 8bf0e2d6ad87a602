"""Identifiers: ISBNs, DOIs, mailboxes, URLs, phone and model numbers."""

import re
from urllib.parse import unquote

from rapidfuzz.distance import OSA
from stdnum import isbn

from sparqlcoref.values import addresses, phones
from sparqlcoref.values.levels import UNRELATED, Level, Match, Spellings, Value
from sparqlcoref.values.names import words
from sparqlcoref.values.text import LONGEST_KEY, normalise

SHORTEST = 5  # Characters. Shorter codes are equal by chance too often to be told from numbers.
_SIGN_CHANCE = 0.2  # That a stranger's code goes on with the same sign. Half that for a letter.

_RESOLVER = re.compile(
    r"(?:https?://(?:www\.|dx\.)?(?:doi\.org|orcid\.org|isni\.org/isni|viaf\.org/viaf|ror\.org)/"
    r"|(?:urn:|info:)?(?:doi|orcid|is[bs]n(?:-1[03])?)[: /]+|mailto:|tel:)",
    re.IGNORECASE,
)
_DOI = re.compile(r"10\.\d{4,}/\S+")
_ORCID = re.compile(r"(?:\d{4}-){3}\d{3}[\dX]")
# 256gb is a quantity.
_MODEL = re.compile(r"(?=.*\d)(?!\d{1,4}[a-z]{2,3}$|\d\d?[a-z]+$)(?:\w{5,}|\D\w\d\d)")
_SPACED = re.compile(r"\b([A-Z]{1,3}) (?!(?:19|20)\d\d\b)(\d{3,}[A-Z]{0,3})\b")


def looks_like(text: str) -> bool:
    """Whether the text has the shape of a code, rather than of words or of a quantity."""
    if _RESOLVER.match(text) or ("@" in text and " " not in text) or addresses.site_and_path(text):
        return True
    parts = normalise(text).split()
    signs = "".join(parts)
    has_word = " " in text and any(part.isalpha() and len(part) > 2 for part in parts)
    return len(signs) >= SHORTEST and sum(map(str.isdigit, signs)) > 1 and not has_word


def form_of(key: str) -> str:
    """Where it has letters and where digits.

    >>> form_of("23mar12"), form_of("october92015")
    ('9a9', 'a9')
    """
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", key))


def scheme_of(text: str) -> str:
    """The register that gives each thing one such code, if the code's shape shows it.

    >>> [scheme_of(text) for text in ("0-306-40615-2", "doi:10.1000/x1", "555-0100")]
    ['isbn', 'doi', '']
    """
    bare = _bare(text)
    if _DOI.fullmatch(bare):
        return "doi"
    if _ORCID.fullmatch(bare):
        return "orcid"
    return "isbn" if len(bare) >= len("0306406152") and isbn.is_valid(bare) else ""


def parse(text: str) -> Value | None:
    """The key ignores a resolver's prefix, case, hyphens and leading zeros. An ISBN has 13 digits.

    >>> parse("0-306-40615-2").key, parse("https://doi.org/10.1000/X1").key
    ('9780306406157', '10.1000/x1')
    """
    bare = _bare(text[:LONGEST_KEY]).lower()
    if address := addresses.site_and_path(bare):
        key = address
    elif "@" in bare or _DOI.fullmatch(bare):
        key = bare
    else:
        key = "".join(normalise(bare).split())
        key = isbn.to_isbn13(key.upper()) if _is_isbn(key) else key.lstrip("0") or key
    # Others write the identifier within a URL bare, or within another URL.
    inner = parse(addresses.identifier_in(address)) if address else None
    return Value(text, key, (key, inner.key) if inner else (key,)) if key else None


def chance(key: str) -> float:
    signs = key[:LONGEST_KEY]
    return _SIGN_CHANCE ** len(signs) * 0.5 ** sum(map(str.isalpha, signs))


def compare(a: Value, b: Value) -> Match:
    if a.key == b.key:
        return Match(Level.EQUAL, (a.key,))
    short, long = sorted((a.key, b.key), key=len)
    if a.parts[-1] == b.parts[-1] and _is_one_register(a, b):
        return Match(Level.EQUIVALENT, a.parts[-1:])
    if len(short) < SHORTEST - 1:
        return UNRELATED
    if phones.are_one(a.text, b.text):
        return Match(Level.EQUIVALENT, (short,))
    if long.startswith(f"{short}/") and "/" not in short:  # A site, and one of its pages.
        return Match(Level.PARTIAL, (short,))
    # One sign makes another site, paper or mailbox, and a check digit rules out a typing error.
    if not (slip := _slip(short, long)) or not set("/@.").isdisjoint(long):
        return UNRELATED
    return UNRELATED if scheme_of(a.text) and scheme_of(b.text) else slip


def _slip(short: str, long: str) -> Match | None:
    """One is the other mistyped, or cut short."""
    if OSA.distance(short, long, score_cutoff=1) == 1 and not long.startswith(short):
        return Match(Level.NEAR, (short[2:],))
    is_cut = long.startswith(short) or long.endswith(short)
    is_telling = len(short) >= SHORTEST or not short.isdigit()
    return Match(Level.PARTIAL, (short,)) if is_cut and is_telling else None


def within(text: str) -> list[str]:
    """The model numbers among the words of a name.

    >>> within("Kestrel CN-9230 printer, 2004")
    ['cn9230']
    >>> within("Kestrel CN 9230 printer, UK 2004")
    ['cn9230']
    """
    return [
        word
        for word in words.plain_words_in(_SPACED.sub(r"\1\2", text[:LONGEST_KEY]))
        if (len(word) > SHORTEST if word.isdigit() else _MODEL.fullmatch(word))
    ]


def _bare(text: str) -> str:
    return unquote(text[found.end() :]) if (found := _RESOLVER.match(text)) else text


def _is_isbn(key: str) -> bool:
    return key[:-1].isdigit() and len(key) == len("0306406152") and isbn.is_valid(key)


def _is_one_register(a: Value, b: Value) -> bool:
    """Whether the identifier that both hold is one: it is on one site, or too long for chance."""
    identifier, are_urls = a.parts[-1], a.parts[1:] and b.parts[1:]
    if not are_urls:
        return len(identifier) >= SHORTEST or not identifier.isdigit()
    # Pages in one numbered folder are different things, so the identifier must end one of them.
    ends = any(map(addresses.ends_in_identifier, (a.key, b.key)))
    return ends and (
        addresses.host_of(a.key) == addresses.host_of(b.key) or len(identifier) > SHORTEST
    )


def _as_url(text: str) -> str:
    if _DOI.fullmatch(text):
        return f"https://doi.org/{text}"
    if _ORCID.fullmatch(text):
        return f"https://orcid.org/{text}"
    return f"mailto:{text}" if "@" in text and ":" not in text else text


def _as_site(pattern: str, text: str) -> str:
    address = addresses.site_and_path(text)
    return pattern.format(address) if address and "/" not in address else text


def _other_isbn(text: str) -> str:
    digits = isbn.compact(_bare(text))
    if not isbn.is_valid(digits) or digits.startswith("979"):
        return text
    return isbn.to_isbn13(digits) if _is_isbn(digits) else isbn.to_isbn10(digits)


def _separated(separator: str, text: str) -> str:
    is_address = "@" in text or addresses.site_and_path(text) or _DOI.fullmatch(text)
    return text if is_address else re.sub(r"[\W_]+", separator, text).strip(separator)


SPELLINGS: Spellings = {
    "bare": _bare,
    "as a URL": _as_url,
    "as a site": lambda text: _as_site("https://www.{}/", text),
    "as a site without www": lambda text: _as_site("https://{}/", text),
    "as an old site": lambda text: _as_site("http://www.{}/", text),
    "as a domain": lambda text: _as_site("{}", text),
    "with hyphens": lambda text: _separated("-", text),
    "unspaced": lambda text: _separated("", text),
    "as the other ISBN": _other_isbn,
    "without leading zeros": lambda text: text.lstrip("0") if text.isdigit() else text,
    "upper case": lambda text: text if "://" in text else text.upper(),
    "lower case": lambda text: text if "://" in text else text.lower(),
}
