"""The words of a name, and how two of them relate.

Abbreviations, initials and numerals are recognised by their shape, in any language. The short lists
here only add the commonest words whose meaning no shape shows.
"""

import re
import unicodedata
from functools import cache, lru_cache

import regex
from cleanco.termdata import terms_by_type
from nicknames import NickNamer
from rapidfuzz.distance import OSA, LCSseq

from sparqlcoref.values.levels import Level
from sparqlcoref.values.names import numerals
from sparqlcoref.values.names.sizes import with_sizes_read
from sparqlcoref.values.text import normalise

SHORT = 4  # Letters. Words this short are often one letter apart and different: Mark and Mary.

LEGAL_FORMS = frozenset(
    word for terms in terms_by_type.values() for term in terms for word in [term.replace(".", "")]
)
MEN = frozenset({"mr", "sir", "lord", "herr", "monsieur", "senor", "signor"})
WOMEN = frozenset(
    {"mrs", "ms", "miss", "dame", "lady", "frau", "mme", "madame", "senora", "signora"}
)
HONORIFICS = MEN | WOMEN | {"dr", "doctor", "prof", "professor", "rev", "hon", "phd", "md", "esq"}
ABBREVIATED_HONORIFICS = frozenset({"mr", "mrs", "mme", "dr", "prof", "rev", "phd", "esq"})
"""Those that show a name to be a person's. "Lord" and "Lady" begin many a title."""
FILLERS = frozenset({"the", "and", "of", "und", "et", "le", "la", "les", "der", "die", "das", "el"})
GENERATIONS = frozenset({"jr", "sr"})
DIRECTIONS = frozenset(
    "north south east west northern southern eastern western upper lower new "  # noqa: SIM905
    "nord sud est ouest ost norte sur sul este oeste".split()
)
_SYNONYMS = {"junior": "jr", "jnr": "jr", "senior": "sr", "snr": "sr", "sankt": "saint"} | {
    word: str(number)
    for row in (
        "one two three four five six seven eight nine ten",
        "first second third fourth fifth sixth seventh eighth ninth tenth",
    )
    for number, word in enumerate(row.split(), 1)
}
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}"
_WORD = regex.compile(rf"[{_UNSPACED}]|[^{_UNSPACED} ]+")
_IS_UNSPACED = regex.compile(rf"[{_UNSPACED}]")
_CODE = re.compile(
    r"(?<![^\W_])(?:(?=[\w./-]*\d)(?=[\w./-]*[^\W\d])\w+(?:[-./]\w+)+|(?=[\d-]*\d{5})\d+(?:-\d+)+)"
)
# An apostrophe, or the sign that stands for a letter which an export has lost: "Pok?mon".
_WITHIN_A_WORD = re.compile(r"(?<=\w)['’\ufffd](?=\w)|(?<=[a-zA-Z])\?(?=[a-z])")
_DOTTED = re.compile(r"(?<=\w\w )\w(?:\.\w)+\.?$")
_NUMBERED = re.compile(
    r"(?<= )(?:vol|volume|tom[eo]|band|bd|part|parte|partie|teil) (\d+|[ivx]+)\b"
)
_UNSPACED_LEGAL_FORM = re.compile(r"(?:株式|有限|合同)会社|(?:股份)?有限公司|주식회사|\b[株주]\b")
_UMLAUT = re.compile(r"(?<=[aou])e(?=.)")
_ORDINAL = re.compile(r"0*(\d+?)(?:st|nd|rd|th|e|er|eme)?")
_VOWELS = "aeiouyаеиоуыэюя"
_WITHOUT_VOWELS = str.maketrans("", "", _VOWELS)
MOST_ERRORS = 2  # In a long word that is only mistyped.
_CACHED = 1 << 15


def words_in(text: str) -> tuple[str, ...]:
    """Normalised words. A model number is one word, and so is each Chinese, Japanese or Korean sign.

    >>> words_in("Rocky II"), words_in("Kestrel CN-9230"), words_in("林 花子")
    (('rocky', '2'), ('kestrel', 'cn9230'), ('林', '花', '子'))
    """
    if text.isalpha() and (word := normalise(text)).isascii() and word.isalpha():
        return (_canonical(word),)
    is_plain = text.replace(" ", "").isalpha()
    return plain_words_in(numerals.with_ambiguous_read(text if is_plain else with_sizes_read(text)))


def plain_words_in(text: str) -> tuple[str, ...]:
    """The same, with sizes left as they are written."""
    if not text.replace(" ", "").isalpha():
        text = _CODE.sub(lambda code: re.sub(r"[-./]", "", code[0]), _WITHIN_A_WORD.sub("", text))
        text = _DOTTED.sub(lambda form: form[0].replace(".", ""), text)  # "Acme S.A."
        text = text.replace("+", " plus ").replace("&", " and ")
    if " " in (plain := normalise(text)):
        plain = _NUMBERED.sub(lambda found: numerals.value_of(found[1]) or found[1], plain)
    if plain.isascii():
        return tuple(map(_canonical, plain.split()))
    # Such a legal form may stand first, where its stand-in would hide the name's script.
    bare, legal_forms = _UNSPACED_LEGAL_FORM.subn(" ", plain)
    found = _WORD.findall(bare, concurrent=False) + ["ltd"] * legal_forms
    return tuple(map(_canonical, found))


