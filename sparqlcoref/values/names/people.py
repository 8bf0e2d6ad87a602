"""What a person's name may hold besides: years of life, an earlier surname, a nickname."""

import re

from sparqlcoref.values.text import LIFE_DATES

_BORN_AS = re.compile(
    r"(?P<name>.+?),? \(?(?:n[ée]e|né|geb\.?|geborene|nata|nacida|født|född|z d\.|урожд\w*\.?|formerly) "
    r"(?P<earlier>[^(),]+)\)?"
)
_CALLED = re.compile(r"(?P<given>.+?) [\"“„«(](?P<called>\w+)[\"”“»)] (?P<family>.+)")
_IN_BRACKETS = re.compile(r"\((?:[^()]*, ?)?(\*? ?\d{3,4}\??) ?[-–—] ?(†? ?\d{3,4}\??)?\)$")
_YEAR = re.compile(r"\d{3,4}\??")


def forms_of(text: str) -> list[str]:
    """The name without these additions, and then the names that they make.

    >>> forms_of("Ada Lind (née Voss)"), forms_of("Lind, Ada, geb. Voss"), forms_of('Robert "Bob" Lind')
    (['Ada Lind', 'Ada Voss'], ['Lind, Ada', 'Voss, Ada'], ['Robert Lind', 'Bob Lind'])
    """
    if " " not in text:
        return [text]
    if born := _BORN_AS.fullmatch(text):
        name, earlier = born["name"], born["earlier"]
        if " " in earlier and earlier.istitle():
            return [name, earlier]
        is_filed = ", " in name
        given = name.partition(", ")[2] if is_filed else name.rpartition(" ")[0]
        return [name, f"{earlier}, {given}" if is_filed else f"{given} {earlier}".strip()]
    if called := _CALLED.fullmatch(text):
        return [f"{called[part]} {called['family']}" for part in ("given", "called")]
    return [text]


def life_dates(text: str) -> tuple[str, str]:
    """The years of birth and death at the end of a heading. One that it lacks is empty.

    >>> life_dates("Voss, Ada, 1775-1817."), life_dates("Ada Voss (1950–)")
    (('1775', '1817'), ('1950', ''))
    """
    if found := LIFE_DATES.search(text):
        born, died = found["born"] or found["only_born"], found["died"] or found["only_died"]
    elif found := _IN_BRACKETS.search(text):
        born, died = found.groups()
    else:
        return "", ""
    first, last = ("".join(_YEAR.findall(year or "")) for year in (born, died))
    return first, last
