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


ONE_TO_ONE, UNLIMITED = Cardinality(True, True), Cardinality(False, False)
