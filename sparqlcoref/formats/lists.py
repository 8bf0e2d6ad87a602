"""Lists of IRIs and of pairs, as people type them or a spreadsheet saves them."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from sparqlcoref.formats.rdf import LINKING
from sparqlcoref.formats.records import UNAPPLIED, UNLINKED
from sparqlcoref.formats.sssom import metadata_of
from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.model.prefixes import PREFIXES, iris, parse_iri
from sparqlcoref.model.results import Status
from sparqlcoref.model.terms import Pair
from sparqlcoref.model.vocabulary import DIFFERENT_FROM
from sparqlcoref.model.wikibase import is_item_id
from sparqlcoref.sources.files.grid import Line

_VERDICTS = {
    **dict.fromkeys(
        ("right", "yes", "y", "same", "true", "1", "ok", "correct", "accept", "accepted"), True
    ),
    **dict.fromkeys(
        ("wrong", "no", "n", "different", "false", "0", "incorrect", "reject", "rejected"), False
    ),
}
_IDENTITY = LINKING | iris("owl:equivalentClass owl:equivalentProperty wdt:P2888")
_DECISION_COLUMNS = ("decision", "same", "verdict")
_HEADER_WORD = re.compile(
    r"(?i:source|target|left|right|subject|object|entity|iri|uri)\d?$"
    r"|[iI][dD]|.*(?i:[ _]id|_iri|_uri)\d?$|.*[a-z]I[dD]$"
)

Prefixes = Mapping[str, str] | None


class Entry(NamedTuple):
    """`accepted` is the file's own verdict on the pair, and `decision` a person's."""

    pair: Pair
    accepted: bool
    decision: bool | None
    rows: Pair = ("", "")
    """The fingerprints of its ends, where they are rows of a table and the file has them."""
    labels: Pair = ("", "")
    is_applied: bool = True
    """If not, its row was missing in the run that wrote it, and its IRI may be another row's."""


class Listed(NamedTuple):
    entries: list[Entry]
    takes_decisions: bool = False
    """Whether the file has a place for them, even if it is empty."""


def iri_list(text: str, name: str, prefixes: Prefixes) -> list[str]:
    """One IRI a line, under a header or none. Blank lines and `#` comments are skipped."""
    lines = [
        (number, cell)
        for number, line in enumerate(text.split("\n"), 1)
        if (cell := re.split(r"\t|\s+#", line.strip())[0].strip()).strip(",;") and cell[0] != "#"
    ]
    # A spreadsheet pads every row with the same empty cells.
    while lines and len({cell[-1] for _, cell in lines}) == 1 and lines[0][1][-1] in ",;":
        lines = [(number, cell[:-1]) for number, cell in lines]
    if len(lines) > 1 and not re.search(r":\S|/", lines[0][1]):
        del lines[0]
    if not lines:
        raise InputError(f"{name} holds no IRIs.")
    return [_iri(cell, f"{name}, line {number}", prefixes) for number, cell in lines]


def pair_entries(rows: list[Line], text: str, name: str, prefixes: Prefixes) -> Listed:
    """Two columns of IRIs or row ids; or our own table or SSSOM, whose columns have names."""
    if all(len(row.cells) == 1 for row in rows):
        rows = [Line(row.number, row.cells[0].split()) for row in rows]
    for position, row in enumerate(rows[:10]):
        header = ["_".join(cell.lower().split()) for cell in row.cells]
        body = [r for r in rows[position + 1 :] if r.cells != row.cells]
        if {"subject_id", "object_id"} <= set(header):
            return Listed(_sssom(body, header, name, text))
        if {"source", "target"} <= set(header):
            return _entries(
                body, header, (header.index("source"), header.index("target")), name, prefixes
            )
    while len(rows) > 1 and len(rows[0].filled) < 2 and not _is_iri(rows[0].cells[0]):
        del rows[0]  # A title.
    header = [cell.lower() for cell in rows.pop(0).cells] if _has_header(rows) else []
    filled = [n for n in range(len(rows[0].cells) if rows else 0) if any(_cell(r, n) for r in rows)]
    # In "a owl:sameAs b", the middle column is the predicate.
    if len(filled) > 2 and all(
        _is_iri(_cell(r, filled[2])) and _cell(r, filled[1]) == _cell(rows[0], filled[1])
        for r in rows
    ):
        del filled[1]
    columns = (filled[0], filled[1]) if len(filled) > 1 else (0, 1)
    return _entries(rows, header, columns, name, prefixes)


def _has_header(rows: list[Line]) -> bool:
    first = [cell for cell in rows[0].cells if cell][:2] if rows else []
    if not first or any(map(_is_iri, first)):
        return False
    below = [[cell for cell in row.cells if cell][:2] for row in rows[1:20]]
    if any(_is_iri(cell) for cells in below for cell in cells):
        return True
    columns = list(zip(*below, strict=False))
    numbered = any(
        all(map(str.isdigit, cells)) and not top.isdigit()
        for top, cells in zip(first, columns, strict=False)
    )
    alike = any(_HEADER_WORD.match(cell) for cells in below for cell in cells)
    return numbered or (all(map(_HEADER_WORD.match, first)) and not alike)


