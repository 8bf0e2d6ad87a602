"""Which entities of the target are worth comparing with each source: cheapest means first."""

from collections.abc import Collection, Iterable, Sequence

from sparqlcoref.blocking.lookups import FAIR_TRIAL, LookupMatch, Lookups
from sparqlcoref.describing.describer import Describer
from sparqlcoref.describing.profiles import (
    OWN_NAME,
    Profiles,
    comparable,
    key_paths,
    profile_properties,
)
from sparqlcoref.describing.vocabulary import vocabulary_of
from sparqlcoref.identity.axioms import IDENTITY_PROPERTIES
from sparqlcoref.model.entity import Entity, sample
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.terms import Pair, Path, is_iri, is_valid_iri
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import (
    TELLING_START,
    compact,
    in_latin,
    readable_name,
    texts,
    without_qualifier,
)
from sparqlcoref.values.vectors import TextIndex

NEAREST = 15  # Candidates for each source from a scan; enough for a record with ten duplicates.
# Where look-ups find this share of the links, the scan adds only so many candidates for each source.
_MOSTLY, _BACKUP = 0.9, 2
_EXAMPLES = 90
_SCANNED_PATHS = 14
_TEXT_HITS = 10

Found = dict[str, set[str]]


class BlockingIndex:
    """An index of entities' key values, which finds those that read like a given entity."""

    def __init__(self, iris: Sequence[str], keys: Sequence[str]) -> None:
        self._iris = iris
        self._index = TextIndex(keys)

    def find(self, entities: Sequence[Entity], paths: Collection[Path], count: int) -> Found:
        keys = [key_text(entity, paths) for entity in entities]
        nearest = self._index.nearest(keys, count)
        return {
            e.iri: {self._iris[n] for n in near} for e, near in zip(entities, nearest, strict=True)
        }


def key_text(entity: Entity, paths: Collection[Path]) -> str:
    values = comparable(entity)
    return _joined(text for path in paths for text in texts(values.get(path, ())))


def _joined(values: Iterable[str]) -> str:
    """Transliterated too, so that a name is found in another script."""
    starts = {value[:TELLING_START] for value in values}
    return " ".join(
        sorted({compact(text) for start in starts for text in (start, in_latin(start))})
    )


def readable_keys(profiles: Profiles) -> list[Path]:
    return [key.path for key in key_paths(profiles) if not key.is_opaque][: 2 * _SCANNED_PATHS]


class Candidates:
    """Exact look-ups, a scan of key properties within the row budget, and the text index."""

    def __init__(
        self, store: Store, cls: str, sources: Profiles, scan_budget: int, run: Run
    ) -> None:
        self._store, self._cls, self._run = store, cls, run
        self._keys = readable_keys(sources)
        self._names = [path for path in self._keys if sources[path].kind is ValueKind.NAME]
        self._index: BlockingIndex | None = None
        self._scanned: list[Path] = []
        self.matches: dict[str, list[LookupMatch]] = {}
        """What the look-ups found for the latest sources."""
        self._nearest = NEAREST
        self._searched: Found = {}
        self._may_search = True
        # Scanning costs at least two rows for each member: one to list it, and one for a value.
        small = store.count(cls, scan_budget // 2 + 1) <= scan_budget // 2
        members = store.members(cls, None if small else _EXAMPLES)
        examples = list(Describer(store).describe(sample(members, _EXAMPLES)).values())
        targets = profile_properties(examples, vocabulary_of(store, examples))
        whole = small and self._scan(members, targets, scan_budget - len(members))
        if not self._index:
            run.note(
                f"{store.name} has more of this class than --scan-budget lets us scan, so "
                "counterparts that share no value with their source are not found."
            )
        self._lookups = Lookups(store, cls, (sources, targets), examples, respell=not whole)

    def _scan(self, members: list[str], profiles: Profiles, budget: int) -> bool:
        """Index as many key paths as the budget covers, and say whether that was all of them."""
        values: dict[str, list[str]] = {iri: [] for iri in members}
        keys = [use for use in key_paths(profiles) if not use.is_opaque][:_SCANNED_PATHS]
        for use in keys:
            if use.path == OWN_NAME:
                for iri in members:
                    values[iri].append(readable_name(iri))
            elif use.coverage * use.width * len(members) <= budget and all(
                is_valid_iri(s.lstrip("^")) for s in use.path
            ):
                self._run.progress(f"Scanning {show_path(use.path)}")
                for iri, terms in self._store.path_values(members, use.path).items():
                    values[iri] += texts(terms)
                    budget -= len(terms)
            else:
                continue
            self._scanned.append(use.path)
        if self._scanned:
            self._index = BlockingIndex(members, [_joined(values[iri]) for iri in members])
        return bool(keys) and len(self._scanned) == len(keys)

    def find(self, sources: Sequence[Entity]) -> Found:
        """The candidates of each source. Stated ones may turn out to be of another class."""
        self.matches = self._lookups.find(sources)
        found = self._index.find(sources, self._keys, self._nearest) if self._index else {}
        iris = [entity.iri for entity in sources]
        stating = self._store.holders(iris, IDENTITY_PROPERTIES, NEAREST)
        for entity in sources:
            mine = found.setdefault(entity.iri, set())
            mine.update(match.holder for match in self.matches.get(entity.iri, ()))
            mine.update(subject for _, subject in stating.get(entity.iri) or () if is_iri(subject))
            mine.update(filter(is_iri, entity.objects(IDENTITY_PROPERTIES)))
        self._search([entity for entity in sources if not found[entity.iri]], found)
        return found

    def _search(self, unmatched: Sequence[Entity], found: Found) -> None:
        self._searched = {}
        if not (unmatched and self._may_search and self._store.has_text_index):
            return
        names = self._names or self._keys
        words = {
            entity.iri: without_qualifier(own[0])[:100]
            for entity in unmatched
            if (own := [text for path in names for text in texts(comparable(entity).get(path, ()))])
        }
        matches = self._store.search(words.values(), _TEXT_HITS, self._cls)
        for iri, text in words.items():
            holders = matches.get(text, [])
            self._searched[iri] = set(holders if len(holders) <= _TEXT_HITS else ())
            found[iri] |= self._searched[iri]

    def keep_what_pays(self, links: Collection[Pair], duplicates: bool) -> None:
        """Stop asking in the ways that found none of these links among the latest sources."""
        if self._lookups.keep_what_pays(self.matches, links) >= _MOSTLY and not duplicates:
            self._nearest = _BACKUP
        paid = any(target in self._searched.get(source, ()) for source, target in links)
        self._may_search = paid or len(self._searched) < FAIR_TRIAL

    def summary(self) -> tuple[str, ...]:
        """The means in use, for people to read."""
        means = [f"look-up of {recipe}" for recipe in self._lookups.paying]
        if self._scanned:
            means.append(f"scan of {', '.join(map(show_path, self._scanned))}")
        return (*means, *(["text index"] if self._searched else []))
