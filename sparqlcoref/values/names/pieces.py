"""The pieces of a name from which its vector is made: as it is written, and as it sounds."""

import re
from collections.abc import Iterable

from sparqlcoref.values.names.words import is_unspaced
from sparqlcoref.values.text import in_latin, normalise, without_qualifier

# As in Soundex, letters that languages and transliterations take for each other count as one.
_CLASSES = ("pb", "td", "kgcq", "sxzj", "lr", "fvw", "iey", "uo")
_SOUNDS = {ord(letter): some[0] for some in _CLASSES for letter in some} | {ord("h"): ""}
_DIGRAPHS = {"ng": "n", "ph": "f", "ch": "s"}
_DIGRAPH, _REPEAT, _VOWEL = (re.compile(p) for p in ("|".join(_DIGRAPHS), r"(.)\1+", "[aiu]"))


def written_pieces(name: str) -> list[str]:
    """Words and their runs of letters. In a script without spaces, a character is about a syllable.

    >>> written_pieces("Al")
    [' a', ' al', ' al ', 'al', 'al ', 'l ']
    """
    found = set()
    for word in normalise(name).split():
        found |= {f" {word} ", *_runs(word, (1, 2) if any(map(is_unspaced, word)) else (2, 3))}
    return sorted(found - {" "})


def sound_pieces(name: str) -> list[str]:
    """Runs of its Latin letters, of their sounds, and of its consonants. Spaces do not count.

    >>> sorted(set(sound_pieces("罗伯特")) & set(sound_pieces("Robert")))[:4]
    ['# l', '# lp', '#lp', '#t ']
    """
    letters = normalise(in_latin(without_qualifier(name))).replace(" ", "")
    sounds = _DIGRAPH.sub(lambda found: _DIGRAPHS[found[0]], letters).translate(_SOUNDS)
    sounds, consonants = (_REPEAT.sub(r"\1", text) for text in (sounds, _VOWEL.sub("", sounds)))
    return [
        *_runs(letters, (2, 3)),
        *(f"%{run}" for run in _runs(sounds, (3,))),
        *(f"#{run}" for run in _runs(consonants, (2, 3, 4))),
    ]


def _runs(word: str, sizes: Iterable[int]) -> list[str]:
    padded = f" {word} " * bool(word)
    return [padded[n : n + size] for size in sizes for n in range(len(padded) - size + 1)]
