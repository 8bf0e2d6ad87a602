"""The first sources of `link`, which show what is worth asking and are learnt from."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sparqlcoref.blocking.candidates import Candidates
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.subject import naming_columns
from sparqlcoref.deciding.selection import labels
from sparqlcoref.describing.profiles import Profiles, profile_properties
from sparqlcoref.describing.vocabulary import Definitions
from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.jobs.link.batches import STEP, Batch, Gathered, Gatherer
from sparqlcoref.jobs.link.plausible import Plausible, plausible_pairs
from sparqlcoref.jobs.link.sources import Sources
from sparqlcoref.jobs.link.targets import ALWAYS_READ, BULKY, Targets, bulky
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.options import KernelOptions
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.terms import Pair, Path
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web

# Sources on which every look-up and route is tried. It doubles until it has enough plausible pairs.
PILOT = 200
TRAINING = 1500
_TELLING_PILOT = 40  # With fewer pairs, the pilot cannot show that a look-up is useless.
_TELLING_COLUMN = 10  # Plausible pairs that must fill a column to show that it matches nothing.


@dataclass(frozen=True)
class Plan:
    """What to link, and how much to ask. With `is_lean`, only what is compared is fetched."""

    source: Store
    members: Sequence[str]
    decisions: Mapping[Pair, Evidence]
    scan_budget: int
    dereference: bool
    is_lean: bool
    enrichment: float = 1.0
    """How many times likelier the first members are to have a counterpart than all of them."""


class Training:
    """It describes the first sources as it is made, because they lead the survey of the target."""

    def __init__(self, plan: Plan, scope: Scope, run: Run) -> None:
        self._plan, self._run = plan, run
        self.sources = Sources(plan.source, Web.of_documents(run) if plan.dereference else None)
        self._definitions = Definitions(plan.source), Definitions(scope.store)
        self._definitions[0].borrow(scope.store, plan.source.fixed)
        axioms = Axioms(Web((plan.source, scope.store), run), KernelOptions())
        # Sources that the user has judged go into the training batch, but not ahead of the pilot.
        members, judged = plan.members, {source for source, _ in plan.decisions}
        self._members = [*members[:PILOT], *sorted(members[PILOT:], key=lambda m: m not in judged)]
        self._pilot_paths: set[Path] | None = None
        first = self.sources.describe(self._members[:PILOT])
        candidates = Candidates(scope, first, self._profiles(first, scope), plan.scan_budget, run)
        targets = Targets(scope, candidates.target, plan.source.fixed)
        self.gatherer = Gatherer(candidates, targets, axioms, plan.decisions)
        self.gathered = Gathered()
        self._add(first)

    def _profiles(self, first: Sequence[Entity], scope: Scope) -> Profiles:
        definitions = self._definitions[0]
        profiles = profile_properties(first, definitions.of(first))
        if scope.store.columns or not (
            columns := naming_columns(self._plan.source.columns, first, profiles, scope)
        ):
            return profiles
        self._run.note(
            f"The rows' names were taken from {' and '.join(show_path((c,)) for c in columns)}."
        )
        definitions.declare_names(columns)
        return profile_properties(first, definitions.of(first))

    @property
    def rest(self) -> Sequence[str]:
        return self._members[self._done :]

    @property
    def _done(self) -> int:
        return len(self.gathered.sources)

    def pilot(self) -> Plausible:
        """The plausible pairs of the first sources, and of more of them while there are few."""
        while True:
            pairs, known = self.gatherer.batch(self.gathered, self._definitions)
            found = plausible_pairs(pairs, *labels(pairs, known))
            # A target with no type shows nothing about the class.
            typed = {
                i
                for i, j in zip(found.pairs.i, found.pairs.j, strict=True)
                if pairs.right.entities[j].types
            }
            if len(typed) >= _TELLING_PILOT or self._done >= min(TRAINING / 2, len(self._members)):
                return found
            self._fetch(2 * self._done)

    def batch(self) -> Batch:
        """The batch to learn from. A pilot shows first which questions are worth asking."""
        if len(self._members) > 2 * PILOT and len((pilot := self.pilot()).pairs) >= _TELLING_PILOT:
            self._economise(pilot)
        # Where it is affordable the whole source is learnt from, since then every rival is in view.
        self._fetch(len(self._members) if len(self._members) <= 2 * TRAINING else TRAINING)
        if self._done < len(self._members):
            self.sources.describer.stop_learning()
            self.gatherer.candidates.settle()
            self.gatherer.targets.settle(self.gathered.targets)
        return self.gatherer.batch(self.gathered, self._definitions)

    def _economise(self, pilot: Plausible) -> None:
        links, fields = pilot.pairs, pilot.fields
        sources, finds, targets = self.gathered.sources, self.gathered.finds, self.gatherer.targets
        overlap = len(set(links.i.tolist())) / len(sources) / self._plan.enrichment
        self.gatherer.candidates.keep_what_pays(finds, links.iris, overlap)
        left = {path for field in fields for path in field.left.all_paths}
        right = {path for field in fields for path in field.right.all_paths}
        unused = bulky(sources, BULKY) - {path[0] for path in left if path} - ALWAYS_READ
        self.sources.describer.keep_to(left, unused)
        targets.keep_to(right, links.right.entities, finds.matches, self.gathered.targets)
        # A column that few rows fill may yet turn out to match a property that is unused so far.
        filled = Counter(path for n in links.i for path in links.left.entities[n].values)
        paths = {path for source in sources for path in source.values}
        if self._plan.is_lean and all(filled[path] >= _TELLING_COLUMN for path in paths - left):
            is_key = self.gatherer.axioms.inverse_functional
            keys = {path[0] for path in links.right.paths if path and is_key(path[0])}
            targets.fetch_only(keys | self._plan.source.fixed | {path[0] for path in right if path})
            self._pilot_paths = paths

    def _fetch(self, end: int) -> None:
        while some := self._members[self._done : min(self._done + STEP, end)]:
            self._add(self.sources.describe(some))

    def _add(self, sources: list[Entity]) -> None:
        self._run.progress("Linking", self._done, len(self._members))
        if self._pilot_paths and any(s.values.keys() - self._pilot_paths for s in sources):
            self.gatherer.targets.fetch_only(())
        self.gatherer.add(sources, self.gathered)
