"""The fourth stage of `link`: fetched sources and candidates, laid out as pairs to compare."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sparqlcoref.describing.vocabulary import Definitions
from sparqlcoref.identity.rules import coreferent, denials
from sparqlcoref.jobs.link.fetching import Fetched, Plan, fetch
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.terms import Pair

BATCH = 1000


class Batch(NamedTuple):
    """`known` holds what the user or the data says about some of the pairs."""

    pairs: Pairs
    known: dict[Pair, Evidence]


def pair_up(
    plan: Plan, fetched: Fetched, definitions: tuple[Definitions, Definitions] | None = None
) -> Batch:
    """A batch to learn from needs `definitions`. Any other leaves out who has no candidate."""
    found, described, leads_to = (
        fetched.candidates,
        fetched.targets.entities,
        fetched.targets.leads_to,
    )
    decisions = {(a, leads_to.get(b, b)): said for (a, b), said in plan.decisions.items()}
    sources = [source for source in fetched.sources if definitions or found[source.iri]]
    iris = sorted(described.keys() & set().union(*found.values()))
    targets = plan.targets.admitted(map(described.__getitem__, iris), {b for _, b in decisions})
    left = Side(sources, definitions[0].of(sources) if definitions else None)
    right = Side(targets, definitions[1].of(targets) if definitions else None)
    right.population = plan.targets.population
    everyone = [*sources, *targets, *(described[iri] for iri in leads_to)]
    known = {}
    for evidence in (*coreferent(everyone, plan.axioms), *denials(everyone)):
        a, b = (
            iri if iri in left.position else leads_to.get(iri, iri)
            for iri in (evidence.left, evidence.right)
        )
        known[a, b] = known[b, a] = evidence
    for source in sources:  # One that has no counterpart differs from each of its candidates.
        if said := decisions.get((source.iri, "")):
            decisions |= {(source.iri, b): replace(said, right=b) for b in found[source.iri]}
    return Batch(Pairs.of(left, right, found), known | decisions)


class Asked(NamedTuple):
    """A later batch, about which no store need be asked any more."""

    sources: Sequence[Entity]
    batch: Batch
    crowded: dict[str, str]


def ask_about(plan: Plan, sources: Sequence[Entity]) -> Asked:
    fetched = fetch(plan, sources)
    return Asked(sources, pair_up(plan, fetched), fetched.finds.looked.crowded)


def in_batches(members: Sequence[str]) -> list[Sequence[str]]:
    return [members[start : start + BATCH] for start in range(0, len(members), BATCH)]
