"""What holds the members of a kernel apart, so that repair can cut the links between them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from math import exp, tanh

from sparqlcoref.describing.profiles import OWN_NAME
from sparqlcoref.describing.readings import position_reading
from sparqlcoref.describing.web_describer import WebDescriber
from sparqlcoref.identity.constraints import denial, not_an_entity
from sparqlcoref.identity.kernel import Kernel
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.judging.comparison.name_groups import groups_named_apart
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.judging.verdicts import STATED, Verdict, Verifier
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.terms import dataset_of
from sparqlcoref.sources.run import Run
from sparqlcoref.values.kinds import ValueKind

_ALL_PAIRS = 40  # In a larger kernel, only linked members and the start are compared.
_ALWAYS_COMPARED = 200  # Pairs, however late it is. They take a fraction of a second.
_REDIRECTS = (Kind.DBPEDIA_REDIRECT, Kind.WIKIDATA_REDIRECT, Kind.MOVED)


class Conflicts:
    """Compares members by their own statements, which the kernel has read already."""

    def __init__(
        self,
        kernel: Kernel,
        describer: WebDescriber,
        types: TypeCheck,
        refusals: Sequence[Evidence],
        run: Run,
    ) -> None:
        self._run = run
        self.unchecked: set[str] = set()
        """The members that were left uncompared when the time ran out."""
        self._kernel, self._describer, self._types = kernel, describer, types
        self._refusals = refusals
        self._side = cache(lambda iri: Side([kernel.entity(iri)], describer.vocabulary))
        self._verifier = cache(lambda iri: Verifier(self._side(iri)))
        self._verdict = cache(self._compared)

    @property
    def stated(self) -> list[Evidence]:
        """What a person or a store says is different."""
        return [*self._refusals, *map(denial, self._kernel.denials)]

    def find(self) -> Iterator[Evidence]:
        graph = self._kernel.graph
        yield from (
            e for e in self.stated if e.left != e.right and {e.left, e.right} <= graph.members
        )
        if len(graph) == 1:
            return
        members = {iri: self._side(iri).entities[0] for iri in sorted(graph.members)}
        self._describer.define(members.values())
        if not not_an_entity(members[graph.start]):  # A page is the same as a page.
            yield from filter(None, map(not_an_entity, members.values()))
        typed = self._pairs({iri for iri, member in members.items() if member.types})
        yield from filter(None, self._types.conflicts([(members[a], members[b]) for a, b in typed]))
        placed = self._pairs(set(filter(self._has_time_or_place, members)))
        for n, (a, b) in enumerate(placed):
            if n >= _ALWAYS_COMPARED and self._run.is_out_of_time():
                self.unchecked = {iri for pair in placed[n:] for iri in pair}
                break
            yield from filter(None, [self._verdict(a, b).contradiction])
        yield from self._named_apart(list(members))

    def support(self, a: str, b: str) -> float:
        """A factor on a link's strength, from how well its ends' descriptions agree."""
        if self.unchecked or not all(set(self._side(iri).paths) - {OWN_NAME} for iri in (a, b)):
            return 1.0
        return exp(tanh(self._verdict(a, b).ratio / STATED))

    def _compared(self, a: str, b: str) -> Verdict:
        return self._verifier(a).verdict(self._side(b), stated=True)

    def _has_time_or_place(self, iri: str) -> bool:
        profiles = self._side(iri).profiles
        dated = any(profile.kind is ValueKind.DATE for profile in profiles.values())
        return dated or bool(position_reading(profiles))

    def _pairs(self, some: set[str]) -> list[tuple[str, str]]:
        graph = self._kernel.graph
        others = sorted(some - {graph.start})
        with_start = [(graph.start, iri) for iri in others if graph.start in some]
        if len(some) <= _ALL_PAIRS:
            return [*with_start, *combinations(others, 2)]
        linked = ((a, b) for a, b, _ in graph.edges() if graph.start not in (a, b))
        return [*with_start, *(pair for pair in linked if some.issuperset(pair))]

    def _named_apart(self, members: list[str]) -> Iterator[Evidence]:
        """Two names are two things if several data sets each have an entry of their own for both."""
        graph = self._kernel.graph
        links = [link for *_, some in graph.edges() for link in some]
        redirects = {link.left for link in links if link.kind in _REDIRECTS}
        # A link within one data set is its publisher's own word that two entries are duplicates.
        merged = {(e.left, e.right) for e in links if dataset_of(e.left) == dataset_of(e.right)}
        sides = {iri: self._side(iri) for iri in members if iri not in redirects}
        for first, second in groups_named_apart(sides):
            entries: dict[str, dict[bool, str]] = defaultdict(dict)
            for iri in sorted(first + second, key=lambda iri: iri != graph.start):
                entries[dataset_of(iri)].setdefault(iri in first, iri)
            both = [(x[True], x[False]) for x in entries.values() if len(x) == 2]
            both = [(a, b) for a, b in both if (a, b) not in merged and (b, a) not in merged]
            for a, b in both if len(both) > 1 else ():
                x, y = (clip(sides[iri].entities[0].label, 50) or shorten(iri) for iri in (a, b))
                reason = f'{len(both)} data sets each have one IRI for "{x}" and another for "{y}"'
                yield Evidence(Kind.CLASH, a, b, reason, -1, left_value=x, right_value=y)
