"""The pairs that could be matches, by evidence that needs no match model.

Blocking is planned on these, so that a model that accepts too little cannot also narrow the search.
"""

from typing import NamedTuple

import numpy as np

from sparqlcoref.blocking.pruning import SIGNIFICANCE
from sparqlcoref.judging.comparison.alignment import align
from sparqlcoref.judging.comparison.fields import Field, levels_of
from sparqlcoref.judging.comparison.pairs import Pairs, best_other
from sparqlcoref.judging.comparison.seeds import likely_matches, whole_similarity
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

_CHANCE_PAIRS = 400  # Enough to tell an agreement of that frequency from one twice as frequent.


class Plausible(NamedTuple):
    """The plausible pairs, and the fields on which their two sides can be compared."""

    pairs: Pairs
    fields: list[Field]
    named_alike: Mask
    agreements: Indices
    """For each pair, how many fields agree as they seldom do by chance."""


def plausible_pairs(pairs: Pairs, same: Mask, different: Mask) -> Plausible:
    """Each source's best candidates, if their names agree, or their fields or words stand out.

    `same` and `different` are the pairs that the user or the data has settled.
    """
    similarity = np.where(different, -1, whole_similarity(pairs))
    likely = (likely_matches(pairs) | same) & ~different
    stands_out = _above_decoys(pairs, similarity, likely)
    examples = likely
    for _ in range(2):  # The second alignment has more examples, which show the rarer properties.
        fields = align(pairs[examples])
        levels = _levels(fields, pairs)
        is_name = np.array([field.kind is ValueKind.NAME for field in fields], dtype=bool)
        named_alike = levels[:, is_name].min(axis=1, initial=Level.MISSING) <= Level.EQUIVALENT
        agreements = _telling(fields, pairs, levels).sum(axis=1)
        agreeing = np.where(different, -1.0, agreements)
        is_best = agreeing >= best_other(pairs.i, agreeing * named_alike, 0)
        is_borne_out = (agreements > 1) & _above_decoys(pairs, agreeing, likely)
        kept = same | stands_out | is_borne_out | (is_best & named_alike)
        examples = kept | likely
    return Plausible(pairs[kept], fields, named_alike[kept], agreements[kept])


def _above_decoys(pairs: Pairs, scores: Floats, likely: Mask) -> Mask:
    """The sources' best candidates that score more than the runners-up of likely matches do.

    Those runners-up are wrong, unless they are duplicates, which score as much as the match.
    """
    rivals = best_other(pairs.i, scores, -1)
    decoys = rivals[likely & (rivals >= 0) & (rivals < scores)]
    bar = np.quantile(decoys, 1 - SIGNIFICANCE) if len(decoys) else 0
    return (scores >= rivals) & (scores > bar)


def _levels(fields: list[Field], pairs: Pairs) -> Indices:
    levels = np.empty((len(pairs), len(fields)), dtype=np.intp)
    for n, field in enumerate(fields):
        levels[:, n] = levels_of(field, pairs)
    return levels


def _telling(fields: list[Field], pairs: Pairs, levels: Indices) -> Mask:
    """Where a pair agrees, at a level that entities paired by chance seldom reach."""
    by_chance = _levels(
        fields, pairs.shuffled()[np.arange(len(pairs))[:: 1 + len(pairs) // _CHANCE_PAIRS]]
    )
    reached = (by_chance[:, :, None] <= np.arange(len(Level))).sum(axis=0)
    compared = (by_chance != Level.MISSING).sum(axis=0)
    is_rare = reached <= np.maximum(SIGNIFICANCE * compared, 1)[:, None]
    telling: Mask = is_rare[np.arange(len(fields)), levels] & (levels <= Level.PARTIAL)
    return telling
