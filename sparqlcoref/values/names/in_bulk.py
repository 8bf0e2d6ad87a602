"""Many pairs of names compared at once, on arrays, as far as they are plain cases.

A case is plain if each word either stands in both names or is a stranger to all the other name's words.
The rest is left to `comparing.compare`, to whose levels a test holds these.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import OSA, Prefix
from rapidfuzz.process import cpdist

from sparqlcoref.values.levels import Level, Value
from sparqlcoref.values.names import acronyms, words
from sparqlcoref.values.vectors import Indices, Mask

UNSETTLED = -1
_WIDTH = 4  # Words. Few names are longer, and the work grows with the square.
_WITH_A_MEANING = words.FILLERS | words.HONORIFICS | words.LEGAL_FORMS

Texts = NDArray[np.object_]


class Names(NamedTuple):
    """A row of words for each name, padded with empty ones. A name that is not plain has none."""

    words: Texts
    hashes: Indices
    keys: Texts
    languages: Texts
    are_aliases: Mask

    @classmethod
    def of(cls, names: Sequence[Value | None]) -> "Names":
        plain = [name if name and _is_plain(name) else Value("", "", ()) for name in names]
        padded = [word for name in plain for word in (name.parts + ("",) * _WIDTH)[:_WIDTH]]
        return cls(
            np.array(padded, dtype=object).reshape(-1, _WIDTH),
            np.fromiter(map(hash, padded), np.intp).reshape(-1, _WIDTH),
            np.array([name.key for name in plain], dtype=object),
            np.array([name.language for name in plain], dtype=object),
            np.array([name.is_alias for name in plain], dtype=bool),
        )

    def at(self, rows: Indices) -> "Names":
        words, hashes, keys, languages, are_aliases = self
        return Names(words[rows], hashes[rows], keys[rows], languages[rows], are_aliases[rows])


def _is_plain(name: Value) -> bool:
    return (
        len(name.parts) == len(set(name.parts)) <= _WIDTH
        and all(map(_is_plain_word, name.parts))
        and not (name.qualifier or "," in name.text or acronyms.is_written_as_one(name.text))
    )


@lru_cache(1 << 15)
def _is_plain_word(word: str) -> bool:
    return word.isascii() and not (words.is_mark(word) or word in _WITH_A_MEANING)


def compare(a: Names, b: Names) -> tuple[Indices, Mask]:
    """For each row: the level or `UNSETTLED`, and which words of `a` are shared."""
    has_a, has_b = a.hashes != hash(""), b.hashes != hash("")
    same = (a.hashes[:, :, None] == b.hashes[:, None, :]) & has_a[:, :, None]
    shared = same.any(axis=2)
    only_a, only_b = has_a & ~shared, has_b & ~same.any(axis=1)
    fewer, more = np.sort([only_a.sum(axis=1), only_b.sum(axis=1)], axis=0)
    likeness = cpdist(
        np.where(only_a, a.words, "").sum(axis=1),
        np.where(only_b, b.words, "").sum(axis=1),
        scorer=OSA.normalized_similarity,
    )
    is_garbled, has_shared = likeness > 1 / 2, shared.any(axis=1)
    is_translation = (a.languages != b.languages) & (a.languages != "") & (b.languages != "")
    levels = np.select(
        [~has_shared, fewer == 0, (more > 2) | is_garbled],
        [
            np.where(
                a.are_aliases | b.are_aliases | is_translation, Level.MISSING, Level.UNRELATED
            ),
            Level.PARTIAL,
            Level.SIMILAR,
        ],
        Level.ALTERED,
    )
    is_open = ~(has_a[:, 0] & has_b[:, 0]) | (more == 0) | (is_garbled & ~has_shared)
    # The words may be parted in other places, or one may be the initials of several.
    is_open |= (likeness == 1) | (cpdist(a.keys, b.keys, scorer=OSA.distance) <= 1)
    is_open |= (fewer == 1) & (more > 2)
    rows, x, y = np.nonzero(only_a[:, :, None] & only_b[:, None, :] & ~is_open[:, None, None])
    is_open[rows[_are_related(a.words[rows, x], b.words[rows, y])]] = True
    return np.where(is_open, UNSETTLED, levels), shared


def _are_related(first: Texts, second: Texts) -> Mask:
    """For each two words. Unless one is a nickname, they must start alike or be an error or two apart."""
    nicknames = {w: words.pet_forms(w) for w in {*first, *second}}
    found: Mask = cpdist(first, second, scorer=Prefix.similarity) > 0
    found |= cpdist(first, second, scorer=OSA.distance) <= words.MOST_ERRORS
    found |= np.array(
        [x in nicknames[y] or y in nicknames[x] for x, y in zip(first, second, strict=True)], bool
    )
    found[found] = [
        words.relation(x, y) is not Level.UNRELATED or words.is_nickname(x, y)
        for x, y in zip(first[found], second[found], strict=True)
    ]
    return found
