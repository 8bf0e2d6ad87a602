"""Many small records, compressed until they are needed."""

import pickle
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import starmap
from operator import attrgetter
from typing import TYPE_CHECKING, Generic, TypeVar

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

T = TypeVar("T", bound="DataclassInstance")


class Packed(Generic[T]):
    """Instances of one data class, in a tenth of their memory. They never leave this process."""

    def __init__(self, cls: type[T]) -> None:
        self._cls, self._fields = cls, attrgetter(*(field.name for field in fields(cls)))
        self._parts: list[bytes] = []

    def extend(self, records: Iterable[T]) -> None:
        self._parts.append(zlib.compress(pickle.dumps(list(map(self._fields, records))), 1))

    def taken(self) -> Iterator[T]:
        """All of them, in order. None is left behind."""
        while self._parts:
            yield from starmap(self._cls, pickle.loads(zlib.decompress(self._parts.pop(0))))
