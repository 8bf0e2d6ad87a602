"""The script of a name, and how a name sounds once it is transliterated."""

import re
import unicodedata
from collections.abc import Sequence

from sparqlcoref.values.names import words

ALPHABETS = frozenset({"LATIN", "CYRILLIC", "GREEK", "ARMENIAN", "GEORGIAN"})
# Transliterations differ in vowels and in how they write one consonant: Tchaikovsky, Chaykovskiy.
_SOUNDS = re.compile(r"t?s?[ckq]+h?|[szj]+h?|[wvf]+|ph|h")


def script_of(key: str) -> str:
    letter = next(filter(str.isalpha, key), "a")
    return "CJK" if words.is_unspaced(letter) else unicodedata.name(letter, "?").split()[0]


def sound(name: Sequence[str], with_endings: bool) -> list[str]:
    """The consonants of each word, roughly. A last "a" is kept, since it often marks a woman."""
    sounds = (
        words.consonants(_SOUNDS.sub(lambda found: "f" if found[0][0] in "wvfp" else "s", word))
        + "a" * (with_endings and word.endswith("a"))
        for word in name
    )
    return sorted(re.sub(r"(\D)\1", r"\1", sound) for sound in sounds)
