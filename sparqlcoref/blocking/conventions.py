"""How a target writes its values: the language tags, datatypes and titles to ask it by."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.spellings import USUAL_DATATYPES, USUAL_LANGUAGES
from sparqlcoref.blocking.survey import FEW_LANGUAGES, Survey
from sparqlcoref.blocking.titles import TitleStyle, title_style
from sparqlcoref.describing.readings import has_short_names, name_reading
from sparqlcoref.model.terms import DATE_TYPES, NUMBER_TYPES, Literal
from sparqlcoref.values.names.spellings import HABITS


@dataclass(frozen=True)
class Conventions:
    """The defaults are for a store that has not been surveyed."""

    name_tags: tuple[str, ...] = USUAL_LANGUAGES
    text_tags: tuple[str, ...] = USUAL_LANGUAGES
    figure_tags: tuple[str, ...] = USUAL_LANGUAGES[:2]
    """Those of codes, dates and numbers."""
    spoken: frozenset[str] | None = None
    """All the tags that it uses, if they are known."""
    datatypes: tuple[str, ...] = USUAL_DATATYPES
    has_whole_names: bool = True
    has_name_parts: bool = True
    has_short_names: bool = False
    titles: TitleStyle = field(default_factory=TitleStyle)
    unused: frozenset[str] = frozenset()
    """The spellings that none of its examples shows."""


def conventions_of(target: Survey, scope: Scope) -> Conventions:
    """As the target's examples show them."""
    named = name_reading(target.profiles)
    facts = [(p, t) for e in target.examples for p, t in e.facts() if isinstance(t, Literal)]
    tags = name_tags = _tags((term for _, term in facts), target)
    if named.paths:
        name_tags = _tags((term for path, term in facts if path in named.all_paths), target)
    if scope.store.schema.is_wikibase:
        name_tags = tuple(dict.fromkeys([*name_tags, "mul"]))
    return Conventions(
        name_tags=name_tags,
        text_tags=tags,
        figure_tags=("",) if "" in tags else tags,
        spoken=frozenset(term.language for _, term in facts).union(target.languages),
        datatypes=tuple(sorted({term.datatype for _, term in facts} & (NUMBER_TYPES | DATE_TYPES))),
        has_whole_names=bool(named.paths),
        has_name_parts=bool(named.joined),
        has_short_names=has_short_names(target.profiles),
        titles=title_style(target, scope.classes),
        unused=_unused(target),
    )


def _unused(target: Survey) -> frozenset[str]:
    reading = name_reading(target.profiles)
    names = [v.text for e in target.examples for v in reading.read(e) if not v.is_alias]
    habits = HABITS.items() if names and reading.paths else ()
    return frozenset(spelling for spelling, shows in habits if not any(map(shows, names)))


def _tags(literals: Iterable[Literal], target: Survey) -> tuple[str, ...]:
    """The commonest language tags of these literals, and all that the survey chose."""
    counts = Counter(term.language for term in literals if not term.datatype)
    common = sorted(counts, key=lambda tag: (tag not in USUAL_LANGUAGES, -counts[tag], tag))
    return tuple(common[: None if target.languages else FEW_LANGUAGES]) or ("",)
