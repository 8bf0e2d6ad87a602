"""The pieces that fill the templates' slots. Each leaves it to the keys to drive the query.

Given `FILTER(?x IN (...))`, Virtuoso, Jena and QLever may start from the listed terms instead, and read
every label or every member of a class. `COALESCE(?x)` has the same value, and hides that chance.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence

from sparqlcoref.model import wikibase
from sparqlcoref.model.terms import Literal
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.dialects import Dialect

ONLY_IRIS = "FILTER(isIRI(?o))"
WITHOUT_STATEMENT_NODES = f'FILTER(!CONTAINS(STR(?o), "{wikibase.STATEMENTS}"))'


def written(iris: Iterable[str]) -> list[str]:
    return [templates.write(iri) for iri in sorted(iris) if templates.can_write(iri)]


def by_any(properties: Iterable[str]) -> str:
    """The path of one step, by any of the properties."""
    paths = written(set(properties))
    return f"({'|'.join(paths)})" if paths[1:] else paths[0]


def optional_steps(steps: Mapping[str, str]) -> str:
    """Binds each variable, where it can, to what its property leads to from ?o."""
    return " ".join(f"OPTIONAL {{ ?o {step} ?{name} }}" for name, step in steps.items())


def member(classes: Sequence[str], typed_by: str) -> str:
    """Binds ?s to the members."""
    listed = " ".join(map(templates.write, classes))
    if len(classes) == 1:
        return f"?s {typed_by} {listed} ."
    return f"VALUES ?c {{ {listed} }} ?s {typed_by} ?c ."


def in_class(classes: Sequence[str], typed_by: str, dialect: Dialect) -> str:
    """Keeps the members among ?s."""
    pattern = member(classes, typed_by)
    if len(classes) > 1:  # A second VALUES block would make Oxigraph scan the classes.
        pattern = f"?s {typed_by} ?c . FILTER(COALESCE(?c) IN ({', '.join(map(templates.write, classes))}))"
    return dialect.in_class.format(pattern=pattern)


def stating(properties: Collection[str], without: Collection[str]) -> str:
    """Keeps what a subject states to the properties, if any, and away from some others."""
    return _test("COALESCE(?p) IN", properties) + _test("?p NOT IN", without)


def stating_or_coding(properties: Collection[str], longest: int) -> str:
    """Keeps what a subject states to the properties, and to short untagged texts under any."""
    is_code = f'isLiteral(?o) && !isNumeric(?o) && LANG(?o) = "" && STRLEN(STR(?o)) <= {longest}'
    return f"FILTER(COALESCE(?p) IN ({', '.join(written(properties))}) || ({is_code}))"


def holding(properties: Collection[str]) -> str:
    """Keeps a value's holders to the properties. An engine may use an index on both."""
    return _test("?p IN", properties)


def hidden(filters: str) -> str:
    """The same test, for an engine that would start from the properties."""
    return filters.replace("FILTER(?p IN", "FILTER(COALESCE(?p) IN", 1)


def _test(test: str, properties: Collection[str]) -> str:
    return f"FILTER({test} ({', '.join(written(properties))}))" if properties else ""


def also_holds(predicate: str | None, spellings: Iterable[str]) -> str:
    """Keeps the ?s that have a second value, under the predicate or under any."""
    path = templates.write(predicate) if predicate else "?q"
    return f"?s {path} ?also . FILTER(COALESCE(?also) IN ({', '.join(spellings)}))"


def in_languages(languages: Collection[str]) -> str:
    """Keeps IRIs, untagged literals, and texts in these languages."""
    if not languages:
        return ""
    tags = ", ".join(templates.write(Literal(tag.lower())) for tag in sorted({"", *languages}))
    return f"FILTER(!isLiteral(?o) || LCASE(LANG(?o)) IN ({tags}))"
