"""Options that several jobs or a whole method share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Literal, TypeAlias, get_args

from sparqlcoref.model.errors import UsageError

CardinalityChoice: TypeAlias = Literal["auto", "1:1", "1:n", "n:1", "n:n"]
ResolveMethod: TypeAlias = Literal["auto", "kernel", "objectcoref", "bocr"]
LinkMethod: TypeAlias = Literal["auto", "paths", "objectcoref"]
DedupeMethod: TypeAlias = Literal["auto", "paths", "foaf"]
StringMeasure: TypeAlias = Literal["jaro-winkler-tfidf", "edit", "jaccard"]

SMALLEST_CLASS, CLASS_SAMPLE = 300, 1000  # ObjectCoref's class-based sampling.
SCAN_BUDGET = 100_000  # Rows. Ten full pages of a stock Virtuoso, which a public service can spare.


def check_choice(name: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        raise UsageError(f"{name} is {value!r}; choose from {', '.join(get_args(choices))}.")


def check_range(name: str, value: float | None, low: float, high: float | None = None) -> None:
    if value is not None and not (low <= value and (high is None or value <= high)):
        allowed = f"at least {low}" if high is None else f"between {low} and {high}"
        raise UsageError(f"{name} is {value}; it must be {allowed}.")


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How a run may use the network and the disk.

    `progress` is called with a step's name, the work done and the work in all (0 if unknown). With
    `trust_row_numbers`, a decision from a file that knows a row only by its number is applied. With
    `accept_missing`, a run goes on although its store has lost many things that were linked.
    """

    cache: bool = True
    cache_dir: str | PathLike[str] | None = None
    max_requests: int | None = None
    max_seconds: float | None = None
    allow_private: bool = False
    prefixes: Mapping[str, str] = field(default_factory=dict)
    progress: Callable[[str, int, int], None] | None = None
    trust_row_numbers: bool = False
    accept_missing: bool = False

    def __post_init__(self) -> None:
        check_range("max_requests", self.max_requests, 1)
        check_range("max_seconds", self.max_seconds, 0)


@dataclass(frozen=True, kw_only=True)
class KernelOptions:
    """Properties to add to the kernel's axioms or to ban, and how far the closure may run."""

    same_as: Sequence[str] = ()
    inverse_functional: Sequence[str] = ()
    functional: Sequence[str] = ()
    banned: Sequence[str] = ()
    max_size: int = 5000  # Right identity sets stay in the hundreds; wrong ones reach 170,000.
    max_depth: int = 50  # A level costs requests, and real chains are a few links long.
    max_holders: int = 25  # More holders of one "unique" value mean a shared or default value.

    def __post_init__(self) -> None:
        for name in ("max_size", "max_depth", "max_holders"):
            check_range(name, getattr(self, name), 1)


@dataclass(frozen=True, kw_only=True)
class ObjectCorefOptions:
    """The parameters of ObjectCoref's self-training, with the paper's values.

    `iterations` is by default 10 for `resolve`, and 2 for `link`, where the paper's results peak.
    """

    similarity: float = 0.95
    discriminability: float = 0.125
    iterations: int | None = None
    pool: int = 200
    combinations: bool = True

    def __post_init__(self) -> None:
        check_range("similarity", self.similarity, 0, 1)
        check_range("discriminability", self.discriminability, 0.0001)
        check_range("iterations", self.iterations, 0)
        check_range("pool", self.pool, 2)


def rounds(options: ObjectCorefOptions, default: int = 10) -> int:
    return default if options.iterations is None else options.iterations


@dataclass(frozen=True, kw_only=True)
class PathOptions:
    """The variants of Song and Heflin's method. The defaults are their E2-P-D.

    `mapping` pairs properties that are comparable.
    """

    depth: int = 2
    discriminability: bool = True
    discount: bool = True
    all_nodes: bool = False
    measure: StringMeasure = "jaro-winkler-tfidf"
    mapping: Sequence[tuple[str, str]] = ()

    def __post_init__(self) -> None:
        check_range("depth", self.depth, 1, 2)
        check_choice("measure", self.measure, StringMeasure)
