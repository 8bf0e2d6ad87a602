"""The careful way to grow a kernel: repair it, find candidates, and verify each before it joins."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations

from sparqlcoref.blocking.cold_start import MOST_CANDIDATES, Finder
from sparqlcoref.blocking.redirects import follow_redirects
from sparqlcoref.describing.captions import Captions
from sparqlcoref.describing.profiles import profile_properties
from sparqlcoref.describing.readings import position_reading
from sparqlcoref.describing.web_describer import Ahead, WebDescriber
from sparqlcoref.identity.constraints import not_an_entity, stated_different
from sparqlcoref.identity.graph import Chain
from sparqlcoref.identity.kernel import Kernel, KernelBuilder
from sparqlcoref.identity.repair import Repair, repair
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.jobs.resolve.conflicts import Conflicts
from sparqlcoref.jobs.resolve.neighbourhood import Neighbourhood
from sparqlcoref.jobs.resolve.rivalry import Rivalry
from sparqlcoref.jobs.resolve.rows import Counterpart
from sparqlcoref.jobs.resolve.subtopics import borne_out, doubt, without_homepage
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.judging.scoring import THRESHOLD
from sparqlcoref.judging.verdicts import Verdict, Verifier
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, clip
from sparqlcoref.model.options import ObjectCorefOptions, rounds
from sparqlcoref.model.results import Link, Status
from sparqlcoref.model.terms import is_iri
from sparqlcoref.model.vocabulary import leads_to_part
from sparqlcoref.sources.web import Web
from sparqlcoref.values.levels import Level
from sparqlcoref.values.text import texts

_NAMERS = 20  # The nearest members, whose names and facts may bear out a withheld link.
_CONFIDENCE = {Status.POSSIBLE: 0.5, Status.REJECTED: 0.1}


class Extension:
    """One entity's resolution. `refusals` are a person's decisions against pairs."""

    def __init__(
        self,
        kernel: Kernel,
        builder: KernelBuilder,
        web: Web,
        types: TypeCheck,
        refusals: Sequence[Evidence],
        neighbourhood: Neighbourhood,
    ) -> None:
        self._neighbourhood = neighbourhood
        self._kernel, self._builder, self._web, self._types = kernel, builder, web, types
        self._start = kernel.graph.start
        self._describer = WebDescriber(web)
        self._conflicts = Conflicts(kernel, self._describer, types, refusals, web.run)
        self._sides: dict[str, Side] = {}
        self._verified: set[str] = set()
        self._outsiders: dict[str, Link] = {}
        self._settled: set[str] = set()
        """The names of the stores in which `link` has weighed every rival."""
        self.compared = 0
        self.repair = self._repaired()
        self._follow_withheld()

    def admit(self, counterparts: Sequence[Counterpart]) -> None:
        """Add what `link` has accepted for the start, unless a veto stands against it."""
        if not counterparts:
            return
        pool, found = self._pool(_NAMERS), {}
        described = self._describer.describe([link.target for link, _ in counterparts])
        for (link, store), target in zip(counterparts, described, strict=True):
            if not self._veto(pool, target):
                self._settled.add(store.name)
                found[link.target] = self._start, Chain(link.confidence, link.evidence)
        self._join(found)

    def _join(self, found: Mapping[str, tuple[str, Chain]]) -> None:
        """Each new member comes with the one to which it was compared."""
        for iri, (member, (confidence, evidence)) in found.items():
            self._kernel.graph.add_judgement(member, iri, confidence, evidence)
        self._verified.update(found)
        self._builder.close(self._kernel, list(found))
        self.repair = self._repaired()
        self._follow_withheld()

    def grow(
        self,
        options: ObjectCorefOptions,
        partners: Mapping[str, Sequence[str]],
        also: Collection[str],
    ) -> None:
        """Self-train until a round accepts nobody. `also` are compared whatever they hold."""
        finder = Finder(self._web, partners, self._describer.vocabulary)
        candidates = set(also)
        # One more round than is allowed shows whether work is left.
        for left in range(rounds(options), -1, -1) if rounds(options) else ():
            if self._web.run.is_out_of_time():
                break
            self._web.run.progress("Verifying candidates")
            pool = self._pool(options.pool, finder.ahead)
            facts = (fact for member in pool for fact in member.facts())
            parts = {value for path, value in facts if is_iri(value) and leads_to_part(path[-1])}
            known = self._kernel.graph.members | parts
            candidates.update(finder.look_up(pool, known))
            accepted = self._verify(pool, candidates, finder, also)
            if not accepted and not self._verified:
                candidates.update(finder.search(pool, known))
                candidates.update(self._neighbourhood.candidates(pool, known)[:MOST_CANDIDATES])
                accepted = self._verify(pool, candidates, finder, also)
            if not accepted:
                break
            if not left:
                self._web.run.gap(
                    f"The search from {self._start} was still finding links after "
                    f"{rounds(options)} rounds (--iterations)."
                )
                break
            grown = [*pool, *(self._describer.entities[iri] for iri in accepted)][: options.pool]
            self._web.together(partial(self._join, accepted), finder.ahead(grown))

    def _follow_withheld(self) -> None:
        kernel, graph = self._kernel, self._kernel.graph
        while links := borne_out(
            kernel, lambda: self._pool(_NAMERS), self._describer, self._web.run
        ):
            new = sorted({end for link in links for end in (link.left, link.right)} - graph.members)
            graph.add(links)
            self._builder.close(kernel, new)
            self.repair = self._repaired()

    def links(self) -> list[Link]:
        graph, found = self._kernel.graph, []
        trusted, everyone = graph.chains(self.repair.trusted), graph.chains()
        for iri in sorted(everyone.keys() - {self._start}):
            if iri in trusted:
                status = Status.POSSIBLE if iri in self._conflicts.unchecked else Status.ACCEPTED
                found.append(self._link(iri, status, trusted[iri]))
            else:
                status, cause = self.repair.doubted[iri]
                chain = Chain(_CONFIDENCE[status], (*everyone[iri].evidence, cause))
                found.append(self._link(iri, status, chain))
        outsiders = dict(self._outsiders)
        for link in self._kernel.withheld:
            for near, far in permutations((link.left, link.right)):
                if near in trusted and far not in graph.members:
                    page = not_an_entity(self._describer.entities[far])
                    status = Status.REJECTED if page else Status.POSSIBLE
                    steps = (*trusted[near].evidence, link, page or doubt(link))
                    outsiders[far] = self._link(far, status, Chain(_CONFIDENCE[status], steps))
        found += (link for iri, link in outsiders.items() if iri not in graph.members)
        described = {x.target: self._entity(x.target) for x in found}
        captions = Captions(described.values())
        return [captions.added(link, described[link.target]) for link in found]

    def _entity(self, iri: str) -> Entity:
        return self._describer.entities.get(iri) or self._kernel.entity(iri)

    def _link(self, iri: str, status: Status, chain: Chain) -> Link:
        start, known = self._kernel.entity(self._start), self._entity(iri)
        return Link(
            self._start, iri, status, chain.confidence, chain.evidence, start.label, known.label
        )

    def _side(self, *entities: Entity) -> Side:
        return Side(entities, self._describer.vocabulary, self._describer.samples)

    def _side_of(self, iri: str) -> Side:
        if iri not in self._sides:
            self._sides[iri] = self._side(without_homepage(self._describer.entities[iri]))
        return self._sides[iri]

    def _pool(self, size: int, ahead: Ahead | None = None) -> list[Entity]:
        chains = self._kernel.graph.chains(self.repair.trusted)
        nearest = sorted(chains, key=lambda iri: (len(chains[iri].evidence), iri))
        return self._describer.describe(nearest[:size], ahead)

    def _repaired(self) -> Repair:
        return repair(self._kernel.graph, self._conflicts.find(), self._conflicts.support)

    def _verify(
        self, pool: list[Entity], candidates: set[str], finder: Finder, also: Collection[str]
    ) -> dict[str, tuple[str, Chain]]:
        """Give every candidate that is worth showing a status, and return those that should join."""
        graph = self._kernel.graph
        outsiders = [
            c
            for c in self._things(candidates, also)
            if c.source not in self._settled or c.iri in also
        ]
        self.compared = len(candidates)
        self._sample_namings(outsiders, finder)
        whole = Entity.merged(self._start, pool)
        verifier = Verifier(self._side(whole), self._side(*pool), finder.frequencies)
        outsiders = [
            c
            for c in outsiders
            if c.iri in finder.pointed_out
            or c.iri in also
            or verifier.name_level(self._side_of(c.iri)) <= Level.PARTIAL
        ]
        verdicts = {c.iri: verifier.verdict(self._side_of(c.iri)) for c in outsiders}
        verdicts |= self._with_neighbours(pool, whole, outsiders, verdicts, finder)
        listed = [c for c in outsiders if _is_worth_showing(verdicts[c.iri]) or c.iri in also]
        disjoint = self._types.conflicts([(whole, candidate) for candidate in listed])
        vetoes = {
            c.iri: self._veto(pool, c) or types for c, types in zip(listed, disjoint, strict=True)
        }
        good = [iri for iri, veto in vetoes.items() if verdicts[iri].accepted and not veto]
        rivals = self._rivals(good, verdicts)
        chains = graph.chains(self.repair.trusted)
        accepted = {}
        for iri, veto in vetoes.items():
            verdict, against = verdicts[iri], veto or rivals.get(iri)
            evidence = _attributed(verdict.evidence, pool)
            if iri in good and not against:
                accepted[iri] = evidence[0].left, Chain(verdict.confidence, evidence)
                for remark in verdict.remarks:
                    self._web.run.note(remark)
            status = Status.REJECTED if veto or verdict.rejected else Status.POSSIBLE
            member = evidence[0].left if evidence else self._start
            steps = (*chains[member].evidence, *evidence, *filter(None, [against]))
            confidence = min(verdict.confidence, _CONFIDENCE[status])
            self._outsiders[iri] = self._link(iri, status, Chain(confidence, steps))
        return accepted

    def _with_neighbours(
        self,
        pool: list[Entity],
        whole: Entity,
        candidates: list[Entity],
        verdicts: Mapping[str, Verdict],
        finder: Finder,
    ) -> dict[str, Verdict]:
        """The verdicts that are better with the neighbours. They are asked about only in case of doubt."""
        named = [c for c in candidates if verdicts[c.iri].anchored]
        accepted = sum(verdicts[c.iri].accepted for c in named)
        if not named or accepted == 1 or (self._verified and not accepted):
            return {}
        subject, joined, same, counts = self._neighbourhood.joined(pool, whole, named)
        ours = self._side(same.applied(subject))
        verifier, found = Verifier(ours, self._side(*pool), finder.frequencies | counts), {}
        for candidate in joined:
            verdict = verifier.verdict(self._side(same.applied(without_homepage(candidate))))
            if verdict.strength > verdicts[candidate.iri].strength:
                ends = {subject.iri: subject, candidate.iri: candidate}
                evidence = tuple(same.explained(one, ends) for one in verdict.evidence)
                found[candidate.iri] = verdict._replace(evidence=evidence)
        return found

    def _things(self, candidates: set[str], also: Collection[str]) -> list[Entity]:
        """The candidates that are no members yet. A redirect lends its name to its target."""
        members, describer = self._kernel.graph.members, self._describer
        found = {c.iri: c for c in describer.describe(sorted(candidates - members))}
        leads_to, targets = follow_redirects(
            (c for c in found.values() if c.iri not in also and self._builder.follows_redirects),
            lambda iris: {entity.iri: entity for entity in describer.describe(iris - members)},
        )
        found = {iri: c for iri, c in found.items() if iri not in leads_to} | targets
        describer.entities |= targets
        for iri in targets:
            self._sides.pop(iri, None)
        return [c for iri, c in sorted(found.items()) if iri in also or not not_an_entity(c)]

    def _sample_namings(self, candidates: list[Entity], finder: Finder) -> None:
        """A candidate with no name holds ours under some property. That is its name if it is unique."""
        for candidate in candidates:
            if candidate.iri not in self._sides and (
                held := finder.naming_properties[candidate.iri]
            ):
                names = self._side(candidate).names
                if not (names.paths or names.joined):
                    self._describer.sample(held)

    def _veto(self, pool: list[Entity], candidate: Entity) -> Evidence | None:
        for evidence in self._conflicts.stated:
            ends = {evidence.left, evidence.right}
            if candidate.iri in ends and self.repair.trusted & ends:
                return evidence
        denials = (stated_different(member, candidate) for member in pool)
        return next(filter(None, denials), None) or not_an_entity(candidate)

    def _rivals(self, good: list[str], verdicts: Mapping[str, Verdict]) -> dict[str, Evidence]:
        described = self._describer.entities
        rivalry = Rivalry(verdicts, described, self._side_of, self._verified)
        return rivalry.losers(good, sorted(self.repair.trusted & described.keys()))


def _is_worth_showing(verdict: Verdict) -> bool:
    """A hopeless candidate is shown as rejected if something speaks against it, and else not at all."""
    is_idle = verdict.hopeless and not verdict.clashes
    return (verdict.anchored and not is_idle) or verdict.confidence >= THRESHOLD


def _attributed(evidence: Sequence[Evidence], pool: Sequence[Entity]) -> tuple[Evidence, ...]:
    """The evidence with each value credited to the first member of the pool that has it."""

    def owner(one: Evidence) -> str:
        for member in pool if pool[1:] else ():
            if one.left_property == "position":
                points = position_reading(profile_properties([member])).read(member)
                if one.left_value in {point.text for point in points}:
                    return member.iri
            elif one.left_value in {
                clip(text) for _, term in member.facts() for text in texts([term])
            }:
                return member.iri
        return one.left

    return tuple(replace(one, left=owner(one)) for one in evidence)
