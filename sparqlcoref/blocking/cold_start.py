"""Candidates for one entity, from its rarest values under any property of any store."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from sparqlcoref.blocking.holders import holders_of
from sparqlcoref.blocking.spellings import probes
from sparqlcoref.describing.profiles import comparable, profile_properties
from sparqlcoref.describing.readings import Reading, name_reading
from sparqlcoref.describing.vocabulary import Vocabulary
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Path, Term, is_iri
from sparqlcoref.model.vocabulary import BOOKKEEPING, names_something
from sparqlcoref.sources.web import Web
from sparqlcoref.values import kinds
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import LONGEST_KEY, compact, without_qualifier
from sparqlcoref.values.words import SHORT

MOST_HOLDERS = 150  # A value with more holders is too common to yield candidates.
MOST_CANDIDATES = 200  # Described in one round, the most promising first.
_TERMS = 200  # Looked up in one round.
_TEXT_HITS = 20
_PARTS, _OWNERS = 40, 3  # Holders that may be a part of something, and the owners of each.
_VALUES = 8  # Of each kind, in one round.
_ASKED = (ValueKind.NAME, ValueKind.CODE, ValueKind.NAME_PART, ValueKind.DATE, ValueKind.TEXT)
_TELLING = 4.0  # How much more a shared name or code promises than another value.


class _Key(NamedTuple):
    """A value to ask for. `key` is equal for its spellings."""

    kind: ValueKind
    key: str
    text: str
    path: Path
    term: Term
    is_secondary: bool
    """It is an alias, or belongs to a neighbour."""

    @property
    def is_telling(self) -> bool:
        return self.kind in (ValueKind.NAME, ValueKind.CODE)


class Finder:
    """Asks for each value once. `holders` counts, by value, the most strangers that one store has."""

    def __init__(
        self, web: Web, partners: Mapping[str, Sequence[str]], vocabulary: Vocabulary
    ) -> None:
        self._web, self._vocabulary = web, vocabulary
        self._partners = partners
        self._asked: set[str] = set()
        self.holders: dict[str, int] = {}
        self.name_holders: dict[str, set[str]] = defaultdict(set)
        """The properties under which each candidate holds one of the names."""
        self.pointed_out: set[str] = set()
        """The candidates that were found by a name or a rare code, and not by circumstances."""

    def look_up(self, pool: Sequence[Entity], known: Collection[str]) -> list[str]:
        """New IRIs that hold one of the pool's telling values, the most promising first."""
        askers: dict[Term, _Key] = {}
        for value in self._worth_asking(pool):
            if len(askers) < _TERMS:
                self._asked.add(value.key)
                self.holders[value.key] = 0
                asked = probes(value.term, value.kind, respell=value.kind is not ValueKind.TEXT)
                askers = dict.fromkeys([value.term, *(p.term for p in asked)], value) | askers
        found: dict[tuple[_Key, str], set[str]] = defaultdict(set)
        parts, crowded = set(), set()
        names = {term for term, value in askers.items() if value.kind is ValueKind.NAME}
        for store, answer in self._web.ask(lambda s: holders_of(s, askers, names, MOST_HOLDERS)):
            crowded |= answer.crowded
            for term, predicate, subject in (
                (t, *edge) for t, some in answer.held.items() for edge in some
            ):
                if predicate not in BOOKKEEPING and subject not in known:
                    found[askers[term], store.name].add(subject)
                    if term in names:
                        self.name_holders[subject].add(predicate)
                    if not names_something(predicate):
                        parts.add(subject)
        promise: dict[str, float] = defaultdict(float)
        for (value, _), subjects in found.items():
            self.holders[value.key] = max(self.holders[value.key], len(subjects))
            if value.kind is ValueKind.NAME or (value.is_telling and len(subjects) <= _OWNERS):
                self.pointed_out |= subjects
            for subject in subjects:
                promise[subject] += (_TELLING if value.is_telling else 1) / len(subjects) ** 0.5
        common = list(dict.fromkeys(value for term, value in askers.items() if term in crowded))
        self.holders |= dict.fromkeys((value.key for value in common), MOST_HOLDERS)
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
                f'"{name}" has more than {MOST_HOLDERS} bearers, which were not compared.'
            )
        ranked = sorted(promise.keys() - known, key=lambda iri: (-promise[iri], iri))
        if len(ranked) > MOST_CANDIDATES:
            self._web.run.note(
                f"Only the {MOST_CANDIDATES} most promising candidates were compared."
            )
        return ranked[:MOST_CANDIDATES]

    def search(self, pool: Sequence[Entity], known: Collection[str]) -> list[str]:
        """New IRIs that a text index finds for the pool's names."""
        names = (v for member in pool for v in self._values(member) if v.kind is ValueKind.NAME)
        texts = list(dict.fromkeys(without_qualifier(v.text) for v in sorted(names, key=_rank)))[:2]
        answers = self._web.ask(
            lambda store: store.search(texts, _TEXT_HITS) if texts and store.has_text_index else {}
        )
        hits = (some for _, found in answers for some in found.values() if len(some) <= _TEXT_HITS)
        return sorted({iri for some in hits for iri in some}.difference(known))

    def _worth_asking(self, pool: Sequence[Entity]) -> Iterator[_Key]:
        """Kind by kind, and first the values that several members share (ObjectCoref's matchability)."""
        by_member = [list(self._values(member)) for member in pool]
        sharers = Counter(key for values in by_member for key in {value.key for value in values})
        new = (value for values in by_member for value in values if value.key not in self._asked)
        best: dict[str, _Key] = {}
        for value in sorted(new, key=lambda v: (_ASKED.index(v.kind), -sharers[v.key], _rank(v))):
            best.setdefault(value.key, value)
        by_kind = [[value for value in best.values() if value.kind is kind] for kind in _ASKED]
        # The kinds take turns, so that the spellings of many names leave room for the codes.
        return (values[n] for n in range(_VALUES) for values in by_kind if n < len(values))

    def _values(self, member: Entity) -> Iterator[_Key]:
        profiles = profile_properties([member], self._vocabulary)
        for path, terms in comparable(member).items():
            if (profile := profiles.get(path)) and (kind := profile.kind) in _ASKED:
                for term in terms:
                    for text in kinds.texts_of(term, kind)[:1]:
                        secondary = profile.is_alias or not profile.is_own
                        value = _Key(kind, compact(text), text, path, term, secondary)
                        if _could_single_out(value):
                            yield value
        for parts in name_reading(profiles).joined:
            for name in Reading(ValueKind.NAME, joined=(parts,)).read(member) if parts[1:] else ():
                yield _Key(
                    ValueKind.NAME, compact(name.text), name.text, (), Literal(name.text), False
                )

    def _combined(self, pool: Sequence[Entity], common: list[_Key]) -> set[str]:
        """Holders of a common value together with its companion, such as a whole name (§5)."""
        found: set[str] = set()
        for one in common[:2]:
            for partner in self._partners.get(one.path[0], ()) if len(one.path) == 1 else ():
                for value in [v for member in pool for v in member.objects([partner])][:1]:
                    both, _ = self._web.holders(
                        [one.term], one.path, MOST_HOLDERS, (partner, value)
                    )
                    found.update(s.subject for s in both if is_iri(s.subject))
        return found

    def _owners(self, parts: list[str]) -> dict[str, str]:
        """The entities that point at these holders, since a holder may be an address or id node."""
        statements, _ = self._web.holders(parts, each=_OWNERS)
        return {
            s.subject: str(s.object)
            for s in statements
            if is_iri(s.subject) and s.predicate not in BOOKKEEPING
        }


def _could_single_out(value: _Key) -> bool:
    """A year, a short word or a neighbour's value has too many holders to be worth a look-up."""
    if value.kind is ValueKind.DATE:
        return any(len(date.figures) > 2 for date in kinds.parse(value.term, value.kind))
    if value.kind is ValueKind.TEXT and (len(value.key) < SHORT or value.is_secondary):
        return False
    return 0 < len(value.key) <= LONGEST_KEY


def _rank(value: _Key) -> tuple[bool, bool, bool, int, str]:
    """Values that other stores are likeliest to spell alike come first."""
    language = value.term.language if isinstance(value.term, Literal) else ""
    is_one_word = " " not in value.key and value.kind is ValueKind.TEXT
    return (
        language not in ("", "en", "mul"),
        value.is_secondary,
        is_one_word,
        len(value.path),
        value.key,
    )
