"""Knowing a table's rows again after they were sorted, edited or saved by another program.

A row is sought first by the digest of all its cells, and then cell by cell. Cells are compared as a bag,
so titles and the order of columns do not matter, and a column that was added or dropped is no edit.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.terms import is_placeholder_iri
from sparqlcoref.model.upkeep import Row
from sparqlcoref.sources.files.row_identity import EMPTY, Fingerprint, Rows, minted
from sparqlcoref.sources.files.table_store import TableStore
from sparqlcoref.sources.store import Store

_ENOUGH = 5  # Rows that have all changed in one way show a change to the table, and not to them.
_NEARLY_ALL = 0.8
_MOST_HOLDERS = 1000  # A commoner value leads to no row, and would take long to follow.


class Known(NamedTuple):
    """A row as an earlier run or a file knew it. The first release kept no fingerprint."""

    iri: str
    fingerprint: str
    label: str = ""


class Found(NamedTuple):
    """Where a row is now. `iri` is empty if it is gone."""

    iri: str = ""
    is_unchanged: bool = False
    is_recognised: bool = False
    """Whether more than its id shows it to be the same row."""


def find_rows(known: Iterable[Known], rows: Rows, are_all: bool = False) -> dict[Known, Found]:
    """With `are_all`, these were the whole table at one time, so no two are one row now."""
    prints = {one: Fingerprint.parse(one.fingerprint) for one in known}
    found, sought = dict.fromkeys(prints, Found()), {}
    taken: set[int] = set()

    def settle(one: Known, number: int | None, is_unchanged: bool) -> None:
        if number is not None and number not in taken:
            found[one] = Found(rows.iris[number], is_unchanged, is_recognised=True)
            taken.update([number] * are_all)

    for one, was in prints.items():
        settle(one, rows.unchanged(one.iri, was) if was else None, is_unchanged=True)
    exact = sum(one.is_unchanged for one in found.values())
    table = _Cells(rows, [was for was in prints.values() if was and was.cells], are_all)
    for one, was in prints.items():
        if found[one].iri:
            continue
        if not rows.is_counted and not (was and was.is_counted):
            if (own := rows.with_id_of(one.iri)) is not None:
                match = table.match(was, own) if was and was.cells else None
                is_same = bool(match and table.is_it(match, one.label)) or (
                    rows.bears(own, one.label) and not (match and table.may_be_namesake(match))
                )
                found[one] = Found(rows.iris[own], bool(match and not match.edits), is_same)
        elif was and was.cells:
            sought[one] = table.best_match(was)
        elif not was or (not exact and len(prints) > 1):
            # An earlier release's fingerprint has no cells. If the whole table has changed, a name tells.
            bearers = rows.bearers(one.label)
            settle(one, bearers[0] if len(bearers) == 1 else None, is_unchanged=False)
    matches = {one: m for one, m in sought.items() if m and table.is_it(m, one.label)}
    claims = Counter((match.number, match.edits) for match in matches.values())
    for one, match in sorted(matches.items(), key=lambda item: item[1].edits):
        if not are_all or claims[match.number, match.edits] == 1 or match.is_whole:
            settle(one, match.number, is_unchanged=not match.edits)
    return found


def keep_iris(store: Store, known: Sequence[Known]) -> dict[str, Found]:
    """Give the rows of a table without ids the IRIs that they had, and say where each earlier row is.

    A new row gets no IRI that any earlier one had.
    """
    if not isinstance(store, TableStore):
        return {}
    rows = store.table.written
    found = find_rows(known, rows, are_all=True)
    ours = {one: now for one, now in found.items() if one.iri.startswith(rows.base)}
    if rows.key is not None or not ours:
        return {one.iri: now for one, now in found.items()}
    used, kept = {one.iri for one in ours}, {now.iri: one.iri for one, now in ours.items()}
    crowded = [n for n, iri in enumerate(rows.iris) if iri in used and iri not in kept]
    values = ([column[n] for column in rows.values] for n in crowded)
    fresh = minted(rows.base, values, used.union(rows.iris))
    names = kept | {rows.iris[n]: iri for n, iri in zip(crowded, fresh, strict=True)} | {"": ""}
    retired = [Row(one.iri, one.fingerprint) for one, now in ours.items() if not now.iri]
    store.rename([names.get(iri, iri) for iri in rows.iris], retired)
    return {one.iri: now._replace(iri=names.get(now.iri, now.iri)) for one, now in found.items()}


def check_base(found: Mapping[str, Found], flag: str) -> None:
    """Fail if rows that had IRIs of their own would be given placeholders."""
    for was, now in found.items():
        if is_placeholder_iri(now.iri) and not is_placeholder_iri(was):
            raise UsageError(f"The earlier links name rows such as {was}. Give the same {flag}.")


class _Match(NamedTuple):
    was: Fingerprint
    number: int
    kept: frozenset[int]
    """The filled cells that both have."""
    lost: Sequence[int]
    """The earlier row's other cells."""
    edits: int
    """How many of those have another in their place. The rest were in columns that are gone."""

    @property
    def is_whole(self) -> bool:
        return not self.lost


