"""A source and its candidates in the target, a batch at a time, so that memory stays flat."""

from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from typing import NamedTuple

from sparqlcoref.blocking.candidates import Candidates, Found
from sparqlcoref.deciding.referee import CardinalityReferee
from sparqlcoref.deciding.selection import labels
from sparqlcoref.describing.describer import Describer
from sparqlcoref.describing.profiles import profile_properties
from sparqlcoref.describing.vocabulary import vocabulary_of
from sparqlcoref.identity.axioms import IDENTITY_PROPERTIES, Axioms
from sparqlcoref.identity.rules import coreferent, denials
from sparqlcoref.judging.learning import learn
from sparqlcoref.judging.pairs import Pairs, Side
from sparqlcoref.judging.scoring import THRESHOLD
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.options import KernelOptions
from sparqlcoref.model.terms import Pair, is_valid_iri, sort_key
from sparqlcoref.model.vocabulary import DIFFERENT_FROM, TITLES, TYPE_PROPERTIES, names_something
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web

PILOT = 200  # Sources on which every look-up and route is tried.
TRAINING = 1500
BATCH = 2000
_STEP = 1000  # Sources fetched between two reports of progress.
_TELLING_PILOT = 40  # With fewer links, the pilot cannot show that a look-up is useless.
_BULKY, _LIST = 2, 3  # Values for each entity: of a property worth leaving out, and of a list.
_ALWAYS = TITLES | TYPE_PROPERTIES | DIFFERENT_FROM | IDENTITY_PROPERTIES.keys()


class Batch(NamedTuple):
    """`known` holds what the user or the data says about some of the pairs."""

    pairs: Pairs
    known: dict[Pair, Evidence]


