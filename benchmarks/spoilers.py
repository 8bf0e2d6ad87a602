"""Ways to make the linking of a table harder, after each of which a person could still do it.

A spoiler takes a `Case` and a random generator, and returns another case.
"""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from string import ascii_lowercase

from benchmarks.files import lines_of, subject_of, write, write_rows
from benchmarks.tasks import ROW, write_task

UNSPOILED, NAME_ONLY = "unspoiled", "name-only"
FEW_ROWS = 12
_DATE = re.compile(r"(1[5-9]\d\d|20\d\d)(-\d\d-\d\d)?")
_REMARKS = (" (unconfirmed)", " (see notes)", " [1]", " [citation needed]", "*", " - checked")


@dataclass(frozen=True)
class Case:
    """A table, an N-Triples file to link it to, and the changes to make in that file."""

    rows: dict
    names: tuple
    """The columns that make up a row's name, in their order. Spoilers of names change the last."""
    target: Path
    target_class: str
    gold: tuple
    deleted: frozenset = frozenset()
    copied: frozenset = frozenset()
    headers: dict = field(default_factory=dict)
    """For each column that was renamed, its first header."""
    is_swapped: bool = False

    def name_of(self, row):
        return " ".join(filter(None, (row[column] for column in self.names)))

    def facts_of(self, row):
        return [column for column, value in row.items() if value and column not in self.names]

    def with_only(self, iris):
        rows = {iri: row for iri, row in self.rows.items() if iri in iris}
        return replace(self, rows=rows, gold=tuple(pair for pair in self.gold if pair[0] in rows))

    def with_changed(self, share, dice, change):
        """`change(row)` gives new values for some columns of this share of the rows."""
        chosen = _some(self.rows, share, dice)
        return replace(
            self, rows=self.rows | {i: self.rows[i] | change(self.rows[i]) for i in chosen}
        )

    def write(self, folder, **settings):
        """As a task. A target with no changes is a symbolic link."""
        folder.mkdir(parents=True, exist_ok=True)
        table, graph = ("target", "source") if self.is_swapped else ("source", "target")
        write_rows(folder / f"{table}.csv", self.rows)
        file = folder / f"{graph}.nt.gz"
        file.unlink(missing_ok=True)
        if self.deleted or self.copied:
            write(file, self._target_lines())
        else:
            file.symlink_to(self.target.resolve())
        pairs = sorted(pair[::-1] if self.is_swapped else pair for pair in self.gold)
        classes = {f"{table}_class": ROW, f"{graph}_class": self.target_class}
        usual = {"job": "link", **classes, "gold": "complete", "headers": self.headers}
        return write_task(folder, pairs, usual | settings)

    def _target_lines(self):
        for line in lines_of(self.target):
            subject = subject_of(line)
            if subject not in self.deleted:
                yield line
            if subject in self.copied:
                yield line.replace(subject, _copy_of(subject), 1)


def _some(items, share, dice):
    return dice.sample(sorted(items), round(share * len(items)))


def _copy_of(iri):
    """Only digits are added, so that a Wikidata item's copy still looks like an item."""
    return f"{iri}00000000"


def _vague(value):
    if date := _DATE.fullmatch(value):
        return f"c. {date[1]}"
    if re.fullmatch(r"\d{4,}", value):
        return f"c. {round(int(value), 2 - len(value))}"
    if re.fullmatch(r"-?\d+\.\d+", value):
        return f"{float(value):.1f}"
    return re.sub(r"^\d+ ", "", value)


def vague_facts(case, dice):
    """In a third of the rows a date is "c. 1980", numbers are rounded and streets have no number."""
    return case.with_changed(1 / 3, dice, lambda r: {c: _vague(r[c]) for c in case.facts_of(r)})


def wrong_facts(case, dice):
    """A fifth of the rows have one wrong fact: a year is off by up to three, or it is another row's."""
    rows = list(case.rows.values())

    def change(row):
        if not (facts := case.facts_of(row)):
            return {}
        column = dice.choice(facts)
        if date := _DATE.fullmatch(row[column]):
            return {column: f"{int(date[1]) + dice.choice((-3, -2, -1, 1, 2, 3))}{date[2] or ''}"}
        others = [other[column] for other in rows if other[column] not in ("", row[column])]
        return {column: dice.choice(others)} if others else {}

    return case.with_changed(1 / 5, dice, change)


