"""What type of thing a side's names belong to: by its classes, its other properties and the names."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from sparqlcoref.model.entity import Entity
from sparqlcoref.model.realms import realms_of
from sparqlcoref.values.levels import NameStyle
from sparqlcoref.values.names import words
from sparqlcoref.values.names.people import life_dates

_OF_REALM = {style.value: style for style in NameStyle} | {"software": NameStyle.WORK}
_TYPED = 50  # Entities whose classes are looked at.
_MANY = 0.3  # Of the names. Few titles begin with a given name or end in a legal form.
_PERSONAL = frozenset({"birth", "given", "maiden"})
_PLACED = frozenset({"latitude", "point", "population"})
_AUTHORED = frozenset({"creator", "isbn", "doi"})


def stated_style(entities: Sequence[Entity]) -> NameStyle | None:
    """That of most entities' classes. `ANY` if they are of several realms, and None if of none."""
    some = entities[:: 1 + len(entities) // _TYPED]
    realms = Counter(realm for entity in some for realm in realms_of(entity.types))
    usual = (style for realm, style in _OF_REALM.items() if realms[realm] > len(some) / 2)
    return next(usual, NameStyle.ANY if len(realms) > 1 else None)


def apparent_style(concepts: Collection[str], names: Sequence[str]) -> NameStyle:
    """`concepts` are those of the properties that many entities have, and `names` some of their names."""
    if not _PERSONAL.isdisjoint(concepts):
        return NameStyle.PERSON
    worded = [found for name in names if len(found := words.words_in(name)) > 1]
    if sum(name[-1] in words.LEGAL_FORMS for name in worded) > _MANY * len(names):
        return NameStyle.ORGANISATION
    if not _PLACED.isdisjoint(concepts):
        return NameStyle.PLACE
    if "title" in concepts and "name" not in concepts:
        return NameStyle.WORK
    personal = sum(map(_begins_as_a_person, worded)) + sum(any(life_dates(name)) for name in names)
    if personal > max(_MANY * len(names), 1):
        return NameStyle.PERSON
    return NameStyle.ANY if _AUTHORED.isdisjoint(concepts) else NameStyle.WORK


def _begins_as_a_person(name: Sequence[str]) -> bool:
    return name[0] in words.HONORIFICS or words.is_given_name(name[0])


def common_style(sides: Iterable[Sequence[Entity]], apparent: Collection[NameStyle]) -> NameStyle:
    """Of two sides that describe the same things. A class is the surest sign, and a "title" the weakest."""
    stated = [style for style in map(stated_style, sides) if style]
    return next(style for style in NameStyle if style in (stated or apparent))
