"""Reading and writing a task's data: gzipped N-Triples, or CSV with an `id` column."""

import csv
import gzip
import re

_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


def is_rdf(file):
    return ".nt" in file.suffixes


def lines_of(file):
    with gzip.open(file, "rt", encoding="utf-8") as stream:
        yield from stream


def subject_of(line):
    return line[1 : line.index(">")]


def members(file, cls):
    if not is_rdf(file):
        return sorted(rows_of(file))
    ending = f" {_TYPE} <{cls}> .\n"
    return sorted(subject_of(line) for line in lines_of(file) if line.endswith(ending))


def write(file, lines):
    with gzip.open(file, "wt", encoding="utf-8", compresslevel=1) as stream:
        stream.writelines(lines)
    return file


def copies(file, times, respell):
    """The file several times over, with new subjects. `respell(text, n)` gives copy n's literals."""
    for n in range(times):
        for line in lines_of(file):
            line = line.replace(">", f"-{n}>", 1) if n else line
            yield re.sub(r'(?<=> ")[^"\\]*(?=")', lambda m, n=n: respell(m[0], n), line)


def _opened(table, mode):
    return (gzip.open if table.suffix == ".gz" else open)(table, mode, encoding="utf-8", newline="")


def rows_of(file):
    """A table's rows, by their ids."""
    with _opened(file, "rt") as stream:
        return {row.pop("id"): row for row in csv.DictReader(stream)}


def write_rows(file, rows):
    with _opened(file, "wt") as stream:
        writer = csv.DictWriter(stream, ["id", *next(iter(rows.values()))])
        writer.writeheader()
        writer.writerows({"id": iri} | row for iri, row in sorted(rows.items()))
    return file


def write_without(file, iris, copy):
    """Copy the file, but for the rows or the statements of these IRIs."""
    if is_rdf(file):
        return write(copy, (line for line in lines_of(file) if subject_of(line) not in iris))
    return write_rows(copy, {iri: row for iri, row in rows_of(file).items() if iri not in iris})
