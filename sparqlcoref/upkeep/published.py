"""The links that `audit` is given: where their rows are now, and which of them it may delete."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from sparqlcoref.model.evidence import Kind
from sparqlcoref.model.results import Link, Result, Status
from sparqlcoref.model.terms import Pair, escape_iri, is_valid_iri
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.files.row_identity import row_number
from sparqlcoref.sources.files.table_store import TableStore
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.upkeep.earlier import Earlier
from sparqlcoref.upkeep.rows import Found, Known, check_base, keep_iris
from sparqlcoref.upkeep.targets import are_many


@dataclass(frozen=True)
class Published:
    links: Sequence[Decision]
    answers: Sequence[Decision] = ()
    """The decisions in their file, unless that is a `result`."""
    result: Result | None = None
    written: Sequence[Pair] = ()

    @property
    def pairs(self) -> Sequence[Pair]:
        """Each link as it was published."""
        return self.written or [(link.source, link.target) for link in self.links]

    @property
    def has_fingerprints(self) -> bool:
        return any(link.source_row for link in self.links)

    def followed(self, stores: Sequence[Store]) -> "Published":
        """From now on, the rows of tables without ids have the IRIs that these links give them."""
        sides: Sequence[Mapping[str, Found]]
        if self.result and self.result.job != "dedupe" and self.has_fingerprints:
            earlier = Earlier.of(self.result, stores)
            sides = earlier.sources, earlier.targets
        else:
            sources = [Known(x.source, x.source_row or "", x.source_label) for x in self.links]
            targets = [Known(x.target, x.target_row or "", x.target_label) for x in self.links]
            sides = _followed(stores[0], sources), _followed(stores[1], targets)
            check_base(sides[0], "--base")
            check_base(sides[1], "--target-base")

        def now(side: int, iri: str) -> str:
            """A row that is gone may have left its id to another."""
            rows, found = stores[side].rows, sides[side].get(iri, Found(iri))
            return found.iri or iri + "#gone" * bool(rows and iri in rows.numbers)

        links = [replace(x, source=now(0, x.source), target=now(1, x.target)) for x in self.links]
        return replace(self, links=links, written=self.pairs)

    def retracted(
        self, published: Mapping[Pair, Pair], found: Iterable[Link], store: Store, run: Run
    ) -> tuple[Pair, ...]:
        """Those to delete: the rejected ones, and those that have passed under other IRIs.

        `published` leads from each link as it was written to the pair that was judged.
        """
        verdicts = {(link.source, link.target): link for link in found}
        wrong = [
            link
            for pair in published.values()
            if (link := verdicts[pair]).status is Status.REJECTED
            and any(evidence.kind in (Kind.BETTER, Kind.CLASH) for evidence in link.evidence)
        ]
        by_number = store.numbering and not self.has_fingerprints and self.written
        if by_number and row_number(self.links[0].source) and are_many(len(wrong), len(published)):
            run.gap(
                f"{len(wrong):,} of the links are wrong, but they know their rows only by number, and the "
                "rows may have moved. No link is deleted. Audit the JSON result, which follows its rows."
            )
        gone = (
            (escape_iri(a), escape_iri(b))
            for (a, b), pair in published.items()
            if verdicts[pair].status is Status.REJECTED
            or (verdicts[pair].status is Status.ACCEPTED and pair not in ((a, b), (b, a)))
        )
        return tuple(sorted(x for x in gone if run.complete and all(map(is_valid_iri, x))))


def _followed(store: Store, known: Sequence[Known]) -> dict[str, Found]:
    if traceable := [one for one in known if one.fingerprint]:
        return keep_iris(store, list({one.iri: one for one in traceable}.values()))
    # Before IRIs were minted, a row was published under the base and its number.
    if isinstance(store, TableStore) and (rows := store.table.written).is_minted:
        numbered = [f"{rows.base}{number}" for number in range(1, len(rows.iris) + 1)]
        if not set(numbered).isdisjoint(one.iri for one in known):
            store.rename(numbered, ())
    return {}
