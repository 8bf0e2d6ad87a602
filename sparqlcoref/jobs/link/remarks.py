"""The notes of `link` on what its search reached."""

from collections.abc import Mapping, Sequence

from sparqlcoref.blocking.blocker import Blocker
from sparqlcoref.model.results import Unlinked
from sparqlcoref.sources.run import Run

_NOTABLE = (
    0.02  # Matches without a candidate, for each link. Fewer are within the estimate's error.
)


def note_reach(
    blocker: Blocker,
    unlinked: Sequence[Unlinked],
    crowded: Mapping[str, str],
    unseen: float,
    run: Run,
) -> None:
    """Say which counterparts the search could not have found."""
    if not blocker.has_scanned_names:
        why = (
            "are more than --scan-budget lets us scan"
            if blocker.scope.filter
            else "span too many classes to scan"
        )
        run.note(
            f"The names in {blocker.scope.store.name} {why}, so counterparts that share no value with "
            "their source are not found."
        )
    if names := [crowded[one.source] for one in unlinked if one.source in crowded]:
        run.note(f'{len(names):,} names, such as "{names[0]}", have too many bearers to compare.')
    if unseen >= _NOTABLE:
        run.note(
            f"About {unseen / (1 + unseen):.0%} of the matches may have been found neither by name nor "
            "by another fact, since many were found by only one of the two."
        )


def note_sources(members: int, is_all: bool, limit: int | None, unlinked: int, run: Run) -> None:
    tried = min(members, limit or members)
    if tried < members:
        among = f"{members:,} sources" if is_all else f"the store's first {members:,} sources"
        run.note(f"Only a sample was tried: {tried:,} of {among} (--limit).")
    if unlinked and run.complete:
        run.note(
            f"{unlinked:,} of {tried:,} sources got no link, not even a possible one; --unlinked says why."
        )
