"""The previous result in terms of the data as it is now, and what a run carries on from it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.deciding.verdicts import Standing, standing_of
from sparqlcoref.formats.publication import link_set_id
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.results import Link, Result, Status, Unlinked, ranked
from sparqlcoref.model.terms import Pair
from sparqlcoref.model.upkeep import Decision, Row
from sparqlcoref.sources.presence import untyped
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.upkeep.changes import changes
from sparqlcoref.upkeep.decisions import decisions_of
from sparqlcoref.upkeep.rows import Found, Known, check_base, find_rows, keep_iris
from sparqlcoref.upkeep.targets import check_missing, holds_most, is_target_of, lapsed, target_of


@dataclass(frozen=True)
class Earlier:
    """`sources` and `targets` say where each earlier row of a table is. Any other IRI stays what it was."""

    result: Result
    sources: Mapping[str, Found]
    targets: Mapping[str, Found]
    is_same_target: bool = True
    faults: Mapping[str, Standing] = field(default_factory=dict)
    """The targets that the store has deleted, merged or redirected since."""
    returned: frozenset[Pair] = frozenset()
    """The links that have lapsed, and whose targets may be back."""

    @classmethod
    def of(cls, result: Result, stores: Sequence[Store]) -> "Earlier":
        """From now on, the rows of the tables have the IRIs that they had in the result."""
        labels = {x.source: x.source_label for x in result.decisions}
        labels |= {x.source: x.source_label for x in result.unlinked}
        labels |= {x.source: x.source_label for x in result.links}
        rows = result.rows or [Row(iri, "") for iri in labels]
        known = [
            Known(r.iri, r.fingerprint, labels.get(r.iri, ""))
            for r in (*rows, *result.history.retired)
        ]
        check_base(sources := keep_iris(stores[0], known), "--base")
        labels = {x.target: x.target_label for x in result.links}
        known = [Known(r.iri, r.fingerprint, labels.get(r.iri, "")) for r in result.target_rows]
        if (table := stores[1].rows) and not table.is_minted:
            targets = {one.iri: now for one, now in find_rows(known, table, are_all=True).items()}
        else:
            targets = keep_iris(stores[1], known)
        check_base(targets, "--target-base")
        return cls(result, sources, targets)

    def against(self, store: Store, scope: Scope | None, run: Run) -> "Earlier":
        """With what has become of its targets. It fails if many are gone."""
        before, named = self.result, set(scope.classes if scope else ())
        linked = {self._target(x.target) for x in before.accepted if not _rests_on_decision(x)}
        if not (is_target_of(before, store) and named in (set(), set(self._classes))):
            some = linked or {self._target(x.target) for x in before.accepted}
            if not holds_most(some, store, scope):
                run.note(
                    f"The previous result links to other data than {store.name} has here, so every source "
                    "was linked afresh, into a link set of its own."
                )
                return replace(self, is_same_target=False)
        if store.rows:
            left = {x.target for x in before.accepted if not self._target(x.target)}
            check_missing(left, len({x.target for x in before.accepted}), store, run)
            back = ((self._source(a), b) for a, b in before.history.missing)
            return replace(self, returned=frozenset(back))
        run.progress("Checking the earlier targets")
        away = {target for _, target in before.history.missing}
        doubted = untyped(linked | away, store)
        faults = {iri: x for iri, x in standing_of(doubted, store).items() if x.fault}
        gone = [iri for iri, x in faults.items() if iri in linked and not x.present]
        check_missing(gone, len(linked), store, run)
        if fallen := faults.keys() & linked:
            run.note(
                f"{len(fallen):,} earlier targets are deleted or merged. Their sources were linked again."
            )
        back = ((self._source(a), b) for a, b in before.history.missing if b not in faults)
        return replace(self, faults=faults, returned=frozenset(back))

    def check_sources(self, members: Collection[str], scope: Scope, run: Run) -> None:
        """Fail if a store has lost many of the linked sources, or if a table is mostly another."""
        before = self.result
        if self.sources and self.is_same_target:
            linked = {x.source for x in before.accepted}.intersection(self.sources)
            gone = [iri for iri in linked if not self.sources[iri].is_recognised]
            check_missing(
                gone if 2 * len(gone) > len(linked) else (), len(linked), scope.store, run
            )
        elif scope.store.is_remote and before.learnt and self.is_same_target:
            known = {row.iri for row in before.rows} & {link.source for link in before.accepted}
            is_same = before.learnt.source_class.split() == list(scope.classes)
            check_missing(
                known.difference(members) if is_same else (), len(known), scope.store, run
            )

    def decisions(self, store: Store, scope: Scope | None) -> list[Decision]:
        """Those that were made for another target are set aside until a run has that one again."""
        before, learnt = self.result, self._classes
        then = "" if self.is_same_target else " ".join([before.coverage.target or "?", *learnt])
        classes = set(scope.classes if scope else learnt * self.is_same_target)

        def is_back(made_for: str) -> bool:
            target, *named = made_for.split(" ")
            return target == target_of(store) and classes in (set(), set(named))

        return [
            replace(one, made_for="" if is_back(one.made_for) else one.made_for or then)
            for one in decisions_of(before)
        ]

    @property
    def _classes(self) -> list[str]:
        return self.result.learnt.target_class.split() if self.result.learnt else []

    def _source(self, iri: str) -> str:
        return self.sources.get(iri, Found(iri)).iri

    def _target(self, iri: str) -> str:
        return self.targets.get(iri, Found(iri)).iri

    @cached_property
    def links(self) -> list[Link]:
        """Between their rows' present IRIs, with an empty end for a row that is gone."""
        return list(map(self._moved, self.result.links)) if self.is_same_target else []

    @property
    def accepted(self) -> set[Pair]:
        return {(x.source, x.target) for x in self.links if x.status is Status.ACCEPTED}

    @property
    def followed(self) -> dict[Row, Found]:
        """Where each earlier source is now, if it is a row."""
        return {row: self.sources[row.iri] for row in self.result.rows if row.iri in self.sources}

    def _moved(self, link: Link) -> Link:
        source, target = self._source(link.source), self._target(link.target)
        if (source, target) == (link.source, link.target):
            return link
        new = {link.target: target, link.source: source}
        evidence = tuple(
            replace(e, left=new.get(e.left, e.left), right=new.get(e.right, e.right))
            for e in link.evidence
        )
        return replace(link, source=source, target=target, evidence=evidence)

    def unsettled(self, unchanged: Collection[str], known: Mapping[Pair, Evidence]) -> set[str]:
        """The sources whose links may not stand, although they are among the `unchanged`.

        The last run left them open, or their decisions or targets have changed, or a rival has left.
        """
        before = self.result
        stale = [
            new
            for old, new in zip(before.links, self.links, strict=True)
            if new.source not in unchanged
            or (old.target in self.faults and not _rests_on_decision(old))
            or not self.targets.get(old.target, Found(is_unchanged=True)).is_unchanged
        ]
        freed = {link.target for link in stale}
        was = {(self._source(d.source), self._target(d.target), d.same) for d in before.decisions}
        now = {(*pair, said.weight > 0) for pair, said in known.items()}
        return {
            *map(self._source, before.coverage.pending),
            *(link.source for link in stale),
            *(source for source, _ in self.returned),
            *(source for source, _, _ in was ^ now),
            *(x.source for x in self.links if x.target in freed and x.status is Status.POSSIBLE),
            *(self._source(x.source) for x in before.unlinked if x.candidate in freed),
        }

    def carried(
        self,
        result: Result,
        kept: Collection[str],
        known: Mapping[Pair, Evidence],
        labels: Mapping[str, str],
    ) -> Result:
        """The result with what the previous one says of the `kept` sources, as far as decisions allow."""
        before = self.result
        old = [
            x
            for x in self.links
            if x.source in kept
            and x.target
            and (x.target not in self.faults or _rests_on_decision(x))
        ]
        pending = set(result.coverage.pending).intersection(kept)
        is_single = not (result.learnt and result.learnt.cardinality.endswith("n"))
        decided = _as_decided([x for x in old if x.source in pending], pending, known, is_single)
        old = [*(x for x in old if x.source not in pending), *decided]
        reasons = {
            now: replace(x, source=now) for x in before.unlinked if (now := self._source(x.source))
        }
        unlinked = [
            reasons.get(iri)
            or Unlinked(iri, labels.get(iri, ""), "it had no link in the previous run")
            for iri in set(kept) - {x.source for x in old if x.status is not Status.REJECTED}
        ]
        unlinked += (x for x in result.unlinked if x.source not in kept)
        candidates = [
            replace(x, source=now)
            for x in before.candidates
            if (now := self._source(x.source)) in kept and not self.targets
        ]
        missed = result.expected_missed
        share = len(kept) / max(len(before.rows), 1)
        return replace(
            result,
            links=tuple(ranked([*old, *(x for x in result.links if x.source not in kept)])),
            unlinked=tuple(sorted(unlinked, key=lambda one: one.source)),
            candidates=(*candidates, *(x for x in result.candidates if x.source not in kept)),
            expected_missed=None
            if missed is None or before.expected_missed is None
            else round(missed + before.expected_missed * share, 2),
        )

    def present_sources(self, members: Collection[str], are_all: bool) -> set[str]:
        """Those of the previous result that are still there, or may be if not all `members` are known."""
        before = self.result
        earlier = {row.iri for row in before.rows} | before.sources
        now = set(map(self._source, earlier)) - {""}
        return now.intersection(members) if are_all else now

    def held(self, result: Result) -> set[Pair]:
        """The links that this result should have too, unless the user has asked for other ones."""
        before = self.result
        settings = {(x.method, x.learnt and x.learnt.threshold) for x in (before, result)}
        return self.accepted if len(settings) == 1 else set()

    def succeeded_by(self, result: Result) -> Result:
        """The result with its changes, as the next of this link set unless its target is another."""
        before = self.result
        sources, targets = (
            {old: row.iri for old, row in some.items()} for some in (self.sources, self.targets)
        )
        result = replace(result, changes=changes(before.links, result.links, sources, targets))
        history = replace(
            result.history, creator=before.history.creator, license=before.history.license
        )
        if not self.is_same_target:
            return replace(result, history=history)
        retracted = {*before.history.retracted, *before.pairs()}.difference(result.pairs())
        missing = lapsed(
            ((self._source(a), b) for a, b in {*before.history.missing, *before.pairs()}), result
        )
        history = replace(
            history,
            retracted=tuple(sorted(retracted)),
            missing=tuple(sorted(missing)),
            predicates=before.history.predicates,
            graph=before.history.graph,
        )
        return replace(result, link_set=link_set_id(before), history=history)


