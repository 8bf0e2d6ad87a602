"""I-Sub, the string measure of Stoilos, Stamou and Kollias (ISWC 2005)."""

from difflib import SequenceMatcher

_HAMACHER = 0.6
_DROPPED = str.maketrans("", "", "._ ")


def normalised(text: str) -> str:
    return text.lower().translate(_DROPPED)


def isub(first: str, second: str, *, normalise: bool = True, ignore: int = 2) -> float:
    """Commonality less difference plus Winkler's bonus, from -1 to 1.

    Common substrings of `ignore` characters or fewer do not count. The measure is not symmetric,
    because ties between substrings go to the earliest in `first`. It takes the true longest
    substring, which the reference code's scan can miss.
    """
    if normalise:
        first, second = normalised(first), normalised(second)
    if not first or not second:
        return 1.0 if first == second else -1.0
    common, a, b = 0, first, second
    while True:
        i, j, size = SequenceMatcher(None, a, b, autojunk=False).find_longest_match()
        if size <= ignore:
            break
        common += size
        a, b = a[:i] + a[i + size :], b[:j] + b[j + size :]
    commonality = 2 * common / (len(first) + len(second))
    u, v = len(a) / len(first), len(b) / len(second)
    difference = u * v / (_HAMACHER + (1 - _HAMACHER) * (u + v - u * v))
    prefix = next(k for k in (4, 3, 2, 1, 0) if len(first) >= k and first[:k] == second[:k])
    return commonality - difference + 0.1 * prefix * (1 - commonality)


def matchable(first: str, second: str, threshold: float) -> bool:
    """Whether I-Sub exceeds the threshold. Equal strings match, though "40" scores below zero."""
    a, b = normalised(first), normalised(second)
    if a == b:
        return bool(a)
    # No more than the shared characters can be common, which rules most pairs out cheaply.
    matcher = SequenceMatcher(None, a, b, autojunk=False)
    return (
        0.4 + 0.6 * matcher.real_quick_ratio() > threshold
        and 0.4 + 0.6 * matcher.quick_ratio() > threshold
        and isub(a, b, normalise=False) > threshold
    )
