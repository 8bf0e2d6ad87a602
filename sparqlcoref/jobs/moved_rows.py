"""Taking decisions to the rows that they were made on, wherever those are now."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sparqlcoref.describing.captions import labels_of
from sparqlcoref.model.evidence import clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.values.text import without_qualifier

_NAMED = 10


def followed(decisions: Iterable[Decision], stores: Sequence[Store], run: Run) -> list[Decision]:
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
                if not (found.is_unchanged or store.rows.bears(found.iri, label)):
                    lost.append(_named(iri, label))
                    break
                iri, has_changed = found.iri, has_changed or not found.is_unchanged
            iris.append(iri)
        else:
            kept.append(replace(one, source=iris[0], target=iris[1]))
            edited += [_named(iris[0], one.source_label)] * has_changed
    if lost:
        run.note(
            f"Decisions not applied, because their rows have changed or gone: {_listed(lost)}."
        )
    if edited:
        run.note(
            f"Decisions applied to rows that have changed, but kept their id and name: {_listed(edited)}."
        )
    return kept


def vouched_for(decisions: Sequence[Decision], stores: Sequence[Store], run: Run) -> list[Decision]:
    """Without those from a file that knows a row only by its number, unless a name bears it out.

    That is the row's own name in the file, or else its target's. No other row may have it.
    """
    numbered = [store.rows if store.rows and store.rows.key is None else None for store in stores]
    if not any(numbered):
        return list(decisions)
    unnamed = {
        d.target for d in decisions if d.source_row == "" and d.target and not d.source_label
    }
    labels = {} if stores[1].rows else labels_of(stores[1], unnamed)

    def is_shown(one: Decision) -> bool:
        name = one.source_label or without_qualifier(labels.get(one.target, ""))
        ends = (one.source, one.source_row, name), (one.target, one.target_row, one.target_label)
        return all(
            rows.alone_bears(iri, label)
            for rows, (iri, fingerprint, label) in zip(numbered, ends, strict=True)
            if rows and iri and fingerprint == ""
        )

    verdicts = list(map(is_shown, decisions))
    if doubtful := [d for d, is_kept in zip(decisions, verdicts, strict=True) if not is_kept]:
        run.gap(
            "Decisions not applied, because their file has only row numbers and cannot show that those "
            f"are still the same rows: {_listed([_named(d.source, d.source_label) for d in doubtful])}. "
            "If no row has moved, pass --trust-row-numbers once, and save them again from the new report."
        )
    return [one for one, is_kept in zip(decisions, verdicts, strict=True) if is_kept]


def _named(iri: str, label: str) -> str:
    return f'{shorten(iri)} "{clip(label, 40)}"' if label else shorten(iri)


def _listed(names: Sequence[str]) -> str:
    rows = list(dict.fromkeys(names))
    more = f" and {len(rows) - _NAMED:,} more" * (len(rows) > _NAMED)
    return f"{len(names):,}, on {', '.join(rows[:_NAMED])}{more}"
