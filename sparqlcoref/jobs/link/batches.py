"""A source and its candidates in the target, a batch at a time, so that memory stays flat."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparqlcoref.blocking.candidates import Candidates, Finds
from sparqlcoref.blocking.index import Found
from sparqlcoref.describing.vocabulary import Definitions
from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.identity.rules import coreferent, denials
from sparqlcoref.jobs.link.targets import Described, Targets
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.terms import Pair, is_valid_iri

STEP = 1000  # Sources that are looked up together.


class Batch(NamedTuple):
    """`known` holds what the user or the data says about some of the pairs."""

    pairs: Pairs
    known: dict[Pair, Evidence]


@dataclass
class Gathered:
    """A batch in the making."""

    sources: list[Entity] = field(default_factory=list)
    found: Found = field(default_factory=dict)
    finds: Finds = field(default_factory=Finds)
    targets: Described = field(default_factory=Described)


@dataclass(frozen=True)
class Gatherer:
    """Once its candidates and targets have settled, a batch depends on its own sources alone."""

    candidates: Candidates
    targets: Targets
    axioms: Axioms
    decisions: Mapping[Pair, Evidence]

    def add(self, sources: Sequence[Entity], into: Gathered) -> None:
        for start in range(0, len(sources), STEP):
            found = self.candidates.find(sources[start : start + STEP], into.finds)
            for source, target in self.decisions:
                if source in found and is_valid_iri(target):
                    found[source].add(target)
            into.found |= self.targets.describe(found, into.finds.matches, into.targets)
        into.sources += sources

    def batch(
        self, gathered: Gathered, definitions: tuple[Definitions, Definitions] | None = None
    ) -> Batch:
        """A batch to learn from needs `definitions`. Any other leaves out who has no candidate."""
        found = gathered.found
        described, leads_to = gathered.targets.entities, gathered.targets.leads_to
        decisions = {(a, leads_to.get(b, b)): said for (a, b), said in self.decisions.items()}
        sources = [source for source in gathered.sources if definitions or found[source.iri]]
        iris = sorted(described.keys() & set().union(*found.values()))
        targets = self.targets.admitted(map(described.__getitem__, iris), {b for _, b in decisions})
        left = Side(sources, definitions[0].of(sources) if definitions else None)
        right = Side(targets, definitions[1].of(targets) if definitions else None)
        everyone = [*sources, *targets, *(described[iri] for iri in leads_to)]
        known = {}
        for evidence in (*coreferent(everyone, self.axioms), *denials(everyone)):
            a, b = (
                iri if iri in left.position else leads_to.get(iri, iri)
                for iri in (evidence.left, evidence.right)
            )
            known[a, b] = known[b, a] = evidence
        return Batch(Pairs.of(left, right, found), known | decisions)
