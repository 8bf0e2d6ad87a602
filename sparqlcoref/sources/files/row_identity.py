"""What a table's row is known by: an IRI minted from its content, and a fingerprint.

A fingerprint such as `n3-9f2c01d6e8a7b354.5d41402b7d793036e4d909c3` has two parts. The first is a digest
of the row's cells, without its id. It starts with `n` if the row was known only by its place, and with `r`
if it had an id of its own. The number says how many columns there were, so that adding some in one place
changes nothing. The second of two equal rows ends in `-2`. After the point come eight digits for each cell
that is matched on, by which `upkeep/rows.py` knows a row that was edited or saved in another way.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from typing import NamedTuple
from zlib import crc32

from sparqlcoref.model.upkeep import Row
from sparqlcoref.values.text import normalise

EMPTY = 0
"""The digest of an empty cell."""

_FINGERPRINT = re.compile(r"([nr])(\d{1,5})-([0-9a-f]{16})(?:-(\d+))?(?:\.((?:[0-9a-f]{8})+))?")
# What a program adds or drops when it saves a cell again: 7.50, 7.0, and midnight.
_IDLE_FIGURES = re.compile(r"(?<=\d)(?:\.0+|(\.\d*?[1-9])0+|[ T]00:00:00)(?=\0|\Z)")
_ROW_NUMBER = re.compile(r"(?:.*[/#:=])?([1-9]\d{0,9})")


def is_of_a_table(fingerprint: str) -> bool:
    return _FINGERPRINT.fullmatch(fingerprint) is not None


def row_number(name: str) -> int | None:
    """The number that the name is or ends in. A minted IRI has more digits, if it has no letter."""
    return int(found[1]) if (found := _ROW_NUMBER.fullmatch(name)) else None


def counts_rows(column: Sequence[str]) -> bool:
    """Such a column may be an index, which the next export renumbers."""
    first = column[0]
    return first in ("0", "1") and all(c == str(n) for n, c in enumerate(column, int(first)))


class Fingerprint(NamedTuple):
    is_counted: bool
    width: int
    digest: str
    copy: int
    """Which of several equal rows it is, from 1."""
    cells: tuple[int, ...]
    unique: frozenset[int]
    """The cells that no other row had in their columns."""

    @classmethod
    def parse(cls, text: str) -> "Fingerprint | None":
        if not (parts := _FINGERPRINT.fullmatch(text)):
            return None
        kind, width, digest, copy, digits = parts.groups(default="")
        marked = [int(digits[n : n + 8], 16) for n in range(0, len(digits), 8)]
        cells, unique = (c >> 1 for c in marked), (c >> 1 for c in marked if c & 1)
        return cls(kind == "n", int(width), digest, int(copy or 1), tuple(cells), frozenset(unique))


def minted(base: str, rows: Iterable[Sequence[str]], taken: Collection[str] = ()) -> list[str]:
    """An IRI for each row that depends on its values alone. Equal rows are numbered."""
    seen, iris = Counter[str](), []
    for row in rows:
        first, iri = base + _digest("\0".join(row).rstrip("\0"), 6), ""
        while not iri or iri in taken:
            seen[first] += 1
            iri = f"{first}-{seen[first]}" if seen[first] > 1 else first
        iris.append(iri)
    return iris


@dataclass
class Rows:
    """The user's own columns, as they were written. `key` is the position of the id column."""

    titles: tuple[str, ...]
    iris: Sequence[str]
    cells: Sequence[tuple[str, ...]]
    key: int | None
    base: str
    values: Sequence[Sequence[str]]
    """Each column, with its dates and numbers in one spelling."""
    ignored: frozenset[int]
    """The columns that the user keeps out. A cell's digest would give its value away."""
    is_minted: bool
    retired: Sequence[Row] = ()
    """Earlier rows that are gone, whose IRIs no other row may have."""
    is_renamed: bool = False
    """Whether any row has kept an IRI that its cells and its place would not give it."""
    _digests: dict[tuple[int, ...], tuple[list[str], dict[str, int]]] = field(default_factory=dict)

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {iri: number for number, iri in enumerate(self.iris)}

    @cached_property
    def is_counted(self) -> bool:
        """Whether the rows have no ids, or ids that merely count them."""
        return self.key is None or counts_rows([row[self.key] for row in self.cells])

    @cached_property
    def _compared(self) -> tuple[int, ...]:
        return tuple(n for n in range(len(self.titles)) if n != self.key)

    @cached_property
    def _matched(self) -> list[Sequence[str]]:
        columns = (self.values[n] for n in self._compared if n not in self.ignored)
        return [column for column in columns if not counts_rows(column)]

    @cached_property
    def cell_digests(self) -> list[tuple[int, ...]]:
        columns = [[_of_cell(value) for value in column] for column in self._matched]
        return list(zip(*columns, strict=True)) if columns else [()] * len(self.iris)

    @cached_property
    def fingerprints(self) -> list[str]:
        columns = []
        for digests in zip(*self.cell_digests, strict=True):
            counts = Counter(digests).items()
            marked = {d: f"{d << 1 | (count == 1 and d != EMPTY):08x}" for d, count in counts}
            columns.append(map(marked.__getitem__, digests))
        wholes, start = self._digested(self._compared)[0], "n" if self.is_counted else "r"
        # Where only an ignored cell or the order of the cells tells two rows apart, no cell may speak.
        bags = [hash(tuple(sorted(cells))) for cells in self.cell_digests]
        alike = Counter(bag for bag, whole in zip(bags, wholes, strict=True) if "-" not in whole)
        return [
            f"{start}{len(self._compared)}-{whole}"
            + f".{''.join(cells)}" * (bool(cells) and alike[bag] == 1)
            for whole, bag, *cells in zip(wholes, bags, *columns, strict=True)
        ]

    def _digested(self, columns: tuple[int, ...]) -> tuple[list[str], dict[str, int]]:
        """The digest of each row in these columns, and each row's number by that."""
        if columns not in self._digests:
            ordered = sorted(columns, key=self.titles.__getitem__)
            seen, numbers = Counter[str](), {}
            for number, row in enumerate(self.cells):
                digest = _digest(_IDLE_FIGURES.sub(r"\1", "\0".join([row[n] for n in ordered])), 8)
                seen[digest] += 1
                numbers[f"{digest}-{seen[digest]}" if seen[digest] > 1 else digest] = number
            self._digests[columns] = list(numbers), numbers
        return self._digests[columns]

    def of(self, iris: Iterable[str]) -> tuple[Row, ...]:
        """Those that are rows, in the table's order."""
        numbers = sorted({self.numbers[iri] for iri in iris if iri in self.numbers})
        return tuple(
            Row(self.iris[n], self.fingerprints[n], self.titles, self.cells[n]) for n in numbers
        )

    def fingerprint_of(self, iri: str) -> str | None:
        return self.fingerprints[self.numbers[iri]] if iri in self.numbers else None

    def unchanged(self, iri: str, was: Fingerprint) -> int | None:
        """The row that was called `iri`, if its cells are written as they were."""
        own, columns = self.with_id_of(iri), self._compared
        added, key = len(columns) - was.width, was.digest + f"-{was.copy}" * (was.copy > 1)
        for place in range(was.width, -1, -1) if added > 0 else range(added + 1):
            digests, numbers = self._digested(columns[:place] + columns[place + added :])
            if own is not None and digests[own].startswith(was.digest):
                return own
            if (was.is_counted or self.is_counted) and key in numbers:
                return numbers[key]
        return None

    def with_id_of(self, iri: str) -> int | None:
        """The row with the id that the IRI ends in, whatever its base was."""
        if self.key is None:
            return None
        rebased = (self.base + iri[cut.end() :] for cut in re.finditer("[/#:=]", iri))
        return next((self.numbers[one] for one in (iri, *rebased) if one in self.numbers), None)

    def copies_of(self, iri: str) -> list[str]:
        """The rows with the same cells, itself among them. Rows with ids of their own have no copies."""
        return self._equal_rows[self.cells[self.numbers[iri]]] if iri in self.numbers else []

    @cached_property
    def _equal_rows(self) -> dict[tuple[str, ...], list[str]]:
        found = defaultdict(list)
        for iri, cells in zip(self.iris, self.cells, strict=True):
            found[cells].append(iri)
        return found

    def bears(self, number: int, name: str) -> bool:
        """Whether the row has every word of the name."""
        return bool(words := _words(name)) and words <= _words(" ".join(self.cells[number]))

    def bearers(self, name: str) -> list[int]:
        holders = [self._by_word.get(word, set()) for word in _words(name)]
        return sorted(set.intersection(*sorted(holders, key=len))) if holders else []

    @cached_property
    def _by_word(self) -> dict[str, set[int]]:
        found = defaultdict(set)
        for number, row in enumerate(self.cells):
            for word in _words(" ".join(row)):
                found[word].add(number)
        return found


def _words(text: str) -> set[str]:
    return set(normalise(text).split())


def _digest(text: str, size: int) -> str:
    return blake2b(text.encode(errors="replace"), digest_size=size).hexdigest()


def _of_cell(value: str) -> int:
    """A spreadsheet drops the zeros that a code starts with."""
    return crc32((value.lstrip("0") or value[:1]).encode(errors="replace")) >> 1
