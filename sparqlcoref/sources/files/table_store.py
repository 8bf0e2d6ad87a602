"""A table as a store. It describes its own rows, which is all that a source is asked."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import itemgetter
from threading import Lock

import pyoxigraph as ox

from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Path, Term
from sparqlcoref.model.upkeep import Row
from sparqlcoref.model.vocabulary import ROW, SUBCLASS_PROPERTIES, TYPE
from sparqlcoref.sources.declarations import Declarations
from sparqlcoref.sources.files.embedded import Embedded
from sparqlcoref.sources.files.tables import Table
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.schema import Schema
from sparqlcoref.sources.sparql.answers import Answer
from sparqlcoref.sources.store import Classes, Edge, Holders, Store, listed


class TableStore(Store):
    """Any other question loads the table into the embedded store, at many times its memory."""

    def __init__(self, table: Table, name: str, run: Run) -> None:
        super().__init__(_LoadedOnDemand(table).as_client(name, run))
        self.table = table
        self.row_base, self.columns = table.written.base, tuple(name for name, _ in table.columns)
        self.fixed, self.numbering = table.fixed, table.numbering
        self.rows, self._numbers = table.written, table.written.numbers
        self._schema = Schema()
        self._declarations = Declarations()

    def rename(self, iris: list[str], retired: Sequence[Row]) -> None:
        """Give the rows other IRIs, before any question is asked."""
        rows = replace(self.table.written, iris=iris, retired=retired)
        self.rows = self.table.written = replace(rows, is_renamed=iris != self.table.rows)
        self.table.rows, self._numbers = iris, self.rows.numbers

    def outgoing(
        self,
        iris: Iterable[str],
        properties: Collection[str] = (),
        each: int | None = None,
        without: Collection[str] = (),
        languages: Collection[str] = (),
        direct: bool = False,
    ) -> Mapping[str, list[Edge] | None]:
        columns = [one for one in self.table.columns if _is_wanted(one[0], properties, without)]
        typed: list[Edge] = [(TYPE, ROW)] * _is_wanted(TYPE, properties, without)
        found: dict[str, list[Edge] | None] = {}
        for iri in iris:
            edges = []
            if (row := self._numbers.get(iri)) is not None:
                edges = typed + [(p, term) for p, terms in columns if (term := terms[row])]
            found[iri] = edges if each is None or len(edges) <= each else None
        return found

    def whole_entities(
        self, iris: Iterable[str], properties: Collection[str], without: Collection[str]
    ) -> dict[str, Entity] | None:
        if self._mentioned != {ROW} or len(self._cells) <= len(self.columns):
            return None  # A cell holds an IRI, or two columns hold one property.
        columns = [one for one in self._cells.items() if _is_wanted(one[0][0], properties, without)]
        found = {}
        for iri in iris:
            row = self._numbers.get(iri)
            values = (
                {} if row is None else {p: cell for p, cells in columns if (cell := cells[row])}
            )
            found[iri] = Entity(iri, values, self.name)
        return found

    @cached_property
    def _cells(self) -> dict[Path, list[tuple[Term, ...]]]:
        """The columns as an entity holds them, in its order. Equal cells are one object."""
        found: dict[Path, list[tuple[Term, ...]]] = {(TYPE,): [(ROW,)] * len(self.table.rows)}
        for predicate, terms in self.table.columns:
            held = {term: (term,) if term else () for term in set(terms)}
            found[predicate,] = list(map(held.__getitem__, terms))
        return dict(sorted(found.items(), key=itemgetter(0)))

    def holders(
        self,
        values: Iterable[Term],
        properties: Collection[str] = (),
        each: int | None = None,
        cls: Classes = (),
        also: tuple[str | None, Sequence[Term]] | None = None,
        without: Collection[str] = (),
    ) -> Holders:
        values = set(values)
        is_idle = properties and {TYPE, *self.columns}.isdisjoint(properties)
        if is_idle or all(isinstance(v, str) and v not in self._mentioned for v in values):
            return {value: [] for value in values}
        return super().holders(values, properties, each, cls, also, without)

    @cached_property
    def _mentioned(self) -> set[str]:
        return {ROW, *(t for _, terms in self.table.columns for t in terms if isinstance(t, str))}

    def superclasses(self, classes: Iterable[str]) -> dict[str, set[str]]:
        if SUBCLASS_PROPERTIES.isdisjoint(self.columns):
            return {cls: set() for cls in classes}
        return super().superclasses(classes)

    def members(self, cls: Classes, limit: int | None = None) -> list[str]:
        return sorted(self._numbers)[:limit] if ROW in listed(cls) else []

    def count(self, cls: Classes, most: int) -> int:
        return min(len(self._numbers), most) if ROW in listed(cls) else 0

    def classes(self) -> dict[str, int]:
        return {ROW: len(self._numbers)}


def _is_wanted(predicate: str, properties: Collection[str], without: Collection[str]) -> bool:
    return (not properties or predicate in properties) and predicate not in without


class _LoadedOnDemand(Embedded):
    def __init__(self, table: Table) -> None:
        super().__init__()
        self._unloaded: Table | None = table
        self._lock = Lock()

    def ask(self, query: str) -> Answer:
        with self._lock:
            if self._unloaded:
                self.add(_quads(self._unloaded))
                self._unloaded = None
        return super().ask(query)


def _quads(table: Table) -> Iterator[ox.Quad]:
    subjects = list(map(ox.NamedNode, table.rows))
    typed: tuple[str, list[Term | None]] = TYPE, [ROW] * len(subjects)
    for name, terms in (typed, *table.columns):
        predicate = ox.NamedNode(name)
        for subject, term in zip(subjects, terms, strict=True):
            if term:
                value = ox.Literal(term.value) if isinstance(term, Literal) else ox.NamedNode(term)
                yield ox.Quad(subject, predicate, value)
