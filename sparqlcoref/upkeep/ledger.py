"""Which decisions stand, of those of earlier runs and those in the files that a run is given.

Each answer has an id, which every copy of it carries. Taking one back records that id, so that no older
file can bring it back, and a file that never held it cannot take it back. This is an observed-remove set
(Shapiro and others, 2011), with one departure: the cell that was cleared may be filled again.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from sparqlcoref.formats.answers import cell_of, file_of, in_any_copy, with_id
from sparqlcoref.model.upkeep import Decision


class Ledger:
    def __init__(self, withdrawn: Iterable[Decision]) -> None:
        self.withdrawn = {one.id: one for one in withdrawn}
        """The `cell` of each is the one from which it may be given again."""
        self.taken_back: list[Decision] = []
        """In this run."""

    def merge(
        self, earlier: Iterable[Decision], given: Sequence[Decision]
    ) -> tuple[list[Decision], list[Decision], list[Decision]]:
        """The earlier answers that stand, the new ones, and the given ones that were taken back."""
        old = list(map(with_id, earlier))
        answers = [with_id(one) for one in given if one.same is not None]
        for one in given:  # A program's own answer is always meant.
            if one.same is not None and not one.id:
                self.withdrawn.pop(with_id(one).id, None)
        cells, held = {one.cell for one in given} - {""}, {(one.cell, one.id) for one in answers}
        for one in (*old, *self.withdrawn.values()):
            if (cell := cell_of(one.id)) in cells and (cell, one.id) not in held:
                self.withdraw(one, cell)
        by_id = {one.id: one for one in (*answers, *old)}
        for one in given:
            if one.same is None and one.id in by_id:
                self.withdraw(by_id[one.id], one.cell)
        cleared = {(one.cell, one.id) for one in self.withdrawn.values() if one.cell}
        for answer_id in (refilled := {answer_id for _, answer_id in held & cleared}):
            del self.withdrawn[answer_id]
        old = [one for one in old if one.id not in self.withdrawn]
        standing, gone = {one.id for one in old}, set(map(in_any_copy, self.withdrawn))
        others = [one for one in answers if one.id not in standing]
        stale = [x for x in others if in_any_copy(x.id) in gone and x.id not in refilled]
        passed_over = {one.id for one in stale}
        return old, [one for one in others if one.id not in passed_over], stale

    def withdraw(self, one: Decision, cell: str) -> None:
        self.taken_back += [one] * (one.id not in self.withdrawn)
        self.withdrawn[one.id] = Decision(one.source, one.target, one.same, id=one.id, cell=cell)

    def supersede(
        self,
        old: Sequence[Decision],
        new: Sequence[Decision],
        repeated: Collection[str],
        many: bool,
    ) -> list[Decision]:
        """The old answers that no new one contradicts, or that this run was given again.

        Both name their rows as they are now. With `many`, a source may have several counterparts.
        """
        by_source = defaultdict(list)
        for one in new:
            by_source[one.source].append(one)
            if one.target:
                by_source[one.target].append(replace(one, source=one.target, target=one.source))
        kept = []
        for one in old:
            later = next((x for x in by_source[one.source] if _replaces(x, one, many)), None)
            if later is None or (one.id in repeated and later.same is not None):
                kept.append(one)
            else:
                self.withdraw(one, cell_of(one.id) * (file_of(one.id) == file_of(later.id)))
                if later == one:  # It only has another id now.
                    self.taken_back = [x for x in self.taken_back if x is not one]
        return kept


def _replaces(new: Decision, old: Decision, many: bool) -> bool:
    """A refusal says nothing of the source's other pairs."""
    if new.target == old.target:
        return True
    if new.same:
        return not old.target or (bool(old.same) and not many)
    return new.same is False and not new.target and bool(old.same)
