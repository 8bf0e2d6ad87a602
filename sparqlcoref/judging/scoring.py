"""What every method of `link` and `dedupe` provides: scores for pairs, and the evidence for them."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import logit

from sparqlcoref.judging.pairs import Pairs
from sparqlcoref.judging.seeds import whole_similarity
from sparqlcoref.judging.verification import ACCEPT, Judgement, verify
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Weight
from sparqlcoref.values.vectors import Floats, Indices

THRESHOLD = 0.6  # Above one half, so that neither of two equal rivals is accepted.
DOUBTFUL = 0.15
_VERIFIED = 5  # Candidates of each source, where there is no model.


class Scores(NamedTuple):
    """`explain` gives the evidence for the pairs at some positions."""

    log_odds: Floats
    explain: Callable[[Indices], Iterable[tuple[Evidence, ...]]]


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


class VerifyingScorer:
    """For sets too small or too disjoint to learn from: the fixed weights that `resolve` uses."""

    NOTE = (
        "Too few pairs match clearly to learn from, so only those were accepted that agree on a "
        "name and on a telling fact, such as a date, a position or an identifier. Review the "
        "rest with -o report.html, or lower --threshold."
    )
    threshold, doubtful = THRESHOLD, DOUBTFUL

    def score(self, pairs: Pairs) -> Scores:
        log_odds = np.full(len(pairs), -np.inf)
        judgements: dict[int, Judgement] = {}
        seen = np.zeros(len(pairs.left), dtype=int)
        for n in np.argsort(-whole_similarity(pairs), kind="stable").tolist():
            seen[pairs.i[n]] += 1
            if seen[pairs.i[n]] <= _VERIFIED:
                judgement = judgements[n] = verify(
                    pairs.left.clues(pairs.i[n]), pairs.right.clues(pairs.j[n])
                )
                margin = judgement.score - ACCEPT
                log_odds[n] = margin + 1 if judgement.accepted else min(0.6 * margin, 0.0)
        return Scores(
            log_odds, lambda some: (judgements[n].evidence if n in judgements else () for n in some)
        )

    def weights(self) -> tuple[Weight, ...]:
        return ()
