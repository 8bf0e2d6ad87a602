"""Which column names the rows of a table whose header does not say: "town", or "genus" and "species"."""

from collections.abc import Sequence
from itertools import pairwise

from sparqlcoref.blocking.postings import things
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.spellings import USUAL_LANGUAGES
from sparqlcoref.describing.profiles import Profiles
from sparqlcoref.describing.property_kinds import MOSTLY
from sparqlcoref.describing.readings import Reading, name_reading
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal
from sparqlcoref.model.vocabulary import NAMES, names_something
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.names.parts import have_parts, parts_of
from sparqlcoref.values.text import texts

_TRIED = 40  # Rows.
_MOST_COLUMNS = 6
_MOST_BEARERS = 3
_HELD = 0.2  # The share of the cells that must hold a name.


def naming_columns(
    columns: Sequence[str], rows: Sequence[Entity], profiles: Profiles, scope: Scope
) -> tuple[str, ...]:
    """A column whose strings hold the target's names, two that make them together, or the first unique one.

    If the target has none of that one's values, a column whose values recur may name the rows. It is
    empty where the header names a column as the name, or no column could be. Between two tables, the
    alignment finds the names unless they are within strings.
    """
    names = name_reading(profiles)
    if names.paths or any(len(parts) > 1 for parts in names.joined):
        return ()
    if (strings := _holding_names(columns, rows[:_TRIED], profiles, scope)) or scope.store.columns:
        return strings
    worded = [
        profile
        for profile in (profiles.get((column,)) for column in columns)
        if profile and profile.kind.is_verbal and profile.kind is not ValueKind.PROSE
        if profile.coverage >= MOSTLY and not profile.is_fixed
    ][:_MOST_COLUMNS]
    most = max((profile.distinctness for profile in worded), default=0)
    unique = [
        p.path
        for p in worded
        if p.kind is not ValueKind.CATEGORY and p.distinctness >= MOSTLY * most
    ]
    neighbours = list(pairwise(profile.path[0] for profile in worded))
    joined = [*neighbours, *(pair[::-1] for pair in neighbours)]
    # With no class, a restaurant's town would be found, and be taken for it.
    recurring = [
        p.path for p in worded if p.kind is ValueKind.CATEGORY and (scope.filter or not unique)
    ]
    hits = _hits([*joined, *unique, *recurring], rows[:_TRIED], scope)
    best = max(joined, key=hits.__getitem__, default=())
    # A few names are a town and a name by chance. With no class, a part may find things of any kind.
    alone = max((hits.get((column,), 0) for column in best if scope.filter), default=0)
    if best and hits[best] > max(1, alone / 2):
        return best
    found = [*unique, *sorted(recurring, key=lambda path: -hits[path])]
    return next((path for path in found if hits[path]), unique[0] if unique else ())


def _holding_names(
    columns: Sequence[str], rows: Sequence[Entity], profiles: Profiles, scope: Scope
) -> tuple[str, ...]:
    """The first column in which many cells have a part that is one of the target's names."""
    for column in (c for c in columns if (c,) in profiles and not profiles[c,].is_fixed):
        cells = [text for row in rows for text in texts(row.values.get((column,), ()))]
        if have_parts(cells):
            parts = {part for cell in cells for part in parts_of(cell) if " " in part}
            terms = {Literal(part, "", tag) for part in parts for tag in USUAL_LANGUAGES}
            found = scope.store.holders(terms, each=_MOST_BEARERS, cls=scope.filter)
            named = {
                t.value for t in terms if any(names_something(p) for p, _ in found.get(t) or ())
            }
            if sum(not named.isdisjoint(parts_of(cell)) for cell in cells) > _HELD * len(cells):
                return (column,)
    return ()


def _hits(
    choices: Sequence[tuple[str, ...]], rows: Sequence[Entity], scope: Scope
) -> dict[tuple[str, ...], int]:
    """For each choice of columns, how many of its texts the target has as names."""
    reading = Reading(ValueKind.NAME)
    terms = {
        columns: {
            Literal(reading.joined_text(row, tuple((column,) for column in columns)), "", tag)
            for row in rows
            if all((column,) in row.values for column in columns)
            for tag in USUAL_LANGUAGES
        }
        for columns in choices
    }
    found = scope.store.holders(set().union(*terms.values()), NAMES, _MOST_BEARERS, scope.filter)
    held = {term for term, holders in things(found).items() if holders or found[term] is None}
    return {columns: len({t.value for t in some if t in held}) for columns, some in terms.items()}
