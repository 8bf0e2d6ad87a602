"""Values that are far too frequent for their column, and so stand for "unknown"."""

import re
from collections import Counter
from collections.abc import Sequence

from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import is_placeholder

# The first and last days of a year, a spreadsheet's day 0, and zeros, nines and minus one.
_ROUND = re.compile(
    r"\d\d00-01-01.*|1970-01-01.*|1899-12-3[01].*|\d\d99-12-31.*|-1|-?[0 .-]+|-?9{3}[9 .-]*"
)
# Times as frequent as the next value, for one that does not look like a placeholder.
_STANDS_OUT = 10
_KINDS = (ValueKind.DATE, ValueKind.NUMBER, ValueKind.CODE)


def placeholders_among(texts: Sequence[str], kind: ValueKind) -> frozenset[str]:
    """The other values must be mostly distinct: that many have no children is no placeholder."""
    counts = Counter(texts)
    if kind is ValueKind.NAME:  # One work may be called "Unknown", but not several.
        return frozenset(
            text for text, count in counts.items() if count > 1 and is_placeholder(text)
        )
    if kind not in _KINDS or len(counts) < 2:
        return frozenset()
    (text, count), (_, runner_up) = counts.most_common(2)
    least = 2 if _ROUND.fullmatch(text) else _STANDS_OUT if kind is ValueKind.DATE else len(texts)
    is_varied = len(counts) > (len(texts) - count) / 2
    return frozenset([text] if is_varied and count >= least * runner_up else [])
