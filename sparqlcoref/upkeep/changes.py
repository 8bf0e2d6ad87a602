"""How the accepted links differ from those of the previous run."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from sparqlcoref.model.results import Link, Status
from sparqlcoref.model.upkeep import Change

_ORDER = ("added", "removed", "changed", "moved")


def changes(
    before: Iterable[Link],
    after: Iterable[Link],
    sources: Mapping[str, str],
    targets: Mapping[str, str],
) -> tuple[Change, ...]:
    """`sources` and `targets` give the present IRIs of the earlier rows; an empty one if it is gone.

    An edited row without an id cannot be followed. It goes with a new link of the same label.
    """
    old: dict[str, dict[str, Link]] = defaultdict(dict)
    new: dict[str, dict[str, Link]] = defaultdict(dict)
    for link in (link for link in after if link.status is Status.ACCEPTED):
        new[link.source][link.target] = link
    followed = set(sources.values())
    unclaimed = {
        x.source_label: s for s, some in new.items() if s not in followed for x in some.values()
    }
    for link in (link for link in before if link.status is Status.ACCEPTED):
        source = sources.get(link.source, link.source)
        source = (
            source or (link.source_label and unclaimed.get(link.source_label)) or f" {link.source}"
        )
        old[source][targets.get(link.target, link.target) or f" {link.target}"] = link
    found = []
    for source in old.keys() | new.keys():
        lost = [link for target, link in old[source].items() if target not in new[source]]
        won = [link for target, link in new[source].items() if target not in old[source]]
        for target in old[source].keys() & new[source].keys():
            a, b = old[source][target], new[source][target]
            if (a.source, a.target) != (b.source, b.target):
                found.append(_change("moved", a, b))
        if len(lost) == len(won) == 1:
            found.append(_change("changed", lost.pop(), won.pop()))
        found += (Change("added", x.source, x.source_label, x.target, x.target_label) for x in won)
        found += (
            Change("removed", x.source, x.source_label, "", "", x.source, x.target, x.target_label)
            for x in lost
        )
    return tuple(
        sorted(found, key=lambda c: (_ORDER.index(c.kind), c.source, c.target, c.previous_target))
    )


def _change(kind: str, was: Link, now: Link) -> Change:
    ends = now.source, now.source_label, now.target, now.target_label
    return Change(kind, *ends, was.source, was.target, was.target_label)
