"""Telling the user about options that the chosen method does not read."""

from collections.abc import Collection
from dataclasses import fields

from sparqlcoref.model.options import ObjectCorefOptions, PathOptions
from sparqlcoref.sources.run import Run


def note_ignored(
    given: ObjectCorefOptions | PathOptions | None,
    method: str,
    run: Run,
    read: Collection[str] = (),
) -> None:
    """Note each option that differs from its default and is not among those that are `read`."""
    if given is None:
        return
    for field in fields(given):
        value = getattr(given, field.name)
        if field.name not in read and value != field.default and value != []:
            flag = f"--{'no-' * (value is False)}{field.name.replace('_', '-')}"
            run.note(f"{flag} has no effect with --method {method}.")
