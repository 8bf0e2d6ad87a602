"""A table as terms: a resource for each row, a property for each column."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from hashlib import blake2b
from pathlib import Path
from urllib.parse import quote

import pyoxigraph as ox

from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.model.terms import Literal, Term, is_valid_iri
from sparqlcoref.model.vocabulary import words_of
from sparqlcoref.sources.endpoint import Endpoint, TableOptions
from sparqlcoref.sources.files import cells
from sparqlcoref.sources.files.annotations import annotated_columns
from sparqlcoref.sources.files.contents import contents
from sparqlcoref.sources.files.grid import Line
from sparqlcoref.sources.files.row_identity import Rows
from sparqlcoref.sources.files.sheet import Exact, Sheet
from sparqlcoref.sources.files.text_files import Warn

_COLUMN = "urn:table:column:"
_DATE_HEADERS = frozenset(
    {"date", "dob", "born", "birthday", "died", "founded", "opened", "closed", "released"}
)
_ID_HEADERS = frozenset({"id", "iri", "uri", "identifier", "key"})


@dataclass
class Table:
    """`columns` has each property's cells, in the order of `rows`. An empty one is None."""

    base: str
    rows: list[str]
    columns: list[tuple[str, list[Term | None]]]
    fixed: frozenset[str] = field(default=frozenset(), repr=False)
    """The properties that the user has said some columns are."""
    numbering: str = ""
    written: Rows | None = field(default=None, repr=False)


def default_base(path: Path) -> str:
    return f"urn:table:{quote(path.name.partition('.')[0], safe='')}:"


def row_iri(base: str, row_id: str) -> str:
    """The IRI of a row. An id that is an IRI stays one."""
    is_iri = is_valid_iri(row_id) and row_id.startswith(("http://", "https://", "urn:"))
    return row_id if is_iri else base + quote(row_id, safe="/:@,()'")


def table_of(sheet: Sheet, path: Path, options: TableOptions, warn: Warn) -> Table:
    name, columns = str(path), _columns(sheet)
    base, key, subjects = identify(sheet, path, options)
    if key is None:
        warn(f"{name} has no obvious id column, so rows are numbered. Name one with --id-column.")
    if not options.base and subjects[0].startswith(base):
        warn(f"Rows of {name} are called {base}ID. Give --base before you publish the links.")
    meant = {_titled(title, columns, name): iri for title, iri in options.map.items()}
    left_out = {_titled(title, columns, name) for title in options.ignore}
    if both := left_out & meant.keys():
        raise UsageError(f"The column '{min(both)}' is both mapped and ignored.")
    # An earlier run's links would bear themselves out.
    ours = {sheet.header[n] for n in annotated_columns(sheet.header)} - {key} - meant.keys()
    left_out |= ours
    # A bare row id means nothing outside its table; a code such as an ISBN does.
    if key and key.lower() in _ID_HEADERS and key not in meant:
        left_out.add(key)
    kept = {title: values for title, values in columns.items() if title not in left_out}
    if options.ignore and not kept:
        raise UsageError(f"--ignore leaves no column of {name} to match on.")
    properties = [
        (meant.get(title) or _COLUMN + re.sub(r"\W+", "_", title).strip("_"), terms)
        for title, terms in _as_terms(kept, options, sheet, name)
    ]
    own = tuple(title for title in columns if title not in ours)
    rows = list(zip(*(columns[title] for title in own), strict=True))
    written = Rows(own, subjects, rows, own.index(key) if key else None)
    numbered = "" if key else numbering(sheet)
    return Table(base, subjects, properties, frozenset(meant.values()), numbered, written)


def column_of(endpoint: Endpoint, typed: str) -> tuple[str, list[tuple[str, str]]] | None:
    """The title of the column that the user means, and each row's IRI and cell. None for RDF."""
    if not isinstance(sheet := contents(endpoint, lambda _: None), Sheet):
        return None
    columns = _columns(sheet)
    try:
        title = _titled(typed, columns, endpoint.name)
    except UsageError as error:
        raise InputError(f"There is no file {typed}, and {error}") from None
    _, key, rows = identify(sheet, Path(endpoint.location), endpoint.table)
    if key == title:
        raise UsageError(
            f"The column '{title}' is taken for the rows' ids. Name those with --id-column."
        )
    return title, list(zip(rows, columns[title], strict=True))


