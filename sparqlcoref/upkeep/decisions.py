"""A user's seeds and decisions, taken to the things that they were made on, wherever those are now."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.describing.captions import labels_of
from sparqlcoref.formats.answers import with_id
from sparqlcoref.formats.records import with_rows
from sparqlcoref.identity.constraints import decided
from sparqlcoref.model.errors import DataError
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Link, Result, Status, ranked
from sparqlcoref.model.terms import Pair, is_valid_iri
from sparqlcoref.model.upkeep import Decision, Row
from sparqlcoref.model.vocabulary import BOOKKEEPING
from sparqlcoref.sources.files.row_identity import row_number
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.upkeep.addresses import as_stored, full_iri, is_article
from sparqlcoref.upkeep.ledger import Ledger
from sparqlcoref.upkeep.rows import Found, Known, find_rows
from sparqlcoref.values.text import without_qualifier

_NAMED = 10
_LOST = "their rows have changed or gone"
_NO_SOURCE = "they name no source"
_NUMBERED = "their file has only row numbers and cannot show that those are still the same rows"
_NO_TOPIC = "the target has nothing for their Wikipedia articles"
_ADVICE = {
    _LOST: "Check that no new link is one that you refused.",
    _NUMBERED: "If no row has moved, pass --trust-row-numbers once, and save them again from the report.",
    _NO_TOPIC: "Give the things' own IRIs.",
}


@dataclass(frozen=True)
class Sides:
    """The data that decisions are made on.

    A `scope` says that `sources` are only some of its members. Pairs that name a neighbour of the
    members of `around` are kept too.
    """

    stores: tuple[Store, Store]
    sources: Collection[str]
    scope: Scope | None = None
    around: Scope | None = None
    followed: Mapping[Row, Found] = field(default_factory=dict)
    """The source's rows that were found again together, which is surer than one by one."""


@dataclass(frozen=True)
class Judged:
    applied: tuple[Decision, ...] = ()
    unapplied: tuple[Decision, ...] = ()
    """They are kept as they came, since their rows may come back."""
    withdrawn: tuple[Decision, ...] = ()
    given: frozenset[Decision] = frozenset()
    known: Mapping[Pair, Evidence] = field(default_factory=dict)
    """The applied ones as evidence, by source and target."""
    gaps: tuple[str, ...] = ()
    """They are told last, since they are no sign that a store's answer is missing."""


def judge(
    given: Sequence[Decision],
    seeds: Sequence[Decision],
    sides: Sides,
    run: Run,
    earlier: Sequence[Decision] = (),
    before: Result | None = None,
) -> Judged:
    """What stands of the `earlier` decisions, which are those of `before`, and of the `given` ones.

    A pair may be given either way round, and a row by its id. A seed overrules no decision.
    """
    ledger = Ledger(before.history.withdrawn if before else ())
    old, new, stale = ledger.merge(earlier, given)
    new += (one for one in given if one.same is None and not (one.id or one.cell))
    aside, old = [one for one in old if one.made_for], [one for one in old if not one.made_for]
    placing = _Placing(sides, run)
    old, new, sown = placing.placed(old, new, list(map(with_id, seeds)))
    if not (old or new or sown) and (strangers := placing.left.get(_NO_SOURCE)) and not earlier:
        raise DataError(
            f"None of the {len(strangers)} seeds and decisions names an entity of the source; "
            f"the first is {strangers[0].source}."
        )
    many = not (before and before.learnt) or before.learnt.cardinality.endswith("n")
    old = ledger.supersede(old, new, {one.id for one in given if one.same is not None}, many)
    standing = placing.with_topics([one for one in (*new, *old, *sown) if one.same is not None])
    standing = _with_copies(standing, sides.stores[0], run)
    known = {(e.left, e.right): e for e in decided(standing)}
    applied = {one: one for one in reversed(standing) if _is_among(one, known)}
    _note(run, "Decisions taken back", ledger.taken_back)
    _note(run, "Confirmations overruled by a refusal", [x for x in standing if x not in applied])
    _note(
        run,
        "Decisions passed over, since they were taken back; a newer sheet can renew them",
        _unlike(stale, applied),
    )
    blank = {(one.source, one.target) for one in given if one.same is None and not one.id}
    _note(
        run,
        "Decisions kept although a sheet has none there; write 'withdrawn' to take one back",
        [one for one in old if (one.source, one.target) in blank and one not in given],
    )
    told = {with_id(one).id for one in before.unapplied} if before else set()
    told |= {one.id for one in given if one.is_unapplied}
    unplaced = placing.unplaced(ignored=set(seeds).difference(given, earlier))
    return Judged(
        tuple(sorted(applied.values(), key=lambda one: (one.source, one.target))),
        (*aside, *unplaced),
        tuple(ledger.withdrawn.values()),
        frozenset((*earlier, *given, *seeds)),
        known,
        placing.gaps(told),
    )


