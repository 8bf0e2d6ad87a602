"""Which entities of the target are worth comparing with each source, by every way that is open."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from sparqlcoref.blocking.conventions import conventions_of
from sparqlcoref.blocking.holdings import Holdings, holdings_of
from sparqlcoref.blocking.index import NEAREST, Found, readable_keys
from sparqlcoref.blocking.keys import Ask, BlockingKey, Idle, Keys, idle_spellings, key_fields
from sparqlcoref.blocking.lookups import Looked, Lookups
from sparqlcoref.blocking.neighbours import Nearby, Neighbours, Size, neighbours_in
from sparqlcoref.blocking.open_sources import TRIAL, open_and_settled, telling_fields, was_in_vain
from sparqlcoref.blocking.pruning import FAIR_TRIAL, cover
from sparqlcoref.blocking.scan import scan
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.survey import Survey
from sparqlcoref.describing.profiles import Profiles, key_paths
from sparqlcoref.describing.readings import Reading, name_reading
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Pair, Path, is_iri
from sparqlcoref.model.vocabulary import IDENTITY_PROPERTIES, TITLES
from sparqlcoref.sources.run import Run
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import without_qualifier

_TEXT_HITS = 10
_UNFILTERED_HITS = 50  # As many as a Wikibase's API gives.


@dataclass(frozen=True)
class Finds:
    """The candidates of each source, and what each way found. Stated ones may be of another class."""

    candidates: Found = field(default_factory=dict)
    looked: Looked = field(default_factory=Looked)
    nearby: Nearby = field(default_factory=Nearby)
    searched: Found = field(default_factory=dict)
    vain_trials: int = 0
    """How often a trial of searches found so little that the other settled sources got none."""

    def __or__(self, other: "Finds") -> "Finds":
        return Finds(
            self.candidates | other.candidates,
            self.looked | other.looked,
            self.nearby | other.nearby,
            self.searched | other.searched,
            self.vain_trials + other.vain_trials,
        )


@dataclass(frozen=True)
class Blocker:
    """Exact look-ups, neighbours among what was scanned, stated links, and the store's text index."""

    scope: Scope
    names: Reading
    keys: Keys
    lookups: Lookups
    neighbours: Neighbours | None
    may_search: bool
    needed: tuple[BlockingKey, ...] = ()
    dropped: frozenset[BlockingKey] = frozenset()
    idle: Idle | None = None
    tries_again: bool = False
    """Whether the dropped keys are still tried for a name that the others do not find."""
    is_thorough: bool = True
    """Whether unlikely spellings are tried for a name that the likely ones do not find."""
    language: str = ""
    """That of the sources' untagged names, once the pilot has shown it."""
    holdings: Holdings | None = None
    find_nearby: Callable[[Sequence[Entity]], Nearby] | None = None
    """Does the work of `neighbours` on another core."""

    @property
    def has_scanned_names(self) -> bool:
        return bool(self.neighbours and self.neighbours.scan.has_names)

    def find(self, sources: Sequence[Entity]) -> Finds:
        looked = self._look_up(sources)
        nearby = (
            (self.find_nearby or self.neighbours.find)(sources) if self.neighbours else Nearby()
        )
        found = self._stated(sources)
        for source, matches in looked.matches.items():
            found[source].update(match.subject for match in matches)
        for source, target in nearby.pairs:
            found[source].add(target)
        searched, is_vain = self._search([e for e in sources if not found[e.iri]], looked)
        return Finds(found | searched, looked, nearby, searched, is_vain)

    def pruned(
        self,
        pilot: Finds,
        plausible: Collection[Pair],
        size: Size,
        borne_out: Collection[Pair] = (),
    ) -> "Blocker":
        """A cheaper blocker that still finds the pilot's plausible pairs."""
        keys = cover(pilot.looked, set(plausible), pilot.nearby.pairs)
        through = {match.predicate for match in pilot.looked.all_matches if match.key in keys.keys}
        detours = tuple(path for path in self.lookups.detours if path[0] in through)
        search_paid = any(target in pilot.searched.get(source, ()) for source, target in plausible)
        may_search = self.may_search and (search_paid or len(pilot.searched) < FAIR_TRIAL)
        dropped = keys.dropped
        if may_search and self.scope.store.searches_one_by_one:  # These keys spare many searches.
            telling = telling_fields(pilot.looked)
            dropped -= {m.key for m in pilot.looked.all_matches if m.key.field in telling}
        return replace(
            self,
            lookups=replace(self.lookups, detours=detours),
            neighbours=self.neighbours
            and self.neighbours.pruned(pilot.nearby, plausible, keys.pairs, size, borne_out),
            may_search=may_search,
            language=pilot.looked.language,
            needed=keys.keys,
            dropped=dropped,
            idle=idle_spellings(pilot.looked.tried, dropped),
            # Where most sources have a counterpart, one without a candidate is likely to be misspelt.
            tries_again=not self.has_scanned_names and size.overlap > 1 / 2,
        )

    def expect(self, pilot: Finds, sources: int, steps: int) -> None:
        """Let the user know if searching for so many more sources, in so many steps, will take long."""
        if self.may_search and pilot.searched:
            share = (len(pilot.searched) - TRIAL * pilot.vain_trials) / len(pilot.candidates)
            trials = TRIAL * steps * bool(pilot.vain_trials)
            self.scope.store.expect_searches(round(share * sources) + trials)

    def sparing(self, target: Survey, rows: int) -> "Blocker":
        """One that asks only for values that the class holds, if so many rows show them all."""
        store = self.scope.store
        if self.lookups.detours or store.schema.has_pages:  # Those lead past the members' values.
            return self
        return replace(self, holdings=holdings_of(store, target, rows))

    def settled(self) -> "Blocker":
        """The blocker for any worker, which need not ask whether there is a text index."""
        return replace(self, may_search=self.may_search and bool(self.scope.store.has_text_index))

    def summary(self, finds: Finds) -> tuple[str, ...]:
        """The ways in use, for people to read."""
        ways = [f"look-up of {key}" for key in self.needed]
        if self.neighbours:
            ways.append(f"scan of {', '.join(self.neighbours.scan.paths)}")
        return (*ways, *(["text index"] if finds.searched and self.may_search else []))

    def _look_up(self, sources: Sequence[Entity]) -> Looked:
        keys, by_iri = self.keys, {source.iri: source for source in sources}

        def look_up(some: Iterable[Ask]) -> Looked:
            return self.lookups.find(some, lambda iri: keys.second_values(by_iri[iri]))

        usual = [ask for ask in self._asks(sources, self.idle) if ask.key not in self.dropped]
        unlikely = set(filter(keys.is_unlikely, {ask.key for ask in usual}))
        looked = look_up(ask for ask in usual if ask.key not in unlikely)
        # The examples may miss a part of the store that is written otherwise.
        named = {s for s, some in looked.matches.items() if any(m.key.is_name for m in some)}
        again = [a for a in usual if a.key in unlikely and a.source not in named] * self.is_thorough
        if self.tries_again:
            wider = self._asks(source for source in sources if source.iri not in named)
            again += (ask for ask in wider if ask.key.is_name and ask.key in self.dropped)
        if again:
            looked |= look_up(again)
        return looked if self.scope.filter else self._in_scope(looked)

    def _asks(self, sources: Iterable[Entity], idle: Idle | None = None) -> Iterator[Ask]:
        keys, held = self.keys, self.holdings
        for source in sources:
            for value in keys.values(source):
                if held is None:
                    yield from keys.asks(source, value, idle)
                elif keys.may_be_among(value, held.texts):
                    yield from (a for a in keys.asks(source, value, idle) if held.may_hold(a.term))

    def _in_scope(self, looked: Looked) -> Looked:
        admitted = self.scope.admitted({match.subject for match in looked.all_matches})
        kept = {s: [m for m in some if m.subject in admitted] for s, some in looked.matches.items()}
        return replace(looked, matches=kept)

    def _stated(self, sources: Sequence[Entity]) -> Found:
        found = {s.iri: set(filter(is_iri, s.objects(IDENTITY_PROPERTIES))) for s in sources}
        asked = filter(self.holdings.may_hold, found) if self.holdings else found
        for iri, stating in self.scope.store.holders(asked, IDENTITY_PROPERTIES, NEAREST).items():
            found[str(iri)].update(subject for _, subject in stating or () if is_iri(subject))
        return found

    def _search(self, unmatched: Sequence[Entity], looked: Looked) -> tuple[Found, bool]:
        """The hits, and whether a vain trial has spared some sources their search."""
        store, usual = self.scope.store, self.language or looked.language
        if not (unmatched and self.may_search and store.has_text_index):
            return {}, False
        if not store.searches_one_by_one:
            return self._by_name(unmatched, usual), False
        left_open, settled = open_and_settled([e for e in unmatched if self.names.read(e)], looked)
        trial, rest = settled[:TRIAL], settled[TRIAL:]
        found = self._by_name([*left_open, *trial], usual)
        if not (rest and was_in_vain(trial, found)):
            return found | self._by_name(rest, usual), False
        store.note(
            "was not searched for every source that neither its name nor its "
            f"{' or '.join(sorted(telling_fields(looked)))} finds, since {TRIAL} such searches found "
            "next to nothing"
        )
        return found, True

    def _by_name(self, unmatched: Sequence[Entity], usual: str) -> Found:
        """The best hits for each one's name. An untagged name is in the `usual` language."""
        texts: dict[str, dict[str, str]] = defaultdict(dict)
        for entity in unmatched:
            for name in self.names.read(entity)[:1]:
                texts[name.language or usual][entity.iri] = without_qualifier(name.text)[:100]
        found: Found = {}
        for language, some in texts.items():
            hits = self._hits(some.values(), language)
            found |= {
                iri: set(hits[text][:_TEXT_HITS]) for iri, text in some.items() if text in hits
            }
        return found

    def _hits(self, texts: Iterable[str], language: str) -> dict[str, list[str]]:
        """Where no query can name the classes, more hits are read, so that other things crowd out none."""
        scope = self.scope
        if scope.filter or not scope.classes:
            return scope.store.search(texts, _TEXT_HITS, scope.filter, language)
        hits = scope.store.search(texts, _UNFILTERED_HITS, language=language)
        admitted = scope.admitted(set().union(*hits.values()))
        return {text: [iri for iri in some if iri in admitted] for text, some in hits.items()}


def widest_blocker(
    scope: Scope, sources: Profiles, target: Survey, scan_budget: int, run: Run
) -> Blocker:
    """One that asks in every way. It scans the target, as far as the budget of rows allows."""
    scanned = scan(scope, sources, target, scan_budget, run)
    respell = not (scanned and scanned.is_whole)
    conventions = conventions_of(target, scope)
    naming = frozenset(path[0] for path in name_reading(target.profiles).all_paths if path)
    has_detours = respell and not scope.store.schema.is_wikibase
    return Blocker(
        scope,
        name_reading(sources) or Reading(ValueKind.TEXT, tuple(readable_keys(sources))),
        Keys(sources, key_fields(sources, conventions, bool(scope.classes)), conventions, respell),
        Lookups(scope.store, scope.filter, naming, _detours(target, naming) if has_detours else ()),
        neighbours_in(scanned, sources) if scanned else None,
        may_search=not (scanned and scanned.has_names),
    )


def _detours(target: Survey, naming: Collection[str]) -> tuple[Path, ...]:
    return tuple(
        key.path
        for key in key_paths(target.profiles)
        if len(key.path) == 2 and not key.path[0].startswith("^")
        if key.is_own or not (naming and key.path[1] in TITLES)
    )
