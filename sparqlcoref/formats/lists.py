"""Lists of IRIs and of pairs, as people type them or a spreadsheet saves them."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sparqlcoref.formats.answers import MARK, is_marked
from sparqlcoref.formats.rdf import LINKING
from sparqlcoref.formats.records import DECIDED, UNAPPLIED, UNLINKED
from sparqlcoref.formats.sssom import metadata_of
from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.model.prefixes import PREFIXES, iris, parse_iri
from sparqlcoref.model.results import Status
from sparqlcoref.model.terms import Pair
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.model.vocabulary import DIFFERENT_FROM
from sparqlcoref.model.wikibase import is_item_id
from sparqlcoref.sources.files.grid import Line

_VERDICTS = {
    **dict.fromkeys(
        ("right", "yes", "y", "same", "true", "1", "ok", "correct", "accept", "accepted"), True
    ),
    **dict.fromkeys(
        ("wrong", "no", "n", "different", "false", "0", "incorrect", "reject", "rejected"), False
    ),
}
_WITHDRAWN = ("withdrawn", "withdraw", "undecided")
_NO_VERDICT = (Status.ACCEPTED, Status.POSSIBLE, UNLINKED, UNAPPLIED, DECIDED)
_DECIDED = re.compile(
    "you (?:confirmed this pair|rejected this pair|said that it has no counterpart)"
)
_IDENTITY = LINKING | iris("owl:equivalentClass owl:equivalentProperty wdt:P2888")
_DECISION_COLUMNS = ("decision", "same", "verdict")
_HEADER_WORD = re.compile(
    r"(?i:source|target|left|right|subject|object|entity|iri|uri)\d?$"
    r"|[iI][dD]|.*(?i:[ _]id|_iri|_uri)\d?$|.*[a-z]I[dD]$"
)

Prefixes = Mapping[str, str] | None


class Entry(NamedTuple):
    """`accepted` is the file's own verdict on the pair, and `said` is the pair with a person's."""

    said: Decision
    accepted: bool
    mark: str = ""
    """What a review sheet has beside it."""
    is_implied: bool = False
    """Whether the refusal is only that of the run which wrote the file."""
    takes_back: bool = False
    """Whether it withdraws whatever was decided about the pair."""


class Listed(NamedTuple):
    entries: list[Entry]
    takes_decisions: bool = False
    """Whether the file has a place for them, even if it is empty."""
    titles: Sequence[str] = ()


def entry(pair: Pair, accepted: bool, same: bool | None = None, label: str = "") -> Entry:
    """Of a file that has no fingerprints."""
    return Entry(Decision(*pair, same, source_row="", target_row="", source_label=label), accepted)


def iri_list(text: str, name: str, prefixes: Prefixes) -> list[str]:
    """One IRI a line, under a header or none. Blank lines and `#` comments are skipped."""
    lines = [
        (number, cell)
        for number, line in enumerate(text.split("\n"), 1)
        if (cell := re.split(r"\t|\s+#", line.strip())[0].strip()).strip(",;") and cell[0] != "#"
    ]
    # A spreadsheet pads every row with the same empty cells.
    while lines and len({cell[-1] for _, cell in lines}) == 1 and lines[0][1][-1] in ",;":
        lines = [(number, cell[:-1]) for number, cell in lines]
    if len(lines) > 1 and not re.search(r":\S|/", lines[0][1]):
        del lines[0]
    if not lines:
        raise InputError(f"{name} holds no IRIs.")
    return [_iri(cell, f"{name}, line {number}", prefixes) for number, cell in lines]


def pair_entries(
    rows: list[Line], text: str, name: str, prefixes: Prefixes, is_lenient: bool
) -> Listed:
    """Two columns of IRIs or row ids; or our own table or SSSOM, whose columns have names.

    With `is_lenient`, a row of our table that cannot be read counts as a decision that no run has.
    """
    if all(len(row.cells) == 1 for row in rows):
        rows = [Line(row.number, row.cells[0].split()) for row in rows]
    for position, row in enumerate(rows[:10]):
        header = ["_".join(cell.lower().split()) for cell in row.cells]
        body = [r for r in rows[position + 1 :] if r.cells != row.cells]
        if {"subject_id", "object_id"} <= set(header):
            return Listed(_sssom(body, header, name, text))
        if {"source", "target"} <= set(header):
            return _entries(
                body,
                header,
                (header.index("source"), header.index("target")),
                name,
                prefixes,
                is_lenient,
            )._replace(titles=row.cells)
    while len(rows) > 1 and len(rows[0].filled) < 2 and not _is_iri(rows[0].cells[0]):
        del rows[0]  # A title.
    header = [cell.lower() for cell in rows.pop(0).cells] if _has_header(rows) else []
    filled = [n for n in range(len(rows[0].cells) if rows else 0) if any(_cell(r, n) for r in rows)]
    # In "a owl:sameAs b", the middle column is the predicate.
    if len(filled) > 2 and all(
        _is_iri(_cell(r, filled[2])) and _cell(r, filled[1]) == _cell(rows[0], filled[1])
        for r in rows
    ):
        del filled[1]
    columns = (filled[0], filled[1]) if len(filled) > 1 else (0, 1)
    return _entries(rows, header, columns, name, prefixes)


def _has_header(rows: list[Line]) -> bool:
    first = [cell for cell in rows[0].cells if cell][:2] if rows else []
    if not first or any(map(_is_iri, first)):
        return False
    below = [[cell for cell in row.cells if cell][:2] for row in rows[1:20]]
    if any(_is_iri(cell) for cells in below for cell in cells):
        return True
    columns = list(zip(*below, strict=False))
    numbered = any(
        all(map(str.isdigit, cells)) and not top.isdigit()
        for top, cells in zip(first, columns, strict=False)
    )
    alike = any(_HEADER_WORD.match(cell) for cells in below for cell in cells)
    return numbered or (all(map(_HEADER_WORD.match, first)) and not alike)


def _entries(
    rows: list[Line],
    header: list[str],
    columns: tuple[int, int],
    name: str,
    prefixes: Prefixes,
    is_lenient: bool = False,
) -> Listed:
    verdict = next((title for title in _DECISION_COLUMNS if title in header), "decision")
    paired = [row for row in rows if _cell(row, columns[1])]
    holds_iris = [sum(_is_iri(_cell(row, n)) for row in paired) > len(paired) / 2 for n in columns]
    entries, places = [], {title: header.index(title) for title in header}
    for row in rows:
        cells = {title: _cell(row, n) for title, n in places.items()}
        ends = [(_cell(row, n), strict) for n, strict in zip(columns, holds_iris, strict=True)]
        try:
            entries.append(
                _entry(cells, cells.get(verdict, ""), ends, f"{name}, line {row.number}", prefixes)
            )
        except InputError:
            if not is_lenient:
                raise
            entries += [entry((ends[0][0], "?"), False, True)] * bool(cells.get(verdict))
    return Listed([one for one in entries if one.said.source], verdict in header)


def _entry(
    cells: Mapping[str, str],
    word: str,
    ends: list[tuple[str, bool]],
    where: str,
    prefixes: Prefixes,
) -> Entry:
    """`word` is the person's. Each of the `ends` comes with whether it must be an IRI."""
    word, status = word.lower(), cells.get("status", "").lower() or Status.ACCEPTED
    written, (source, target) = cells.get(MARK, ""), (text for text, _ in ends)
    # A sheet of an earlier release shows only by its reason that it held a decision.
    was_decided = not cells.get(MARK) and _DECIDED.search(cells.get("reason", "")) is not None
    is_implied = not (word or was_decided or status in _NO_VERDICT or is_marked(written))
    word = status if is_implied else word
    if word not in (*_VERDICTS, *_WITHDRAWN, "", "none"):
        raise InputError(f"{where}: '{word}' is no decision; write right, wrong or none.")
    if word == "none" or (not target and status in (UNLINKED, DECIDED, UNAPPLIED)):
        pair = _end(source, False, where, prefixes), ""
        same = False if word == "none" else None
        if word in _VERDICTS:
            warnings.warn(f"{where}: '{word}' counts only with a target.", stacklevel=2)
    elif not (source and target):
        raise InputError(f"{where}: a link needs two IRIs or ids, and this line has fewer.")
    else:
        a, b = (
            _end(text, strict and not is_item_id(text), where, prefixes) for text, strict in ends
        )
        pair, same = (a, b), _VERDICTS.get(word)
        if status == UNLINKED and not word:
            warnings.warn(
                f"{where}: a target was filled in, but counts only with a decision.", stacklevel=2
            )
    said = Decision(
        *pair,
        same,
        source_row=cells.get("source_row", ""),
        target_row=cells.get("target_row", "") * bool(pair[1]),
        source_label=cells.get("source_label", "").removeprefix("'"),
        target_label=cells.get("target_label", "").removeprefix("'"),
        is_unapplied=status == UNAPPLIED,
    )
    takes_back = word in _WITHDRAWN or (was_decided and not word)
    return Entry(said, status == Status.ACCEPTED and bool(pair[1]), written, is_implied, takes_back)