def as_written(given: Sequence[Decision]) -> Judged:
    """What stands of decisions that are on the very IRIs which they name."""
    standing = Ledger(()).merge((), given)[1]
    known = {(e.left, e.right): e for e in decided(standing)}
    applied = tuple(dict.fromkeys(one for one in standing if _is_among(one, known)))
    return Judged(applied, given=frozenset(given), known=known)


def decisions_of(result: Result) -> list[Decision]:
    """All that it carries on."""
    return [*with_rows(result.decisions, result), *result.unapplied]


def with_decisions(result: Result, judged: Judged, vouched: Collection[Pair] = ()) -> Result:
    """The result with its decisions, and without accepting a link that a lost refusal may be about.

    The `vouched` pairs are known to be those of other rows.
    """
    loose = [one for one in judged.unapplied if one.same is False and not one.made_for]
    by_target = {one.target: one for one in loose if one.target and one.source_row is not None}
    by_label = {one.source_label: one for one in loose if one.source_label and not one.target}
    held: list[Link] = []
    for link in result.accepted if loose else ():
        pair = link.source, link.target
        one = by_target.get(link.target) or by_label.get(link.source_label)
        if one and pair not in judged.known and (pair not in vouched or one.source == link.source):
            why = f"you refused this for {_named(one)}, which may be this row"
            evidence = (*link.evidence, Evidence(Kind.UNPLACED, *pair, why, -1))
            held.append(replace(link, status=Status.POSSIBLE, evidence=evidence))
    gaps = judged.gaps
    if held:
        pairs = {(link.source, link.target) for link in held}
        links = ranked([*(x for x in result.links if (x.source, x.target) not in pairs), *held])
        pending = tuple(sorted({*result.coverage.pending, *(source for source, _ in pairs)}))
        result = replace(
            result, links=tuple(links), coverage=replace(result.coverage, pending=pending)
        )
        shown = _listed(
            [Decision(x.source, x.target, False, source_label=x.source_label) for x in held]
        )
        gaps += (
            f"Links held back, since a refusal whose row was not found may be about them: {shown}. "
            "Mark each as right or wrong.",
        )
    return replace(
        result,
        decisions=judged.applied,
        unapplied=judged.unapplied,
        given=judged.given,
        history=replace(result.history, withdrawn=judged.withdrawn),
        gaps=(*result.gaps, *gaps),
    )


def turned(one: Decision) -> Decision:
    return replace(
        one,
        source=one.target,
        target=one.source,
        source_row=one.target_row,
        target_row=one.source_row,
        source_label=one.target_label,
        target_label=one.source_label,
    )


