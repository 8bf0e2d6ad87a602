"""Which things `link` works on: the classes of its two sides, and the members of the source."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sparqlcoref.blocking.classes import checked_scope, main_class, members_of, whole_scope
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.model.errors import DataError
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

_COUNTED = 100_000
_LEAST_LISTED = 5000  # With --limit. A class up to this size gives the same sample on every store.


class Classes(NamedTuple):
    """The `targets` are left open unless the user has named them."""

    sources: Scope
    targets: Scope | None
    sizes: Sequence[int]
    most_listed: int | None

    @property
    def named(self) -> tuple[str, ...]:
        return (*self.sources.classes, *(self.targets.classes if self.targets else ()))


class Members(NamedTuple):
    iris: Sequence[str]
    are_all: bool


def classes_of(
    stores: tuple[Store, Store],
    source: str | None,
    target: str | Iterable[str] | None,
    are_all: bool,
    limit: int | None,
    run: Run,
) -> Classes:
    run.progress("Looking at the classes")
    typed = filter(None, [target] if isinstance(target, str) else target or ())
    named = list(dict.fromkeys(map(run.iri, typed)))
    sources = checked_scope(stores[0], [run.iri(source)]) if source else None
    targets = checked_scope(stores[1], named) if named else None
    if are_all:
        sources, targets = whole_scope(stores[0]), targets or whole_scope(stores[1])
    sources = sources or Scope(stores[0], [main_class(stores[0], "--source-class")])
    most = max(_LEAST_LISTED, 2 * limit) if limit and stores[0].is_remote else None
    sizes = [s.store.count(s.listed, most or _COUNTED) for s in (sources, targets) if s]
    return Classes(sources, targets, sizes, most)


def list_sources(classes: Classes, run: Run) -> Members:
    run.progress("Listing the source")
    sources, size = classes.sources, classes.sizes[0]
    members = members_of(sources, run, classes.most_listed)
    if not members:
        raise DataError(
            f"Every {sources.classes[0]} in {sources.store.name} is a blank node, which no link can name."
        )
    if size > len(members):
        run.note(f"{size - len(members):,} sources are blank nodes, which no link can name.")
    return Members(members, len(members) != classes.most_listed and run.complete)
