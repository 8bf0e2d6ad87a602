"""A source and its candidates in the target, a batch at a time, so that memory stays flat."""

from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import NamedTuple

from sparqlcoref.blocking.candidates import Candidates
from sparqlcoref.blocking.index import Found
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.subject import naming_columns
from sparqlcoref.deciding.referee import CardinalityReferee
from sparqlcoref.deciding.selection import labels
from sparqlcoref.describing.describer import Describer
from sparqlcoref.describing.profiles import profile_properties
from sparqlcoref.describing.vocabulary import Definitions
from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.identity.rules import coreferent, denials
from sparqlcoref.jobs.targets import ALWAYS_READ, BULKY, Targets, bulky
from sparqlcoref.judging.judge import Judge
from sparqlcoref.judging.learning import learn
from sparqlcoref.judging.pairs import Pairs, Side
from sparqlcoref.judging.priors import WORTH_IN_SEEDS
from sparqlcoref.judging.scoring import THRESHOLD
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.options import KernelOptions
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.terms import Pair, Path, is_valid_iri
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Indices, Mask

PILOT = (
    200  # Sources on which every look-up and route is tried. It doubles until it has enough links.
)
TRAINING = 1500
BATCH = 2000
_STEP = 1000  # Sources fetched between two reports of progress.
_TELLING_PILOT = 40  # With fewer links, the pilot cannot show that a look-up is useless.


class Batch(NamedTuple):
    """`known` holds what the user or the data says about some of the pairs."""

    pairs: Pairs
    known: dict[Pair, Evidence]


class Pilot(NamedTuple):
    """The links among the first sources, and how they were judged."""

    links: Pairs
    named_alike: Mask
    agreements: Indices
    """For each link, how many fields speak for it."""
    judge: Judge
    has_duplicates: bool


@dataclass(frozen=True)
class Plan:
    """What to link, and how much to ask. With `is_lean`, only what the judge uses is fetched."""

    source: Store
    members: Sequence[str]
    decisions: Mapping[Pair, Evidence]
    scan_budget: int
    dereference: bool
    is_lean: bool


