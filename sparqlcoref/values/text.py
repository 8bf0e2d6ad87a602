"""Normalising text, and the other ways in which a store may spell it."""

import re
import unicodedata
from collections.abc import Callable

from sparqlcoref.model.terms import Term, text_of

_NOT_A_WORD = re.compile(r"[\W_]+")
_QUALIFIER = re.compile(r"\s*\([^()]*\)$")
_ACCENTS = re.compile("[\u0300-\u036f]")
# Letters that Unicode does not decompose.
_PLAIN_LETTERS = str.maketrans("øØłŁđĐıħĦ’‘", "oOlLdDihH''")
# Values that exporters write where they have none. The digests are SHA-1 of "mailto:" and of "".
_PLACEHOLDER = re.compile(
    r"[\W_]*+(?:(?:mailto|https?)\W*+(?:www\W*+)?)?"
    r"(?:n\W+a|none|null|nil|(?-i:NaN)|unknown|private|undefined|tbd|xxx|not\Wa(?:vail|pplic)able"
    r"|08445a31a78661b5c746feff39a9db6e4e2cc5cf|da39a3ee5e6b4b0d3255bfef95601890afd80709"
    r"|(?:google|facebook|example)\.com|localhost|about:blank)?[\W_]*",
    re.IGNORECASE,
)


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", bare).translate(_PLAIN_LETTERS)


def normalise(text: str) -> str:
    """Lower-case words without accents or punctuation.

    >>> normalise("  Saint-Étienne, (Loire) ")
    'saint etienne loire'
    """
    return _NOT_A_WORD.sub(" ", without_accents(text).casefold()).strip()


def without_qualifier(name: str) -> str:
    """A name without the bracket that tells namesakes apart: "Jaguar (car)" is "Jaguar"."""
    return _QUALIFIER.sub("", name) or name


def readable_name(iri: str) -> str:
    """An IRI's local name as words, or an empty string where it is a number or a hash.

    >>> readable_name("http://dbpedia.org/resource/New_York"), readable_name("urn:id:3f2a9c")
    ('New York', '')
    """
    name = text_of(iri).replace("_", " ")
    wordy = re.search(r"[^\W\d]{3}|[^\x00-\x7f]{2}", name)
    coded = re.search(r"\d[^\W\d]{1,6}\d|^[0-9a-f-]{8,}$|^[^\W\d]*[ -]?\d+$", name)
    return name if wordy and not coded else ""


def is_placeholder(term: Term) -> bool:
    """Whether the value stands for "no value"."""
    text = term if isinstance(term, str) else term.value
    return _PLACEHOLDER.fullmatch(text.strip()[:100]) is not None


def _reordered(text: str) -> str:
    last, comma, first = text.partition(", ")
    return f"{first} {last}" if comma and "," not in first else text


def _hyphens_swapped(text: str) -> str:
    if not any(c.isalpha() for c in text):
        return _NOT_A_WORD.sub("-", text).strip("-")
    return text.replace("-", " ") if "-" in text else text.replace(" ", "-")


def _unspaced(text: str) -> str:
    return _NOT_A_WORD.sub("", text) if any(c.isdigit() for c in text) else text


def _recased(change: Callable[[str], str]) -> Callable[[str], str]:
    return lambda text: change(text) if len(text) <= 80 else text


SPELLINGS: dict[str, Callable[[str], str]] = {
    "as written": lambda text: text,
    "trimmed": lambda text: " ".join(text.split()),
    "without accents": without_accents,
    "without qualifier": without_qualifier,
    "before the comma": lambda text: text.partition(", ")[0],
    "reordered": _reordered,
    "hyphens swapped": _hyphens_swapped,
    "unspaced": _unspaced,
    "lower case": _recased(str.lower),
    "title case": _recased(str.title),
    "upper case": _recased(str.upper),
}
"""Likely spellings of a value elsewhere, likeliest first. Stores index exact values only."""
