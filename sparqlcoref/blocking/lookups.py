"""The look-up blocker of every job: the things that hold a source's values, in some spelling."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparqlcoref.blocking.keys import Ask, BlockingKey
from sparqlcoref.blocking.postings import Postings, intersected, posting_lists, things
from sparqlcoref.model.terms import Literal, Path, Term
from sparqlcoref.sources.store import Classes, Store

MOST_BEARERS = 200  # Of one name. The commonest place names have about half as many.
_MOST_POSTINGS = 20  # Of a value that is not a name. Round numbers have hundreds.
_MOST_NARROWED = 25  # Crowded names in one batch that are asked again, at a request each.


class LookupMatch(NamedTuple):
    """What a look-up of one source's value found: `subject` has `term` under `predicate`."""

    key: BlockingKey
    subject: str
    predicate: str
    term: Term


@dataclass(frozen=True)
class Looked:
    """What the look-ups found for each source."""

    matches: Mapping[str, Sequence[LookupMatch]] = field(default_factory=dict)
    frequent: frozenset[Term] = frozenset()
    """The terms whose posting lists are too long to read."""
    crowded: dict[str, str] = field(default_factory=dict)
    """The sources whose name is one of those, and which no second value narrows, with that name."""
    tried: Counter[BlockingKey] = field(default_factory=Counter)
    """On how many sources each key was tried."""
    answered: Mapping[str, set[str]] = field(default_factory=dict)
    """For each source, the fields other than names of whose values all holders were listed."""

    @property
    def all_matches(self) -> list[LookupMatch]:
        return [match for some in self.matches.values() for match in some]

    @property
    def language(self) -> str:
        """That in which most sources' names were found. English wins a tie."""
        found = {
            (source, match.term.language)
            for source, some in self.matches.items()
            for match in some
            if match.key.is_name and isinstance(match.term, Literal)
        }
        counts = Counter(tag for _, tag in found if tag not in ("", "mul"))
        return min(counts, key=lambda tag: (-counts[tag], tag != "en", tag), default="")

    def __or__(self, other: "Looked") -> "Looked":
        more = {s: [*self.matches.get(s, ()), *some] for s, some in other.matches.items()}
        return Looked(
            {**self.matches, **more},
            self.frequent | other.frequent,
            self.crowded | other.crowded,
            self.tried + other.tried,
            {**other.answered, **self.answered},
        )


@dataclass(frozen=True)
class Lookups:
    """Where values are looked up. Only members of the `classes`, if there are any, are found."""

    store: Store
    classes: Classes = ()
    naming: frozenset[str] = frozenset()
    """The store's own naming properties."""
    detours: tuple[Path, ...] = ()
    """Paths on which the store keeps values one resource away, as in address/street."""
    most_postings: int = _MOST_POSTINGS
    follows_pages: bool = True

    def find(
        self, asks: Iterable[Ask], second_values: Callable[[str], Sequence[Sequence[Term]]]
    ) -> Looked:
        """`second_values` gives what could tell a source from the other bearers of a common name."""
        askers: dict[Term, list[Ask]] = defaultdict(list)
        for ask in asks:
            askers[ask.term].append(ask)
        names = {term for term, some in askers.items() if any(ask.key.is_name for ask in some)}
        others = askers.keys() - names
        listed, frequent = self._direct(names, others)
        matches: dict[str, list[LookupMatch]] = defaultdict(list)
        for postings in (
            listed,
            self._behind_pages(names, listed),
            *self._by_detours(names, others),
        ):
            for term, some in postings.items():
                for source, key, _ in askers[term] if some else ():
                    matches[source] += (LookupMatch(key, s, p, term) for p, s in some)
        crowded, common = {}, names & frequent
        asking = (ask for term, some in askers.items() if term in common for ask in some)
        for n, (source, key, name) in enumerate(asking):
            seconds = second_values(source) if n < _MOST_NARROWED else []
            narrowed = intersected(self.store, name, seconds, MOST_BEARERS, self.classes)
            matches[source] += (LookupMatch(key, s, p, name) for p, s in narrowed or ())
            if narrowed is None and isinstance(name, Literal):
                crowded[source] = name.value
        tried = {(ask.source, ask.key) for some in askers.values() for ask in some}
        times, answered = Counter(k for _, k in tried), _answered(askers, frequent)
        return Looked(dict(matches), frozenset(frequent), crowded, times, answered)

    def _direct(self, names: set[Term], others: set[Term]) -> tuple[Postings, set[Term]]:
        store, classes = self.store, self.classes
        if self.most_postings == MOST_BEARERS:  # One request then serves both.
            return posting_lists(store, names, MOST_BEARERS, classes, self.naming, others)
        named = posting_lists(store, names, MOST_BEARERS, classes, self.naming)
        rest = posting_lists(store, (), self.most_postings, classes, others=others)
        return named.postings | rest.postings, named.crowded | rest.crowded

    def _behind_pages(self, names: Collection[Term], listed: Postings) -> Postings:
        """What redirects and disambiguation pages lead to. With no class, such a page was listed."""
        titles = [
            name
            for name in names
            if isinstance(name, Literal) and name.language and (self.classes or listed.get(name))
        ]
        if not (titles and self.follows_pages and self.store.schema.has_pages):
            return {}
        return things(self.store.holders_behind_pages(titles, MOST_BEARERS, self.classes))

    def _by_detours(self, names: Collection[Term], others: Collection[Term]) -> Iterator[Postings]:
        """The things of which a part holds the value."""
        firsts, seconds = ({path[step] for path in self.detours} for step in (0, 1))
        for terms, most in ((names, MOST_BEARERS), (others, self.most_postings)) if firsts else ():
            parts = self.store.holders(terms, seconds, most)
            nodes = {node for found in parts.values() for _, node in found or ()}
            owners = things(self.store.holders(nodes, firsts, most, self.classes))
            yield {
                term: [owner for _, node in found or () for owner in owners.get(node, ())]
                for term, found in parts.items()
            }


def _answered(askers: Mapping[Term, list[Ask]], frequent: set[Term]) -> dict[str, set[str]]:
    fields: dict[str, set[str]] = defaultdict(set)
    for ask in (ask for some in askers.values() for ask in some if not ask.key.is_name):
        fields[ask.source].add(ask.key.field)
    for ask in (ask for term in frequent for ask in askers[term]):
        fields[ask.source].discard(ask.key.field)
    return dict(fields)
