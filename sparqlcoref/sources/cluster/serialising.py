"""What the batches of a job share, packed for a process that has no run and no store of its own."""

import pickle
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from typing import Any

from sparqlcoref.model.options import RunOptions
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.files.embedded import Embedded
from sparqlcoref.sources.files.table_store import TableStore
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

_RUN, _LEFT_BEHIND = "run", "left behind"


@dataclass(frozen=True)
class SerialisedModel:
    """A remote store travels as its endpoint, login included, and a file as its contents."""

    contents: bytes
    stores: bytes
    options: RunOptions
    agent: str

    @classmethod
    def of(cls, contents: object, stores: Collection[Store], run: Run) -> "SerialisedModel":
        """Any store in the contents that is not among `stores` is left behind."""
        numbers = {id(store): number for number, store in enumerate(stores)}

        class Packer(pickle.Pickler):
            def persistent_id(self, part: object) -> int | str | None:
                if isinstance(part, Store):
                    return numbers.get(id(part), _LEFT_BEHIND)
                return _RUN if part is run else None

        Packer(packed := BytesIO(), pickle.HIGHEST_PROTOCOL).dump(contents)
        openers = pickle.dumps([(_opener(store), store.findings()) for store in stores])
        # The client keeps the outcomes, so a worker needs no cache.
        options = RunOptions(cache=False, allow_private=run.options.allow_private)
        return cls(packed.getvalue(), openers, options, run.http.agent)

    def open(self) -> tuple[Any, Run]:
        """The contents, and the new run that they belong to."""
        run = Run(self.options)
        run.http.agent = self.agent
        parts: dict[int | str, object] = {_RUN: run, _LEFT_BEHIND: None}
        for number, (opener, findings) in enumerate(pickle.loads(self.stores)):
            parts[number] = store = opener(run)
            vars(store).update(findings)

        class Unpacker(pickle.Unpickler):
            def persistent_load(self, key: int | str) -> object:
                return parts[key]

        return Unpacker(BytesIO(self.contents)).load(), run


def _opener(store: Store) -> Callable[[Run], Store]:
    if isinstance(store, TableStore):
        return partial(TableStore, store.table, store.name)
    if isinstance(transport := store.client.exchange.transport, Embedded):
        return partial(transport.as_store, store.name)
    assert store.endpoint
    return partial(connect, store.endpoint)
