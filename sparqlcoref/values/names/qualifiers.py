"""What follows a name to tell it from its namesakes: "Troy (film)" or "Troy, New York"."""

from sparqlcoref.values.levels import Level, NameStyle, Value
from sparqlcoref.values.names import by_words, words

# The names of a recording's versions, which are the same in most languages.
_VERSIONS = frozenset(
    {"live", "remix", "mix", "demo", "acoustic", "instrumental", "karaoke", "unplugged", "reprise"}
)
_SITED = (NameStyle.PLACE, NameStyle.ORGANISATION)


def compare(a: Value, b: Value) -> Level:
    """What the brackets say about two names that agree without them."""
    x, y = set(a.qualifier), set(b.qualifier)
    if x == y or (
        x and y and by_words.compare(a.qualifier, b.qualifier, a.style).level <= Level.NEAR
    ):
        return Level.EQUAL
    if _is_version(a) != _is_version(b):
        return Level.CONTRASTING
    if x <= y or y <= x:
        return Level.EQUIVALENT
    if all(any(map(words.is_mark, own)) for own in (x - y, y - x)):
        return Level.CONTRASTING
    if a.language and b.language and a.language != b.language:
        return Level.EQUIVALENT  # One may be a translation of the other.
    return Level.PARTIAL if x & y else Level.ALTERED


def _is_version(name: Value) -> bool:
    """A wiki's "(live album)" only says what the thing is. Its names have a language tag."""
    if name.style not in (NameStyle.WORK, NameStyle.ANY) or _VERSIONS.isdisjoint(name.qualifier):
        return False
    return not name.language or name.qualifier[-1] in _VERSIONS


def with_region(long: Value, short: Value) -> Level | None:
    """How far the short name is the long one without its regions, if it is.

    A catalogue's "Family, Given" has the same shape, so the names must be a wiki's or those of places.
    """
    if ", " not in long.text or long.style is NameStyle.PERSON:
        return None
    ours, theirs = ([*map(words.words_in, name.text.split(","))] for name in (long, short))
    if not (long.language or long.style in _SITED) or len(theirs) >= len(ours):
        return None
    if any(map(words.has_digit, ours[-1])) or (len(ours[-1]) == 1 and words.is_mark(ours[-1][0])):
        return None
    if len(theirs) > 1:
        return Level.EQUAL if ours[0] == theirs[0] and set(theirs) <= set(ours) else None
    return Level.EQUIVALENT if ours[0] == short.parts else None
