"""The kernel of an IRI: all that OWL's semantics make equal to it (ObjectCoref §3, BOCr Fig. 2)."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from sparqlcoref.identity.axioms import CONFIDENCE, Axioms, identifying_value
from sparqlcoref.identity.constraints import subtopic_links
from sparqlcoref.identity.graph import IdentityGraph
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.options import KernelOptions
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.terms import Literal, Statement, Term, is_blank, is_iri, shown
from sparqlcoref.model.vocabulary import DIFFERENT_FROM, MBOX, MBOX_SHA1, REDIRECTS, TYPE_PROPERTIES
from sparqlcoref.sources.statistics import HUB_SAMPLE
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web
from sparqlcoref.values.text import is_placeholder

_WORTH_KEEPING = 50  # A larger kernel is slow to rebuild, so it is kept for later starts within it.
_HUB = 1000  # An IRI with more incoming statements is asked only for those that bear on identity.


@dataclass
class Kernel:
    """The members with every edge between them, and what the stores state about each."""

    graph: IdentityGraph
    stated: dict[str, list[Statement]] = field(default_factory=dict)
    mentioned: set[str] = field(default_factory=set)
    """The members that some statement points at."""
    denials: list[Statement] = field(default_factory=list)
    """Statements that a member is different from something."""
    withheld: list[Evidence] = field(default_factory=list)
    """Links from a member that were not followed, because they may lead to a subtopic."""
    _entities: dict[str, Entity] = field(default_factory=dict)

    def copy(self, start: str) -> "Kernel":
        return Kernel(
            self.graph.copy(start),
            dict(self.stated),
            set(self.mentioned),
            [*self.denials],
            [*self.withheld],
        )

    def knows(self, iri: str) -> bool:
        return bool(self.stated.get(iri)) or iri in self.mentioned

    def read(self, web: Web, iris: list[str]) -> None:
        """Fetch what is stated about IRIs, without following their links."""
        web.dereference(iris)
        self.record(iris, web.outgoing(iris))

    def record(self, iris: list[str], statements: list[Statement]) -> None:
        self.stated |= {iri: [] for iri in iris}
        for iri in iris:
            self._entities.pop(iri, None)
        for statement in statements:
            self.stated[statement.subject].append(statement)

    def entity(self, iri: str) -> Entity:
        if iri not in self._entities:
            statements = [s for s in self.stated.get(iri, ()) if not is_blank(s.object)]
            sources = ", ".join(sorted({s.source for s in statements}))
            facts = (((s.predicate,), s.object) for s in statements)
            self._entities[iri] = Entity.of(iri, facts, sources)
        return self._entities[iri]


def expect_start(web: Web, start: str) -> None:
    """Ask a kernel's first questions, which need no axioms and so need not wait for them."""
    web.together(
        lambda: web.expect(lambda store: store.outgoing([start])),
        lambda: web.expect(lambda store: store.holders([start], each=_HUB)),
    )


