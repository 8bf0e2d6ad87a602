"""A first look at the target: some of its members, and the languages in which to ask it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sparqlcoref.blocking.postings import posting_lists
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.describing.describer import Describer
from sparqlcoref.describing.profiles import SAMPLE, Profiles, profile_properties
from sparqlcoref.describing.readings import name_reading
from sparqlcoref.describing.vocabulary import Vocabulary, vocabulary_of
from sparqlcoref.identity.constraints import not_an_entity
from sparqlcoref.model.entity import Entity, sample
from sparqlcoref.model.terms import Literal, Term
from sparqlcoref.model.vocabulary import LABEL
from sparqlcoref.sources.statistics import Language
from sparqlcoref.sources.store import Store
from sparqlcoref.values.levels import Value
from sparqlcoref.values.names.scripts import script_of

EXAMPLES = 90
FEW_LANGUAGES = 4  # A store with no more than these is read in all of them.
_TRIED_NAMES, _TRIED_LANGUAGES = 30, 30  # Their product fits in one request.
_MOST_BEARERS = 20
_COUNTED = 50_001
_EVERYWHERE = ("en", "mul")


@dataclass(frozen=True)
class Survey:
    examples: list[Entity]
    profiles: Profiles
    vocabulary: Vocabulary
    languages: tuple[str, ...]
    """Those to read, or none for all."""
    members: Sequence[str] = ()
    """All of them, if they are few enough to scan."""
    size: int = _COUNTED
    """How many there are, or at least."""

    @property
    def is_of_pages(self) -> bool:
        """Whether the class that the user named is one of categories, lists or the like."""
        return bool(self.examples) and all(map(not_an_entity, self.examples))


def survey(scope: Scope, sources: Sequence[Entity], profiles: Profiles, scan_budget: int) -> Survey:
    """Where the scope's members cannot be listed, the bearers of the sources' names stand in."""
    members, are_all, size = scope.once(
        ("members", scan_budget), lambda: _members(scope, scan_budget)
    )
    store, reading = scope.store, name_reading(profiles)
    names = [name for source in sources for name in reading.read(source)[:1]]
    if members:
        iris, spoken = scope.once("examples", lambda: _examples(store, members))
    else:
        iris, spoken = _examples(store, _bearers(store, names))
    languages = _languages(scope, spoken, names)
    if not members:
        return _surveyed(store, iris, languages, are_members=False)
    found = scope.once(("survey", languages), lambda: _surveyed(store, iris, languages))
    return replace(found, members=members if are_all else (), size=size)


def _members(scope: Scope, scan_budget: int) -> tuple[list[str], bool, int]:
    """All of them if they can be scanned, and else some; whether they can; and their number."""
    store, most = scope.store, scan_budget // 2  # One row lists a member, and one gives a value.
    size = store.count(scope.filter, max(most + 1, _COUNTED)) if scope.filter else _COUNTED
    small = bool(scope.filter) and size <= most
    members = store.members(scope.listed, None if small else EXAMPLES) if scope.listed else []
    return members, small, size


def _examples(store: Store, members: Sequence[str]) -> tuple[list[str], list[Language]]:
    iris = sample(members, EXAMPLES)
    return iris, store.languages(iris)


def _surveyed(
    store: Store, iris: Sequence[str], languages: tuple[str, ...], *, are_members: bool = True
) -> Survey:
    describer = Describer(store, languages=languages, wikibase=store.schema.is_wikibase)
    examples = list(describer.describe(iris).values())
    if not are_members:
        examples = [example for example in examples if not not_an_entity(example)]
    vocabulary = vocabulary_of(store, examples)
    return Survey(examples, profile_properties(examples, vocabulary), vocabulary, languages)


def _bearers(store: Store, names: Sequence[Value]) -> list[str]:
    """Of these names, or failing that any labelled things."""
    tags = dict.fromkeys(["", *_EVERYWHERE, *sorted({name.language for name in names})])
    terms = [Literal(name.text, "", tag) for name in names for tag in tags]
    found = {s for some in posting_lists(store, terms, _MOST_BEARERS)[0].values() for _, s in some}
    return sorted(found or {subject for subject, _ in store.some_uses(LABEL, SAMPLE)})


def usual_languages(spoken: Sequence[Language]) -> tuple[str, ...]:
    """Of many languages, the store's first and English. Of a few none, which stands for all."""
    return (spoken[0].tag, *_EVERYWHERE) if len(spoken) > FEW_LANGUAGES else ()


def _languages(scope: Scope, spoken: Sequence[Language], names: Sequence[Value]) -> tuple[str, ...]:
    """The usual ones, and those that the sources' names are in."""
    if not (usual := usual_languages(spoken)):
        return ()
    chosen = [*usual, *sorted({name.language for name in names} - {""})]
    scripts = {script_of(name.key) for name in names} - {"LATIN"}
    chosen += [tag for tag, text in spoken if script_of(text) in scripts][:FEW_LANGUAGES]
    tags = dict.fromkeys([*chosen, *(tag for tag, _ in spoken[:_TRIED_LANGUAGES])])
    untagged = [name.text for name in names if not name.language][:_TRIED_NAMES]
    terms: list[Term] = [Literal(text, "", tag) for text in untagged for tag in tags]
    known: dict[str, set[str]] = defaultdict(set)
    for term, bearers in posting_lists(scope.store, terms, _MOST_BEARERS, scope.filter)[0].items():
        if bearers and isinstance(term, Literal):
            known[term.language].add(term.value)
    covered = set[str]().union(*(known[tag] for tag in chosen))
    for tag in sorted(tags, key=lambda tag: -len(known[tag])):
        if len(known[tag] - covered) > 1:  # One name may be in any language by chance.
            chosen.append(tag)
            covered |= known[tag]
    return tuple(dict.fromkeys(chosen))
