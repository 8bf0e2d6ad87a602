"""Names that are made of another name's initials."""

import re
from collections.abc import Sequence
from functools import lru_cache

from sparqlcoref.values.names.words import FILLERS, SHORT

_ACRONYM = re.compile(r"(?:[^\W\d_]\.?){2,8}")
_SHORTEST = 3  # Letters of one that is worth a look-up.


def is_written_as_one(text: str) -> bool:
    """In capitals, or nearly: "DLR", "U.C.L.A.", "BfR"."""
    if text[1:].islower() or not _ACRONYM.fullmatch(text):
        return False
    return sum(map(str.isupper, text)) >= max(2, len(text) / 2)


def are_initials(short: str, name: Sequence[str]) -> bool:
    """Whether the word is exactly the name's initials, which needs no capitals to show."""
    return len(short) >= _SHORTEST and short == "".join(w[0] for w in name if w not in FILLERS)


def abbreviates(short: str, name: tuple[str, ...]) -> bool:
    """Whether most letters are initials, and the others lie inside words, as in a German compound.

    >>> abbreviates("dfg", ("deutsche", "forschungsgemeinschaft"))
    True
    >>> abbreviates("dlr", ("deutsches", "zentrum", "fur", "luft", "und", "raumfahrt"))
    True
    """
    if len(name) < 2 or short[0] != name[name[0] in FILLERS][0]:
        return False
    initials, major = _most_initials(short, name), sum(len(word) >= SHORT for word in name)
    return initials >= max(2, 2 / 3 * len(short), 2 / 3 * major)


@lru_cache(1 << 12)
def _most_initials(short: str, name: tuple[str, ...]) -> float:
    """Over all ways to find the letters in order. A word gives its initial, and maybe more, or nothing."""
    if not (short and name):
        return -float("inf") if short else 0
    best, letters = _most_initials(short, name[1:]), iter(name[0][1:])
    for taken in range(1, len(short) + 1) if short[0] == name[0][0] else ():
        if taken > 1 and short[taken - 1] not in letters:
            break
        best = max(best, 1 + _most_initials(short[taken:], name[1:]))
    return best


def acronym_of(text: str) -> str:
    """The initials of the capitalised words, or the text itself if they are too few."""
    initials = "".join(word[0] for word in re.findall(r"\w+", text) if word.istitle())
    return (
        initials.removeprefix("T" * text.startswith("The ")) if len(initials) >= _SHORTEST else text
    )
