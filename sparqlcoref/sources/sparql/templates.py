"""The query templates, and the one way for a value to reach a query."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path
from string import Template, ascii_letters, digits

from sparqlcoref.model.terms import FLOAT_TYPES, INTEGER_TYPES, XSD, Term, is_valid_iri

_PACKAGE = Path(__file__).parents[2]
# The wheel carries the folder inside the package; a checkout has it beside the package.
TEMPLATES = next(p for p in (_PACKAGE / "queries", _PACKAGE.parent / "queries") if p.is_dir())

# SPARQL 1.1 lets a store replace \uXXXX before it parses, so a "u" that follows a backslash in the
# data is itself written as an escape. That reads the same with and without such a pass.
_ESCAPES = {"\\u": r"\\\u0075", "\\U": r"\\\u0055", "\\": r"\\", '"': r"\""}
_ESCAPES |= {"\n": r"\n", "\r": r"\r", "\t": r"\t", "\b": r"\b", "\f": r"\f"}
_TO_ESCAPE = re.compile(r'\\[uU]?|["\n\r\t\b\f]')
_UNSENDABLE = re.compile("[\0\ud800-\udfff]")
_LANGUAGE = re.compile(r"[a-zA-Z]+(-[a-zA-Z0-9]+)*")
_PREFIX = re.compile(r"PREFIX (\w+): <(.*)>")
_UNESCAPED = f"{ascii_letters}{digits}_.-~/ ".encode()
_ZONE = r"(Z|[-+]\d\d:\d\d)?"
_WELL_TYPED = {
    **dict.fromkeys(INTEGER_TYPES, r"[-+]?[0-9]+"),
    **dict.fromkeys(FLOAT_TYPES, r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"),
    XSD + "boolean": "true|false|0|1",
    XSD + "date": rf"-?\d{{4,}}-\d\d-\d\d{_ZONE}",
    XSD + "dateTime": rf"-?\d{{4,}}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?{_ZONE}",
    XSD + "gYear": rf"-?\d{{4}}{_ZONE}",
}


@dataclass(frozen=True)
class Query:
    """A template with its slots filled, but for the keys.

    `words` makes it a text search: it turns one key into the engine's search expression. `bound` is
    a VALUES block that repeats what a FILTER demands, for an engine that is faster with it. `control`
    is the simplest query that uses the same optional feature, and shows whether that is refused.
    """

    template: str
    columns: tuple[str, ...]
    slots: Mapping[str, str] = field(default_factory=dict)
    words: Callable[[str], str] | None = None
    one_row: bool = False
    bound: str = ""
    control: str = ""

    @property
    def identity(self) -> str:
        return repr((_template(self.template).template, sorted(self.slots.items())))


def can_write(term: Term) -> bool:
    """Whether the term is fit for a query. One ill-typed literal makes Virtuoso refuse a batch."""
    if isinstance(term, str):
        return is_valid_iri(term)
    if _UNSENDABLE.search(term.value):
        return False
    if term.language:
        return _LANGUAGE.fullmatch(term.language) is not None
    pattern = _WELL_TYPED.get(term.datatype)
    if pattern and not re.fullmatch(pattern, term.value):
        return False
    if term.datatype in (XSD + "date", XSD + "dateTime"):
        try:
            date(2000, *map(int, re.findall(r"\d+", term.value)[1:3]))
        except ValueError:
            return False
    return not term.datatype or is_valid_iri(term.datatype)


def write(term: Term) -> str:
    """The term in SPARQL syntax. No IRI or literal can end its own token early."""
    if not can_write(term):
        raise ValueError(f"{term!r} cannot be written in SPARQL")
    if isinstance(term, str):
        return f"<{term}>"
    quoted = '"' + _TO_ESCAPE.sub(lambda m: _ESCAPES[m[0]], term.value) + '"'
    if term.language:
        return f"{quoted}@{term.language}"
    return f"{quoted}^^<{term.datatype}>" if term.datatype else quoted


def form_bytes(text: str) -> int:
    """Its length in a form-encoded body.

    >>> form_bytes("<é> ?s")
    17
    """
    encoded = text.encode(errors="replace")
    return len(encoded) + 2 * len(encoded.translate(None, _UNESCAPED))


def write_path(path: Iterable[str]) -> str:
    return "/".join("^" * step.startswith("^") + write(step.removeprefix("^")) for step in path)


def render(name: str, slots: Mapping[str, object]) -> str:
    return _template(name).substitute(slots)


def union(selects: Iterable[str], each: int | None) -> str:
    """One query for several, with a limit on the rows of each."""
    limit = "" if each is None else f"LIMIT {each}"
    branches = " UNION ".join(f"{{ {select} {limit} }}" for select in selects)
    return render("frame_each", {"branches": branches})


@cache
def _template(name: str) -> Template:
    """The file on one line, with its prefixes expanded so that it can stand as a subquery."""
    lines = (TEMPLATES / f"{name}.rq").read_text(encoding="utf-8").splitlines()
    prefixes = {found[1]: found[2] for found in map(_PREFIX.fullmatch, lines) if found}
    text = " ".join(line.strip() for line in lines if not line.startswith(("#", "PREFIX")))
    for prefix, base in prefixes.items():
        text = re.sub(rf"(?<= ){prefix}:(\w+)|(?<=\(){prefix}:(\w+)", rf"<{base}\1\2>", text)
    return Template(text)
