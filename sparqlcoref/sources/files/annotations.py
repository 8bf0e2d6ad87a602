"""The columns that `annotate` adds to a table, and telling them and their cells from the user's own."""

import re
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from typing import NamedTuple

from sparqlcoref.sources.files.sheet import Sheet, cell_text

LINK = ("link_iri", "link_label", "link_status", "link_confidence", "link_reason")
CLUSTER = ("cluster", "cluster_size", "cluster_confidence", "cluster_reason")
POSSIBLE = ("possible_iri", "possible_label", "possible_confidence", "possible_reason")
OURS = frozenset({*LINK, *CLUSTER, *POSSIBLE})

_NUMBERED = re.compile(r" \d+$")
_OF_A_PROPERTY = re.compile(r"'?[\w.-]*:\S+( IRI)?|.+ \([A-Z]\d+\)( IRI)?")
_STAMP = re.compile(r"\[#([0-9a-f]{8})((?:-[0-9a-f]{6})+)\]")
_SHORT, _HALF = 6, 4  # Digits.


def short(text: str) -> str:
    """A digest that a spreadsheet's saving of the text does not change."""
    plain = cell_text(text).removeprefix("'")
    return blake2b(plain.encode(errors="replace"), digest_size=_SHORT // 2).hexdigest()


def unnumbered(title: str) -> str:
    """One of our titles as we write it, whatever its case and spacing have become."""
    bare = _NUMBERED.sub("", title)
    return plain if (plain := re.sub(r"[ -]", "_", bare.lower())) in OURS else bare


def names_a_property(title: str) -> bool:
    return _OF_A_PROPERTY.fullmatch(title) is not None


class Stamp(NamedTuple):
    """It ends each `link_reason`. All its parts are digests."""

    target: str
    """Of the store and, in its second half, of the classes."""
    written: str
    """Of `link_iri`."""
    added: tuple[str, ...]
    """Of the titles of `--add`."""

    @classmethod
    def of(cls, target: str, classes: Iterable[str], added: Iterable[str]) -> "Stamp":
        halves = short(target)[:_HALF], short(" ".join(sorted(classes)))[:_HALF]
        return cls("".join(halves), short(""), tuple(map(short, added)))

    @classmethod
    def parse(cls, reason: str) -> "Stamp | None":
        if not (found := _STAMP.search(reason)):
            return None
        written, *added = found[2][1:].split("-")
        return cls(found[1], written, tuple(added))

    def is_for(self, target: str, classes: Iterable[str] | None) -> bool:
        """With None, for any of the store's classes."""
        whole = Stamp.of(target, classes or (), ()).target
        return self.target.startswith(whole[:_HALF] if classes is None else whole)

    def __str__(self) -> str:
        return f"[#{'-'.join([self.target, self.written, *self.added])}]"


class Block(NamedTuple):
    """The columns of one earlier run, by their positions in the header."""

    columns: dict[str, int]
    """By their titles without a number."""
    added: list[int]
    """Those of `--add`."""
    between: list[int]
    """Those that stand where `--add` puts its own, which may be the user's."""
    stamp: Stamp | None


class LinkCell(NamedTuple):
    text: str
    is_edited: bool | None
    """Whether a person has changed it. None if nothing shows that."""


class LinkColumn(NamedTuple):
    title: str
    stamp: Stamp | None
    cells: list[LinkCell]


def blocks_of(sheet: Sheet, family: Sequence[str]) -> list[Block]:
    """Ours stand in order, so a single column of the user's with such a title is left alone.

    The user may have deleted some, or put others between them.
    """
    bare, order = list(map(unnumbered, sheet.header)), (*family, *POSSIBLE)
    blocks, start = [], 0
    while start < len(bare):
        run = _run(bare, start, order) if bare[start] in family else []
        columns = {bare[n]: n for n in run if bare[n] in order}
        if is_ours := len(columns) > 2:
            reasons = (row.cells[columns[LINK[-1]]] for row in sheet.rows if LINK[-1] in columns)
            stamp = max(
                filter(None, map(Stamp.parse, reasons)), key=lambda x: len(x.added), default=None
            )
            between = added = [n for n in run if bare[n] not in order]
            if stamp:
                added = [n for n, title in enumerate(sheet.header) if short(title) in stamp.added]
            blocks.append(Block(columns, added, between, stamp))
        start = run[-1] + 1 if is_ours else start + 1
    return blocks


def _run(titles: Sequence[str], start: int, order: Sequence[str]) -> list[int]:
    """Our titles from `start` on, as long as they ascend, and those in the place of `--add`."""
    run, last = [], -1
    for n, title in enumerate(titles[start:], start):
        if title in order and order.index(title) > last:
            run.append(n)
            last = order.index(title)
        elif title in OURS or last == len(order) - 1:
            break
        elif order[last] == LINK[-1] and (POSSIBLE[0] in titles[n:] or names_a_property(title)):
            run.append(n)
    return run


def annotated_titles(sheet: Sheet, surely: bool = False) -> set[str]:
    """Those that are kept out of the matching, or only those that a run has `surely` written."""
    return {
        sheet.header[n]
        for block in (*blocks_of(sheet, LINK), *blocks_of(sheet, CLUSTER))
        for n in (*block.columns.values(), *block.added, *(() if surely else block.between))
    }


def link_columns(sheet: Sheet) -> list[LinkColumn]:
    return [
        LinkColumn(
            sheet.header[block.columns[LINK[0]]],
            block.stamp,
            link_cells(sheet, block),
        )
        for block in blocks_of(sheet, LINK)
        if LINK[0] in block.columns
    ]


def link_cells(sheet: Sheet, block: Block) -> list[LinkCell]:
    """Whoever has deleted every link wants them found again, and has not refused them."""
    cells = [_link_cell(row.cells, block) for row in sheet.rows]
    is_cleared = sum(bool(cell.is_edited) for cell in cells) > 1 and not any(
        cell.text for cell in cells
    )
    return [LinkCell("", is_edited=False)] * len(cells) if is_cleared else cells


def _link_cell(row: Sequence[str], block: Block) -> LinkCell:
    iri, status, reason = (
        row[block.columns[title]] if title in block.columns else None
        for title in ("link_iri", "link_status", "link_reason")
    )
    if stamp := Stamp.parse(reason or ""):
        return LinkCell(iri or "", stamp.written != short(iri or ""))
    return LinkCell(iri or "", None if iri and status in ("accepted", None) else bool(iri))