class _Placing:
    """`left` has the decisions that could not be placed, as they came, by the reason."""

    def __init__(self, sides: Sides, run: Run) -> None:
        self._sides, self._stores, self._run = sides, sides.stores, run
        self.left: dict[str, list[Decision]] = {}
        self._given: list[Decision] = []
        self._articles: set[str] = set()

    def placed(self, *groups: Sequence[Decision]) -> list[list[Decision]]:
        """Each group's decisions on the present IRIs, with their rows' present fingerprints."""
        self._given = [one for group in groups for one in group]
        found = dict(enumerate(self._given))
        steps = (_LOST, self._followed), (_NO_SOURCE, self._oriented)
        for reason, step in (*steps, (_NUMBERED, self._vouched)):
            before, found = found, step(found)
            self.left[reason] = [self._given[n] for n in before if n not in found]
        found = self._as_stored(found)
        ours, theirs = (store.rows for store in self._stores)
        for n, one in found.items():
            source_row = ours.fingerprint_of(one.source) if ours else None
            target_row = theirs.fingerprint_of(one.target) if theirs else None
            found[n] = replace(
                one, source_row=source_row, target_row=target_row, is_unapplied=False
            )
        numbers = iter(range(len(self._given)))
        return [[found[n] for _ in group if (n := next(numbers)) in found] for group in groups]

    def with_topics(self, placed: Sequence[Decision]) -> list[Decision]:
        """Without those on articles that the store lacks. Until here, others could replace them."""
        self.left[_NO_TOPIC] = [one for one in placed if one.target in self._articles]
        return [one for one in placed if one.target not in self._articles]

    def unplaced(self, ignored: Collection[Decision]) -> list[Decision]:
        left = (one for some in self.left.values() for one in some)
        kept = {one.id: one for one in left if one.same is not None and one not in ignored}
        return [replace(one, is_unapplied=True) for one in kept.values()]

    def gaps(self, told: Collection[str]) -> tuple[str, ...]:
        """A refusal's row may still be there, unless it had an id. That is a gap until it is `told`."""
        rows, found = self._stores[0].rows, []
        for reason, some in self.left.items():
            grave = [one for one in some if one.id not in told or reason == _NO_TOPIC]
            if reason == _LOST:
                grave = [one for one in grave if one.same is False and rows and rows.is_counted]
            if grave and reason in _ADVICE:
                found.append(
                    f"Decisions not applied, because {reason}: {_listed(grave)}. {_ADVICE[reason]}"
                )
            if len(some) > len(grave) or reason not in _ADVICE:
                _note(self._run, f"Decisions not applied, because {reason}", some)
        return tuple(found)

    def _followed(self, decisions: Mapping[int, Decision]) -> dict[int, Decision]:
        def ends(one: Decision) -> tuple[Known, Known]:
            return (
                Known(one.source, one.source_row or "", one.source_label),
                Known(one.target, one.target_row or "", one.target_label),
            )

        sides = [
            find_rows((x for d in decisions.values() if (x := ends(d)[n]).fingerprint), store.rows)
            if store.rows
            else {}
            for n, store in enumerate(self._stores)
        ]
        sure = self._sides.followed
        sides[0] = {x: sure.get(Row(x.iri, x.fingerprint), row) for x, row in sides[0].items()}
        kept, edited = {}, []
        for n, one in decisions.items():
            found = [side.get(end) for side, end in zip(sides, ends(one), strict=True)]
            if all(row is None or row.is_recognised for row in found):
                a, b = ((row or end).iri for row, end in zip(found, ends(one), strict=True))
                kept[n] = replace(one, source=a, target=b)
                edited += [kept[n]] * any(row and not row.is_unchanged for row in found)
        _note(self._run, "Decisions applied to rows that were edited", edited)
        return kept

    def _oriented(self, decisions: Mapping[int, Decision]) -> dict[int, Decision]:
        sources, scope, around = self._sides.sources, self._sides.scope, self._sides.around

        def iri(name: str) -> str:
            return name if name in sources else full_iri(name, self._stores[0], self._run)

        if scope:
            named = {iri(end) for d in decisions.values() for end in (d.source, d.target) if end}
            sources = {*sources, *scope.admitted(named.difference(sources))}
        if around and around.store.row_base is None:
            ends = [[iri(end) for end in (d.source, d.target) if end] for d in decisions.values()]
            strangers = {
                end for both in ends if not any(e in sources for e in both) for end in both
            }
            sources = {*sources, *_neighbours_among(strangers, around)}
        kept = {}
        for n, decision in decisions.items():
            both = decision, turned(decision)
            if one := next((x for x in both if x.source and iri(x.source) in sources), None):
                target = one.target and full_iri(one.target, self._stores[1], self._run)
                kept[n] = replace(
                    one,
                    source=iri(one.source),
                    target=target,
                    source_row=_unless_named(one.source, one.source_row),
                    target_row=_unless_named(one.target, one.target_row),
                )
        return kept

    def _vouched(self, decisions: Mapping[int, Decision]) -> dict[int, Decision]:
        """Without those from a file that knows a row only by its number, unless a name bears it out.

        That is the row's own name in the file, or else its target's. No other row may have it.
        """
        numbered = [s.rows if s.rows and s.rows.key is None else None for s in self._stores]
        if not any(numbered) or self._run.options.trust_row_numbers:
            return dict(decisions)
        unnamed = {
            d.target
            for d in decisions.values()
            if d.source_row == "" and d.target and not d.source_label
        }
        labels = {} if self._stores[1].rows else labels_of(self._stores[1], unnamed)

        def is_shown(one: Decision) -> bool:
            name = one.source_label or without_qualifier(labels.get(one.target, ""))
            ends = (
                (one.source, one.source_row, name),
                (one.target, one.target_row, one.target_label),
            )
            return all(
                rows.bearers(label) == [rows.numbers.get(iri)]
                for rows, (iri, fingerprint, label) in zip(numbered, ends, strict=True)
                if rows and iri and fingerprint == ""
            )

        return {n: one for n, one in decisions.items() if is_shown(one)}

    def _as_stored(self, decisions: Mapping[int, Decision]) -> dict[int, Decision]:
        """A confirmed pair is accepted whatever the store says, so a mistyped or dead IRI gets a note."""
        ours, store = self._stores
        targets = {one.target for one in decisions.values() if one.target}
        own = as_stored(targets, store) if targets and store is not ours else {}
        unknown = {d.target for d in decisions.values() if d.same and own.get(d.target) == ""}
        if trusted := sorted(iri for iri in unknown if not is_article(iri)):
            self._run.note(
                f"{store.name} says nothing of {len(trusted):,} of the confirmed targets, such as "
                f"{trusted[0]}. `link` accepts them on your word, and `audit` does not."
            )
        self._articles = set(filter(is_article, unknown))
        return {n: replace(x, target=own.get(x.target) or x.target) for n, x in decisions.items()}