class _Index:
    """The rows that hold each cell."""

    def __init__(self, rows: Sequence[Collection[int]]) -> None:
        self._rows = rows
        self.holders: dict[int, list[int]] = defaultdict(list)
        for number, cells in enumerate(rows):
            for cell in set(cells) - {EMPTY}:
                self.holders[cell].append(number)

    def singles_out(self, cells: frozenset[int]) -> bool:
        rarest = min((self.holders[cell] for cell in cells), key=len)
        return sum(cells.issubset(self._rows[number]) for number in rarest) == 1


@dataclass
class _Cells:
    rows: Rows
    earlier: Sequence[Fingerprint]
    are_all: bool

    @cached_property
    def _now(self) -> _Index:
        return _Index(self.rows.cell_digests)

    @cached_property
    def _then(self) -> _Index:
        return _Index([was.cells for was in self.earlier])

    @cached_property
    def _rewritten(self) -> set[tuple[int, int]]:
        """The columns, by their tables' width and their place, that have changed in nearly every row."""
        filled, changed = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
        for was in self.earlier:
            holders = (self._now.holders.get(cell, ()) for cell in was.cells if cell in was.unique)
            if (number := next((some[0] for some in holders if len(some) == 1), None)) is not None:
                now = self.rows.cell_digests[number]
                places = [((len(was.cells), n), c) for n, c in enumerate(was.cells) if c != EMPTY]
                filled.update(place for place, _ in places)
                changed.update(place for place, cell in places if cell not in now)
        return {p for p, n in filled.items() if n >= _ENOUGH and changed[p] >= _NEARLY_ALL * n}

    def match(self, was: Fingerprint, number: int) -> _Match:
        left, lost = list(self.rows.cell_digests[number]), list[int]()
        for cell in was.cells:
            (left.remove if cell in left else lost.append)(cell)
        kept = frozenset(was.cells).intersection(self.rows.cell_digests[number]) - {EMPTY}
        return _Match(was, number, kept, lost, min(len(lost), len(left)))

    def best_match(self, was: Fingerprint) -> _Match | None:
        """Among the holders of its two rarest cells, since an edit may have hit one. A tie is no match."""
        holders = sorted(filter(None, map(self._now.holders.get, set(was.cells))), key=len)
        matches: dict[int, _Match] = {}
        for some in holders[:2]:
            if len(some) <= _MOST_HOLDERS and all(match.edits for match in matches.values()):
                matches |= {number: self.match(was, number) for number in some}
        fewest = min((len(match.lost) for match in matches.values()), default=0)
        best = [match for _, match in sorted(matches.items()) if len(match.lost) == fewest]
        if best and best[0].is_whole:  # Equal rows are told apart by their order.
            return best[min(was.copy, len(best)) - 1]
        return best[0] if len(best) == 1 else None

    def _lost(self, match: _Match) -> set[int]:
        """The cells that an edit of the row has changed."""
        cells = match.was.cells
        idle = (c for n, c in enumerate(cells) if (len(cells), n) in self._rewritten)
        return set(match.lost) - {EMPTY, *idle}

    def may_be_namesake(self, match: _Match) -> bool:
        """Whether the row has lost all that was its alone."""
        unique = match.was.unique
        return bool(match.edits and unique & self._lost(match) and not unique & match.kept)

    def is_it(self, match: _Match, label: str) -> bool:
        """An edited row keeps at least as much as it loses, and what it keeps fits no other row.

        It keeps its name too, or two cells that were its alone. So a namesake does not pass for it.
        """
        was, kept = match.was, match.kept
        if not (match.edits and kept):
            return bool(kept)
        lost = self._lost(match)
        marks = len(kept & was.unique) or (self.are_all and self._then.singles_out(kept))
        return (
            len(kept) >= min(len(lost), match.edits)
            and marks >= max(min(len(lost & was.unique), match.edits), 1)
            and (marks > 1 or self.rows.bears(match.number, label))
            and self._now.singles_out(kept)
        )
