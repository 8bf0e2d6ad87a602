"""What a result says about each row of the user's table, as cells."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from sparqlcoref.formats.answers import cell_of, cell_of_row
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.evidence import printable
from sparqlcoref.model.prefixes import parse_iri
from sparqlcoref.model.results import Added, AddedValue, Link, Result
from sparqlcoref.model.terms import escape_iri
from sparqlcoref.model.wikibase import is_item_id
from sparqlcoref.sources.files.annotations import CLUSTER, LINK, POSSIBLE, LinkCell

Cell: TypeAlias = str | int | float

_BETWEEN = " | "  # Several values in one cell.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def no_formula(cell: Cell) -> Cell:
    """For CSV, where nothing but a leading apostrophe keeps a spreadsheet from running a text."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def in_xml(text: str) -> str:
    """With a workbook's escapes for the characters that XML cannot hold."""
    return _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def iris_in_cell(
    text: str, are_ids: bool = False, prefixes: Mapping[str, str] | None = None
) -> list[str]:
    """IRIs, prefixed names and Q-numbers; none if it has anything else, unless they `are_ids` of rows."""
    parts = list(filter(None, map(str.strip, text.split("|"))))
    try:
        return [x if are_ids or is_item_id(x) else parse_iri(x, prefixes) for x in parts]
    except UsageError:
        return []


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
        self.added = self._added.titles
        self.titles = [*LINK, *self.added, *POSSIBLE]
        self._result, self._links = result, _by_source(result.links)
        self._pending = set(result.coverage.pending)
        self._typed = {cell_of(one.id) for one in result.decisions}
        self._withdrawn = {cell_of(one.id) for one in result.history.withdrawn}
        self._withdrawn -= {cell_of(one.id) for one in result.unapplied}
        self._dropped = {
            *result.history.retracted,
            *((x.source, x.target) for x in result.rejected),
        }

    def has(self, row: str) -> bool:
        """Whether the run has found out about the row."""
        is_tried = row in self._links or row in self._reasons
        return is_tried and (row in self._accepted or row not in self._pending)

    def keeps_as_typed(self, row: str, was: LinkCell) -> bool | None:
        """Whether the row's `link_iri` stays the user's. With None, the whole row must stay as it is."""
        if not self.has(row):
            return None
        if was.is_edited is False:
            return False
        held = iris_in_cell(was.text)
        if self._result.job == "audit":
            judged = (link.target for link in self._links.get(row, ()))
            return bool(was.is_edited) if any(x.endswith(tuple(held)) for x in judged) else None
        if was.is_edited:
            cell = cell_of_row(self._result.coverage.column, row)
            is_answer = held or not was.text
            return cell in self._typed or (False if is_answer and cell in self._withdrawn else None)
        accepted = {escape_iri(link.target) for link in self._accepted.get(row, ())}
        is_known = held and all(iri in accepted or (row, iri) in self._dropped for iri in held)
        return False if is_known else None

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
