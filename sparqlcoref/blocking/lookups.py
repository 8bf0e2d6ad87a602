"""Exact look-ups of likely spellings, which every store indexes, and learning which ones pay."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from sparqlcoref.blocking.spellings import probes
from sparqlcoref.describing.profiles import Profiles, comparable, key_paths
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.model.terms import (
    DATE_TYPES,
    NUMBER_TYPES,
    XSD,
    Literal,
    Pair,
    Path,
    Term,
    is_iri,
)
from sparqlcoref.sources.store import Store
from sparqlcoref.values.kinds import ValueKind

_MOST_HOLDERS = 20  # Of a value that is not a name. Round numbers have hundreds.
_MOST_BEARERS = 200  # The commonest place names have about half as many bearers.
_KEY_PATHS = 8
_VALUES = 8  # Of one path of one entity.
_CANDIDATES_PER_LINK = 50  # The most descriptions that one more link is worth.
_NAMING = (ValueKind.NAME, ValueKind.NAME_PART)
FAIR_TRIAL = 25  # Tries after which a recipe may be dropped. A rarer one costs little anyway.


class Recipe(NamedTuple):
    """One way to ask for a source's value. `form` is `@language`, a datatype, or empty."""

    path: Path
    spelling: str
    form: str

    def __str__(self) -> str:
        form = (
            f" {self.form}"
            if self.form.startswith("@")
            else " typed"
            if self.form.startswith(XSD)
            else ""
        )
        return f"{show_path(self.path)} {self.spelling}{form}"


class LookupMatch(NamedTuple):
    """What a look-up of one source's value found: `holder` has `value` under `predicate`."""

    recipe: Recipe
    holder: str
    predicate: str
    value: Term


class Lookups:
    """`examples` are entities of the target, which show its language tags and datatypes."""

    def __init__(
        self,
        store: Store,
        cls: str,
        profiles: tuple[Profiles, Profiles],
        examples: Sequence[Entity],
        respell: bool,
    ) -> None:
        self._store = store
        self._cls = cls
        keys = [key for key in key_paths(profiles[0]) if key.kind is not ValueKind.PROSE]
        keys = keys[:_KEY_PATHS] + [key for key in keys[_KEY_PATHS:] if key.kind is ValueKind.NAME]
        self._kinds = {key.path: key.kind for key in keys}
        self._respell = respell
        literals = [t for e in examples for _, t in e.facts() if isinstance(t, Literal)]
        languages = Counter(term.language for term in literals if not term.datatype)
        common = sorted(
            languages, key=lambda tag: (tag not in ("", "en", "mul"), -languages[tag], tag)
        )
        self._languages = common[:4] or [""]
        self._all_languages = set(languages)
        self._datatypes = sorted({term.datatype for term in literals} & (NUMBER_TYPES | DATE_TYPES))
        # Paths on which the target keeps values one resource away, as in address/street.
        self._detours = sorted(
            {
                path
                for use in key_paths(profiles[1])
                if len(path := use.path) == 2 and not path[0].startswith("^") and respell
            }
        )
        self._tried: Counter[Recipe] = Counter()
        self._dropped: set[Recipe] = set()
        self._given_up: set[tuple[Path, str]] = set()
        """The spellings of a path that are dropped in every form."""
        self.paying: list[Recipe] = []

    def find(self, sources: Sequence[Entity]) -> dict[str, list[LookupMatch]]:
        askers: dict[Term, list[tuple[str, Recipe]]] = defaultdict(list)
        for entity in sources:
            recipes = set()
            for recipe, term in self._terms(entity):
                if recipe not in self._dropped:
                    askers[term].append((entity.iri, recipe))
                    recipes.add(recipe)
            self._tried.update(recipes)
        matches: dict[str, list[LookupMatch]] = defaultdict(list)
        names = {
            t
            for t, asking in askers.items()
            if any(self._kinds[r.path] in _NAMING for _, r in asking)
        }
        found = chain(
            self._holders(names, _MOST_BEARERS), self._holders(askers.keys() - names, _MOST_HOLDERS)
        )
        for term, holders in found:
            for source, recipe in askers[term]:
                matches[source] += (
                    LookupMatch(recipe, s, p, term) for p, s in holders if is_iri(s)
                )
        return matches

    def _holders(
        self, terms: Collection[Term], most: int
    ) -> Iterator[tuple[Term, list[tuple[str, str]]]]:
        for term, holders in self._store.holders(terms, each=most, cls=self._cls).items():
            yield term, holders or []
        if self._detours:
            firsts, seconds = ({path[step] for path in self._detours} for step in (0, 1))
            parts = self._store.holders(terms, seconds, most)
            nodes = {node for found in parts.values() for _, node in found or ()}
            owners = self._store.holders(nodes, firsts, most, self._cls)
            for term, found in parts.items():
                yield term, [owner for _, node in found or () for owner in owners.get(node) or ()]

    def keep_what_pays(
        self, matches: Mapping[str, list[LookupMatch]], links: Collection[Pair]
    ) -> float:
        """Drop the recipes that had a fair trial, and add too few links for their candidates.

        Returns the share of the links that the others find.
        """
        found: dict[Recipe, set[Pair]] = defaultdict(set)
        for source, some in matches.items():
            for match in some:
                found[match.recipe].add((source, match.holder))
        right, covered = set(links), set[Pair]()
        self.paying = []
        # Links found times precision, so that a sharp recipe goes before one that finds everybody.
        merit = {recipe: len(some & right) ** 2 / len(some) for recipe, some in found.items()}
        for recipe in sorted(found, key=lambda recipe: (-merit[recipe], recipe)):
            new = found[recipe] - covered
            if new and len(new) <= _CANDIDATES_PER_LINK * len(new & right):
                covered |= new
                self.paying.append(recipe)
        tried = (recipe for recipe, times in self._tried.items() if times >= FAIR_TRIAL)
        self._dropped = set(tried).difference(self.paying)
        kept = {recipe[:2] for recipe in self._tried.keys() - self._dropped}
        self._given_up = {recipe[:2] for recipe in self._dropped} - kept
        return len(covered & right) / len(right)

    def _terms(self, entity: Entity) -> Iterator[tuple[Recipe, Term]]:
        values = comparable(entity)
        for path, kind in self._kinds.items():
            for term in sorted(values.get(path, ()), key=self._is_foreign)[:_VALUES]:
                own = {term.language} & self._all_languages if isinstance(term, Literal) else ()
                languages = list(dict.fromkeys([*self._languages, *own]))
                for spelling, form, spelt in probes(
                    term,
                    kind,
                    languages=languages,
                    datatypes=self._datatypes,
                    respell=self._respell,
                ):
                    if (path, spelling) not in self._given_up:
                        yield Recipe(path, spelling, form), spelt

    def _is_foreign(self, term: Term) -> bool:
        return isinstance(term, Literal) and term.language not in ("", *self._languages)
