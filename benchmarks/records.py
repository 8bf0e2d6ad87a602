"""The entities of a task's files as plain records, read without the product."""

import re
from collections import defaultdict

import pyoxigraph as ox

from benchmarks.files import is_rdf, lines_of, rows_of

_TYPING = ("type", "P31")


def local_name(iri):
    return re.split("[/#]", iri)[-1]


def statements(file, properties=None):
    """Subject, local name of the property, and object. `properties` are the local names to read."""
    lines = lines_of(file)
    if properties:
        lines = (x for x in lines if local_name(x.split(" ", 2)[1][:-1]) in properties)
    for triple in ox.parse("".join(lines), ox.RdfFormat.N_TRIPLES, lenient=True):
        yield triple.subject.value, local_name(triple.predicate.value), triple.object


def as_rows(file, cls):
    """The members of a class as a table, with one literal for each property up to one hop away."""
    if not is_rdf(file):
        return rows_of(file)
    literals, neighbours, members = defaultdict(dict), defaultdict(list), []
    for subject, name, value in statements(file):
        if isinstance(value, ox.Literal):
            literals[subject].setdefault(name, value.value)
        elif name not in _TYPING:
            neighbours[subject].append(value.value)
        elif value.value == cls:
            members.append(subject)
    rows = {
        iri: {k: v for holder in (*neighbours[iri], iri) for k, v in literals[holder].items()}
        for iri in members
    }
    columns = sorted({column for row in rows.values() for column in row})
    return {iri: {column: row.get(column, "") for column in columns} for iri, row in rows.items()}


def facts(file, cls, properties, headers):
    """For each member of a class, the literals of these properties. `headers` renames columns."""
    if not is_rdf(file):
        return {
            iri: {headers.get(column, column): [value] for column, value in row.items() if value}
            for iri, row in rows_of(file).items()
        }
    literals, members = defaultdict(lambda: defaultdict(list)), []
    for subject, name, value in statements(file, {*properties, *_TYPING}):
        if isinstance(value, ox.Literal):
            literals[subject][name].append(value.value)
        elif name in _TYPING and value.value == cls:
            members.append(subject)
    return {iri: literals[iri] for iri in members}
