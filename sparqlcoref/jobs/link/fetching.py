"""The third stage of `link`: finding and describing the candidates of some sources, by a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from sparqlcoref.blocking.blocker import Blocker, Finds
from sparqlcoref.blocking.index import Found
from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.jobs.link.targets import Described, Targets
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.terms import Pair, is_valid_iri

STEP = 1000  # Sources that are looked up together.


@dataclass(frozen=True)
class Fetched:
    """Some sources and their candidates, in which each redirect is replaced by its target."""

    sources: Sequence[Entity] = ()
    candidates: Found = field(default_factory=dict)
    finds: Finds = field(default_factory=Finds)
    targets: Described = field(default_factory=Described)


@dataclass(frozen=True)
class Plan:
    """What to ask the target about a source."""

    blocker: Blocker
    targets: Targets
    axioms: Axioms
    decisions: Mapping[Pair, Evidence]
    proposed: frozenset[Pair] = frozenset()

    def settled(self, first: Fetched) -> "Plan":
        """The plan for all later batches, under which each depends on its own sources alone."""
        targets = self.targets.settled(first.targets)
        return replace(self, blocker=self.blocker.settled(), targets=targets)


def fetch(plan: Plan, sources: Sequence[Entity], earlier: Fetched | None = None) -> Fetched:
    """What was fetched `earlier`, and these sources with their candidates."""
    fetched = earlier or Fetched()
    for start in range(0, len(sources), STEP):
        fetched = _with(plan, sources[start : start + STEP], fetched)
    return fetched


def _with(plan: Plan, sources: Sequence[Entity], earlier: Fetched) -> Fetched:
    finds = plan.blocker.find(sources)
    found = dict(finds.candidates)
    for source, target in (*plan.decisions, *plan.proposed):
        if source in found and is_valid_iri(target):
            found[source] = found[source] | {target}
    iris = set[str]().union(*found.values())
    targets = plan.targets.describe(iris, finds.looked.all_matches, earlier.targets)
    found = {s: {targets.leads_to.get(iri, iri) for iri in some} for s, some in found.items()}
    return Fetched(
        [*earlier.sources, *sources], earlier.candidates | found, earlier.finds | finds, targets
    )
