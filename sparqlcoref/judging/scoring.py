"""What every method of `link` and `dedupe` provides: scores for pairs, and the evidence for them."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import logit

from sparqlcoref.describing.readings import NO_NAMES, Reading
from sparqlcoref.judging.comparison.outlines import Outline
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.relations.by_values import ByValues
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Weight
from sparqlcoref.values.vectors import Floats, Indices, Mask

THRESHOLD = 0.6  # Above one half, so that neither of two equal rivals is accepted.
DOUBTFUL = 0.15
CERTAIN = 200.0  # The most log odds that evidence gives, so that no product of odds overflows.
DECIDED = 250.0  # Those of a pair that a person has settled.


class Scores(NamedTuple):
    """`explain` gives the evidence for the pairs at some positions."""

    log_odds: Floats
    """Of the pair as its source's only link, before any rival is weighed."""
    explain: Callable[[Indices], Iterable[tuple[Evidence, ...]]]
    further: Floats | None = None
    """The log odds of the pair as one more link of its source, if they are not `log_odds`."""
    ratios: Floats | None = None
    """The log likelihood ratios: what the values say, without the prior."""
    refuted: Mask | None = None
    """The pairs that differ in the way in which lookalikes do."""
    names: tuple[Reading, Reading] = (NO_NAMES, NO_NAMES)
    """Where each side's names were found."""
    outline: Callable[[int], Outline] = lambda _: ()
    """That of the source of the pair at a position."""
    by_values: Callable[[Collection[str]], ByValues] | None = None
    """The match model's parts of the scores, given the properties that lead to neighbours."""

    @property
    def odds(self) -> tuple[Floats, Floats]:
        """As a first link and as a further one."""
        further = self.log_odds if self.further is None else self.further
        return np.exp(np.minimum(self.log_odds, CERTAIN)), np.exp(np.minimum(further, CERTAIN))


class Scorer(Protocol):
    """Scores one batch after another.

    Under `auto`, a score depends only on the pair and on what was learnt. Two of the papers' scorers
    also depend on the batches: see `PropertyPairScorer` and `PathScorer`.
    """

    threshold: float
    """The default confidence from which a link is accepted."""
    doubtful: float
    """The confidence from which a pair is worth a person's look."""

    def score(self, pairs: Pairs) -> Scores: ...

    def weights(self) -> tuple[Weight, ...]: ...


def as_log_odds(confidence: Floats) -> Floats:
    odds: Floats = logit(np.clip(confidence, 1e-9, 1 - 1e-9))
    return odds
