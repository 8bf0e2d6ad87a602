"""The careful way to grow a kernel: repair it, find candidates, and verify each before it joins."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from math import exp

from sparqlcoref.blocking.cold_start import Finder, describe
from sparqlcoref.describing.clues import Clues
from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.identity.constraints import denial, disjoint_types, not_an_entity, stated_different
from sparqlcoref.identity.graph import Chain
from sparqlcoref.identity.kernel import Kernel, KernelBuilder
from sparqlcoref.identity.repair import Repair, repair
from sparqlcoref.judging.verification import POSSIBLE, Judgement, verify
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.options import ObjectCorefOptions, rounds
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Link, Status
from sparqlcoref.model.terms import dataset_of, is_iri
from sparqlcoref.model.vocabulary import leads_to_part
from sparqlcoref.sources.web import Web

_ALL_PAIRS = 40  # In a larger kernel, only linked members and the start are compared.
_CLEAR_LEAD = 1.0  # In log odds, over a namesake in the same data set.
_CONFIDENCE = {Status.POSSIBLE: 0.5, Status.REJECTED: 0.1}


class Extension:
    """One entity's resolution. `refusals` are a person's decisions against pairs."""

    def __init__(
        self,
        kernel: Kernel,
        builder: KernelBuilder,
        web: Web,
        axioms: Axioms,
        refusals: Sequence[Evidence],
    ) -> None:
        self._kernel, self._builder, self._web, self._axioms = kernel, builder, web, axioms
        self._refusals = refusals
        self._start = kernel.graph.start
        self._clues: dict[str, Clues] = {}
        self._own_clues: dict[str, Clues] = {}
        self._verified: set[str] = set()
        self._outsiders: dict[str, Link] = {}
        self.repair = self._repaired()

    def grow(
        self,
        options: ObjectCorefOptions,
        partners: Mapping[str, Sequence[str]],
        also: Collection[str],
    ) -> None:
        """Self-train until a round accepts nobody. `also` are compared whatever they hold."""
        finder = Finder(self._web, partners)
        candidates = set(also)
        for _ in range(rounds(options)):
            self._web.run.progress("Verifying candidates")
            pool = self._pool(options.pool)
            facts = (fact for member in pool for fact in member.entity.facts())
            parts = {value for path, value in facts if is_iri(value) and leads_to_part(path[-1])}
            known = self._kernel.graph.members | parts
            candidates.update(finder.look_up(pool, known))
            accepted = self._judge(pool, candidates, finder.holders, also)
            if not accepted and not self._verified:
                candidates.update(finder.search(pool, known))
                accepted = self._judge(pool, candidates, finder.holders, also)
            if not accepted:
                break
            self._verified.update(accepted)
            self._builder.close(self._kernel, accepted)
            self.repair = self._repaired()

    def links(self) -> list[Link]:
        graph, found = self._kernel.graph, []
        trusted, everyone = graph.chains(self.repair.trusted), graph.chains()
        for iri in sorted(everyone.keys() - {self._start}):
            if iri in trusted:
                found.append(self._link(iri, Status.ACCEPTED, trusted[iri]))
            else:
                status, cause = self.repair.doubted[iri]
                chain = Chain(_CONFIDENCE[status], (*everyone[iri].evidence, cause))
                found.append(self._link(iri, status, chain))
        return found + [link for iri, link in self._outsiders.items() if iri not in graph.members]

    def _link(self, iri: str, status: Status, chain: Chain) -> Link:
        known = self._clues[iri].entity if iri in self._clues else self._kernel.entity(iri)
        start = self._stated(self._start).entity
        return Link(
            self._start, iri, status, chain.confidence, chain.evidence, start.label, known.label
        )

    def _stated(self, iri: str) -> Clues:
        """A member's own statements, which the kernel has read already."""
        if iri not in self._own_clues:
            self._own_clues[iri] = Clues(self._kernel.entity(iri))
        return self._own_clues[iri]

    def _described(self, iris: Collection[str]) -> list[Clues]:
        new = describe(self._web, sorted(set(iris) - self._clues.keys()))
        self._clues |= {iri: Clues(entity) for iri, entity in new.items()}
        return [self._clues[iri] for iri in iris]

    def _pool(self, size: int) -> list[Clues]:
        chains = self._kernel.graph.chains(self.repair.trusted)
        return self._described(sorted(chains, key=lambda i: (len(chains[i].evidence), i))[:size])

    def _repaired(self) -> Repair:
        def support(a: str, b: str) -> float:
            if not (self._stated(a).entity.label and self._stated(b).entity.label):
                return 1.0
            return exp(0.2 * max(-4.0, min(verify(self._stated(a), self._stated(b)).score, 8.0)))

        return repair(self._kernel.graph, self._conflicts(), support)

    def _conflicts(self) -> Iterator[Evidence]:
        graph = self._kernel.graph
        stated = [*self._refusals, *map(denial, self._kernel.denials)]
        yield from (e for e in stated if e.left != e.right and {e.left, e.right} <= graph.members)
        members = [self._stated(iri) for iri in sorted(graph.members)]
        if not not_an_entity(self._stated(self._start).entity):  # A page is the same as a page.
            yield from filter(None, (not_an_entity(member.entity) for member in members))
        self._axioms.expect([cls for member in members for cls in member.entity.types])
        telling = {m.entity.iri for m in members if m.entity.types or m.point or m.has_dates}
        pairs = [(self._start, iri) for iri in sorted(telling - {self._start})]
        if len(telling) <= _ALL_PAIRS:
            pairs += combinations(sorted(telling - {self._start}), 2)
        else:
            pairs += ((a, b) for a, b, _ in graph.edges())
        for a, b in pairs:
            if a in telling and b in telling:
                x, y = self._stated(a), self._stated(b)
                conflict = (
                    disjoint_types(x.entity, y.entity, self._axioms) or verify(x, y).contradiction
                )
                if conflict:
                    yield conflict

    def _judge(
        self,
        pool: list[Clues],
        candidates: set[str],
        holders: Mapping[str, int],
        also: Collection[str],
    ) -> list[str]:
        """Give every candidate a status, add the accepted ones to the graph, and return those."""
        graph = self._kernel.graph
        whole = Clues(Entity.merged(self._start, (member.entity for member in pool)))
        outsiders = self._described(sorted(candidates - graph.members))
        self._axioms.expect([cls for c in (whole, *outsiders) for cls in c.entity.types])
        judgements = {c.entity.iri: verify(whole, c, holders) for c in outsiders}
        vetoes = {c.entity.iri: self._veto(pool, whole, c.entity) for c in outsiders}
        good = [
            iri for iri, judgement in judgements.items() if judgement.accepted and not vetoes[iri]
        ]
        rivals = self._rivals(good, judgements)
        chains = graph.chains(self.repair.trusted)
        accepted = []
        for iri, judgement in judgements.items():
            evidence = _attributed(judgement.evidence, pool)
            member = evidence[0].left if evidence else self._start
            against = vetoes[iri] or rivals.get(iri)
            if iri in good and not against:
                graph.add_judgement(member, iri, judgement.confidence, evidence)
                accepted.append(iri)
            elif judgement.anchored or judgement.score >= 2 * POSSIBLE or iri in also:
                refuted = vetoes[iri] or judgement.contradiction or judgement.score < POSSIBLE
                status = Status.REJECTED if refuted else Status.POSSIBLE
                confidence = min(
                    judgement.confidence, _CONFIDENCE[status] if against or refuted else 1
                )
                steps = (*chains[member].evidence, *evidence, *filter(None, [against]))
                self._outsiders[iri] = self._link(iri, status, Chain(confidence, steps))
        return accepted

    def _veto(self, pool: list[Clues], whole: Clues, candidate: Entity) -> Evidence | None:
        trusted = self.repair.trusted
        for evidence in (*self._refusals, *map(denial, self._kernel.denials)):
            if candidate.iri in (evidence.left, evidence.right) and trusted & {
                evidence.left,
                evidence.right,
            }:
                return evidence
        denials = (stated_different(member.entity, candidate) for member in pool)
        return (
            next(filter(None, denials), None)
            or not_an_entity(candidate)
            or disjoint_types(whole.entity, candidate, self._axioms)
        )

    def _rivals(self, good: list[str], judgements: Mapping[str, Judgement]) -> dict[str, Evidence]:
        """A data set seldom has two IRIs for one thing, unless nothing tells the two apart."""
        by_dataset: dict[str, list[str]] = defaultdict(list)
        for iri in (*good, *(iri for iri in sorted(self.repair.trusted) if iri in self._clues)):
            by_dataset[dataset_of(iri)].append(iri)
        found = {}
        for iri in good:
            for other in by_dataset[dataset_of(iri)]:
                lead = judgements[iri].score - judgements[other].score if other in judgements else 0
                if other == iri or lead >= _CLEAR_LEAD:
                    continue
                twins = verify(self._clues[iri], self._clues[other])
                a, b = self._clues[iri].entity, self._clues[other].entity
                # A stated member may say little; a found one must bear out that it is a duplicate.
                unproven = not twins.accepted and (other in judgements or other in self._verified)
                if twins.clashes or unproven or stated_different(a, b):
                    reason = f"{shorten(other)}, of the same data set, fits as well or better"
                    found[iri] = Evidence(Kind.RIVAL, other, iri, reason, -1)
        return found


def _attributed(evidence: Sequence[Evidence], pool: Sequence[Clues]) -> tuple[Evidence, ...]:
    """The evidence with each value credited to the first member of the pool that has it."""

    def owner(one: Evidence) -> str:
        for member in pool:
            if member.point if one.left_property == "position" else one.left_value in member.quoted:
                return member.entity.iri
        return one.left

    return tuple(replace(one, left=owner(one)) for one in evidence)