class KernelBuilder:
    """Walks a level at a time, so that requests grow with a kernel's depth and not its size."""

    def __init__(
        self,
        web: Web,
        axioms: Axioms,
        options: KernelOptions,
        confirmed: Sequence[Evidence] = (),
        *,
        wary: bool = False,
    ) -> None:
        """A `wary` builder withholds the links that may lead to a subtopic."""
        self._web, self._axioms, self._options = web, axioms, options
        self._confirmed, self._wary = confirmed, wary
        self._built: dict[str, Kernel] = {}

    @property
    def follows_redirects(self) -> bool:
        return self._axioms.kind_of("", REDIRECTS, "") is not None

    def build(self, start: str) -> Kernel:
        if start in self._built:
            return self._built[start].copy(start)
        kernel = Kernel(IdentityGraph(start))
        self.close(kernel, [start])
        if len(kernel.graph) > _WORTH_KEEPING and self._web.run.complete:
            self._built |= dict.fromkeys(kernel.graph.members, kernel.copy(start))
        return kernel

    def close(self, kernel: Kernel, frontier: list[str]) -> None:
        """Add all that is equal to the IRIs in `frontier`, which are members already."""
        graph, options = kernel.graph, self._options
        depth, rechecked = 0, False
        while frontier and not (depth and self._web.run.is_out_of_time()):
            self._web.run.progress("Following links", len(graph))
            self._web.dereference(frontier)
            edges = self._edges(kernel, frontier)
            if self._wary and (doubtful := dict.fromkeys(subtopic_links(edges))):
                kernel.withheld = list(dict.fromkeys(kernel.withheld) | doubtful)
                edges = [edge for edge in edges if edge not in doubtful]
            reached = set(frontier)
            edges += (e for e in self._confirmed if e.left in reached or e.right in reached)
            new = sorted({end for e in edges for end in (e.left, e.right)} - graph.members)
            room = max(options.max_size - len(graph), 0)
            if new and depth == options.max_depth:
                self._limit(graph.start, f"a depth of {depth} links (--max-depth)")
                room = 0
            elif len(new) > room:
                self._limit(graph.start, f"{options.max_size} IRIs (--max-size)")
            frontier = new[:room]
            allowed = graph.members.union(frontier)
            graph.add(e for e in edges if e.left in allowed and e.right in allowed)
            if frontier:
                depth, rechecked = depth + 1, False
            elif self._web.dereferences and depth and not rechecked:
                # A later document may say something about an earlier member.
                frontier, rechecked = sorted(graph.members), True

    def _limit(self, start: str, limit: str) -> None:
        self._web.run.gap(f"The kernel of {start} was cut off at {limit}.")

    def _edges(self, kernel: Kernel, frontier: list[str]) -> list[Evidence]:
        outgoing, incoming = self._web.together(
            lambda: self._web.outgoing(frontier), lambda: self._incoming(frontier)
        )
        kernel.record(frontier, outgoing)
        kernel.mentioned.update(str(statement.object) for statement in incoming)
        both = outgoing + incoming
        denials = (s for s in both if s.predicate in DIFFERENT_FROM and is_iri(s.object))
        kernel.denials = sorted({*kernel.denials, *denials})
        self._axioms.meet({statement.predicate for statement in both})
        return [
            *self._stated(both),
            *(_moved(old, new) for old, new in self._web.moves(set(frontier))),
            *self._shared_values(outgoing),
            *self._shared_holders(incoming),
        ]

    def _incoming(self, iris: Collection[str]) -> list[Statement]:
        statements, hubs = self._web.holders(iris, each=_HUB)
        if not hubs:
            return statements
        names, most = sorted(map(str, hubs)), self._options.max_size
        predicates = self._properties_towards(names)
        self._axioms.meet(predicates)
        predicates |= self._axioms.known_properties | DIFFERENT_FROM
        wanted = {p for p in predicates if self._axioms.kind_of("", p, "") or p in DIFFERENT_FROM}
        single = set(filter(self._is_single_valued, predicates))
        (stating, crowded), (holding, common) = self._web.together(
            lambda: self._web.holders(names, wanted, most),
            lambda: self._web.holders(names if single else (), single, most),
        )
        for iri in crowded:
            self._limit(str(iri), f"{most} IRIs (--max-size)")
        for iri in common:
            self._web.run.gap(f"{iri} is the value of too many functional properties to check.")
        return statements + stating + holding

    def _properties_towards(self, hubs: Sequence[str]) -> set[str]:
        predicates = set()
        for hub in hubs:
            for _, found in self._web.ask(partial(Store.incoming_properties, hub=hub)):
                predicates |= found.properties
                if not found.is_whole:
                    self._web.run.note(
                        f"Over {HUB_SAMPLE:,} statements point at {shorten(hub)}. Past those, only "
                        "properties that are known to bear on identity were read."
                    )
        return predicates

    def _is_single_valued(self, predicate: str) -> bool:
        return bool(self._axioms.functional(predicate)) or self._axioms.is_restricted(predicate)

    def _stated(self, statements: Iterable[Statement]) -> Iterator[Evidence]:
        """Definition 1, and the other properties that state identity."""
        for subject, predicate, target, source in statements:
            if not (is_iri(subject) and is_iri(target)) or subject == target:
                continue
            kind = self._axioms.kind_of(subject, predicate, target)
            if kind and not (is_placeholder(target) or is_placeholder(subject)):
                reason = f"{shorten(subject)} {shorten(predicate)} {shorten(target)}"
                yield Evidence(
                    kind, subject, target, reason, CONFIDENCE[kind], predicate, endpoint=source
                )

    def _shared_values(self, outgoing: list[Statement]) -> Iterator[Evidence]:
        """Definition 2: holders of one value of an inverse functional property."""
        predicates = {s.predicate for s in outgoing}
        factors = {p: f for p in sorted(predicates) if (f := self._axioms.inverse_functional(p))}
        mine: dict[tuple[str, Term], Statement] = {}
        values: set[Term] = set()
        for s in outgoing:
            if s.predicate in factors and not is_blank(s.object) and not is_placeholder(s.object):
                key = identifying_value(s.predicate, s.object)
                if not is_placeholder(key[1]):
                    mine.setdefault(key, s)
                    values.update(_spellings(s, key[1]))
        if not mine:
            return
        asked = {s.predicate for s in mine.values()}
        if asked & {MBOX, MBOX_SHA1}:
            asked |= {p for p in (MBOX, MBOX_SHA1) if self._axioms.inverse_functional(p)}
        most = self._options.max_holders
        statements, crowded = self._web.holders(values, asked, most)
        common = {identifying_value(p, value) for value in crowded for p in asked}
        plain = {identifying_value(MBOX, s.object) for s in outgoing if s.predicate == MBOX}
        if MBOX in asked and any(key[0] == MBOX_SHA1 and key not in plain for key in mine):
            statements += self._mailboxes()
        holders: dict[tuple[str, Term], dict[str, Statement]] = defaultdict(dict)
        for s in statements:
            if is_iri(s.subject):
                holders[identifying_value(s.predicate, s.object)].setdefault(s.subject, s)
        for key, own in mine.items():
            shared = f"{shorten(own.predicate)} {clip(shown(own.object), 60)}"
            if key in common or len(holders[key]) > most:
                self._web.run.note(
                    f"{shared} has more than {most} holders, so it joins none of them."
                )
                continue
            for other in holders[key].values():
                if other.subject != own.subject:
                    hashed = " (through its SHA-1)" * (other.predicate != own.predicate)
                    yield _inferred(
                        Kind.INVERSE_FUNCTIONAL,
                        factors[own.predicate],
                        (own.subject, other.subject),
                        f"both have the inverse functional {shared}{hashed}",
                        (own, other),
                    )

    def _mailboxes(self) -> list[Statement]:
        """A hash cannot be turned back into its mailbox, so the stores' mailboxes are hashed."""
        return [
            self._web.statement(store, subject, MBOX, value)
            for store, found in self._web.ask(lambda store: store.uses(MBOX))
            for subject, value in found
        ]

    def _shared_holders(self, incoming: list[Statement]) -> Iterator[Evidence]:
        """Definitions 3 and 4: values of one holder, where it can have only one."""
        predicates = {p for p in {s.predicate for s in incoming} if self._is_single_valued(p)}
        relevant = [s for s in incoming if s.predicate in predicates and is_iri(s.subject)]
        if not relevant:
            return
        known: dict[tuple[str, str], list[Statement]] = defaultdict(list)
        for s in self._web.outgoing({s.subject for s in relevant}, predicates | TYPE_PROPERTIES):
            if is_iri(s.object) and not is_placeholder(s.object):
                known[s.subject, s.predicate].append(s)
        for own in relevant:
            others = [s for s in known[own.subject, own.predicate] if s.object != own.object]
            if not others:
                continue
            kind, factor = Kind.FUNCTIONAL, self._axioms.functional(own.predicate)
            why = "is functional"
            if not factor:
                types = [str(s.object) for p in TYPE_PROPERTIES for s in known[own.subject, p]]
                self._axioms.meet(types)
                factor, cls = self._axioms.single_valued(types, own.predicate)
                kind, why = Kind.CARDINALITY, f"has one value for a {shorten(cls)}"
            role = f"{shorten(own.predicate)} of {shorten(own.subject)}"
            if factor and len({s.object for s in others}) >= self._options.max_holders:
                self._web.run.note(f"The {role} has implausibly many values, so it joins none.")
            elif factor:
                for other in others:
                    ends = (str(own.object), str(other.object))
                    yield _inferred(
                        kind, factor, ends, f"both are the {role}, which {why}", (own, other)
                    )


def _moved(old: str, new: str) -> Evidence:
    reason = f"{shorten(old)} has moved permanently to {shorten(new)}"
    return Evidence(Kind.MOVED, old, new, reason, CONFIDENCE[Kind.MOVED], endpoint=old)


def _spellings(statement: Statement, key: Term) -> list[Term]:
    spellings = [statement.object]
    if statement.predicate in (MBOX, MBOX_SHA1):
        spellings += [key, Literal(shown(key).upper())]
    return spellings


def _inferred(
    kind: Kind,
    factor: float,
    ends: tuple[str, str],
    reason: str,
    grounds: tuple[Statement, Statement],
) -> Evidence:
    own, other = grounds
    by_value = kind is Kind.INVERSE_FUNCTIONAL
    return Evidence(
        kind,
        *ends,
        reason + " (by the store's own declaration)" * (factor < 1),
        round(CONFIDENCE[kind] * factor, 4),
        own.predicate,
        other.predicate,
        clip(shown(own.object if by_value else own.subject)),
        clip(shown(other.object if by_value else other.subject)),
        ", ".join(dict.fromkeys([own.source, other.source])),
    )
