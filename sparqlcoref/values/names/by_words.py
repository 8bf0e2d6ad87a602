"""Two names compared word by word: which words stand for each other, and what the others mean."""

import re
from collections.abc import Sequence

from rapidfuzz.distance import OSA

from sparqlcoref.values.levels import UNRELATED, Level, Match, NameStyle
from sparqlcoref.values.names import acronyms, words

_MOST_UNPAIRED = 4  # Words of each name that are tried as misspellings of the other's.
_NEEDLESS_SPACE = re.compile(r"(?<!\d) | (?!\d)")
_PADDING = dict.fromkeys(NameStyle, words.FILLERS) | {
    NameStyle.PERSON: words.FILLERS | words.HONORIFICS,
    NameStyle.ANY: words.FILLERS | words.ABBREVIATED_HONORIFICS,
}
"""The words that a name has or lacks as its writer pleases."""
_INCORPORATED = (NameStyle.ORGANISATION, NameStyle.PLACE, NameStyle.ANY)
_GENERATIONS = words.GENERATIONS | {"2", "3", "4"}


def joined(parts: Sequence[str]) -> str:
    whole = "".join(parts)
    return whole if whole.isalpha() else _NEEDLESS_SPACE.sub("", " ".join(parts))


def compare(a: tuple[str, ...], b: tuple[str, ...], style: NameStyle) -> Match:
    left, right, shared = [], list(b), []
    for word in a:
        if word in right:
            right.remove(word)
            shared.append(word)
        else:
            left.append(word)
    if not (left or right):
        return Match(_reordering(a, b), b)
    level = Level.EQUIVALENT
    # A lone "Xi" is a name, and no numeral.
    if len(a) == len(b) == 1 and (words.is_contraction(*a, *b) or a[0].isdigit() != b[0].isdigit()):
        return UNRELATED
    if left and right:
        if joined(left) == joined(right):
            return Match(Level.EQUIVALENT, b)
        if _is_acronym(left, right) or _is_acronym(right, left):
            return Match(Level.EQUIVALENT if shared else Level.NEAR, min(a, b, key=len))
        level = _pair_off(left, right, shared, style)
    if _PADDING[style].issuperset(shared):
        if _is_split_and_mistyped(a, b):
            return Match(Level.NEAR, b)
        return _garbling(a, b)
    # A name may repeat its model number, whole or in pieces, so a code found in the other is no mark.
    if words.has_digit("".join(left + right)):
        left = [word for word in left if not _is_code_in(word, b, shared)]
        right = [word for word in right if not _is_code_in(word, a, shared)]
    if not (left and right) and a[0] == b[0] and a[0].isdigit():  # An address may omit its "West".
        left, right = ([w for w in own if w not in words.DIRECTIONS] for own in (left, right))
        level = max(level, Level.PARTIAL) if len(a) != len(b) else level
    if left and right and not set(shared).isdisjoint(left + right):  # A word may stand twice.
        left, right = (
            [w for w in own if w not in shared or words.is_mark(w)] or own for own in (left, right)
        )
    level = max(level, _by_unshared(left, right, style))
    if level > Level.PARTIAL and _is_split_and_mistyped(a, b):
        return Match(Level.NEAR, b)
    return Match(level, tuple(shared))


def _garbling(a: tuple[str, ...], b: tuple[str, ...]) -> Match:
    """Of names that share no word. Jan Kowalski and Ewa Kowalska are alike in only one of theirs."""
    if not words.is_garbled("".join(a), "".join(b)):
        return UNRELATED
    is_even = len(a) != len(b) or all(map(words.is_garbled, a, b))
    return Match(Level.SIMILAR if is_even else Level.ALTERED)