class Batches:
    """It describes the first sources as it is made, because they lead the survey of the target."""

    def __init__(self, plan: Plan, scope: Scope, run: Run) -> None:
        self._plan, self._run = plan, run
        self._describer = Describer(plan.source, wikibase=plan.source.schema.is_wikibase)
        self._definitions = Definitions(plan.source), Definitions(scope.store)
        self._documents = Web.of_documents(run) if plan.dereference else None
        self.axioms = Axioms(Web((plan.source, scope.store), run), KernelOptions())
        # Sources that the user has judged go into the training batch, but not ahead of the pilot.
        members, judged = plan.members, {source for source, _ in plan.decisions}
        self._members = [*members[:PILOT], *sorted(members[PILOT:], key=lambda m: m not in judged)]
        self._done = 0
        self._coming: Future[None] | None = None
        self._sources: list[Entity] = []
        self._found: Found = {}
        self._pilot_paths: set[Path] | None = None
        first = self._describe_sources(self._members[:PILOT])
        profiles = profile_properties(first, self._definitions[0].of(first))
        if not scope.store.columns and (
            columns := naming_columns(plan.source.columns, first, profiles, scope)
        ):
            run.note(
                f"The rows' names were taken from {' and '.join(show_path((c,)) for c in columns)}."
            )
            self._definitions[0].declare_names(columns)
            profiles = profile_properties(first, self._definitions[0].of(first))
        self.candidates = Candidates(scope, first, profiles, plan.scan_budget, run)
        self._targets = Targets(scope, self.candidates.target)
        self._add(first)

    @property
    def left(self) -> int:
        return len(self._members) - self._done + len(self._sources)

    def pilot(self) -> Pilot:
        """Judge the first sources, and more of them while they give few links."""
        while True:
            pairs, known = self._batch()
            referee = CardinalityReferee()
            judge, compared = learn(pairs, *labels(pairs, known), referee)
            chances = referee.probabilities(pairs, judge.score(pairs, compared))
            linked = chances >= THRESHOLD
            # A target with no type shows nothing about the class.
            typed = sum(bool(pairs.right.entities[n].types) for n in pairs.j[linked])
            if typed >= _TELLING_PILOT or self._done >= min(TRAINING / 2, len(self._members)):
                agreements = (judge.weigh(compared)[linked] > 1).sum(axis=1)
                names = compared.levels[linked][:, judge.of_kind(ValueKind.NAME)]
                named_alike = names.max(axis=1, initial=0) <= Level.EQUIVALENT
                has_duplicates = not referee.cardinality.one_target
                return Pilot(pairs[linked], named_alike, agreements, judge, has_duplicates)
            self._fetch(self._done)

    def first(self) -> Batch:
        """The batch to learn from. A pilot shows first which questions are worth asking."""
        if len(self._members) > 2 * PILOT and len((pilot := self.pilot()).links) >= _TELLING_PILOT:
            self._economise(pilot)
        # Where it is affordable the whole source is learnt from, since then every rival is in view.
        self._fetch(
            (len(self._members) if len(self._members) <= 2 * TRAINING else TRAINING) - self._done
        )
        return self._take()

    def next(self) -> Batch | None:
        assert self._coming
        self._coming.result()
        return self._take() if self._sources else None

    def _economise(self, pilot: Pilot) -> None:
        links, fields = pilot.links, pilot.judge.fields
        self.candidates.keep_what_pays(links.iris, len(self._sources), pilot.has_duplicates)
        left = {path for field in fields for path in field.left.all_paths}
        right = {path for field in fields for path in field.right.all_paths}
        unused = bulky(self._sources, BULKY) - {path[0] for path in left if path} - ALWAYS_READ
        self._describer.keep_to(left, unused)
        self._targets.keep_to(right, links.right.entities, self.candidates.matches)
        # A column that few rows fill may yet turn out to match a property that is unused so far.
        filled = Counter(path for n in links.i for path in links.left.entities[n].values)
        paths = {path for source in self._sources for path in source.values}
        if self._plan.is_lean and all(filled[path] >= WORTH_IN_SEEDS for path in paths - left):
            keys = {p[0] for p in links.right.paths if p and self.axioms.inverse_functional(p[0])}
            self._targets.fetch_only(keys | {path[0] for path in right if path})
            self._pilot_paths = paths

    def _fetch(self, count: int) -> None:
        end = min(self._done + count, len(self._members))
        while self._done < end:
            self._add(
                self._describe_sources(self._members[self._done : min(self._done + _STEP, end)])
            )

    def _add(self, sources: list[Entity]) -> None:
        self._run.progress("Linking", self._done, len(self._members))
        if (
            self._pilot_paths
            and not self._coming
            and any(s.values.keys() - self._pilot_paths for s in sources)
        ):
            self._targets.fetch_only(())
        found = self.candidates.find(sources)
        for source, target in self._plan.decisions:
            if source in found and is_valid_iri(target):
                found[source].add(target)
        self._found |= self._targets.describe(found, self.candidates.matches)
        self._sources += sources
        self._done += len(sources)

    def _describe_sources(self, iris: Sequence[str]) -> list[Entity]:
        described = self._describer.describe(iris)
        if not self._documents:
            return list(described.values())
        self._documents.dereference(iris)
        ((_, fetched),) = self._documents.ask(lambda store: Describer(store).describe(iris))
        return [Entity.merged(iri, (described[iri], fetched[iri])) for iri in iris]

    def _batch(self) -> Batch:
        leads_to = self._targets.leads_to
        decisions = {(a, leads_to.get(b, b)): said for (a, b), said in self._plan.decisions.items()}
        targets = self._targets.admitted(
            set().union(*self._found.values()), {b for _, b in decisions}
        )
        # Only the batches that are learnt from need their properties profiled.
        left, right = (
            Side(entities, None if self._coming else definitions.of(entities))
            for definitions, entities in zip(
                self._definitions, (list(self._sources), targets), strict=True
            )
        )
        everyone = [*self._sources, *targets, *(self._targets.described[iri] for iri in leads_to)]
        known = {}
        for evidence in (*coreferent(everyone, self.axioms), *denials(everyone)):
            a, b = (
                iri if iri in left.position else leads_to.get(iri, iri)
                for iri in (evidence.left, evidence.right)
            )
            known[a, b] = known[b, a] = evidence
        return Batch(Pairs.of(left, right, self._found), known | decisions)

    def _take(self) -> Batch:
        batch = self._batch()
        self._sources, self._found = [], {}
        self._targets.forget()
        self.candidates.matches.clear()
        # The stores work on the next batch while this one is scored.
        self._coming = self._run.in_background(lambda: self._fetch(BATCH))
        return batch
