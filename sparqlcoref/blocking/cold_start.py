"""Candidates for one entity, from its rarest values under any property of any store.

The values are spelt and looked up as `link` does it. With one entity there is no survey of the store
and no pilot, so the values are chosen by their kind, and the candidates ranked by their promise.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from sparqlcoref.blocking.conventions import Conventions
from sparqlcoref.blocking.keys import Ask, Keys, KeyValue
from sparqlcoref.blocking.lookups import MOST_BEARERS, Looked, Lookups
from sparqlcoref.describing.profiles import profile_properties
from sparqlcoref.describing.vocabulary import Vocabulary, predicates_of
from sparqlcoref.model import wikibase
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Term, is_iri
from sparqlcoref.model.vocabulary import BOOKKEEPING, DISAMBIGUATES, names_something
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web
from sparqlcoref.values import kinds
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.names.words import SHORT
from sparqlcoref.values.text import LONGEST_KEY, compact, without_qualifier

MOST_CANDIDATES = 200  # Described in one round, the most promising first.
_TERMS = 400  # Looked up in one round.
_TEXT_HITS = 20
_PARTS, _OWNERS = 40, 3  # Things found that may be a part of something, and the owners of each.
_VALUES = 8  # Of each kind, in one round.
_ASKED = (ValueKind.NAME, ValueKind.CODE, ValueKind.NAME_PART, ValueKind.DATE, ValueKind.TEXT)
_TELLING = 4.0  # How much more a shared name or code promises than another value.


class _Value(NamedTuple):
    """A member's value to ask for. `key` is equal for its spellings."""

    member: Entity
    keys: Keys
    value: KeyValue
    key: str
    text: str
    is_secondary: bool
    """It is an alias, or belongs to a neighbour."""

    @property
    def kind(self) -> ValueKind:
        return self.value.kind

    @property
    def language(self) -> str:
        term = self.value.term
        return term.language if isinstance(term, Literal) and term.language != "mul" else ""

    @property
    def is_telling(self) -> bool:
        return self.kind in (ValueKind.NAME, ValueKind.CODE)


