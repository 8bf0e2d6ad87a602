"""How many links each end may have."""

from typing import NamedTuple

from sparqlcoref.values.vectors import Indices


class Cardinality(NamedTuple):
    """Whether a source has at most one target, and a target at most one source."""

    one_target: bool
    one_source: bool

    @classmethod
    def parse(cls, cardinality: str) -> "Cardinality":
        """`1:n` is one source to many targets."""
        return cls(one_target=cardinality.endswith("1"), one_source=cardinality.startswith("1"))

    def __str__(self) -> str:
        return f"{'1' if self.one_source else 'n'}:{'1' if self.one_target else 'n'}"

    def groups(self, i: Indices, j: Indices) -> list[Indices]:
        """The ends that may occur in only one link."""
        return [ends for ends, single in ((i, self.one_target), (j, self.one_source)) if single]


UNLIMITED = Cardinality(False, False)


class Limits(NamedTuple):
    """A cardinality as it is enforced. One that was estimated gives way to plain duplicates."""

    cardinality: Cardinality
    is_strict: bool = True
    sharing: float = 1.0
    """Where a target may have several sources, how readily a source takes one that has another."""
    vacant: float = 1.0
    """The share of the targets that are left for a source, by which its odds were divided."""
