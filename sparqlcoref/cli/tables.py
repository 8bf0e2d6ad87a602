"""Outcomes as text for people. Every piece of data passes through `printable`."""

import io
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby

from sparqlcoref.model.evidence import clip, printable
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import (
    Capabilities,
    Column,
    Correspondence,
    Evaluation,
    Learnt,
    Link,
    Profile,
    Report,
    Result,
    SearchResult,
    Status,
)
from sparqlcoref.model.upkeep import Change

_STYLES = {Status.ACCEPTED: "green", Status.POSSIBLE: "yellow", Status.REJECTED: "red"}
_WEIGHTS = 8
_ON_A_TERMINAL = 40  # Links of each status. A file or a pipe gets them all.


class _Page:
    """Lines of plain text, each of which may start with a styled part."""

    def __init__(self, terminal: bool = False) -> None:
        self._terminal = terminal
        self._lines: list[tuple[str, str, str]] = []

    def add(self, text: str = "", *, lead: str = "", style: str = "") -> None:
        self._lines.append((printable(lead), style, printable(text)))

    def columns(self, rows: Sequence[Sequence[str]], indent: str = "") -> None:
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            self.add(indent + "  ".join(map(str.ljust, row, widths)).rstrip())

    def __str__(self) -> str:
        if not self._terminal:
            return "".join(f"{lead}{text}\n" for lead, _, text in self._lines)
        from rich.console import Console
        from rich.text import Text

        out = io.StringIO()
        console = Console(file=out, force_terminal=True, soft_wrap=True)
        for lead, style, text in self._lines:
            console.print(Text.assemble((lead, style), text))
        return out.getvalue()


def result_table(result: Result, terminal: bool, unlinked: bool = False) -> str:
    page = _Page(terminal)
    if result.job == "explain":
        _chain(page, result.links)
    elif result.job == "resolve":
        for (source, label), links in groupby(result.links, lambda x: (x.source, x.source_label)):
            page.add(lead=_named(source, label), style="bold")
            for link in links:
                _link(page, link, _named(link.target, link.target_label))
            page.add()
    else:
        _pairs(page, result, _ON_A_TERMINAL if terminal else None)
    if unlinked and result.unlinked:
        for one in result.unlinked:
            page.add(
                f"  {_named(one.source, one.source_label)}", lead=f"{'  unlinked':15}", style="bold"
            )
            page.add(lead=f"{'':17}{one.reason}", style="dim")
        page.add()
    if result.distrusted:
        page.add(lead="Distrusted links", style="bold")
        for evidence in result.distrusted[: _ON_A_TERMINAL if terminal else None]:
            page.add(f"  {evidence.reason}")
        page.add()
    return f"{page}{summary(result, terminal)}"


def _pairs(page: _Page, result: Result, most: int | None) -> None:
    for status in Status:
        links = [link for link in result.links if link.status is status]
        if result.clusters and status is Status.ACCEPTED:
            links.sort(key=lambda link: link.target)
        for link in links[:most]:
            ends = _named(link.source, link.source_label), _named(link.target, link.target_label)
            _link(page, link, " = ".join(ends))
        if most and len(links) > most:
            page.add(f"  … and {len(links) - most:,} more {status}; -o FILE writes them all")
        if links:
            page.add()


def _link(page: _Page, link: Link, name: str) -> None:
    page.add(f"  {name}", lead=f"  {link.status} {link.confidence:.2f}", style=_STYLES[link.status])
    page.add(lead=f"{'':17}{link.reason or 'no shared values'}", style="dim")


def _chain(page: _Page, links: Iterable[Link]) -> None:
    for link in links:
        page.add(lead=_named(link.source, link.source_label), style="bold")
        page.add(lead=_named(link.target, link.target_label), style="bold")
        page.add(
            lead=f"{link.status}, with confidence {link.confidence:.2f}", style=_STYLES[link.status]
        )
        page.add()
        if not link.evidence:
            page.add("No chain of links joins them, and they share no value.")
        for evidence in link.evidence:
            sign, style = ("+", "green") if evidence.weight > 0 else ("-", "red")
            page.add(f": {evidence.reason}", lead=f"{sign} {evidence.kind}", style=style)
            for iri, name, value in (
                (evidence.left, evidence.left_property, evidence.left_value),
                (evidence.right, evidence.right_property, evidence.right_value),
            ):
                if value:
                    page.add(f'    {shorten(iri)} {shorten(name)} "{value}"')
            if evidence.endpoint:
                page.add(lead=f"    from {evidence.endpoint}", style="dim")
        page.add()


def summary(result: Result, terminal: bool = False) -> str:
    """What was learnt, what was found, and what it cost."""
    page = _Page()
    if result.learnt:
        _learnt(page, result.learnt)
        if result.learnt.alignment:
            _alignment(page, result.learnt.alignment)
    if result.changes is not None:
        _changes(page, result.changes, _ON_A_TERMINAL if terminal else None)
    counts = [
        f"{sum(link.status is status for link in result.links):,} {status}" for status in Status
    ]
    clusters = [_counted(len(result.clusters), "cluster")] * (result.job == "dedupe")
    page.add(f"{', '.join(clusters + counts)}; {_cost(result)}")
    if result.accepted and result.expected_wrong is not None and result.job != "explain":
        page.add(
            f"By their confidences, about {result.expected_wrong:,.1f} of the accepted are wrong"
        )
    if result.expected_missed is not None:
        page.add(f"About {result.expected_missed:,.1f} right links are not among the accepted")
    return str(page)


