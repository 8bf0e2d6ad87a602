"""A result as a notebook shows it: a line, a small table, or a data frame."""

from collections.abc import Iterator
from html import escape
from importlib import import_module
from importlib.util import find_spec
from itertools import islice
from typing import TYPE_CHECKING, Any

from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.evidence import clip, printable

if TYPE_CHECKING:
    from sparqlcoref.model.results import Result

_COLUMNS = ("source", "source_label", "target", "target_label", "status", "confidence", "reason")
_SHOWN = 10


def counts(result: "Result") -> str:
    groups = ("accepted", "possible", "rejected", *["unlinked"] * bool(result.unlinked))
    said = [f"{len(getattr(result, group)):,} {group}" for group in groups]
    return ", ".join([*said, *["incomplete"] * (not result.complete)])


def _records(result: "Result", unlinked: bool) -> Iterator[tuple[Any, ...]]:
    for x in result.links:
        ends = x.source, x.source_label, x.target, x.target_label
        yield *ends, str(x.status), x.confidence, x.reason
    for one in result.unlinked if unlinked else ():
        yield one.source, one.source_label, None, None, "unlinked", None, one.reason


def frame(result: "Result", unlinked: bool) -> Any:
    if find_spec("pandas") is None:
        raise UsageError("to_frame needs pandas. Run: pip install pandas")
    return import_module("pandas").DataFrame(list(_records(result, unlinked)), columns=_COLUMNS)


def html(result: "Result") -> str:
    """Text from the data is escaped, so it is never markup."""

    def cells(tag: str, values: tuple[object, ...]) -> str:
        texts = (escape(printable(clip(str(value), 120))) for value in values)
        return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

    rows = (cells("td", record) for record in islice(_records(result, False), _SHOWN))
    more = max(len(result.links) - _SHOWN, 0)
    return "".join(
        [
            f"<div><p><b>{escape(result.job)}</b>: {counts(result)}</p>",
            *(
                f"<p><b>Incomplete:</b> {escape(printable(gap))}</p>"
                for gap in result.gaps[:_SHOWN]
            ),
            f"<table><thead>{cells('th', _COLUMNS)}</thead><tbody>{''.join(rows)}</tbody></table>",
            f"<p>… and {more:,} more; <code>to_frame()</code> has them all.</p>" * bool(more),
            "</div>",
        ]
    )
