"""Which entities of the target are worth comparing with each source: cheapest means first."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from sparqlcoref.blocking.index import NEAREST, Found, readable_keys
from sparqlcoref.blocking.lookups import FAIR_TRIAL, Looked, Lookups
from sparqlcoref.blocking.scan import Cosines, scan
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

SPARSE = 0.05  # Of the sources. If fewer have a counterpart, a random sample shows too few links.
_NEARLY_ALL = 0.9
_TEXT_HITS = 10


@dataclass
class Finds(Looked):
    """What each means has found for the sources of one batch."""

    searched: Found = field(default_factory=dict)
    scanned: Cosines = field(default_factory=dict)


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
        self._scope = scope
        self._names = name_reading(profiles) or Reading(
            ValueKind.TEXT, tuple(readable_keys(profiles))
        )
        members, small = scope.once(("members", scan_budget), lambda: _members(scope, scan_budget))
        self.target = survey(scope, members, sources, profiles)
        sides = profiles, self.target
        self._scan = read = scan(scope, members, sides, scan_budget, run) if small else None
        self.has_scanned_names = bool(read and read.has_names)
        self._lookups = Lookups(scope, profiles, self.target, not (read and read.is_whole))
        self._may_search = not self.has_scanned_names

    def find(self, sources: Sequence[Entity], into: Finds) -> Found:
        """The candidates of each source. Stated ones may turn out to be of another class."""
        iris, matches = [entity.iri for entity in sources], into.matches
        self._lookups.find(sources, into)
        if not self._scope.filter:
            admitted = self._scope.admitted({m.holder for iri in iris for m in matches[iri]})
            matches |= {iri: [m for m in matches[iri] if m.holder in admitted] for iri in iris}
        found: Found = {iri: {match.holder for match in matches[iri]} for iri in iris}
        scanned = self._scan.find(sources) if self._scan else {}
        into.scanned |= scanned
        for source, target in scanned:
            found[source].add(target)
        for iri, stating in self._scope.store.holders(iris, IDENTITY_PROPERTIES, NEAREST).items():
            found[str(iri)].update(subject for _, subject in stating or () if is_iri(subject))
        for entity in sources:
            found[entity.iri].update(filter(is_iri, entity.objects(IDENTITY_PROPERTIES)))
        searched = self._search([entity for entity in sources if not found[entity.iri]])
        into.searched |= searched
        return found | searched

    def _search(self, unmatched: Sequence[Entity]) -> Found:
        store = self._scope.store
        if not (unmatched and self._may_search and store.has_text_index):
            return {}
        words = {
            entity.iri: without_qualifier(name.text)[:100]
            for entity in unmatched
            for name in self._names.read(entity)[:1]
        }
        matches = store.search(words.values(), _TEXT_HITS, self._scope.filter)
        hits = {iri: matches.get(text, []) for iri, text in words.items()}
        return {iri: set(some if len(some) <= _TEXT_HITS else ()) for iri, some in hits.items()}

    def keep_what_pays(self, finds: Finds, links: Collection[Pair], overlap: float) -> None:
        """Stop asking in the ways that found none of these links.

        `overlap` is the share of all sources that is expected to have a counterpart.
        """
        share = self._lookups.keep_what_pays(finds, links)
        # Where most sources have a counterpart, one without a candidate is likely to be misspelt.
        self._lookups.tries_again = not self.has_scanned_names and overlap > 1 / 2
        if self._scan:
            duplicates = len(links) > len(dict(links)) / _NEARLY_ALL
            is_backup = share >= _NEARLY_ALL and not duplicates
            self._scan.keep_what_pays(
                finds.scanned, links, is_backup=is_backup, is_sparse=overlap < SPARSE
            )
        paid = any(target in finds.searched.get(source, ()) for source, target in links)
        self._may_search &= paid or len(finds.searched) < FAIR_TRIAL

    def settle(self) -> None:
        """From now on the means stay as they are, wherever a batch is worked on."""
        self._may_search = self._may_search and bool(self._scope.store.has_text_index)

    def summary(self, finds: Finds) -> tuple[str, ...]:
        """The means in use, for people to read."""
        means = [f"look-up of {recipe}" for recipe in self._lookups.paying]
        if self._scan:
            means.append(f"scan of {', '.join(self._scan.paths)}")
        return (*means, *(["text index"] if finds.searched and self._may_search else []))


def _members(scope: Scope, scan_budget: int) -> tuple[list[str], bool]:
    """All of them if they can be scanned, and else some; and whether they can."""
    store, most = scope.store, scan_budget // 2  # One row lists a member, and one gives a value.
    small = bool(scope.filter) and store.count(scope.filter, most + 1) <= most
    return store.members(scope.listed, None if small else EXAMPLES) if scope.listed else [], small