def _changes(page: _Page, changes: Sequence[Change], most: int | None) -> None:
    counts = Counter(change.kind for change in changes)
    said = ", ".join(f"{counts[kind]:,} {kind}" for kind in ("added", "removed", "changed"))
    moved = f"; {counts['moved']:,} kept, whose rows have other IRIs now" * bool(counts["moved"])
    page.add(f"Links since the previous run: {said}{moved}")
    listed = [change for change in changes if change.kind != "moved"]
    for one in listed[:most]:
        was, now = (
            _named(one.previous_target, one.previous_label),
            _named(one.target, one.target_label),
        )
        ends = f"{now}, was {was}" if now and was else now or was
        page.add(f"  {one.kind:8}{_named(one.source, one.source_label)} = {ends}")
    if most and len(listed) > most:
        page.add(f"  … and {len(listed) - most:,} more; -o FILE.json has them all")


def _learnt(page: _Page, learnt: Learnt) -> None:
    targets = " or ".join(map(shorten, learnt.target_class.split())) or "any class"
    sources = " or ".join(map(shorten, learnt.source_class.split()))
    classes = " to ".join(clip(side, 300) for side in dict.fromkeys([sources, targets]))
    page.add(
        f"Class {classes}; cardinality {learnt.cardinality}; accepted from {learnt.threshold:g}"
    )
    if learnt.overlap is not None:
        page.add(f"About {learnt.overlap:.0%} of the sources have a counterpart")
    if learnt.lookups:
        page.add(f"Candidates by {clip('; '.join(learnt.lookups), 300)}")
    for side in ("source", "target"):
        if read := [_as_read(c) for c in learnt.columns if c.side == side and c.is_compared]:
            page.add(f"Read in the {side}: {clip('; '.join(dict.fromkeys(read)), 400)}")
    if idle := [column.property for column in learnt.columns if not column.is_compared]:
        page.add(f"Not compared: {clip(', '.join(idle), 300)}")
    if learnt.weights:
        matches = _counted(learnt.seeds, "clear match", "es")
        page.add(f"Weights, learnt from {matches}:" if learnt.seeds else "Weights:")
        page.columns(
            [
                (f"{w.weight:5.2f}", w.source_property, "~", w.target_property)
                for w in learnt.weights[:_WEIGHTS]
            ],
            "  ",
        )


def _alignment(page: _Page, alignment: Sequence[Correspondence]) -> None:
    page.add("Alignment, by the links that show it:")
    for kind in ("class", "property"):
        some = [one for one in alignment if one.kind == kind][:_WEIGHTS]
        page.columns(
            [(f"{x.links:6,}", shorten(x.source), "~", _step(x.target)) for x in some], " "
        )


def _step(step: str) -> str:
    return "^" * step.startswith("^") + shorten(step.removeprefix("^"))


def _as_read(column: Column) -> str:
    unit = f" in {column.unit}" * bool(column.unit)
    return f"{column.property} as {column.kind}{unit}" + f" ({column.unread:,} unread)" * bool(
        column.unread
    )


def search_table(found: SearchResult) -> str:
    page = _Page()
    for hit in found.hits:
        page.add(_named(hit.iri, hit.label))
        about = [", ".join(hit.type_names[:4]), clip(hit.description, 120)]
        if any(about):
            page.add(f"    {'; '.join(filter(None, about))}")
    page.add(f"{len(found.hits)} found; {_cost(found)}")
    return str(page)


def probe_table(found: Capabilities) -> str:
    page = _Page()
    cap = f"{found.row_cap:,}" if found.row_cap else f"none up to {found.rows_tried:,} rows"
    hidden = f"outside the default graph; choose with --graph: {', '.join(found.hidden_graphs)}"
    rows = {
        "endpoint": ("Endpoint", found.endpoint),
        "engine": ("Engine", found.engine),
        "row_cap": ("Row cap", cap),
        "text_search": ("Text search", "works" if found.text_search else "not available"),
        "hidden_graphs": (
            "Named graphs",
            hidden if found.hidden_graphs else "none outside the default graph",
        ),
    }
    page.columns(
        [
            (title, "unknown" if key in found.unknown else said)
            for key, (title, said) in rows.items()
        ]
    )
    return str(page)


def profile_table(found: Profile) -> str:
    page = _Page()
    rows = [
        (
            " + ".join(map(shorten, c.properties)),
            f"{c.confidence:.2f}",
            "{:.2f} {:.2f}".format(*c.average_values),
            "{:.2f} {:.2f}".format(*c.average_cardinalities),
        )
        for c in found.combinations
    ]
    page.columns([("Combination", "Confidence", "AV", "AC"), *rows] if rows else [])
    page.add(f"{_counted(len(rows), 'combination')} in {found.sampled:,} entities; {_cost(found)}")
    page.add(f"Saved to {found.path}" if found.path else "Not saved, because it is incomplete")
    return str(page)


def evaluation_table(found: Evaluation, errors: bool) -> str:
    page = _Page()
    for what, pairs in (("wrong", found.wrong), ("missed", found.missed)) if errors else ():
        for a, b in pairs:
            page.add(f"{what:6} {a} {b}")
    page.add(
        f"Precision {found.precision:.4f}  ({found.correct:,} right, {len(found.wrong):,} wrong)"
    )
    page.add(f"Recall    {found.recall:.4f}  ({len(found.missed):,} missed)")
    page.add(f"F1        {found.f1:.4f}")
    return str(page)


def _named(iri: str, label: str) -> str:
    return f'{shorten(iri)} "{clip(label, 60)}"' if label else shorten(iri)


def _cost(report: Report) -> str:
    return f"{_counted(report.cost.requests, 'request')} in {report.cost.seconds:.1f} s"


def _counted(number: int, noun: str, ending: str = "s") -> str:
    return f"{number:,} {noun}{ending * (number != 1)}"
