"""An entity's values, sorted by the kind of clue that each is to its identity."""

import re
from enum import Enum
from functools import cache, cached_property
from typing import NamedTuple

from sparqlcoref.describing.path_uses import LONGEST_KEY, comparable
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import clip
from sparqlcoref.model.terms import DATE_TYPES, Literal, Path, Term, shown, text_of
from sparqlcoref.model.vocabulary import is_name, is_name_part, leads_to_part, words_of
from sparqlcoref.values.text import is_placeholder, normalise, readable_name, without_qualifier
from sparqlcoref.values.typed import axis_of, parse_date, parse_number, point_of

_FILLERS = frozenset({"has", "is", "in", "of", "the", "number", "no", "date", "year", "initial"})
_SYNONYMS = {
    **dict.fromkeys(("born", "dob", "birthday", "birthdate"), "birth"),
    **dict.fromkeys(("died", "dod"), "death"),
    **dict.fromkeys(("released", "published", "publication", "issued"), "release"),
    **dict.fromkeys(("founded", "foundation", "inception", "established"), "founding"),
    **dict.fromkeys(("first", "forename", "firstname", "givenname"), "given"),
    **dict.fromkeys(("last", "surname", "lastname"), "family"),
    **dict.fromkeys(("tel", "telephone"), "phone"),
}
# Dates of the record, not of the thing.
_RECORD_WORDS = frozenset({"created", "creation", "modified", "update", "updated", "retrieved"})
_CODE_WORDS = frozenset(
    {"id", "identifier", "code", "no", "ssn", "isbn", "issn", "phone", "telephone", "tel", "serial"}
)
_DATE_WORDS = frozenset({"date", "year", "birth", "death", "release", "founding"})


class ValueKind(Enum):
    NAME = "name"
    NAME_PART = "name part"
    IDENTIFIER = "identifier"
    DATE = "date"
    NUMBER = "number"
    TEXT = "text"
    RESOURCE = "resource"


class Clue(NamedTuple):
    """`key` is equal for values that agree. `role` is equal for properties that mean the same."""

    sort: ValueKind
    key: str
    role: frozenset[str]
    path: Path
    term: Term
    own: bool
    """Whether it describes the entity or a part of it, rather than a neighbour."""

    @property
    def is_byname(self) -> bool:
        return bool(self.role & {"alt", "alternate", "alternative", "synonym", "alias"})


class Clues:
    def __init__(self, entity: Entity) -> None:
        self.entity = entity
        self.point = point_of(entity)
        self.all = [
            clue
            for path, terms in comparable(entity).items()
            if not axis_of(path) and not _RECORD_WORDS & role_of(path)
            for term in terms
            if (clue := _clue(path, term))
        ]
        self.names = [clue for clue in self.all if clue.sort is ValueKind.NAME]
        parts = {min(clue.role): clue for clue in self.all if clue.sort is ValueKind.NAME_PART}
        self.has_dates = any(clue.sort is ValueKind.DATE for clue in self.all)
        self.name_from_parts = None
        if "given" in parts and "family" in parts:
            given, family = parts["given"], parts["family"]
            whole = Literal(f"{shown(given.term)} {shown(family.term)}")
            self.name_from_parts = Clue(
                ValueKind.NAME, normalise(whole.value), frozenset(), family.path, whole, True
            )

    @cached_property
    def quoted(self) -> set[str]:
        """The values as evidence quotes them."""
        return {clip(shown(clue.term)) for clue in self.all}


@cache
def role_of(path: Path) -> frozenset[str]:
    """The words that say what a path means: date_of_birth and birthDate are both {birth}."""
    steps = [step for step in path[:-1] if not leads_to_part(step)] + [*path[-1:]]
    words = [_SYNONYMS.get(word, word) for step in steps for word in words_of(step)]
    backward = ["^"] * any(step.startswith("^") for step in path)
    dropped = _FILLERS | ({"name"} if is_name_part(path) else set())
    return frozenset([word for word in words if word not in dropped] or words).union(backward)


def _clue(path: Path, term: Term) -> Clue | None:
    if is_placeholder(term):
        return None
    own = all(leads_to_part(step) for step in path[:-1])
    sort, key = _sort_and_key(path, term)
    return Clue(sort, key, role_of(path), path, term, own) if key else None


def _sort_and_key(path: Path, term: Term) -> tuple[ValueKind, str]:
    if isinstance(term, str):
        # bio2rdf's cas:50-78-2 is the number that others write as a literal.
        code = text_of(term).rpartition(":")[2]
        if re.fullmatch(r"\d+(-\w+){2,}", code):
            return ValueKind.IDENTIFIER, code.replace("-", "").lower()
        name = readable_name(term)
        return (ValueKind.TEXT, normalise(name)) if name else (ValueKind.RESOURCE, term)
    text = shown(term).strip()
    if is_name(path):
        return ValueKind.NAME, normalise(without_qualifier(text))
    if is_name_part(path):
        return ValueKind.NAME_PART, normalise(text)
    date = parse_date(text)
    dated = term.datatype in DATE_TYPES or (
        bool(path) and bool(_DATE_WORDS & {*words_of(path[-1]), *role_of(path)})
    )
    if date and (dated or "-" in text):
        return ValueKind.DATE, "-".join(
            [f"{date[0]:+05}".lstrip("+"), *(f"{part:02}" for part in date[1:])]
        )
    words = normalise(text[: 5 * LONGEST_KEY]).split()
    code, number = "".join(words), parse_number(text)
    # Seven digits may be a population; they identify only under a property that says so.
    coded = text.isdigit() and len(text) >= (6 if _CODE_WORDS & {*words_of(path[-1])} else 10)
    if number is not None and (not coded or code.endswith("0000")):
        return ValueKind.NUMBER, f"{number:.12g}"
    digits = sum(map(str.isdigit, code))
    spaced_words = " " in text and any(word.isalpha() for word in words)
    if ("@" in text and " " not in text) or (
        digits >= 3 and 6 <= len(code) <= 64 and not spaced_words
    ):
        return ValueKind.IDENTIFIER, code
    return ValueKind.TEXT, " ".join(words)
