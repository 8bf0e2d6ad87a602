"""Knowing a table's row again after rows have been inserted, deleted or sorted.

A fingerprint such as `n4-9f2c01d6e8a7b354` is a digest of the row's cells, without its id. It starts
with `n` if the row was known only by its place, and with `r` if it had an id of its own. The number says
how many columns there were, so that adding some in one place changes nothing. The second of two equal
rows ends in `-2`.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from typing import NamedTuple

from sparqlcoref.model.upkeep import Row
from sparqlcoref.values.text import normalise

_FINGERPRINT = re.compile(r"([nr])(\d{1,5})-([0-9a-f]{16})(-\d+)?")
# What a program adds or drops when it saves a cell again: 7.50, 7.0, and midnight.
_IDLE_FIGURES = re.compile(r"(?<=\d)(?:\.0+|(\.\d*?[1-9])0+|[ T]00:00:00)(?=\0|\Z)")


def is_of_a_table(fingerprint: str) -> bool:
    return _FINGERPRINT.fullmatch(fingerprint) is not None


class Found(NamedTuple):
    """Where a row is now. `iri` is empty if it is gone, or has changed and has no id to be known by."""

    iri: str = ""
    is_unchanged: bool = False


@dataclass
class Rows:
    """The user's own columns, as they were written. `key` is the position of the id column."""

    titles: tuple[str, ...]
    iris: Sequence[str]
    cells: Sequence[tuple[str, ...]]
    key: int | None
    _digests: dict[tuple[int, ...], tuple[list[str], dict[str, int]]] = field(default_factory=dict)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {iri: number for number, iri in enumerate(self.iris)}

    @cached_property
    def _compared(self) -> tuple[int, ...]:
        return tuple(n for n in range(len(self.titles)) if n != self.key)

    @cached_property
    def _fingerprints(self) -> list[str]:
        """Ids that merely count the rows may be an index, which the next export renumbers."""
        ids = [] if self.key is None else [row[self.key] for row in self.cells]
        counts = any(ids == list(map(str, range(n, n + len(ids)))) for n in (0, 1))
        width = len(self._compared)
        return [
            f"{'n' if counts else 'r'}{width}-{digest}"
            for digest in self._digested(self._compared)[0]
        ]

    def _digested(self, columns: tuple[int, ...]) -> tuple[list[str], dict[str, int]]:
        """The digest of each row in these columns, and each row's number by that."""
        if columns not in self._digests:
            ordered, seen, numbers = (
                sorted(columns, key=self.titles.__getitem__),
                Counter[str](),
                {},
            )
            for number, row in enumerate(self.cells):
                text = _IDLE_FIGURES.sub(r"\1", "\0".join([row[n] for n in ordered]))
                seen[
                    digest := blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()
                ] += 1
                numbers[f"{digest}-{seen[digest]}" if seen[digest] > 1 else digest] = number
            self._digests[columns] = list(numbers), numbers
        return self._digests[columns]

    def of(self, iris: Iterable[str]) -> tuple[Row, ...]:
        """Those that are rows, in the table's order."""
        numbers = sorted({self._numbers[iri] for iri in iris if iri in self._numbers})
        return tuple(
            Row(self.iris[n], self._fingerprints[n], self.titles, self.cells[n]) for n in numbers
        )

    def find(self, iri: str, fingerprint: str, base: str) -> Found:
        """The row that was called `iri`. Rows now start with `base`, which may have been another."""
        if not (parts := _FINGERPRINT.fullmatch(fingerprint)):
            return Found()
        kind, width, digest, repeat = parts.groups(default="")
        own, columns, added = (
            self._with_its_id(iri, base),
            self._compared,
            len(self._compared) - int(width),
        )
        for place in range(int(width), -1, -1) if added > 0 else range(added + 1):
            digests, numbers = self._digested(columns[:place] + columns[place + added :])
            if own is not None and digests[own].startswith(digest):
                return Found(self.iris[own], is_unchanged=True)
            if (kind == "n" or self.key is None) and digest + repeat in numbers:
                return Found(self.iris[numbers[digest + repeat]], is_unchanged=True)
        return Found() if own is None else Found(self.iris[own])

    def _with_its_id(self, iri: str, base: str) -> int | None:
        if self.key is None:
            return None
        rebased = (base + iri[cut.end() :] for cut in re.finditer("[/#:=]", iri))
        return next((self._numbers[one] for one in (iri, *rebased) if one in self._numbers), None)

    def copies_of(self, iri: str) -> list[str]:
        """The rows with the same cells, itself among them. Rows with ids of their own have no copies."""
        return self._equal_rows[self.cells[self._numbers[iri]]] if iri in self._numbers else []

    @cached_property
    def _equal_rows(self) -> dict[tuple[str, ...], list[str]]:
        found = defaultdict(list)
        for iri, cells in zip(self.iris, self.cells, strict=True):
            found[cells].append(iri)
        return found

    def bearing(self, name: str, among: Iterable[str]) -> list[str]:
        """The rows among these that have every word of the name."""
        words = set(normalise(name).split())
        rows = (iri for iri in among if iri in self._numbers) if words else ()
        return [iri for iri in rows if words <= self._words[self._numbers[iri]]]

    @cached_property
    def _words(self) -> list[frozenset[str]]:
        return [frozenset(normalise(" ".join(row)).split()) for row in self.cells]
