"""Which sources a run of `link` has settled. All others keep what the previous run found."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import Pair
from sparqlcoref.upkeep.earlier import Earlier


@dataclass(frozen=True)
class Work:
    """What a run had to do, and what it was told."""

    members: Sequence[str]
    are_all: bool
    """Whether the source has no other members."""
    todo: Collection[str]
    """The members that the previous result cannot answer for."""
    known: Mapping[Pair, Evidence]
    labels: Mapping[str, str]
    """Of sources that the run has not asked about."""


def covered(result: Result, work: Work, earlier: Earlier | None) -> Result:
    """`result` has the run's own findings. What an incomplete run did not link, it may not have seen."""
    settled = tried = result.sources
    if not result.complete:
        settled = {x.source for x in result.accepted} | {a for a, b in work.known if not b}
    unsettled = set(work.todo) - settled
    is_whole = work.are_all and not unsettled
    if earlier is None or not earlier.is_same_target:
        pending = tuple(sorted(tried - settled))
        return replace(
            result, coverage=replace(result.coverage, is_partial=not is_whole, pending=pending)
        )
    before = earlier.result
    present = earlier.present_sources(work.members, work.are_all)
    if not is_whole:  # The links of neighbours rest on those of all the members.
        rows = {row.iri for row in before.rows}
        present |= {
            x.source for x in earlier.links if rows and x.source and not earlier.sources
        } - rows
    had_links = {source for source, _ in earlier.accepted}
    decided = unsettled.intersection(source for source, _ in work.known) - tried
    kept = (present - settled - (tried - had_links)) | decided
    pending = tuple(sorted((kept | tried) - settled - set(work.members).difference(work.todo)))
    is_partial = before.coverage.is_partial and not is_whole
    result = replace(
        result, coverage=replace(result.coverage, is_partial=is_partial, pending=pending)
    )
    return earlier.carried(result, kept, work.known, work.labels)