def _reordering(a: tuple[str, ...], b: tuple[str, ...]) -> Level:
    """The same words in another order are the same name, unless the order carries the meaning."""
    if [*filter(words.has_digit, a)] != [*filter(words.has_digit, b)]:
        return Level.CONTRASTING
    if any(map(words.is_unspaced, a)) and "".join(a) not in "".join(b + b):
        return Level.ALTERED
    return Level.EQUIVALENT


def _is_code_in(word: str, name: tuple[str, ...], shared: list[str]) -> bool:
    if len(word) < words.SHORT or word.isdigit() or not words.has_digit(word):
        return False
    if any(word in whole for whole in shared):
        return True
    return any(word == "".join(name[n : n + size]) for n in range(len(name)) for size in (1, 2))


def _is_acronym(short: list[str], long: list[str]) -> bool:
    return len(short) == 1 and acronyms.are_initials(short[0], long)


def _is_split_and_mistyped(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
    x, y = "".join(a), "".join(b)
    return (
        len(a) != len(b)
        and len(x) > words.SHORT
        and OSA.distance(x, y, score_cutoff=1) <= 1
        and (x + y).isalpha()
        and not (x.startswith(y) or y.startswith(x) or words.is_unspaced(x))
        and not (set(a) <= set(b) or set(b) <= set(a))
    )


def _pair_off(left: list[str], right: list[str], shared: list[str], style: NameStyle) -> Level:
    """Move the words that stand for each other to `shared`, and return the weakest relation."""
    weakest = Level.EQUIVALENT
    if max(len(left), len(right)) > _MOST_UNPAIRED:
        return weakest
    relation, unrelated = words.relation, Level.UNRELATED
    related = [(r, x, y) for x in left for y in right if (r := relation(x, y)) is not unrelated]
    if style is NameStyle.PERSON and shared:
        related += [(Level.PARTIAL, x, y) for x in left for y in right if words.is_nickname(x, y)]
    for level, x, y in sorted(related):
        if x in left and y in right:
            left.remove(x)
            right.remove(y)
            shared.append(min(x, y, key=len) if level is not Level.NEAR else y)
            weakest = max(weakest, level)
    return weakest


def _by_unshared(left: list[str], right: list[str], style: NameStyle) -> Level:
    """The level of two names that share something, by the words that only one of them has."""
    for x, y in ((left, right), (right, left)):
        if words.MEN.intersection(x) and words.WOMEN.intersection(y):
            return Level.CONTRASTING
    left, right = ([w for w in own if w not in _PADDING[style]] for own in (left, right))
    fewer, more = (left, right) if len(left) <= len(right) else (right, left)
    if not fewer:
        if not more or (style in _INCORPORATED and words.LEGAL_FORMS.issuperset(more)):
            return Level.EQUIVALENT
        # A middle initial, a Jr. or the 1 of a first part is often left out. A sequel's number is not.
        suffixes = _GENERATIONS if style is NameStyle.PERSON else words.GENERATIONS
        optional = ((w.isalpha() and len(w) == 1) or w in suffixes or w == "1" for w in more)
        marked = all(map(words.is_mark, more)) and not all(optional)
        return Level.CONTRASTING if marked else Level.PARTIAL
    if all(map(words.is_mark, fewer)) and 2 * sum(map(words.is_mark, more)) >= len(more):
        return Level.SIMILAR if _are_foreign_codes(left, right) else Level.CONTRASTING
    if len(more) <= 2 and all(any(map(str.isdigit, own)) for own in (left, right)):
        return Level.CONTRASTING  # 1124 Pike Street and 1912 Pike Place.
    if len(more) > 2 or words.is_garbled("".join(left), "".join(right)):
        return Level.SIMILAR
    return Level.ALTERED


def _are_foreign_codes(left: list[str], right: list[str]) -> bool:
    """Whether each has a long code of another pattern, as when two shops add their own numbers."""
    if not all(len(word) > words.SHORT and words.has_digit(word) for word in left + right):
        return False
    return not any(len(x) == len(y) or words.is_garbled(x, y) for x in left for y in right)
