"""The baseline: the only target with an equal name and no other birth year.

Names are equal if they differ only in case, accents, punctuation and what stands in brackets.
"""

import re
import unicodedata
from collections import defaultdict
from functools import cache

from benchmarks.records import facts

_NAMES = ("name", "label", "title", "altLabel", "alternateName", "fullName", "P102_has_title")
_GIVEN, _FAMILY = ("first_name", "nickname", "given_name"), ("last_name", "surname")
_BORN = ("birthday", "birth_year", "born", "birthDate", "date_of_birth", "P569")


def plain(name):
    letters = unicodedata.normalize("NFKD", re.sub(r"\(.*?\)|\[.*?\]", " ", name).casefold())
    return " ".join(re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c))))


def _names_and_years(task, side):
    headers = task.settings.get("headers", {})
    file, cls = getattr(task, side), task.classes[f"{side}_class"]
    for iri, values in facts(file, cls, (*_NAMES, *_GIVEN, *_FAMILY, *_BORN), headers).items():
        whole, given, family, born = (
            [value for key in keys for value in values.get(key, ())]
            for keys in (_NAMES, _GIVEN, _FAMILY, _BORN)
        )
        names = {*map(plain, whole), *(plain(f"{a} {b}") for a in given for b in family)} - {""}
        yield iri, names, {year[0] for date in born if (year := re.search(r"\d{4}", date))}


def links(task):
    bearers = defaultdict(list)
    for target, names, years in _names_and_years(task, "target"):
        for name in names:
            bearers[name].append((target, years))
    for source, names, years in _names_and_years(task, "source"):
        found = {
            target
            for name in names
            for target, theirs in bearers.get(name, ())
            if not years or not theirs or years & theirs
        }
        if len(found) == 1:
            yield source, found.pop()


@cache
def rule_f1(task):
    """None where the rule does not apply, or there is nothing to find."""
    return task.f1(list(links(task))) if task.job == "link" and task.gold else None
