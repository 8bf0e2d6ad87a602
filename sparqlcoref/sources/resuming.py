"""Keeping a job's work until it ends, so that an interrupted one does nothing twice."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from hashlib import file_digest
from pathlib import Path

from sparqlcoref.model.errors import EndpointError
from sparqlcoref.model.terms import Literal, shown
from sparqlcoref.model.version import __version__
from sparqlcoref.sources.cache import digest
from sparqlcoref.sources.endpoint import Held
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql.client import Shelf
from sparqlcoref.sources.store import Store

_DAY = 86_400.0


@dataclass(frozen=True)
class Checkpoints:
    """The outcomes of finished batches. Without a `scope` none is kept."""

    run: Run
    scope: str = ""
    model: str = ""

    def under(self, *settings: object) -> "Checkpoints":
        """Those that were worked out with these very settings."""
        return Checkpoints(self.run, self.scope, digest(self.model, *settings))

    @property
    def is_open(self) -> bool:
        """Once something is missing, it may be missing from the next outcome."""
        return bool(self.scope) and self.run.complete

    def get(self, batch: object) -> str:
        if not (self.scope and self.run.cache):
            return ""
        found = self.run.cache.get(self.scope, self.model, [key := digest(batch)], _DAY)
        return shown(found[key][0][0] or "") if found else ""

    def put(self, batch: object, outcome: str) -> None:
        if self.run.cache:
            self.run.cache.put(self.scope, self.model, {digest(batch): [(Literal(outcome),)]}, _DAY)


@contextmanager
def resumable(stores: Sequence[Store], run: Run, job: object) -> Iterator[Checkpoints]:
    """Keeps the stores' answers, and offers to keep the outcomes of batches.

    `job` holds all that must be equal for a later run to count as the same job.
    """
    cache, remote = run.cache, [store for store in stores if store.is_remote]
    if cache is None:
        yield Checkpoints(run)
        return
    scopes = [digest([(store.fingerprint, _edition(store)) for store in stores], job)]
    uncached = [store for store in remote if store.client.shelf is None]
    for store in uncached:
        scopes.append(digest(store.fingerprint, scopes[0]))
        store.client.shelf = Shelf(cache, scopes[-1], _DAY)
    if kept := sum(map(cache.count, set(scopes))):
        run.note(
            f"Resumed an unfinished run from {kept:,} saved answers. "
            "If the data has changed since then, run again."
        )
    unfinished = False
    try:
        yield Checkpoints(run, scopes[0]).under(__version__)
        unfinished = run.budget.exhausted
    except (EndpointError, KeyboardInterrupt, SystemExit):
        unfinished = True
        raise
    finally:
        for store in uncached:  # Or later answers would pass for those of an unfinished run.
            store.client.shelf = None
        if not unfinished:
            for scope in scopes:
                cache.forget(scope)


def _edition(store: Store) -> object:
    """What shows that a file has been edited, or is read in another way."""
    if store.is_remote or not (endpoint := store.endpoint) or isinstance(endpoint.location, Held):
        return None
    with Path(endpoint.location).open("rb") as stream:
        return file_digest(stream, "sha256").hexdigest(), endpoint.encoding, astuple(endpoint.table)
