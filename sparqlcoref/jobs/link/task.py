"""What `link` was asked to do."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sparqlcoref.judging.relations.likeness import Embed
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.terms import Pair, Path
from sparqlcoref.sources.store import Store


@dataclass(frozen=True)
class Task:
    """What to link, and how much to ask. With `is_lean`, only what is compared is fetched."""

    source: Store
    members: Sequence[str]
    decisions: Mapping[Pair, Evidence]
    scan_budget: int
    dereference: bool
    is_lean: bool
    enrichment: float = 1.0
    """How many times likelier the first members are to have a counterpart than all of them."""
    embed: Embed | None = None
    with_neighbours: bool = False
    """Whether the links between neighbours outside the class are published too."""
    is_whole_graph: bool = False
    """Whether the members are of all classes."""
    required: tuple[str, ...] = ()
    """The source's properties in which a clash rules a pair out."""
    proposed: frozenset[Pair] = frozenset()
    """Pairs that are candidates, and no more."""
    compared: tuple[frozenset[Path], frozenset[Path]] = (frozenset(), frozenset())
    """The paths that a stored model reads in the sources and in the targets."""
    worth_fetching: frozenset[str] = frozenset()
    """The properties of the targets that were of use to an earlier pilot or run. If none, all may be."""

    def properties_for(self, paths: Iterable[Path]) -> frozenset[str]:
        """What to fetch of a target, to read these paths and the properties that the user has mapped."""
        return self.source.fixed.union(self.required, (path[0] for path in paths if path))

    @property
    def always_propagates(self) -> bool:
        """Embeddings and types are weighed in the rounds, so these need them even with no relations."""
        return self.is_whole_graph or self.embed is not None

    @property
    def needs_the_graph(self) -> bool:
        """Whether the answer depends on the rounds, whatever the values show."""
        return self.always_propagates or self.with_neighbours
