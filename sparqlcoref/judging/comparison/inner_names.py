"""Names that stand inside the other side's longer strings, and which of them a string means."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.judging.comparison.fields import Field, Strings, best_matches, levels_of
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.values.levels import Level, NameStyle, Value
from sparqlcoref.values.names.parts import Span, are_coordinated, have_parts, span_of
from sparqlcoref.values.vectors import Indices, Mask

# The share of the likely matches that must be named only inside the string. The words around a
# product's name are less often facts than more of its name.
_GAIN = {NameStyle.ORGANISATION: 0.2, NameStyle.PLACE: 0.2, NameStyle.ANY: 0.4}


def with_inner_names(name: Field, likely: Pairs) -> Field:
    """The field that looks inside one side's strings, if the other side's names stand there."""
    some = likely.first(SAMPLE)
    for strings, side, reading in (
        (Strings.LEFT, likely.left, name.left),
        (Strings.RIGHT, likely.right, name.right),
    ):
        texts = [v.text for entity in side.entities[:SAMPLE] for v in reading.read(entity)[:1]]
        if have_parts(texts):
            inner = replace(name, strings=strings)
            named, plain = (levels_of(field, some) <= Level.NEAR for field in (inner, name))
            if named.sum() - plain.sum() > _GAIN.get(name.left.style, 1) * len(some):
                return inner
    return name


def ranked(name: Field, pairs: Pairs, levels: Indices) -> tuple[Indices, Mask]:
    """All fields' levels once each string's candidates are seen together, and the pairs that are no rivals.

    A name within a longer one is not meant. Of names that commas part, the last is: the others are
    its departments, whose names recur everywhere. Names that are coordinated are all meant.
    """
    found, which = best_matches(name, pairs)
    levels, is_apart = levels.copy(), np.zeros(len(pairs), dtype=bool)
    owners = pairs.i if name.strings is Strings.LEFT else pairs.j
    by_string: dict[tuple[int, Value], dict[int, Span]] = defaultdict(dict)
    for n in np.flatnonzero(levels[:, 0] < Level.UNRELATED).tolist():
        string, inner = found[which[n]][1:][:: 1 if name.strings is Strings.LEFT else -1]
        if span := span_of(string, inner):
            by_string[owners[n], string][n] = span
    meant = defaultdict(list)
    for (owner, string), spans in by_string.items():
        for n, span in spans.items():
            others = [other for other in spans.values() if other != span]
            if any(_covers(other, span) for other in others):
                levels[n, 0] = Level.UNRELATED
            elif any(_supersedes(string, other, span) for other in others):
                levels[n, 0] = Level.CONTRASTING
            elif span.level <= Level.NEAR and [*spans.values()].count(span) == 1:
                meant[owner].append(n)
    # What the rest of a string says is no evidence for a thing that it does not mean.
    levels[levels[:, 0] >= Level.CONTRASTING, 1:] = Level.MISSING
    listed = [n for some in meant.values() if some[1:] for n in some]
    # A clause is a whole name, now that the next one is a name too.
    levels[listed, 0] = Level.EQUAL
    is_apart[listed] = name.strings is Strings.LEFT
    return levels, is_apart


def _covers(outer: Span, span: Span) -> bool:
    is_longer = outer.end - outer.start > span.end - span.start
    is_better = (is_longer and outer.level <= Level.PARTIAL) or outer.level < span.level
    return is_better and outer.start <= span.start and span.end <= outer.end


def _supersedes(string: Value, later: Span, span: Span) -> bool:
    is_list = span.level <= Level.NEAR and are_coordinated(string, span, later)
    return later.level <= max(span.level, Level.NEAR) and later.start >= span.end and not is_list
