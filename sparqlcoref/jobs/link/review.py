"""What a person needs beside the links: each source as it was read, and its other candidates."""

from collections.abc import Collection, Sequence
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.estimation.rivals import sum_of_group
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.judging.scoring import CERTAIN, Scorer, Scores
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import clip
from sparqlcoref.model.prefixes import shorten, show_path
from sparqlcoref.model.terms import Path, is_blank, shown
from sparqlcoref.model.upkeep import Candidate, Row
from sparqlcoref.values.joins import best_of_each

MOST_REVIEWED = 50_000  # Sources. Nobody reads the rows of more, and they would fill the memory.
_CANDIDATES, _LEAST = 4, 1e-4
_FACTS, _VALUES = 3, 3  # Shown of a candidate; and of each of a source's properties.


class Review(NamedTuple):
    """The rows of a table are not here, because the table has them."""

    rows: Sequence[Row] = ()
    candidates: Sequence[Candidate] = ()


def compared_paths(scorer: Scorer) -> tuple[frozenset[Path], frozenset[Path]]:
    """Those that the match model reads in a source, and in a target."""
    if not isinstance(scorer, MatchModel):
        return frozenset(), frozenset()
    prominence = scorer.comparer.targets.prominence
    sizes = prominence.reading.paths if prominence and prominence.reading else ()
    fields, texts = (
        (*scorer.fields, *scorer.required),
        scorer.text.paths if scorer.text else ((), ()),
    )
    return (
        frozenset(texts[0]).union(*(field.left.paths_read for field in fields)),
        frozenset(texts[1]).union(sizes, *(field.right.paths_read for field in fields)),
    )


def rows_of(sources: Sequence[Entity], paths: Collection[Path], with_cells: bool) -> list[Row]:
    """A resource changes, for our purpose, when a value does that the model compares."""
    ordered, rows = sorted(paths), []
    for source in sources:
        values = [[v for v in source.values.get(p, ()) if not is_blank(v)] for p in ordered]
        digest = blake2b(repr(values).encode(), digest_size=8).hexdigest()
        some = [p for p in source.values if len(p) == 1 or p in paths] if with_cells else []
        texts = (" | ".join(shorten(shown(v)) for v in source.values[p][:_VALUES]) for p in some)
        rows.append(Row(source.iri, digest, tuple(map(show_path, some)), tuple(map(clip, texts))))
    return rows


def runners_up(pairs: Pairs, scores: Scores, scorer: Scorer) -> list[Candidate]:
    """The likeliest candidates of each source, whether or not they become links."""
    odds = np.exp(np.minimum(scores.log_odds, CERTAIN))
    chances = odds / (1 + sum_of_group(pairs.i, odds))
    best = best_of_each(pairs.i, scores.log_odds, _CANDIDATES)
    fields = scorer.fields[1:] if isinstance(scorer, MatchModel) else ()
    readings = list(dict.fromkeys(field.right for field in fields if not field.mentions))
    columns = [(reading, pairs.right.read(reading)) for reading in readings]
    found = []
    # A candidate that would do by itself is kept, however far another one leads.
    for n in best[(chances[best] >= _LEAST) | (odds[best] >= _LEAST)].tolist():
        a, b = pairs.entities(n)
        values = ((reading, read.distinct[read.ids[pairs.j[n]]]) for reading, read in columns)
        facts = [f"{reading} {clip(some[0].text, 50)}" for reading, some in values if some]
        about = " · ".join(filter(None, [clip(b.summary, 120), *facts[:_FACTS]]))
        found.append(
            Candidate(a.iri, b.iri, scores.names[1].label(b), about, round(chances.item(n), 4))
        )
    return found
