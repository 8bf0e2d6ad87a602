"""The columns in which the user has said that two records of one thing never clash."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging import evidence
from sparqlcoref.judging.comparison.fields import Field, levels_of
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.prefixes import show_path
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Mask

_ROUNDED = (ValueKind.NUMBER, ValueKind.POSITION)
_SHOWN = -20.0  # As a bar, longer than any field's.


def required_fields(
    properties: Iterable[str], fields: Sequence[Field], pairs: Pairs
) -> tuple[Field, ...]:
    """Those that hold the properties. One that the model leaves out is compared with its namesake."""
    found = []
    for path in ((name,) for name in properties):
        holding = [f for f in fields if any(p[:1] == path for p in f.left.all_paths)]
        holding = [f for f in holding if not (f.mentions or f.left.within)] or holding[:1]
        if not holding and path in pairs.left.profiles.keys() & pairs.right.profiles.keys():
            reading = Reading(pairs.left.profiles[path].kind, (path,))
            holding = [Field(reading, reading)]
        if not holding and len(pairs):
            raise UsageError(
                f"--require {show_path(path)}: nothing was found to compare it with. Check that it has "
                "values, or name the target's property with --map."
            )
        found += holding
    return tuple(found)


def ruled_out(fields: Sequence[Field], pairs: Pairs) -> Mask:
    """For each pair and field. One value may say less or be rounder, but a letter apart is a clash."""
    found = np.zeros((len(pairs), len(fields)), dtype=bool)
    for n, field in enumerate(fields):
        loose = Level.NEAR if field.kind in _ROUNDED else Level.PARTIAL
        agreeing = Level.EQUAL, Level.EQUIVALENT, loose, Level.MISSING
        found[:, n] = ~np.isin(levels_of(field, pairs), agreeing)
    return found


def on_required(fields: Sequence[Field], pairs: Pairs) -> Iterator[tuple[int, Evidence]]:
    for field, clashes in zip(fields, ruled_out(fields, pairs).T, strict=True):
        some = np.flatnonzero(clashes)
        quotes = evidence.of_field(field, pairs[some], [_SHOWN] * len(some))
        for n, quote in zip(some.tolist(), quotes, strict=True):
            yield n, replace(quote, reason=f"{quote.reason}, and --require rules that out")
