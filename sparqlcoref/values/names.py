"""Names and other short texts, in any script, compared word by word."""

import re
import unicodedata
from collections.abc import Sequence

from rapidfuzz.distance import OSA

from sparqlcoref.values import words
from sparqlcoref.values.levels import MISSING, UNRELATED, Level, Match, Value
from sparqlcoref.values.text import LONGEST_KEY, in_latin, without_qualifier

_LETTER_CHANCE = 0.3  # That a stranger's word goes on with the same letter; words are predictable.
_MOST_UNPAIRED = 4  # Words of each name that are tried as misspellings of the other's.
# Transliterations differ in vowels and in how they write one consonant: Tchaikovsky, Chaykovskiy.
_SOUNDS = re.compile(r"t?s?[ckq]+h?|[szj]+h?|[wvf]+|ph|h")
_PADDING = words.FILLERS | words.HONORIFICS
_ALPHABETS = frozenset({"LATIN", "CYRILLIC", "GREEK", "ARMENIAN", "GEORGIAN"})


def parse(text: str) -> Value | None:
    """The key ignores case, accents, punctuation, spacing and a qualifier in brackets.

    >>> parse("Ha Noi (city)").key, parse("Flat 1, 23").key
    ('hanoi', 'flat1 23')
    """
    parts = words.words_in(without_qualifier(text)[:LONGEST_KEY])
    return Value(text, _joined(parts), parts) if parts else None


def without(name: Value, ignored: frozenset[str]) -> Value:
    """The name as it compares when these words do not count."""
    parts = tuple(word for word in name.parts if word not in ignored)
    if not parts or parts == name.parts:
        return name
    return name._replace(key=_joined(parts), parts=parts)


def chance(word: str) -> float:
    """That a stranger's name has the word too, judged by its length alone."""
    letters = words.SHORT if words.is_unspaced(word) else min(len(word), 2 * words.SHORT)
    return _LETTER_CHANCE**letters


def compare(a: Value, b: Value) -> Match:
    if a.key == b.key:
        match = Match(Level.EQUAL, min(a.parts, b.parts, key=len))
    elif a.key.isascii() and b.key.isascii() or script_of(a.key) == script_of(b.key):  # noqa: RUF021
        match = _by_words(a.parts, b.parts)
    else:
        match = _across_scripts(a, b)
    if match.level >= Level.PARTIAL and match.shared and _has_qualifier(a) != _has_qualifier(b):
        # "Perth (Scotland)" and "Perth, Scotland".
        whole = _by_words(*(words.words_in(value.text[:LONGEST_KEY]) for value in (a, b)))
        if whole.level <= Level.EQUIVALENT or _are_numbered_apart(a, b):
            return whole
    if match.level is Level.PARTIAL and (_is_title_of(a, b) or _is_title_of(b, a)):
        return match._replace(level=Level.EQUIVALENT)
    if match.level <= Level.EQUIVALENT and a.text != b.text:
        return match._replace(level=max(match.level, _qualifiers(a, b)))
    if match.level is Level.UNRELATED and a.language and b.language and a.language != b.language:
        return MISSING  # One may be a translation of the other.
    return match


def _has_qualifier(name: Value) -> bool:
    return name.text.endswith(")")


def _is_title_of(title: Value, name: Value) -> bool:
    """Whether it is a wiki's "Name, Region". A catalogue's "Family, Given" has no language tag."""
    head, _, region = title.text.partition(", ")
    is_region = (
        title.language and region and not any(map(words.is_mark, words.words_in(region)[-1:]))
    )
    return bool(is_region) and words.words_in(head) == name.parts


def _are_numbered_apart(a: Value, b: Value) -> bool:
    """Whether each has a small number that the other lacks, in brackets or not."""
    x, y = ({w for w in words.words_in(v.text) if w.isdigit() and len(w) <= 2} for v in (a, b))
    return bool(x - y and y - x)


def _joined(parts: Sequence[str]) -> str:
    spaced = " ".join(parts)
    return re.sub(r"(?<!\d) | (?!\d)", "", spaced) if words.has_digit(spaced) else "".join(parts)


