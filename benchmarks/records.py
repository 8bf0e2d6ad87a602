"""The entities of a task's files as plain records, read without the product."""

import csv
import gzip
import re
from collections import defaultdict

import pyoxigraph as ox

from benchmarks.tasks import is_rdf, lines_of

_TYPING = ("type", "P31")


def local_name(iri):
    return re.split("[/#]", iri)[-1]


def rows_of(file):
    """A CSV file's rows, by their ids."""
    with (gzip.open if file.suffix == ".gz" else open)(
        file, "rt", encoding="utf-8", newline=""
    ) as f:
        return {row.pop("id"): row for row in csv.DictReader(f)}


def write_rows(file, rows):
    with file.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, ["id", *next(iter(rows.values()))])
        writer.writeheader()
        writer.writerows({"id": iri} | row for iri, row in sorted(rows.items()))
    return file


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
