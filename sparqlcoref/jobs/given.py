"""Arguments that may be a file's path, or what was read from one."""

from collections.abc import Iterable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.options import RunOptions
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import Pair
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.files.table_store import TableStore
from sparqlcoref.sources.files.text_files import read_text
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

File: TypeAlias = str | PathLike[str]
Links: TypeAlias = File | Result | Iterable[Pair | Decision | File]
Decisions: TypeAlias = File | Iterable[Decision | File]


def links_in(given: Links, options: RunOptions | None = None) -> list[Decision]:
    """Each link as a confirmed pair. It follows its rows if its file has their fingerprints."""
    from sparqlcoref.formats.reading import links_of, read_file

    if isinstance(given, Result):
        return links_of(given)
    found: list[Decision] = []
    for item in [given] if isinstance(given, str | PathLike) else given:
        if isinstance(item, str | PathLike):
            found += read_file(item, options.prefixes if options else None).links
        elif isinstance(item, Decision):
            found += [item] * bool(item.same)
        else:
            found.append(Decision(*_pair(item), True))
    return found


def pairs_in(given: Links) -> list[Pair]:
    return (
        given.pairs()
        if isinstance(given, Result)
        else [(x.source, x.target) for x in links_in(given)]
    )


def decisions_in(given: Decisions, options: RunOptions | None = None) -> list[Decision]:
    """With what the files take back."""
    found: list[Decision] = []
    for item in [given] if isinstance(given, str | PathLike) else given:
        if isinstance(item, str | PathLike):
            from sparqlcoref.formats.reading import answers_in

            found += answers_in(item, options.prefixes if options else None)
        else:
            found.append(item)
    return found


def iris_in(given: File | Iterable[str], run: Run) -> Iterable[str]:
    """A string is an IRI, and a path names a file with one on each line."""
    if not isinstance(given, PathLike):
        return [given] if isinstance(given, str) else given
    from sparqlcoref.formats.lists import iri_list

    return iri_list(read_text(Path(given), run.note), str(given), run.options.prefixes)


def properties_in(given: str | Iterable[str], store: Store, run: Run) -> tuple[str, ...]:
    """Those of a table are named by their columns' titles."""
    names = [given] if isinstance(given, str) else given
    find = (
        partial(store.table.property_of, name=store.name)
        if isinstance(store, TableStore)
        else run.iri
    )
    return tuple(sorted(set(map(find, names))))


def _pair(item: Iterable[str]) -> Pair:
    try:
        a, b = item
    except (TypeError, ValueError):
        raise UsageError(f"{item!r} is not a pair of IRIs.") from None
    return a, b
