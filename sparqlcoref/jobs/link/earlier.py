"""The previous result, in terms of the rows as they are now."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from sparqlcoref.formats.records import with_rows
from sparqlcoref.identity.constraints import decided
from sparqlcoref.jobs.decisions import Judged
from sparqlcoref.jobs.link.fetching import STEP
from sparqlcoref.jobs.link.review import MOST_REVIEWED, rows_of
from sparqlcoref.jobs.link.sources import sources_in
from sparqlcoref.jobs.link.surveying import PILOT
from sparqlcoref.jobs.moved_rows import followed
from sparqlcoref.model.results import Link, Result
from sparqlcoref.model.terms import Path
from sparqlcoref.model.upkeep import Row
from sparqlcoref.sources.files.row_identity import Found
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store


@dataclass(frozen=True)
class Earlier:
    """`sources` and `targets` say where each earlier row is. Any other IRI stays what it was."""

    result: Result
    sources: Mapping[str, Found]
    targets: Mapping[str, Found]
    rows: Sequence[Row]
    """All the present sources."""

    @classmethod
    def of(
        cls,
        result: Result,
        stores: Sequence[Store],
        members: Sequence[str],
        paths: Collection[Path],
    ) -> "Earlier":
        """`paths` are those on which the fingerprints of resources were taken."""
        sources, targets = (
            _found(rows, store)
            for rows, store in zip((result.rows, result.target_rows), stores, strict=True)
        )
        if table := stores[0].rows:
            return cls(result, sources, targets, table.of(members))
        rows = _described(stores[0], members, paths) if paths else []
        present = {row.iri: row.fingerprint for row in rows}
        sources = {
            row.iri: Found(row.iri, present.get(row.iri) == row.fingerprint) for row in result.rows
        }
        return cls(result, sources, targets, rows)

    def moved(self, link: Link) -> Link:
        """The link between its rows' present IRIs. It has an empty end for a row that is gone."""
        source = self.sources.get(link.source, Found(link.source)).iri
        target = self.targets.get(link.target, Found(link.target)).iri
        if (source, target) == (link.source, link.target):
            return link
        new = {link.target: target, link.source: source}
        evidence = tuple(
            replace(e, left=new.get(e.left, e.left), right=new.get(e.right, e.right))
            for e in link.evidence
        )
        return replace(link, source=source, target=target, evidence=evidence)

    def is_as_it_was(self, link: Link) -> bool:
        ends = (
            self.sources.get(link.source, Found()),
            self.targets.get(link.target, Found("", True)),
        )
        return all(end.is_unchanged for end in ends)


def carried_on(result: Result, given: Judged, stores: Sequence[Store], run: Run) -> Judged:
    """The `given` decisions, and the earlier run's on all other sources. It tries the unapplied again."""
    judged = {source for source, _ in given.known}
    again = [one for one in result.unapplied if one not in given.unapplied and one.source_row != ""]
    kept, lost = followed([*with_rows(result.decisions, result), *again], stores, run)
    known = {(e.left, e.right): e for e in decided(kept) if e.left not in judged}
    return Judged(known | given.known, tuple(dict.fromkeys([*given.unapplied, *lost])))


def _found(rows: Iterable[Row], store: Store) -> dict[str, Found]:
    table, base = store.rows, store.row_base or ""
    return {row.iri: table.find(row.iri, row.fingerprint, base) for row in rows} if table else {}


def _described(store: Store, members: Sequence[str], paths: Collection[Path]) -> list[Row]:
    """Only reading a resource shows whether it has changed. The first ones show the routes."""
    describer, with_cells = sources_in(store, None).describer, len(members) <= MOST_REVIEWED
    rows = rows_of(list(describer.describe(members[:PILOT]).values()), paths, with_cells)
    describer = describer.narrowed(paths, ()).limited_to({path[0] for path in paths if path})
    for start in range(PILOT, len(members), STEP):
        rows += rows_of(
            list(describer.describe(members[start : start + STEP]).values()), paths, with_cells
        )
    return rows