@lru_cache(_CACHED)
def _canonical(word: str) -> str:
    if number := _ORDINAL.fullmatch(word):
        return "".join(str(unicodedata.decimal(digit)) for digit in number[1])
    return _SYNONYMS.get(word) or numerals.unmistakable(word) or word


def is_unspaced(word: str) -> bool:
    return not word.isascii() and _IS_UNSPACED.match(word, concurrent=False) is not None


def has_digit(word: str) -> bool:
    return not word.isalpha() and any(map(str.isdigit, word))


@lru_cache(_CACHED)
def is_mark(word: str) -> bool:
    """Whether it is the kind of word that tells siblings apart: a number, a letter, Jr., South."""
    if is_unspaced(word):
        return word.isnumeric() or word in "東东西南北"
    return len(word) == 1 or has_digit(word) or word in GENERATIONS or word in DIRECTIONS


def relation(first: str, second: str) -> Level:
    """How two unequal words relate: EQUIVALENT, NEAR, PARTIAL for an initial, or UNRELATED."""
    short, long = (first, second) if len(first) <= len(second) else (second, first)
    # Most words that meet are plainly strangers, and would crowd the others out of the cache.
    if short[0] != long[0] and len(short) > SHORT and OSA.distance(short, long) > MOST_ERRORS:
        return Level.UNRELATED
    return _relation(short, long)


@lru_cache(_CACHED)
def _relation(short: str, long: str) -> Level:
    if numerals.value_of(short) == long or numerals.value_of(long) == short:
        return Level.EQUIVALENT
    if is_unspaced(short) or (is_mark(short) and is_mark(long) and len(short) > 1):
        return Level.UNRELATED
    if len(short) == 1:
        is_initial = long.startswith(short) and short.isalpha() and not has_digit(long)
        return Level.PARTIAL if is_initial else Level.UNRELATED
    if len(short) >= SHORT and _UMLAUT.sub("", long) == short:  # Mueller and Müller.
        return Level.EQUIVALENT
    if short[0] == long[0] and long.isalpha() and len(long) > len(short) + 1:
        # St, Ltd and Int'l leave out the vowels. Inc, Vol and Chris leave out the end.
        is_skeleton = short == consonants(short) or _is_contracted(short, long)
        if is_skeleton and LCSseq.similarity(short, long) == len(short):
            return Level.EQUIVALENT
        if long.startswith(short) and len(long) > len(short) + 2:
            return Level.EQUIVALENT if {short, long} <= LEGAL_FORMS else Level.NEAR
    return Level.NEAR if _is_mistyped(short, long) or _is_pet_form(short, long) else Level.UNRELATED


def _is_contracted(short: str, long: str) -> bool:
    """Int'l, Dept and Assn keep the first vowel and the last letter of a long word."""
    return (
        len(long) >= max(2 * len(short), 2 * SHORT)
        and short[-1] == long[-1]
        and short[2:] == consonants(short[2:])
    )


def is_contraction(first: str, second: str) -> bool:
    """Whether one is the other without its vowels, which among whole names is mostly chance."""
    short, long = (first, second) if len(first) <= len(second) else (second, first)
    return len(long) > len(short) + 1 and short == consonants(short) and not long.startswith(short)


def _is_pet_form(short: str, long: str) -> bool:
    """Mike and Michael, or Bob and Robert. The list also pairs full names, such as Anna and Hannah."""
    is_shaped = short[0] == long[0] or (len(short) <= SHORT and short[0] not in _VOWELS)
    return is_shaped and len(short) < len(long) and short in pet_forms(long)


def is_nickname(first: str, second: str) -> bool:
    """Peggy and Margaret, which share nothing. Siblings may have names that rhyme: Ella and Bella."""
    is_listed = first in pet_forms(second) or second in pet_forms(first)
    return is_listed and min(len(first), len(second)) > 1 and not is_garbled(first, second)


def is_given_name(word: str) -> bool:
    """As far as the list of nicknames knows, which is mostly English."""
    return bool(pet_forms(word))


@lru_cache(_CACHED)
def pet_forms(name: str) -> tuple[str, ...]:
    return tuple(_nicknamer().nicknames_of(name))


@cache
def _nicknamer() -> NickNamer:
    return NickNamer()


def is_garbled(first: str, second: str) -> bool:
    """Whether the two could be one word with several errors in it: most of their letters are alike."""
    return not is_unspaced(first) and OSA.normalized_similarity(first, second) > 1 / 2


def consonants(word: str) -> str:
    return word.translate(_WITHOUT_VOWELS)


def _is_mistyped(short: str, long: str) -> bool:
    allowed = MOST_ERRORS if len(short) >= 2 * SHORT else 1
    if len(long) < SHORT or OSA.distance(short, long, score_cutoff=allowed) > allowed:
        return False
    if long.endswith(short):  # A prefix makes another word.
        return False
    # Mario and Maria; Paul and Paula.
    if short.rstrip(_VOWELS) == long.rstrip(_VOWELS) and "a" in (short[-1], long[-1]):
        return False
    if not long.isascii() and _letters(short) == _letters(long):  # Only a vowel sign differs.
        return False
    return len(long) > SHORT or len(short) < len(long) or sorted(short) == sorted(long)


def _letters(word: str) -> str:
    return "".join(filter(str.isalpha, word))
