"""Standard error: progress, notes and errors. Text from the data is never read as markup."""

import logging
import sys
from typing import TYPE_CHECKING

from sparqlcoref.model.evidence import printable

if TYPE_CHECKING:
    from rich.progress import Progress


def remark(text: str) -> None:
    complain("Note", text)


def complain(what: str, text: str) -> None:
    print(f"{what}: {printable(text)}", file=sys.stderr)


class _LiveNotes(logging.Handler):
    """What cannot wait for the report, such as a pause that a server has asked for."""

    def emit(self, record: logging.LogRecord) -> None:
        remark(record.getMessage())


class _ProgressBar:
    """A bar with the time left, on a terminal only. Leaving the `with` block removes it."""

    def __init__(self) -> None:
        self._bar: Progress | None = None
        self._step = ""

    def __call__(self, step: str, done: int, total: int) -> None:
        if not self._step and not sys.stderr.isatty():
            return
        bar = self._bar = self._bar or _started_bar()
        if step != self._step:
            for task in bar.task_ids:
                bar.remove_task(task)
            bar.add_task(printable(step), total=total or None)
            self._step = step
        bar.update(bar.task_ids[0], completed=done, refresh=True)

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar, self._step = None, ""


def _started_bar() -> "Progress":
    from rich import progress as parts
    from rich.console import Console

    bar = parts.Progress(
        parts.TextColumn("{task.description}", markup=False),
        parts.BarColumn(),
        parts.TaskProgressColumn(),
        parts.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=600,
    )
    bar.start()
    return bar


progress = _ProgressBar()
live_notes = _LiveNotes()
