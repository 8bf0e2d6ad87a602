"""What a result says about each row of the user's table, as cells."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from sparqlcoref.model.evidence import printable
from sparqlcoref.model.results import Added, AddedValue, Link, Result
from sparqlcoref.model.terms import escape_iri
from sparqlcoref.sources.files.annotations import CLUSTER, LINK, POSSIBLE

Cell: TypeAlias = str | int | float

_BETWEEN = " | "  # Several values in one cell.


def no_formula(cell: Cell) -> Cell:
    """For CSV, where nothing but a leading apostrophe keeps a spreadsheet from running a text."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def of_one_type(cells: Sequence[Cell]) -> list[Cell | None]:
    kinds = {type(cell) for cell in cells if cell != ""}
    kind = str if str in kinds else float if float in kinds else int
    return [None if cell == "" else kind(cell) for cell in cells]


def _joined(values: Iterable[Cell]) -> Cell:
    cells = [printable(value) if isinstance(value, str) else value for value in values]
    return cells[0] if len(cells) == 1 else _BETWEEN.join(map(str, cells))


class AddedColumns:
    """A property whose values are things with labels gets a second column, for their IRIs."""

    def __init__(self, added: Sequence[Added]) -> None:
        self.titles: list[str] = []
        self._columns: list[tuple[dict[str, list[AddedValue]], bool]] = []
        for column in added:
            values = defaultdict(list)
            for value in column.values:
                values[value.target].append(value)
            has_labels = any(one.iri not in ("", one.value) for one in column.values)
            self.titles += map(printable, [column.title, f"{column.title} IRI"][: 1 + has_labels])
            self._columns.append((values, has_labels))

    def of(self, targets: Sequence[str]) -> list[Cell]:
        cells = []
        for values, has_labels in self._columns:
            found = [value for target in targets for value in values.get(target, ())]
            cells.append(_joined(value.value for value in found))
            cells += [_joined(value.iri for value in found if value.iri)] * has_labels
        return cells


class LinkColumns:
    def __init__(self, result: Result) -> None:
        self._accepted, self._possible = _by_source(result.accepted), _by_source(result.possible)
        self._reasons = {one.source: one.reason for one in result.unlinked}
        self._rejected = _by_source(result.rejected if result.job == "audit" else ())
        self._added = AddedColumns(result.added)
        self.titles = [*LINK, *self._added.titles, *POSSIBLE]

    def of(self, row: str) -> list[Cell]:
        accepted, possible = self._accepted.get(row, []), self._possible.get(row, [])
        iri, label, confidence, reason = _cells(accepted)
        status = "accepted" if accepted else "possible" if possible else "not tried"
        if row in self._reasons:
            status, reason = "unlinked", printable(self._reasons[row])
        elif row in self._rejected and not accepted:
            status = "rejected"
            reason = _joined(f"{escape_iri(x.target)}: {x.reason}" for x in self._rejected[row])
        added = self._added.of([link.target for link in accepted])
        return [iri, label, status, confidence, reason, *added, *_cells(possible)]


class ClusterColumns:
    """A cluster goes by its canonical row's IRI. A row without duplicates is its own cluster."""

    def __init__(self, result: Result) -> None:
        self._accepted, self._possible = _by_source(result.accepted), _by_source(result.possible)
        self._clusters = {iri: cluster for cluster in result.clusters for iri in cluster.members}
        self.titles = [*CLUSTER, *POSSIBLE]

    def of(self, row: str) -> list[Cell]:
        cluster = self._clusters.get(row)
        own: list[Cell] = [cluster.canonical, len(cluster.members)] if cluster else [row, 1]
        return [
            *own,
            *_cells(self._accepted.get(row, []))[2:],
            *_cells(self._possible.get(row, [])),
        ]


def _by_source(links: Iterable[Link]) -> dict[str, list[Link]]:
    found = defaultdict(list)
    for link in links:
        found[link.source].append(link)
    return found


def _cells(links: Sequence[Link]) -> list[Cell]:
    return [
        _joined(escape_iri(link.target) for link in links),
        _joined(link.target_label for link in links),
        _joined(link.confidence for link in links),
        _joined(link.reason for link in links),
    ]