class Batches:
    def __init__(
        self,
        stores: tuple[Store, Store],
        target_class: str,
        members: Sequence[str],
        decisions: Mapping[Pair, Evidence],
        scan_budget: int,
        dereference: bool,
        run: Run,
    ) -> None:
        self._stores, self._class = stores, target_class
        self._decisions, self._scan_budget, self._run = decisions, scan_budget, run
        self._describers = Describer(stores[0]), Describer(stores[1])
        self._documents = Web.of_documents(run) if dereference else None
        self.axioms = Axioms(Web(stores, run), KernelOptions())
        self._candidates: Candidates | None = None
        # Sources that the user has judged go into the training batch, but not ahead of the pilot.
        judged = {source for source, _ in decisions}
        self._members = [*members[:PILOT], *sorted(members[PILOT:], key=lambda m: m not in judged)]
        self._done = 0
        self._coming: Future[None] | None = None
        self._matches_only: set[str] = set()
        self._sources: list[Entity] = []
        self._targets: dict[str, Entity] = {}
        self._found: Found = {}

    @property
    def left(self) -> int:
        return len(self._members) - self._done + len(self._sources)

    @property
    def means(self) -> tuple[str, ...]:
        return self._candidates.summary() if self._candidates else ()

    def first(self) -> Batch:
        """The batch to learn from. A pilot shows first which questions are worth asking."""
        self._fetch(PILOT)
        if len(self._members) > 2 * PILOT:
            self._economise()
        # Where it is affordable the whole source is learnt from, since then every rival is in view.
        self._fetch(
            (len(self._members) if len(self._members) <= 2 * TRAINING else TRAINING) - PILOT
        )
        return self._take()

    def _economise(self) -> None:
        assert self._candidates
        pairs, known = self._batch()
        referee = CardinalityReferee()
        judge, compared = learn(pairs, *labels(pairs, known), referee)
        links = pairs[referee.probabilities(pairs, judge.score(pairs, compared)) >= THRESHOLD].iris
        if len(links) < _TELLING_PILOT:
            return
        self._candidates.keep_what_pays(links, duplicates=not referee.cardinality.one_target)
        # Alternative names in a hundred languages are most of a description. Only those that a
        # look-up has matched are compared, so the rest are no longer fetched.
        lists = {p for p in _bulky(pairs.right.entities, _LIST) if names_something(p)}
        match = {h.predicate for some in self._candidates.matches.values() for h in some}
        self._matches_only = (lists & match) - TITLES
        sides = (pairs.left, pairs.right)
        readings = [f.left for f in judge.fields], [f.right for f in judge.fields]
        for describer, read, side in zip(self._describers, readings, sides, strict=True):
            paths = {path for reading in read for path in reading.all_paths}
            unused = _bulky(side.entities, _BULKY) - {path[0] for path in paths if path} - _ALWAYS
            describer.keep_to(paths, unused | self._matches_only if side is pairs.right else unused)
        for entity in self._targets.values():
            entity.values = {
                p: v for p, v in entity.values.items() if p[0] not in self._matches_only
            }
        self._add_matches()

    def _add_matches(self) -> None:
        assert self._candidates
        for matches in self._candidates.matches.values():
            for _, holder, predicate, value in matches:
                if predicate in self._matches_only:
                    values = self._targets[holder].values
                    values[predicate,] = tuple(
                        sorted({*values.get((predicate,), ()), value}, key=sort_key)
                    )

    def next(self) -> Batch | None:
        assert self._coming
        self._coming.result()
        return self._take() if self._sources else None

    def _fetch(self, count: int) -> None:
        end = min(self._done + count, len(self._members))
        while self._done < end:
            self._run.progress("Linking", self._done, len(self._members))
            iris = self._members[self._done : min(self._done + _STEP, end)]
            sources = self._describe_sources(iris)
            if self._candidates is None:
                profiles = profile_properties(sources, vocabulary_of(self._stores[0], sources))
                self._candidates = Candidates(
                    self._stores[1], self._class, profiles, self._scan_budget, self._run
                )
            found = self._candidates.find(sources)
            for source, target in self._decisions:
                if source in found and is_valid_iri(target):
                    found[source].add(target)
            new = set().union(*found.values()) - self._targets.keys()
            self._targets |= self._describers[1].describe(sorted(new))
            self._add_matches()
            self._sources += sources
            self._found |= found
            self._done += len(iris)

    def _describe_sources(self, iris: Sequence[str]) -> list[Entity]:
        described = self._describers[0].describe(iris)
        if not self._documents:
            return list(described.values())
        self._documents.dereference(iris)
        ((_, fetched),) = self._documents.ask(lambda store: Describer(store).describe(iris))
        return [Entity.merged(iri, (described[iri], fetched[iri])) for iri in iris]

    def _batch(self) -> Batch:
        judged = {target for _, target in self._decisions}
        targets = [
            e for iri, e in sorted(self._targets.items()) if self._class in e.types or iri in judged
        ]
        # Only the batches that are learnt from need their properties profiled.
        left, right = (
            Side(entities, None if self._coming else vocabulary_of(store, entities))
            for store, entities in zip(self._stores, (list(self._sources), targets), strict=True)
        )
        pairs = Pairs.of(left, right, self._found)
        everyone = [*self._sources, *targets]
        known = {}
        for evidence in (*coreferent(everyone, self.axioms), *denials(everyone)):
            known[evidence.left, evidence.right] = known[evidence.right, evidence.left] = evidence
        return Batch(pairs, known | dict(self._decisions))

    def _take(self) -> Batch:
        batch = self._batch()
        self._sources, self._targets, self._found = [], {}, {}
        # The stores work on the next batch while this one is scored.
        self._coming = self._run.in_background(lambda: self._fetch(BATCH))
        return batch


def _bulky(entities: Sequence[Entity], least: int) -> set[str]:
    """The properties with at least so many values for an average entity."""
    counts = Counter(path[0] for e in entities for path, _ in e.facts() if len(path) == 1)
    return {p for p, count in counts.items() if count >= least * len(entities) and p[0] != "^"}
