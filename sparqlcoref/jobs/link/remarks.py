"""The notes of `link` on what its search reached."""

from sparqlcoref.blocking.blocker import Blocker
from sparqlcoref.jobs.link.decided import Decided
from sparqlcoref.jobs.link.sides import Members
from sparqlcoref.model.results import Result, Status
from sparqlcoref.sources.run import Run

_NOTABLE = 0.02  # Matches without a candidate, for each link. Fewer are within the error.


def note_reach(blocker: Blocker, decided: Decided, run: Run) -> None:
    """Say which counterparts the search could not have found."""
    crowded, unlinked, unseen = decided.crowded, decided.unlinked, decided.unseen
    if not blocker.has_scanned_names:
        why = (
            "are more than --scan-budget lets us scan"
            if blocker.scope.filter
            else "span too many classes to scan"
        )
        run.note(
            f"The names in {blocker.scope.store.name} {why}, so counterparts that share no value with "
            f"their source are {'found only through neighbours' if decided.alignment else 'not found'}."
        )
    if names := [crowded[one.source] for one in unlinked if one.source in crowded]:
        run.note(f'{len(names):,} names, such as "{names[0]}", have too many bearers to compare.')
    if unseen >= _NOTABLE:
        run.note(
            f"About {unseen / (1 + unseen):.0%} of the matches may have been found neither by name nor "
            "by another fact, since many were found by only one of the two."
        )


def note_sources(
    members: Members, limit: int | None, result: Result, withheld: int, run: Run
) -> None:
    listed, unlinked = len(members.iris), len(result.unlinked)
    tried = min(listed, limit or listed)
    if tried < listed:
        among = (
            f"{listed:,} sources" if members.are_all else f"the store's first {listed:,} sources"
        )
        run.note(f"Only a sample was tried: {tried:,} of {among} (--limit).")
    if withheld:
        run.note(
            f"{withheld:,} neighbours outside the class were matched too; --neighbours adds "
            "their links."
        )
    if unlinked and result.links and run.complete:
        known = unlinked + len(
            {x.source for x in result.links if x.status is not Status.REJECTED}.intersection(
                members.iris
            )
        )
        run.note(
            f"{unlinked:,} of {known:,} sources got no link, not even a possible one; --unlinked says why."
        )
