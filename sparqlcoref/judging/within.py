"""The two views within one data set, where the text speaks only if the fit to the fields has collapsed.

With no rivals to learn from, the fields can take most duplicates for lookalikes: where a thing has dozens
of records, or where each source garbles them in its own way. The sign is that they refuse many pairs that
read alike, and that many of those clash in nothing. Real siblings clash in something.
"""

import numpy as np

from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.estimation.patterns import Patterns
from sparqlcoref.judging.scoring import DECIDED, THRESHOLD
from sparqlcoref.judging.text import TextView
from sparqlcoref.values.joins import best_of_each
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats

EVEN = 0.5
"""The cosine at which two records are as likely one thing as two."""
_SLOPE = 20.0  # Log odds for each unit of the cosine.
_ALIKE = 0.7
_WITHIN = 0.8  # Of a name, that must stand in the other record.
_COLLAPSED = 0.25  # The share of the plain pairs that are refused. A sound fit refuses few.
_FEW = 30  # Records.


def refused_share(text: TextView, pairs: Pairs, patterns: Patterns, linked: Floats) -> float:
    """Of the records whose nearest other reads alike and does not clash. 0 if it shows no collapse."""
    levels, is_link, cosines = patterns.levels, linked >= THRESHOLD, text.cosines(pairs)
    clashes = patterns.clashes
    clashes &= 2 * clashes[is_link].sum(axis=0) <= (levels[is_link] < Level.MISSING).sum(axis=0)
    is_alike = np.zeros(len(pairs), dtype=bool)
    is_alike[best_of_each(pairs.i, cosines)] = True
    is_alike &= (cosines > _ALIKE) & ~patterns.is_exact
    if patterns.has_names:  # A source may write other facts into the name.
        some = np.flatnonzero(is_alike & (levels[:, 0] != Level.CONTRASTING))
        clashes[some, 0] &= text.names_within(pairs[some]) < _WITHIN
    is_plain = is_alike & ~clashes.any(axis=1)
    plain, refused = int(is_plain.sum()), int((is_plain & ~is_link).sum())
    least = max(_FEW, _COLLAPSED * plain, (is_alike & ~is_link).sum() / 3)
    return refused / plain if refused > least else 0


def log_odds_by_text(patterns: Patterns, cosines: Floats) -> Floats:
    """A mark that tells siblings apart still does, and so does a distance, which no text shows."""
    is_far = patterns.clashes & patterns.of_kind(ValueKind.POSITION)
    is_apart = (is_far | (patterns.levels == Level.CONTRASTING)).any(axis=1)
    return np.where(is_apart, -DECIDED, _SLOPE * (cosines - EVEN))
