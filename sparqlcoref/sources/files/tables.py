"""A table as terms: a resource for each row, a property for each column."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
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
from sparqlcoref.sources.files.annotations import LinkColumn, annotated_titles, link_columns
from sparqlcoref.sources.files.contents import contents
from sparqlcoref.sources.files.grid import Line
from sparqlcoref.sources.files.row_identity import Rows, minted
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

    columns: list[tuple[str, list[Term | None]]]
    rows: list[str]
    written: Rows = field(repr=False)
    fixed: frozenset[str] = field(repr=False)
    """The properties that the user has said some columns are."""
    numbering: str
    link_columns: Sequence[LinkColumn] = field(repr=False)
    """Those that earlier runs have added."""
    titles: Sequence[str] = field(repr=False)
    """Of the `columns`."""

    def property_of(self, typed: str, name: str) -> str:
        """That of the column which the user means, in the table of this name."""
        return self.columns[self.titles.index(_titled(typed, self.titles, name))][0]


def default_base(path: Path) -> str:
    return f"urn:table:{quote(path.name.partition('.')[0], safe='')}:"


def row_iri(base: str, row_id: str) -> str:
    """The IRI of a row. An id that is an IRI stays one."""
    is_iri = is_valid_iri(row_id) and row_id.startswith(("http://", "https://", "urn:"))
    return row_id if is_iri else base + quote(row_id, safe="/:@,()'")


def table_of(sheet: Sheet, path: Path, options: TableOptions, warn: Warn) -> Table:
    name, columns, base = str(path), _columns(sheet), _base(path, options)
    meant = {_titled(title, columns, name): iri for title, iri in options.map.items()}
    ignored = {_titled(title, columns, name) for title in options.ignore}
    if both := ignored & meant.keys():
        raise UsageError(f"The column '{min(both)}' is both mapped and ignored.")
    key = _key(sheet, columns, options, name)
    # An earlier run's links would bear themselves out.
    ours = annotated_titles(sheet) - {key} - meant.keys()
    own = {title: values for title, values in columns.items() if title not in ours}
    # A bare row id means nothing outside its table; a code such as an ISBN does.
    is_bare = key and key.lower() in _ID_HEADERS and key not in meant
    kept = [title for title in own if title not in ignored and not (is_bare and title == key)]
    if options.ignore and not kept:
        raise UsageError(f"--ignore leaves no column of {name} to match on.")
    values = dict(_respelt(own, kept, options, sheet, name))
    if key:
        subjects = _subjects(base, own[key], sheet.rows, f"{path}, line {{}}: the column '{key}'")
    elif options.base:
        subjects = minted(base, zip(*values.values(), strict=True))
    else:
        warn(f"{name} has no obvious id column, so rows are numbered. Name one with --id-column.")
        subjects = [f"{base}{number}" for number in range(1, len(sheet.rows) + 1)]
    if not options.base and subjects[0].startswith(base):
        warn(f"Rows of {name} are called {base}ID. Give --base before you publish the links.")
    titles = tuple(own)
    written = Rows(
        titles,
        subjects,
        list(zip(*own.values(), strict=True)),
        titles.index(key) if key else None,
        base,
        list(values.values()),
        frozenset(n for n, title in enumerate(titles) if title in ignored),
        is_minted=bool(options.base and not key),
    )
    properties = [
        (meant.get(title) or _COLUMN + re.sub(r"\W+", "_", title).strip("_"), _terms(values[title]))
        for title in kept
    ]
    numbered = "" if key else numbering(sheet)
    return Table(
        properties,
        subjects,
        written,
        frozenset(meant.values()),
        numbered,
        link_columns(sheet),
        kept,
    )


def column_of(endpoint: Endpoint, typed: str) -> tuple[str, list[str]] | None:
    """The title of the column that the user means, and its cells. None for RDF."""
    if not isinstance(sheet := contents(endpoint, lambda _: None), Sheet):
        return None
    columns = _columns(sheet)
    try:
        title = _titled(typed, columns, endpoint.name)
    except UsageError as error:
        raise InputError(f"There is no file {typed}, and {error}") from None
    if title == _key(sheet, columns, endpoint.table, endpoint.name):
        raise UsageError(
            f"The column '{title}' is taken for the rows' ids. Name those with --id-column."
        )
    return title, columns[title]


def _base(path: Path, options: TableOptions) -> str:
    base = options.base or default_base(path)
    if not is_valid_iri(base):
        raise UsageError(f"--base {base!r} is not an IRI.")
    try:
        return ox.NamedNode(base + "/" * base[-1].isalnum()).value
    except ValueError as error:
        raise UsageError(f"--base {base!r} is not an IRI: {error}.") from None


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


def _key(
    sheet: Sheet, columns: dict[str, list[str]], options: TableOptions, name: str
) -> str | None:
    """The column of ids, if there is one."""
    if options.id_column is not None:
        return _titled(options.id_column, columns, name)
    ours = annotated_titles(sheet)
    columns = {title: values for title, values in columns.items() if title not in ours}
    if named := [title for title in columns if title.lower() in _ID_HEADERS]:
        return named[0]
    unique = [t for t, values in columns.items() if all(values) and len(set(values)) == len(values)]
    for title in unique:
        if _ID_HEADERS.intersection(words_of(title)) or title == "column 1":
            return title
    return None


def _subjects(base: str, ids: list[str], rows: list[Line], where: str) -> list[str]:
    if all(re.fullmatch(r"\d+\.0", row_id) for row_id in ids):  # As pandas saves whole numbers.
        ids = [row_id[:-2] for row_id in ids]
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


def _respelt(
    columns: dict[str, list[str]],
    kept: Collection[str],
    options: TableOptions,
    sheet: Sheet,
    name: str,
) -> Iterator[tuple[str, list[str]]]:
    """The columns with their dates and numbers in one spelling. Only those `kept` must be clear."""
    delimiter, rows = sheet.delimiter, sheet.rows
    filled = {
        title: [value for value in cells.filled(values) if not isinstance(value, Exact)]
        for title, values in columns.items()
    }
    telling = [filled[title] for title in kept]
    orders = {o for v in telling if len(found := cells.date_orders(v)) == 1 for o in found}
    marks = {m for v in telling if len(found := cells.decimal_marks(v)) == 1 for m in found}
    # Locales with a decimal comma save with semicolons; elsewhere, a point is a decimal point.
    commas = any("," in "".join(v) for v in telling if cells.decimal_marks(v))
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
            if title in kept:
                line = rows[values.index(error.value)].number
                raise InputError(
                    f"{name}, line {line}: '{error.value}' in '{title}' {error}."
                ) from None
            spellings = {}
        yield title, [spellings.get(value, value) for value in values] if spellings else values


def _terms(values: list[str]) -> list[Term | None]:
    return list(map({value: _term(value) for value in set(values) if value}.get, values))


def _term(value: str) -> Term:
    if value.startswith(("http://", "https://", "mailto:")):
        with suppress(ValueError):
            return ox.NamedNode(value).value
    return Literal(value)