def remarks(case, dice):
    """A third of the names end in a remark."""
    name = case.names[-1]
    return case.with_changed(1 / 3, dice, lambda row: {name: row[name] + dice.choice(_REMARKS)})


def _mistyped(text, dice):
    places = [match.start() for match in re.finditer(r"(?<=\w)[a-z](?=[a-z])", text)]
    if not places:
        return text
    at = dice.choice(places)
    a, b = text[at : at + 2]
    slips = (b, a + a + b, b + a, dice.choice(ascii_lowercase) + b)
    return text[:at] + dice.choice([slip for slip in slips if slip != a + b]) + text[at + 2 :]


def typing_errors(case, dice):
    """In a third of the names one letter is dropped, doubled, swapped with the next or replaced."""
    name = case.names[-1]
    return case.with_changed(1 / 3, dice, lambda row: {name: _mistyped(row[name], dice)})


def cut_names(case, dice):
    """Names are cut to a fixed width, which up to a third of them exceed."""
    name = case.names[-1]
    width = sorted(len(row[name]) for row in case.rows.values())[2 * len(case.rows) // 3]
    return case.with_changed(1, dice, lambda row: {name: row[name][:width].rstrip()})


def idle_columns(case, dice):
    """Five columns of random bookkeeping."""

    def bookkeeping(row):
        return {
            "entered": f"{dice.randint(1995, 2024)}-{dice.randint(1, 12):02}-{dice.randint(1, 28):02}",
            "clerk": dice.choice(("Ann Moore", "Raj Patel", "Li Wei", "Tom Baker", "Eva Novak")),
            "status": dice.choice(("open", "closed", "pending")),
            "amount": f"{dice.uniform(1, 5000):.2f}",
            "reference": f"{dice.choice('ABCDE')}{dice.randrange(10**6):06}",
        }

    return case.with_changed(1, dice, bookkeeping)


def meaningless_headers(case, dice):
    """The columns are called c1, c2 and so on."""
    new = {column: f"c{n}" for n, column in enumerate(next(iter(case.rows.values())), 1)}
    return replace(
        case,
        rows={iri: {new[c]: v for c, v in row.items()} for iri, row in case.rows.items()},
        names=tuple(map(new.get, case.names)),
        headers={after: before for before, after in new.items()},
    )


def name_only(case, dice):
    """One column, with the whole name."""
    rows = {iri: {"name": case.name_of(row)} for iri, row in case.rows.items()}
    return replace(case, rows=rows, names=("name",))


def few_rows(case, dice):
    """Twelve rows, of which the same share as before has a counterpart."""
    matched, share = {a for a, _ in case.gold}, FEW_ROWS / len(case.rows)
    return case.with_only(
        {*_some(matched, share, dice), *_some(case.rows.keys() - matched, share, dice)}
    )


def few_counterparts(case, dice):
    """A tenth of the gold's targets are left. All rows stay."""
    deleted = frozenset(_some({b for _, b in case.gold}, 0.9, dice))
    return replace(case, deleted=deleted, gold=tuple(p for p in case.gold if p[1] not in deleted))


def source_duplicates(case, dice):
    """A third of the rows come twice. Of two or more facts, the copy lacks one."""
    copies = {}
    for iri in _some(case.rows, 1 / 3, dice):
        facts = case.facts_of(case.rows[iri])
        copies[_copy_of(iri)] = case.rows[iri] | ({dice.choice(facts): ""} if facts[1:] else {})
    more = ((_copy_of(a), b) for a, b in case.gold if _copy_of(a) in copies)
    return replace(case, rows=case.rows | copies, gold=(*case.gold, *more))


def target_duplicates(case, dice):
    """A third of the gold's targets come twice, and both are right."""
    copied = frozenset(_some({b for _, b in case.gold}, 1 / 3, dice))
    more = ((a, _copy_of(b)) for a, b in case.gold if b in copied)
    return replace(case, copied=copied, gold=(*case.gold, *more))


def swapped_sides(case, dice):
    """The table is the target."""
    return replace(case, is_swapped=True)


SPOILERS = {
    spoiler.__name__.replace("_", "-"): spoiler
    for spoiler in (
        *(vague_facts, wrong_facts, remarks, typing_errors, cut_names),
        *(idle_columns, meaningless_headers, name_only, few_rows, few_counterparts),
        *(source_duplicates, target_duplicates, swapped_sides),
    )
}


def spoiled(case, spoiler):
    return case if spoiler == UNSPOILED else SPOILERS[spoiler](case, Random(spoiler))