def identify(sheet: Sheet, path: Path, options: TableOptions) -> tuple[str, str | None, list[str]]:
    """The base, the column of ids if there is one, and each row's IRI."""
    base, columns = options.base or default_base(path), _columns(sheet)
    if not is_valid_iri(base):
        raise UsageError(f"--base {base!r} is not an IRI.")
    if base[-1].isalnum():
        base += "/"
    ours = {sheet.header[n] for n in annotated_columns(sheet.header)} - {options.id_column}
    own = {title: values for title, values in columns.items() if title not in ours}
    key = _id_column(own, options.id_column, str(path))
    ids = columns[key] if key else [str(number) for number in range(1, len(sheet.rows) + 1)]
    if all(re.fullmatch(r"\d+\.0", row_id) for row_id in ids):  # As pandas saves whole numbers.
        ids = [row_id[:-2] for row_id in ids]
    return base, key, _subjects(base, ids, sheet.rows, f"{path}, line {{}}: the column '{key}'")


def numbering(sheet: Sheet) -> str:
    """A digest of the rows in their order, on which their numbers depend."""
    return blake2b(repr([row.cells for row in sheet.rows]).encode(), digest_size=16).hexdigest()


def _columns(sheet: Sheet) -> dict[str, list[str]]:
    values = map(list, zip(*(row.cells for row in sheet.rows), strict=False))
    return dict(zip(sheet.header, values, strict=False))


def _titled(typed: str, titles: Collection[str], name: str) -> str:
    """The title of the column that the user means."""
    plain = " ".join(unicodedata.normalize("NFC", typed).split())
    for title in [plain] if plain in titles else titles:
        if title.lower() == plain.lower():
            return title
    near = get_close_matches(typed, titles, 1)
    hint = f"Did you mean '{near[0]}'?" if near else f"It has: {', '.join(titles)}."
    raise UsageError(f"{name} has no column '{typed}'. {hint}")


def _id_column(columns: dict[str, list[str]], chosen: str | None, name: str) -> str | None:
    if chosen is not None:
        return _titled(chosen, columns, name)
    if named := [title for title in columns if title.lower() in _ID_HEADERS]:
        return named[0]
    unique = [t for t, values in columns.items() if all(values) and len(set(values)) == len(values)]
    for title in unique:
        if _ID_HEADERS.intersection(words_of(title)) or title == "column 1":
            return title
    return None


def _subjects(base: str, ids: list[str], rows: list[Line], where: str) -> list[str]:
    seen: dict[str, Line] = {}
    subjects = []
    for row_id, row in zip(ids, rows, strict=True):
        earlier = seen.setdefault(row_id, row)
        if not row_id or earlier.cells != row.cells:
            fault = f"repeats '{row_id}' of line {earlier.number}" if row_id else "is empty"
            raise InputError(
                f"{where.replace('{}', str(row.number))} {fault}. Mend it, or use --id-column."
            )
        try:
            subjects.append(ox.NamedNode(row_iri(base, row_id)).value)
        except ValueError as error:
            raise InputError(f"{where.replace('{}', str(row.number))}: {error}.") from None
    return subjects


def _as_terms(
    columns: dict[str, list[str]], options: TableOptions, sheet: Sheet, name: str
) -> Iterator[tuple[str, list[Term | None]]]:
    delimiter, rows = sheet.delimiter, sheet.rows
    filled = {
        title: [value for value in cells.filled(values) if not isinstance(value, Exact)]
        for title, values in columns.items()
    }
    orders = {o for v in filled.values() if len(found := cells.date_orders(v)) == 1 for o in found}
    marks = {m for v in filled.values() if len(found := cells.decimal_marks(v)) == 1 for m in found}
    # Locales with a decimal comma save with semicolons; elsewhere, a point is a decimal point.
    commas = any("," in "".join(v) for v in filled.values() if cells.decimal_marks(v))
    if not marks and (delimiter == "," or (delimiter != ";" and not commas)):
        marks = {"."}
    order: set[str] = orders if options.date_order == "auto" else {options.date_order}
    mark: set[str] = marks if options.decimal == "auto" else {options.decimal}
    for title, values in columns.items():
        try:
            is_dated = not _DATE_HEADERS.isdisjoint(words_of(title))
            serials = is_dated and cells.serial_dates(cells.filled(values))
            spellings = serials or cells.rewritten(filled[title], order, mark)
        except cells.AmbiguityError as error:
            line = rows[values.index(error.value)].number
            raise InputError(
                f"{name}, line {line}: '{error.value}' in '{title}' {error}."
            ) from None
        terms = {value: _term(spellings.get(value, value)) for value in set(values) if value}
        yield title, list(map(terms.get, values))


def _term(value: str) -> Term:
    if value.startswith(("http://", "https://", "mailto:")):
        with suppress(ValueError):
            return ox.NamedNode(value).value
    return Literal(value)