class Finder:
    """Asks for each value once. `frequencies` has each value's frequency: the most in any one store."""

    def __init__(
        self, web: Web, partners: Mapping[str, Sequence[str]], vocabulary: Vocabulary
    ) -> None:
        self._web, self._vocabulary = web, vocabulary
        self._partners = partners
        self.frequencies: dict[str, int] = {}
        self.naming_properties: dict[str, set[str]] = defaultdict(set)
        """The properties under which each candidate holds one of the names."""
        self.pointed_out: set[str] = set()
        """The candidates that were found by a name or a rare code, and not by circumstances."""

    def look_up(self, pool: Sequence[Entity], known: Collection[str]) -> list[str]:
        """New IRIs that hold one of the pool's telling values, the most promising first."""
        asks, asked = self._asks(pool)
        self.frequencies |= dict.fromkeys(asked, 0)
        values = {value.key: value for _, value in asks.values()}
        postings: dict[tuple[str, str], set[str]] = defaultdict(set)
        parts, frequent = set[str](), set[Term]()
        for store, looked in self._web.ask(lambda store: self._look_up(store, asks.values())):
            frequent |= looked.frequent
            for _, subject, predicate, term in looked.all_matches:
                value, is_listed = asks[term][1], predicate == DISAMBIGUATES
                if subject not in known and (is_listed or predicate not in BOOKKEEPING):
                    postings[value.key, store.name].add(subject)
                    if value.kind is ValueKind.NAME and not is_listed:
                        self.naming_properties[subject].add(predicate)
                    if not (is_listed or names_something(predicate)):
                        parts.add(subject)
        promise: dict[str, float] = defaultdict(float)
        for (key, _), subjects in postings.items():
            value = values[key]
            self.frequencies[key] = max(self.frequencies[key], len(subjects))
            if value.kind is ValueKind.NAME or (value.is_telling and len(subjects) <= _OWNERS):
                self.pointed_out |= subjects
            for subject in subjects:
                promise[subject] += (_TELLING if value.is_telling else 1) / len(subjects) ** 0.5
        common = list({v.key: v for term, (_, v) in asks.items() if term in frequent}.values())
        self.frequencies |= dict.fromkeys((value.key for value in common), MOST_BEARERS)
        for iri in self._combined(pool, common):
            promise[iri] += _TELLING
        likeliest = sorted(parts, key=lambda iri: (-promise[iri], iri))[:_PARTS]
        sure = promise.keys() - known if len(promise) <= MOST_CANDIDATES else ()
        described = self._web.run.in_background(
            lambda: self._web.expect(lambda store: store.outgoing(sure))
        )
        owners = self._owners(likeliest)
        described.result()
        for owner, part in owners.items():
            promise[owner] += promise[part]
            if part in self.pointed_out:
                self.pointed_out.add(owner)
        for name in sorted(value.text for value in common if value.kind is ValueKind.NAME):
            self._web.run.note(
                f'"{name}" has more than {MOST_BEARERS} bearers, which were not all compared.'
            )
        ranked = sorted(promise.keys() - known, key=lambda iri: (-promise[iri], iri))
        if len(ranked) > MOST_CANDIDATES:
            self._web.run.note(
                f"Only the {MOST_CANDIDATES} most promising candidates were compared."
            )
        return ranked[:MOST_CANDIDATES]

    def ahead(self, pool: Sequence[Entity]) -> Callable[[], None]:
        """What asks the look-ups for a likely pool, so that they share a wait with another question.

        A Wikibase's values cannot be told apart until its properties are defined.
        """
        undefined = predicates_of(pool) - self._vocabulary.keys()
        if any(map(wikibase.is_direct_property, undefined)) or not self._web.remembers:
            return lambda: None
        asks = self._asks(pool)[0].values()
        return lambda: self._web.expect(lambda store: self._look_up(store, asks))

    def _asks(self, pool: Sequence[Entity]) -> tuple[dict[Term, tuple[Ask, _Value]], list[str]]:
        """The terms of the next round, and the keys of their values."""
        asks: dict[Term, tuple[Ask, _Value]] = {}
        keys = []
        for value in self._worth_asking(pool):
            if len(asks) < _TERMS:
                keys.append(value.key)
                spelt = value.keys.asks(value.member, value.value)
                asks = {ask.term: (ask, value) for ask in spelt} | asks
        return asks, keys

    def search(self, pool: Sequence[Entity], known: Collection[str]) -> list[str]:
        """New IRIs that a text search ranks best for the pool's names."""
        names = (v for member in pool for v in self._values(member) if v.kind is ValueKind.NAME)
        languages: dict[str, str] = {}
        for value in sorted(names, key=_rank):
            languages.setdefault(without_qualifier(value.text), value.language)
        asked = list(languages.items())[:2]

        def search(store: Store) -> Iterator[str]:
            for language in dict.fromkeys(tag for _, tag in asked):
                texts = [text for text, tag in asked if tag == language]
                for hits in store.search(texts, _TEXT_HITS, language=language).values():
                    yield from hits[:_TEXT_HITS]

        answers = self._web.ask(lambda store: set(search(store)))
        return sorted({iri for _, hits in answers for iri in hits}.difference(known))

    def _look_up(self, store: Store, asks: Collection[tuple[Ask, _Value]]) -> Looked:
        """Fetched documents have no pages to follow but those that were fetched."""
        askers = {ask.source: value for ask, value in asks}
        lookups = Lookups(
            store, most_postings=MOST_BEARERS, follows_pages=store in self._web.endpoints
        )
        return lookups.find(
            (ask for ask, _ in asks), lambda iri: askers[iri].keys.second_values(askers[iri].member)
        )

    def _worth_asking(self, pool: Sequence[Entity]) -> Iterator[_Value]:
        """Kind by kind, and first the values that several members share (ObjectCoref's matchability)."""
        by_member = [list(self._values(member)) for member in pool]
        sharers = Counter(key for values in by_member for key in {value.key for value in values})
        new = (
            value for values in by_member for value in values if value.key not in self.frequencies
        )
        best: dict[str, _Value] = {}
        for value in sorted(new, key=lambda v: (_ASKED.index(v.kind), -sharers[v.key], _rank(v))):
            best.setdefault(value.key, value)
        by_kind = [[value for value in best.values() if value.kind is kind] for kind in _ASKED]
        # The kinds take turns, so that the spellings of many names leave room for the codes.
        return (values[n] for n in range(_VALUES) for values in by_kind if n < len(values))

    def _values(self, member: Entity) -> Iterator[_Value]:
        profiles = profile_properties([member], self._vocabulary)
        fields = {path: p.kind for path, p in profiles.items() if p.kind in _ASKED}
        keys = Keys(profiles, fields, Conventions())
        for one in keys.values(member):
            secondary = any(profiles[p].is_alias or not profiles[p].is_own for p in one.paths)
            for text in kinds.texts_of(one.term, one.kind)[:1]:
                value = _Value(member, keys, one, compact(text), text, secondary)
                if _could_single_out(value):
                    yield value

    def _combined(self, pool: Sequence[Entity], common: list[_Value]) -> set[str]:
        """Things with a common value together with its companion, such as a whole name (§5)."""
        found: set[str] = set()
        for (path, *more), _, term in (one.value for one in common[:2]):
            for partner in self._partners.get(path[0], ()) if len(path) == 1 and not more else ():
                for value in [v for member in pool for v in member.objects([partner])][:1]:
                    both, _ = self._web.holders([term], path, MOST_BEARERS, (partner, value))
                    found.update(s.subject for s in both if is_iri(s.subject))
        return found

    def _owners(self, parts: list[str]) -> dict[str, str]:
        """The entities that point at these, since what holds a value may be an address or id node."""
        statements, _ = self._web.holders(parts, each=_OWNERS)
        return {
            s.subject: str(s.object)
            for s in statements
            if is_iri(s.subject) and s.predicate not in BOOKKEEPING
        }


def _could_single_out(value: _Value) -> bool:
    """A year, a short word or a neighbour's value is too frequent to be worth a look-up."""
    if value.kind is ValueKind.DATE:
        return any(len(date.figures) > 2 for date in kinds.parse(value.value.term, value.kind))
    if value.kind is ValueKind.TEXT and (len(value.key) < SHORT or value.is_secondary):
        return False
    return 0 < len(value.key) <= LONGEST_KEY


def _rank(value: _Value) -> tuple[bool, bool, bool, int, str]:
    """Values that other stores are likeliest to spell alike come first."""
    paths = value.value.paths
    is_one_word = " " not in value.key and value.kind is ValueKind.TEXT
    return (
        value.language not in ("", "en"),
        value.is_secondary,
        is_one_word,
        len(paths[0]) if len(paths) == 1 else 0,
        value.key,
    )