def script_of(key: str) -> str:
    letter = next(filter(str.isalpha, key), "a")
    return "CJK" if words.is_unspaced(letter) else unicodedata.name(letter, "?").split()[0]


def _across_scripts(a: Value, b: Value) -> Match:
    x, y = (parse(in_latin(value.text)) for value in (a, b))
    if not (x and y):
        return MISSING
    match = Match(Level.EQUAL, x.parts) if x.key == y.key else _by_words(x.parts, y.parts)
    alphabetic = {script_of(a.key), script_of(b.key)} <= _ALPHABETS
    if match.level > Level.NEAR and _sound(x, alphabetic) == _sound(y, alphabetic):
        return Match(Level.NEAR, y.parts)
    if match.level > Level.PARTIAL and not alphabetic:
        # These scripts have many readings, so a failed transliteration shows nothing.
        return MISSING
    return match._replace(level=max(match.level, Level.EQUIVALENT))


def _sound(name: Value, with_endings: bool) -> list[str]:
    """The consonants of each word, roughly. A last "a" is kept, since it often marks a woman."""
    sounds = (
        words.consonants(_SOUNDS.sub(lambda found: "f" if found[0][0] in "wvfp" else "s", word))
        + "a" * (with_endings and word.endswith("a"))
        for word in name.parts
    )
    return sorted(re.sub(r"(\D)\1", r"\1", sound) for sound in sounds)


def _qualifiers(a: Value, b: Value) -> Level:
    """What the brackets say about two names that agree without them."""
    brackets = (v.text[len(without_qualifier(v.text)) :].partition("[")[0] for v in (a, b))
    x, y = (set(words.words_in(bracket)) for bracket in brackets)
    if x <= y or y <= x:
        return Level.EQUAL if x == y else Level.EQUIVALENT
    marked = all(any(map(words.is_mark, own)) for own in (x - y, y - x))
    return Level.CONTRASTING if marked else Level.PARTIAL if x & y else Level.ALTERED


def _by_words(a: tuple[str, ...], b: tuple[str, ...]) -> Match:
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
    if len(a) == len(b) == 1 and words.is_contraction(a[0], b[0]):
        return UNRELATED
    if left and right:
        if _joined(left) == _joined(right):
            return Match(Level.EQUIVALENT, b)
        if _is_acronym(left, right) or _is_acronym(right, left):
            return Match(Level.EQUIVALENT if shared else Level.PARTIAL, min(a, b, key=len))
        level = _pair_off(left, right, shared)
    if _PADDING.issuperset(shared):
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
    level = max(level, _by_unshared(left, right))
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
    if len(short) > 1 or not 2 < len(short[0]) <= len(long):
        return False
    return short[0] == "".join(word[0] for word in long if word not in words.FILLERS)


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


def _pair_off(left: list[str], right: list[str], shared: list[str]) -> Level:
    """Move the words that stand for each other to `shared`, and return the weakest relation."""
    weakest = Level.EQUIVALENT
    if max(len(left), len(right)) > _MOST_UNPAIRED:
        return weakest
    relation, unrelated = words.relation, Level.UNRELATED
    related = [(r, x, y) for x in left for y in right if (r := relation(x, y)) is not unrelated]
    for level, x, y in sorted(related):
        if x in left and y in right:
            left.remove(x)
            right.remove(y)
            shared.append(min(x, y, key=len) if level is not Level.NEAR else y)
            weakest = max(weakest, level)
    return weakest


def _by_unshared(left: list[str], right: list[str]) -> Level:
    """The level of two names that share something, by the words that only one of them has."""
    if not _PADDING.isdisjoint(left + right):
        for x, y in ((left, right), (right, left)):
            if words.MEN.intersection(x) and words.WOMEN.intersection(y):
                return Level.CONTRASTING
        left, right = ([w for w in own if w not in _PADDING] for own in (left, right))
    fewer, more = (left, right) if len(left) <= len(right) else (right, left)
    if not fewer:
        if words.LEGAL_FORMS.issuperset(more):
            return Level.EQUIVALENT
        # A middle initial, a Jr. or the 1 of a first part is often left out. A sequel's number is not.
        optional = (w.isalpha() and len(w) == 1 or w in words.GENERATIONS or w == "1" for w in more)  # noqa: RUF021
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
