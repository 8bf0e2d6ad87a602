"""What all kinds of value need from text: a normal form, placeholders, and lists in one cell."""

import re
import unicodedata
from collections.abc import Iterable

import regex
from anyascii import anyascii

from sparqlcoref.model.terms import Term, shown, text_of
from sparqlcoref.values.mending import mended

LONGEST_KEY = 200  # Characters. Longer values are prose, which no two stores spell alike.
TELLING_START = 300  # Characters of one value. The start of a long text is what identifies.

# A vowel sign is a mark, and belongs to its word.
_NOT_A_WORD = regex.compile(r"[^\p{L}\p{M}\p{N}]+")
_ASCII_WORDS = "".join(sign if sign.isalnum() else " " for sign in map(chr, range(128)))
_JOINERS = re.compile(r"(?<=\w)[-/.'’](?=\w)")
_LIST_MARK = re.compile(r"\s*[;|\n]\s*")
_ADDRESS = re.compile(r"\S+@\S+|\w+://\S+|\+?\d[\d ()./-]{7,}[\dX]")
_QUALIFIER = re.compile(r"(?:\s*[(（][^()（）]*[)）])?(?:\s*\[[^][]*\])*$")  # Footnote marks too.
ROUGHLY = r"(?:ca?|approx|abt|ок)\.?|circa|about|around|um|vers|hacia|около|[~≈約约]"
"""What stands before a vague year or number."""
_LIFE_YEAR = rf"(?:(?:{ROUGHLY}) ?)?\d{{3,4}}\??"
LIFE_DATES = re.compile(
    rf",\s*(?:(?P<born>{_LIFE_YEAR}) ?[-–—] ?(?P<died>{_LIFE_YEAR}|\.{{2,}})?"
    rf"|(?:b\.|\*) ?(?P<only_born>{_LIFE_YEAR})|(?:d\.|[-†]) ?(?P<only_died>{_LIFE_YEAR}))\.?$"
)
"""The end of a catalogue's heading, as in "Austen, Jane, 1775-1817"."""
# Accents, the optional vowel points of Hebrew and Arabic, and joiners that only shape the letters.
_ACCENTS = re.compile("[\u0300-\u036f\u05b0-\u05bd\u05c1\u05c2\u064b-\u0652\u0640\u200c\u200d\xad]")
# Letters that Unicode does not decompose.
_PLAIN_LETTERS = str.maketrans("øØłŁđĐıħĦ’‘", "oOlLdDihH''")
# Values that exporters write where they have none. The digests are SHA-1 of "mailto:" and of "".
_PLACEHOLDER = re.compile(
    r"[\W_]*+(?:(?:mailto|https?)\W*+(?:www\W*+)?)?"
    r"(?:n\W+a|null|(?-i:NaN)|undefined|tbd|not\Wa(?:vail|pplic)able|(?P<word>none|nil|unknown|private|xxx)"
    r"|08445a31a78661b5c746feff39a9db6e4e2cc5cf|da39a3ee5e6b4b0d3255bfef95601890afd80709"
    r"|(?:google|facebook|example)\.com|localhost|about:blank)?[\W_]*",
    re.IGNORECASE,
)


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return bare if bare.isascii() else unicodedata.normalize("NFC", bare).translate(_PLAIN_LETTERS)


def normalise(text: str) -> str:
    """Lower-case words without accents or punctuation.

    >>> normalise("  Saint-Étienne, (Loire) ")
    'saint etienne loire'
    """
    plain = without_accents(text).casefold()
    if plain.isalpha():
        return plain
    if plain.isascii():
        return " ".join(plain.translate(_ASCII_WORDS).split())
    # Left to itself, `regex` gives up Python's lock, and then waits for a computing thread.
    return _NOT_A_WORD.sub(" ", plain, concurrent=False).strip()


def compact(text: str) -> str:
    """Normalised text in which "PS-LX350" and "PSLX350" are the same word."""
    return normalise(text if text.replace(" ", "").isalnum() else _JOINERS.sub("", text))


class _Transliterations(dict[int, str]):
    """A table for `str.translate`, which is ten times as fast as a loop over the signs."""

    def __missing__(self, code: int) -> str:
        return self.setdefault(code, anyascii(chr(code)))


_IN_LATIN = _Transliterations()


def in_latin(text: str) -> str:
    """A transliteration.

    >>> in_latin("Чехов")
    'Chekhov'
    """
    return text if text.isascii() else text.translate(_IN_LATIN)


def listed(text: str) -> list[str]:
    """The values of a cell that holds several, or else the text alone.

    A comma also occurs within names and addresses, so it parts only mailboxes, URLs and long codes.

    >>> listed("Ann Lee; Bo Ek"), listed("a@x.example, b@x.example"), listed("Lee, Ann")
    (['Ann Lee', 'Bo Ek'], ['a@x.example', 'b@x.example'], ['Lee, Ann'])
    """
    if len(text) > LONGEST_KEY or text.replace(" ", "").isalnum():
        return [text]
    if "," in text and all(map(_ADDRESS.fullmatch, parts := re.split(r",\s*", text))):
        return parts
    return [part for part in _LIST_MARK.split(text) if part] or [text]


def without_qualifier(name: str) -> str:
    """A name without the bracket or the years of life that tell namesakes apart.

    >>> without_qualifier("Jaguar (car)"), without_qualifier("Austen, Jane, 1775-1817.")
    ('Jaguar', 'Austen, Jane')
    """
    if len(name) > 2 * LONGEST_KEY:  # The patterns take quadratic time.
        return name[:-LONGEST_KEY] + without_qualifier(name[-LONGEST_KEY:])
    if "," in name and name[-1] in "0123456789.-–—?":
        name = LIFE_DATES.sub("", name) or name
    return (_QUALIFIER.sub("", name) or name) if name.endswith((")", "]", "）")) else name


def readable_name(iri: str) -> str:
    """An IRI's local name as words, or an empty string where it is a number or a hash.

    >>> readable_name("http://dbpedia.org/resource/New_York"), readable_name("urn:id:3f2a9c")
    ('New York', '')
    """
    name = text_of(iri).replace("_", " ")
    wordy = re.search(r"[^\W\d]{3}|[^\x00-\x7f]{2}", name)
    coded = re.search(r"\d[^\W\d]{1,6}\d|^[0-9a-f-]{8,}$|^[^\W\d]*[ -]?\d+$", name)
    return name if wordy and not coded else ""


def is_placeholder(term: Term, *, is_title: bool = False) -> bool:
    """Whether the value stands for "no value". A work may be called "Unknown"."""
    text = term if isinstance(term, str) else term.value
    found = _PLACEHOLDER.fullmatch(text.strip()[:100])
    return found is not None and not (is_title and found["word"] and text.istitle())


def texts(terms: Iterable[Term]) -> list[str]:
    """The values as plain text, without placeholders. An IRI stands for its local name."""
    return list(filter(None, map(plain_text, terms)))


def plain_text(term: Term) -> str:
    """The same for one value. A placeholder has none."""
    if is_placeholder(term):
        return ""
    if isinstance(term, str):
        return text_of(term).replace("_", " ")
    return mended(shown(term) if term.datatype else term.value).strip()
