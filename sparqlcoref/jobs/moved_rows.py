"""Taking decisions to the rows that they were made on, wherever those are now."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from sparqlcoref.describing.captions import labels_of
from sparqlcoref.model.evidence import clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.values.text import without_qualifier

_NAMED = 10


class Parted(NamedTuple):
    """The `unapplied` are kept as they came, since their rows may come back."""

    applied: list[Decision]
    unapplied: list[Decision]


def followed(decisions: Iterable[Decision], stores: Sequence[Store], run: Run) -> Parted:
    """Those with fingerprints get their rows' present IRIs, or are left out and reported.

    A row that has changed is still the same one if it has kept both its id and its name.
    """
    kept, lost, edited = [], [], []
    for one in decisions:
        iris, has_changed = [], False
        ends = (
            (one.source, one.source_row, one.source_label),
            (one.target, one.target_row, one.target_label),
        )
        for store, (iri, fingerprint, label) in zip(stores, ends, strict=True):
            if fingerprint and store.rows:
                found = store.rows.find(iri, fingerprint, store.row_base or "")
                if not (found.is_unchanged or store.rows.bearing(label, [found.iri])):
                    lost.append(one)
                    break
                iri, has_changed = found.iri, has_changed or not found.is_unchanged
            iris.append(iri)
        else:
            kept.append(replace(one, source=iris[0], target=iris[1]))
            edited += [kept[-1]] * has_changed
    if lost:
        run.note(
            f"Decisions not applied, because their rows have changed or gone: {_listed(lost)}."
        )
    if edited:
        run.note(
            f"Decisions applied to rows that have changed, but kept their id and name: {_listed(edited)}."
        )
    return Parted(kept, lost)


def vouched_for(decisions: Sequence[Decision], stores: Sequence[Store], run: Run) -> Parted:
    """Without those from a file that knows a row only by its number, unless a name bears it out.

    That is the row's own name in the file, or else its target's. No other row may have it.
    """
    numbered = [store.rows if store.rows and store.rows.key is None else None for store in stores]
    if not any(numbered):
        return Parted(list(decisions), [])
    unnamed = {
        d.target for d in decisions if d.source_row == "" and d.target and not d.source_label
    }
    labels = {} if stores[1].rows else labels_of(stores[1], unnamed)

    def is_shown(one: Decision) -> bool:
        name = one.source_label or without_qualifier(labels.get(one.target, ""))
        ends = (one.source, one.source_row, name), (one.target, one.target_row, one.target_label)
        return all(
            rows.bearing(label, rows.iris) == [iri]
            for rows, (iri, fingerprint, label) in zip(numbered, ends, strict=True)
            if rows and iri and fingerprint == ""
        )

    verdicts = list(map(is_shown, decisions))
    if doubtful := [d for d, is_kept in zip(decisions, verdicts, strict=True) if not is_kept]:
        run.gap(
            "Decisions not applied, because their file has only row numbers and cannot show that those "
            f"are still the same rows: {_listed(doubtful)}. "
            "If no row has moved, pass --trust-row-numbers once, and save them again from the new report."
        )
    return Parted(list(compress(decisions, verdicts)), doubtful)


def with_copies(decisions: Sequence[Decision], store: Store, run: Run) -> list[Decision]:
    """A refusal holds for the undecided copies of a row without an id, since nothing shows which it was."""
    rows, judged = store.rows, {one.source for one in decisions}
    copied = [
        replace(one, source=copy)
        for one in decisions
        if rows and one.source_row and not one.same
        for copy in rows.copies_of(one.source)
        if copy not in judged
    ]
    if copied:
        run.note(f"Refusals applied to rows that equal the refused one too: {_listed(copied)}.")
    return [*decisions, *copied]


def _named(iri: str, label: str) -> str:
    return f'{shorten(iri)} "{clip(label, 40)}"' if label else shorten(iri)


def _listed(decisions: Sequence[Decision]) -> str:
    rows = list(dict.fromkeys(_named(one.source, one.source_label) for one in decisions))
    more = f" and {len(rows) - _NAMED:,} more" * (len(rows) > _NAMED)
    return f"{len(decisions):,}, on {', '.join(rows[:_NAMED])}{more}"
