"""Fields of frozen results that are worked out when they are first read."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar, cast

T = TypeVar("T")


class Deferred(Generic[T]):
    """Values that are cheaper to work out together. What `work` holds is freed once it has run."""

    def __init__(self, work: Callable[[], Sequence[T]]) -> None:
        self._values: Sequence[T] | Callable[[], Sequence[T]] = work

    def __getitem__(self, n: int) -> T:
        """A stand-in for one value, to be put in a field that `allow_deferred` has named."""
        return cast("T", _Pending(self, n))

    def value(self, n: int) -> T:
        if callable(values := self._values):
            values = self._values = values()
        return values[n]


class _Pending(NamedTuple):
    among: Deferred[Any]
    n: int


def allow_deferred(cls: type, field: str) -> None:
    """Let a slot of the class hold a stand-in. Reading it, also to compare or pickle, gives the value."""
    slot = getattr(cls, field)

    def read(self: object) -> object:
        value = slot.__get__(self)
        return value.among.value(value.n) if isinstance(value, _Pending) else value

    setattr(cls, field, property(read, slot.__set__))
