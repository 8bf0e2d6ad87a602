"""Which entities of the target are worth comparing with each source: cheapest means first."""

from collections.abc import Collection, Sequence

from sparqlcoref.blocking.index import NEAREST, Found, readable_keys
from sparqlcoref.blocking.lookups import FAIR_TRIAL, LookupMatch, Lookups
from sparqlcoref.blocking.scan import Scan
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.survey import EXAMPLES, survey
from sparqlcoref.describing.profiles import Profiles
from sparqlcoref.describing.readings import Reading, name_reading
from sparqlcoref.identity.axioms import IDENTITY_PROPERTIES
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Pair, is_iri
from sparqlcoref.sources.run import Run
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import without_qualifier

_NEARLY_ALL = 0.9
_TEXT_HITS = 10


class Candidates:
    """Exact look-ups, a scan of key properties within the row budget, and the text index."""

    def __init__(
        self,
        scope: Scope,
        sources: Sequence[Entity],
        profiles: Profiles,
        scan_budget: int,
        run: Run,
    ) -> None:
        self._scope, store = scope, scope.store
        self._names = name_reading(profiles) or Reading(
            ValueKind.TEXT, tuple(readable_keys(profiles))
        )
        # Scanning costs at least two rows for each member: one to list it, and one for a value.
        most = scan_budget // 2
        small = bool(scope.filter) and store.count(scope.filter, most + 1) <= most
        members = store.members(scope.listed, None if small else EXAMPLES) if scope.listed else []
        self.target = survey(scope, members, sources, profiles)
        scan = Scan(store, members, (profiles, self.target), scan_budget, run) if small else None
        self._scan = scan if scan and scan.paths else None
        self.has_scanned_names = bool(scan and scan.has_names)
        self._lookups = Lookups(scope, profiles, self.target, not (scan and scan.is_whole))
        self.matches: dict[str, list[LookupMatch]] = {}
        """What the look-ups found for each source, until the caller clears it."""
        self._searched: Found = {}
        self._may_search = True

    @property
    def crowded(self) -> dict[str, str]:
        """The sources whose name has too many bearers to compare, each with that name."""
        return self._lookups.crowded

    def find(self, sources: Sequence[Entity]) -> Found:
        """The candidates of each source. Stated ones may turn out to be of another class."""
        matches = self._lookups.find(sources)
        if not self._scope.filter:
            admitted = self._scope.admitted({m.holder for some in matches.values() for m in some})
            matches = {a: [m for m in some if m.holder in admitted] for a, some in matches.items()}
        self.matches |= matches
        found = self._scan.find(sources) if self._scan else {}
        iris = [entity.iri for entity in sources]
        stating = self._scope.store.holders(iris, IDENTITY_PROPERTIES, NEAREST)
        for entity in sources:
            mine = found.setdefault(entity.iri, set())
            mine.update(match.holder for match in matches.get(entity.iri, ()))
            mine.update(subject for _, subject in stating.get(entity.iri) or () if is_iri(subject))
            mine.update(filter(is_iri, entity.objects(IDENTITY_PROPERTIES)))
        if not self.has_scanned_names:
            self._search([entity for entity in sources if not found[entity.iri]], found)
        return found

    def _search(self, unmatched: Sequence[Entity], found: Found) -> None:
        store = self._scope.store
        if not (unmatched and self._may_search and store.has_text_index):
            return
        words = {
            entity.iri: without_qualifier(name.text)[:100]
            for entity in unmatched
            for name in self._names.read(entity)[:1]
        }
        matches = store.search(words.values(), _TEXT_HITS, self._scope.filter)
        for iri, text in words.items():
            holders = matches.get(text, [])
            self._searched[iri] = set(holders if len(holders) <= _TEXT_HITS else ())
            found[iri] |= self._searched[iri]

    def keep_what_pays(self, links: Collection[Pair], sources: int, duplicates: bool) -> None:
        """Stop asking in the ways that found none of these links among the sources so far."""
        share = self._lookups.keep_what_pays(self.matches, links)
        # Where most sources have a counterpart, one without a candidate is likely to be misspelt.
        self._lookups.tries_again = not self.has_scanned_names and len(links) > sources / 2
        if self._scan:
            self._scan.keep_what_pays(links, is_backup=share >= _NEARLY_ALL and not duplicates)
        paid = any(target in self._searched.get(source, ()) for source, target in links)
        self._may_search = paid or len(self._searched) < FAIR_TRIAL

    def summary(self) -> tuple[str, ...]:
        """The means in use, for people to read."""
        means = [f"look-up of {recipe}" for recipe in self._lookups.paying]
        if self._scan:
            means.append(f"scan of {', '.join(self._scan.paths)}")
        return (*means, *(["text index"] if self._searched and self._may_search else []))