def _entries(
    rows: list[Line], header: list[str], columns: tuple[int, int], name: str, prefixes: Prefixes
) -> Listed:
    def cell(row: Line, title: str) -> str:
        return _cell(row, header.index(title) if title in header else None)

    verdict = next((title for title in _DECISION_COLUMNS if title in header), "decision")
    paired = [row for row in rows if _cell(row, columns[1])]
    holds_iris = [sum(_is_iri(_cell(row, n)) for row in paired) > len(paired) / 2 for n in columns]
    entries = []
    for row in rows:
        where, cells = f"{name}, line {row.number}", [_cell(row, n) for n in columns]
        status, said = cell(row, "status").lower() or Status.ACCEPTED, cell(row, verdict).lower()
        labels = [cell(row, f"{side}_label").removeprefix("'") for side in ("source", "target")]
        known = (cell(row, "source_row"), cell(row, "target_row")), (labels[0], labels[1])
        if said == "none" and cells[0]:
            entries.append(
                Entry(
                    (_end(cells[0], False, where, prefixes), ""),
                    False,
                    False,
                    (known[0][0], ""),
                    known[1],
                )
            )
            continue
        if status == UNLINKED and not cells[1]:
            continue
        if not all(cells):
            raise InputError(f"{where}: a link needs two IRIs or ids, and this line has fewer.")
        a, b = (
            _end(cell, strict and not is_item_id(cell), where, prefixes)
            for cell, strict in zip(cells, holds_iris, strict=True)
        )
        if status == UNLINKED and not said:
            warnings.warn(
                f"{where}: a target was filled in, but counts only with a decision.", stacklevel=2
            )
        said = said or (
            "" if status in (Status.ACCEPTED, Status.POSSIBLE, UNLINKED, UNAPPLIED) else status
        )
        if said and said not in _VERDICTS:
            raise InputError(f"{where}: '{said}' is no decision; write right, wrong or none.")
        entries.append(
            Entry(
                (a, b), status == Status.ACCEPTED, _VERDICTS.get(said), *known, status != UNAPPLIED
            )
        )
    return Listed(entries, verdict in header)


def _sssom(rows: list[Line], header: list[str], name: str, text: str) -> list[Entry]:
    """A row counts if it affirms or denies identity. Our own file may state it by any property."""
    prefixes, is_ours = metadata_of(text, name)
    cells = [(row.number, dict(zip(header, row.cells, strict=False))) for row in rows]
    stated = {row.get("predicate_id", "") for _, row in cells if not row.get("predicate_modifier")}
    entries, skipped = [], Counter[str]()
    for number, row in cells:
        ends = [row.get("subject_id", ""), row.get("object_id", "")]
        where, labels = (
            f"{name}, line {number}",
            (row.get("subject_label", "").removeprefix("'"), ""),
        )
        if "sssom:NoTermFound" in ends:
            if ends[0] != "sssom:NoTermFound":
                entries.append(
                    Entry((_expanded(ends[0], prefixes, where), ""), False, False, labels=labels)
                )
            continue
        a, b = (_expanded(curie, prefixes, where) for curie in ends)
        curie = row.get("predicate_id") or "owl:sameAs"
        prefix, _, rest = curie.partition(":")
        predicate = (PREFIXES | prefixes).get(prefix, f"{prefix}:") + rest
        is_negated = row.get("predicate_modifier") == "Not"
        if predicate in DIFFERENT_FROM and not is_negated:
            entries.append(Entry((a, b), False, False))
        elif predicate in _IDENTITY or (is_ours and stated == {curie}):
            entries.append(
                Entry((a, b), not is_negated, False if is_negated else None, labels=labels)
            )
        else:
            skipped[curie] += 1
    if skipped:
        warnings.warn(
            f"{name}: {skipped.total():,} rows say nothing of identity, and were left out: "
            f"{', '.join(sorted(skipped))}.",
            stacklevel=2,
        )
    return entries


def _expanded(curie: str, prefixes: Mapping[str, str], where: str) -> str:
    prefix, _, rest = curie.partition(":")
    if prefix not in prefixes:
        raise InputError(f"{where}: the prefix of '{curie}' is not in curie_map.")
    return prefixes[prefix] + rest


def _cell(row: Line, position: int | None) -> str:
    return row.cells[position] if position is not None and position < len(row.cells) else ""


def _is_iri(cell: str) -> bool:
    return re.match(r"<?(\w+://|urn:|_:)", cell) is not None


def _end(cell: str, must_be_iri: bool, where: str, prefixes: Prefixes) -> str:
    """An IRI; or, in a column that does not hold IRIs, perhaps the id of a row."""
    try:
        return cell if cell.startswith("_:") else _iri(cell, where, prefixes)
    except InputError:
        if must_be_iri:
            raise
        return cell


def _iri(cell: str, where: str, prefixes: Prefixes) -> str:
    try:
        return parse_iri(cell, prefixes)
    except UsageError as error:
        raise InputError(f"{where}: {error}") from None
