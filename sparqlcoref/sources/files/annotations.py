"""The columns that `annotate` adds to a table, and telling them from the user's own."""

import re
from collections.abc import Sequence

LINK = ("link_iri", "link_label", "link_status", "link_confidence", "link_reason")
CLUSTER = ("cluster", "cluster_size", "cluster_confidence", "cluster_reason")
POSSIBLE = ("possible_iri", "possible_label", "possible_confidence", "possible_reason")

_NUMBERED = re.compile(r" \d+$")
_OF_A_PROPERTY = re.compile(r"'?[\w.-]*:\S+( IRI)?|.+ \([A-Z]\d+\)( IRI)?")


def annotated_columns(titles: Sequence[str], own: Sequence[str] = (*LINK, *CLUSTER)) -> list[int]:
    """The positions of the columns that an earlier run has added, by default of any job.

    Ours stand together and in order, so a single column of the user's with such a title is left alone.
    The user may have deleted some, or put others between them. Only what stands in the place of
    `--add`, between link_reason and possible_iri, is ours whatever its title.
    """
    bare, found = [_NUMBERED.sub("", title) for title in titles], []
    for first in (family for family in (LINK, CLUSTER) if family[0] in own):
        order, start = (*first, *POSSIBLE), 0
        while start < len(bare):
            run = _run(bare, start, order) if bare[start] in first else []
            is_ours = sum(bare[n] in order for n in run) > 2
            found += run * is_ours
            start = run[-1] + 1 if is_ours else start + 1
    return sorted(found)


def _run(titles: Sequence[str], start: int, order: Sequence[str]) -> list[int]:
    """Our titles from `start` on, as long as they ascend, and those of `--add` among them."""
    run, last = [], -1
    for n, title in enumerate(titles[start:], start):
        if title in order and order.index(title) > last:
            run.append(n)
            last = order.index(title)
        elif title in (*LINK, *CLUSTER, *POSSIBLE) or last == len(order) - 1:
            break
        elif order[last] == LINK[-1] and (
            POSSIBLE[0] in titles[n:] or _OF_A_PROPERTY.fullmatch(title)
        ):
            run.append(n)
    return run
