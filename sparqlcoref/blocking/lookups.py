"""Exact look-ups of likely spellings, which every store indexes, and learning which ones pay."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparqlcoref.blocking.holders import Held, bearers, bearers_with, things
from sparqlcoref.blocking.recipes import Recipe, Recipes
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.spellings import AS_WRITTEN
from sparqlcoref.blocking.survey import Survey
from sparqlcoref.describing.profiles import Profiles, key_paths
from sparqlcoref.describing.readings import name_reading
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Pair, Term
from sparqlcoref.model.vocabulary import TITLES

_MOST_HOLDERS = 20  # Of a value that is not a name. Round numbers have hundreds.
_MOST_BEARERS = 200  # The commonest place names have about half as many bearers.
_MOST_NARROWED = 25  # Crowded names in one batch that are asked again, at a request each.
_CANDIDATES_PER_LINK = 50  # The most descriptions that one more link is worth.
FAIR_TRIAL = 25  # Tries after which a recipe may be dropped. A rarer one costs little anyway.

_Askers = Mapping[Term, list[tuple[Entity, Recipe]]]


class LookupMatch(NamedTuple):
    """What a look-up of one source's value found: `holder` has `value` under `predicate`."""

    recipe: Recipe
    holder: str
    predicate: str
    value: Term


@dataclass
class Looked:
    """What the look-ups found for each source, and how many sources each recipe was tried on."""

    matches: dict[str, list[LookupMatch]] = field(default_factory=lambda: defaultdict(list))
    crowded: dict[str, str] = field(default_factory=dict)
    """The sources whose name has too many bearers to compare, each with that name."""
    tried: Counter[Recipe] = field(default_factory=Counter)


class Lookups:
    """Without `respell`, values are asked only as they are written."""

    def __init__(self, scope: Scope, sources: Profiles, target: Survey, respell: bool) -> None:
        self._store, self._classes = scope.store, scope.filter
        self._recipes = Recipes(sources, target, scope, respell)
        self._naming = {path[0] for path in name_reading(target.profiles).all_paths if path}
        # Paths on which the target keeps values one resource away, as in address/street.
        self._detours = [
            key.path
            for key in key_paths(target.profiles)
            if len(key.path) == 2 and respell and not scope.store.schema.is_wikibase
            if not key.path[0].startswith("^")
            and (key.is_own or not (self._naming and key.path[1] in TITLES))
        ]
        self._dropped: frozenset[Recipe] = frozenset()
        self.paying: list[Recipe] = []
        self.tries_again = False
        """Whether the dropped recipes are still tried for a name that the others do not find."""

    def find(self, sources: Sequence[Entity], into: Looked) -> None:
        dropped = self._dropped
        self._find(sources, dropped, into)
        if self.tries_again:
            matches = into.matches
            rest = [s for s in sources if not any(m.recipe.is_name for m in matches[s.iri])]
            self._find(rest, dropped, into, only_dropped_names=True)

    def _find(
        self,
        sources: Sequence[Entity],
        dropped: Collection[Recipe],
        into: Looked,
        only_dropped_names: bool = False,
    ) -> None:
        askers: dict[Term, list[tuple[Entity, Recipe]]] = defaultdict(list)
        for entity in sources:
            asked = [
                (recipe, term)
                for recipe, term in self._recipes.terms(entity)
                if (
                    recipe.is_name and recipe in dropped
                    if only_dropped_names
                    else recipe not in dropped
                )
            ]
            for recipe, term in asked:
                askers[term].append((entity, recipe))
            into.tried.update({recipe for recipe, _ in asked})
        names = {term for term, asking in askers.items() if any(r.is_name for _, r in asking)}
        held, crowded = bearers(self._store, names, _MOST_BEARERS, self._classes, self._naming)
        answers = [held, *self._indirect(names, askers.keys() - names)]
        self._narrow(crowded, askers, into)
        for term, holders in (item for answer in answers for item in answer.items() if item[1]):
            for source, recipe in askers[term]:
                into.matches[source.iri] += [LookupMatch(recipe, s, p, term) for p, s in holders]

    def _indirect(self, names: Collection[Term], others: Collection[Term]) -> Iterator[Held]:
        """The holders of other values, and those that a page or a part of theirs leads to."""
        store, classes = self._store, self._classes
        yield things(store.holders(others, each=_MOST_HOLDERS, cls=classes))
        if store.schema.has_pages:
            titles = [name for name in names if isinstance(name, Literal) and name.language]
            yield things(store.holders_behind_pages(titles, _MOST_BEARERS, classes))
        firsts, seconds = ({path[step] for path in self._detours} for step in (0, 1))
        for terms, most in ((names, _MOST_BEARERS), (others, _MOST_HOLDERS)) if firsts else ():
            parts = store.holders(terms, seconds, most)
            nodes = {node for found in parts.values() for _, node in found or ()}
            owners = things(store.holders(nodes, firsts, most, classes))
            yield {
                term: [owner for _, node in found or () for owner in owners.get(node, ())]
                for term, found in parts.items()
            }

    def _narrow(self, crowded: set[Term], askers: _Askers, into: Looked) -> None:
        """Add the bearers of crowded names that share a second value with the source."""
        asking = [(name, *asker) for name in askers if name in crowded for asker in askers[name]]
        for n, (name, source, recipe) in enumerate(asking):
            seconds = self._recipes.second_values(source) if n < _MOST_NARROWED else []
            held = bearers_with(self._store, name, seconds, _MOST_BEARERS, self._classes)
            into.matches[source.iri] += (LookupMatch(recipe, s, p, name) for p, s in held or ())
            if held is None and isinstance(name, Literal):
                into.crowded[source.iri] = name.value

    def keep_what_pays(self, looked: Looked, links: Collection[Pair]) -> float:
        """Drop the recipes that had a fair trial, and add too few links for their candidates.

        Returns the share of the links that the others find.
        """
        found: dict[Recipe, set[Pair]] = defaultdict(set)
        right, covered = set(links), set[Pair]()
        for source, some in looked.matches.items():
            for match in some:
                found[match.recipe].add((source, match.holder))
        self.paying = []
        # Links found times precision, so that a sharp recipe goes before one that finds everybody.
        merit = {recipe: len(some & right) ** 2 / len(some) for recipe, some in found.items()}
        for recipe in sorted(found, key=lambda recipe: (-merit[recipe], recipe)):
            new = found[recipe] - covered
            if new and len(new) <= _CANDIDATES_PER_LINK * len(new & right):
                covered |= new
                self.paying.append(recipe)
        # More and more Wikidata items have their name only under "mul", which a pilot may not show.
        kept = {r._replace(form="@mul") for r in self.paying if r.spelling == AS_WRITTEN}
        tried = (recipe for recipe, times in looked.tried.items() if times >= FAIR_TRIAL)
        self._dropped = frozenset(tried).difference(self.paying, kept)
        through = {
            match.predicate
            for some in looked.matches.values()
            for match in some
            if match.recipe in self.paying
        }
        self._detours = [path for path in self._detours if path[0] in through]
        return len(covered & right) / len(right)