def _sssom(rows: list[Line], header: list[str], name: str, text: str) -> list[Entry]:
    """A row counts if it affirms or denies identity. Our own file may state it by any property."""
    prefixes, is_ours = metadata_of(text, name)
    cells = [(row.number, dict(zip(header, row.cells, strict=False))) for row in rows]
    stated = {row.get("predicate_id", "") for _, row in cells if not row.get("predicate_modifier")}
    entries, skipped = [], Counter[str]()
    for number, row in cells:
        ends = [row.get("subject_id", ""), row.get("object_id", "")]
        where, label = f"{name}, line {number}", row.get("subject_label", "").removeprefix("'")
        if "sssom:NoTermFound" in ends:
            if ends[0] != "sssom:NoTermFound":
                entries.append(
                    entry((_expanded(ends[0], prefixes, where), ""), False, False, label)
                )
            continue
        a, b = (_expanded(curie, prefixes, where) for curie in ends)
        curie = row.get("predicate_id") or "owl:sameAs"
        prefix, _, rest = curie.partition(":")
        predicate = (PREFIXES | prefixes).get(prefix, f"{prefix}:") + rest
        is_negated = row.get("predicate_modifier") == "Not"
        if predicate in DIFFERENT_FROM and not is_negated:
            entries.append(entry((a, b), False, False))
        elif predicate in _IDENTITY or (is_ours and stated == {curie}):
            entries.append(entry((a, b), not is_negated, False if is_negated else None, label))
        else:
            skipped[curie] += 1
    if skipped:
        warnings.warn(
            f"{name}: {skipped.total():,} rows say nothing of identity, and were left out: "
            f"{', '.join(sorted(skipped))}.",
            stacklevel=2,
        )
    return entries


def _expanded(curie: str, prefixes: Mapping[str, str], where: str) -> str:
    prefix, _, rest = curie.partition(":")
    if prefix not in prefixes:
        raise InputError(f"{where}: the prefix of '{curie}' is not in curie_map.")
    return prefixes[prefix] + rest


def _cell(row: Line, position: int | None) -> str:
    return row.cells[position] if position is not None and position < len(row.cells) else ""


def _is_iri(cell: str) -> bool:
    return re.match(r"<?(\w+://|urn:|_:)", cell) is not None


def _end(cell: str, must_be_iri: bool, where: str, prefixes: Prefixes) -> str:
    """An IRI; or, in a column that does not hold IRIs, perhaps the id of a row."""
    try:
        return cell if cell.startswith("_:") else _iri(cell, where, prefixes)
    except InputError:
        if must_be_iri:
            raise
        return cell


def _iri(cell: str, where: str, prefixes: Prefixes) -> str:
    try:
        return parse_iri(cell, prefixes)
    except UsageError as error:
        raise InputError(f"{where}: {error}") from None