def _rests_on_decision(link: Link) -> bool:
    return any(evidence.kind is Kind.DECISION for evidence in link.evidence)


def _as_decided(
    links: Iterable[Link], sources: Collection[str], known: Mapping[Pair, Evidence], is_single: bool
) -> list[Link]:
    """The links of sources that were not tried, changed as far as the decisions alone can change them."""
    said = {pair: evidence for pair, evidence in known.items() if pair[0] in sources}
    answered = {
        a for (a, b), evidence in said.items() if not b or (is_single and evidence.weight > 0)
    }
    found = {pair: Link(*pair, Status.POSSIBLE, 0) for pair in said if pair[1]}
    found |= {
        (x.source, x.target): x
        for x in links
        if x.source not in answered or (x.source, x.target) in said
    }
    for pair, link in found.items():
        rest = tuple(e for e in link.evidence if e.kind is not Kind.DECISION)
        if evidence := said.get(pair):
            status = Status.ACCEPTED if evidence.weight > 0 else Status.REJECTED
            found[pair] = replace(
                link,
                status=status,
                confidence=float(evidence.weight > 0),
                evidence=(evidence, *rest),
            )
        elif _rests_on_decision(link):
            found[pair] = replace(link, status=Status.POSSIBLE, confidence=0.5, evidence=rest)
    return list(found.values())