def _unless_named(name: str, fingerprint: str | None) -> str | None:
    """An IRI that was minted from a row's content needs no fingerprint."""
    return fingerprint if row_number(name) else fingerprint or None


def _is_among(one: Decision, known: Mapping[Pair, Evidence]) -> bool:
    said = known.get((one.source, one.target))
    return said is not None and (said.weight > 0) == one.same


def _unlike(stale: Iterable[Decision], applied: Iterable[Decision]) -> list[Decision]:
    standing = {(one.target, one.same) for one in applied}
    return [one for one in stale if (one.target, one.same) not in standing]


def _with_copies(decisions: Sequence[Decision], store: Store, run: Run) -> list[Decision]:
    """A refusal holds for the undecided copies of a row without an id, since nothing shows which it was."""
    rows, judged = store.rows, {one.source for one in decisions}
    copied = [
        replace(one, source=copy, source_row=rows.fingerprint_of(copy))
        for one in decisions
        if rows and not one.same
        for copy in rows.copies_of(one.source)
        if copy not in judged and copy != one.target
    ]
    _note(run, "Refusals applied to rows that equal the refused one too", copied)
    return [*decisions, *copied]


def _neighbours_among(iris: Collection[str], scope: Scope) -> set[str]:
    """Those that a member points at, or that point at a member."""
    store, iris = scope.store, list(filter(is_valid_iri, iris))
    held = store.holders(iris, each=1, cls=scope.filter, without=BOOKKEEPING)
    found = {str(iri) for iri, holders in held.items() if holders != []}
    stated = store.relations(set(iris) - found, BOOKKEEPING)
    values = {iri: {str(value) for _, value in edges or ()} for iri, edges in stated.items()}
    members = scope.admitted(set().union(*values.values()))
    return found | {iri for iri, some in values.items() if some & members}


def _named(one: Decision) -> str:
    return shorten(one.source) + f' "{clip(one.source_label, 40)}"' * bool(one.source_label)


def _listed(decisions: Sequence[Decision]) -> str:
    rows = list(dict.fromkeys(map(_named, decisions)))
    more = f" and {len(rows) - _NAMED:,} more" * (len(rows) > _NAMED)
    return f"{len(decisions):,}, on {', '.join(rows[:_NAMED])}{more}"


def _note(run: Run, what: str, decisions: Sequence[Decision]) -> None:
    if decisions:
        run.note(f"{what}: {_listed(decisions)}.")
