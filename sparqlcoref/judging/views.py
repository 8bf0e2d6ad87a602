"""Two views of each pair, joined into one log odds. All here works on arrays.

The fields' view knows that a date or a position rules a pair out, but it refuses whatever it has not seen
in matches. The text's view speaks for the pairs that it leaves: a pair is a match as the fields describe
them, or else one that only reads like its source. So the two odds add up, and the text's part of the log
odds is one more bar. How readily it speaks depends on the run: on how many sources have a counterpart, how
many the fields leave open, and whether the data is so clean that a difference means something.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from sparqlcoref.judging.estimation.mixture import Mixture
from sparqlcoref.judging.estimation.patterns import NAMING, Patterns
from sparqlcoref.judging.estimation.rivals import sum_of_group
from sparqlcoref.judging.text import Texts
from sparqlcoref.judging.weights import Inputs, Weights, weighed
from sparqlcoref.values.joins import best_of_each
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

_FEW = 16  # So few pairs that read alike and are refused may all be stand-ins.
_SPARSE = 0.25  # The overlap under which most that read alike are.
_RESERVE = 3.0
_BY_ERROR = 0.2  # The share of true matches that may clash in a field.
_FIXED = (ValueKind.DATE, ValueKind.POSITION)


class Table(NamedTuple):
    """The pairs as the two views see them. Pair `n` is of source `i[n]`."""

    i: Indices
    patterns: Patterns
    texts: Texts
    first: Floats
    further: Floats
    """The fields' log odds, as a source's only link and as one more."""
    variants: Floats
    """How many variants there are for each match that differs as the pair does."""


class Odds(NamedTuple):
    """Log odds, and what the text and the doubts have added to the first."""

    first: Floats
    further: Floats
    by_text: Floats
    by_doubts: Floats


@dataclass(frozen=True)
class Views:
    """What a run has shown about its data as a whole."""

    weights: Weights
    m: Floats
    overlap: float
    left_open: float
    """How many sources have no link by the fields, and read like a target."""
    exactness: float
    """The share of the fields' links that are equal in every field."""
    links: float
    duplicates: float
    """How many more links the fields give a source that has one."""
    clashes: Floats
    """For each field, the share of those links that clash in it, if it is a date or a position."""

    @classmethod
    def of(cls, table: Table, mixture: Mixture, linked: Floats, weights: Weights) -> "Views":
        """`linked` are the pairs' probabilities by the fields."""
        patterns, likeness, links = table.patterns, table.texts.likeness, linked.sum()
        best = best_of_each(table.i, likeness)
        is_open = np.maximum(1 - sum_of_group(table.i, linked)[best], 0)
        return cls(
            weights,
            mixture.m,
            float(expit(weighed(weights.overlap, signs_of_overlap(table, mixture.m, linked)))),
            float(is_open @ expit(10 * (likeness[best] - 1 / 2))),
            float(linked @ patterns.is_exact / (links + 2)),
            float(links),
            mixture.further,
            linked @ _fixed_clashes(patterns) / (links + 2),
        )

    def for_all(self, enrichment: float, duplicates: float) -> "Views":
        overlap = float(expit(logit(self.overlap) - np.log(enrichment)))
        return replace(self, overlap=overlap, duplicates=duplicates)

    @property
    def reserves(self) -> tuple[float, float]:
        """What the text loses for a first link and for a further one, where its pairs may be stand-ins.

        That is where they are few, or where few sources have a counterpart. It is a prior: in the figures
        of real tasks, a few wrong links are lost.
        """
        counts = np.array([self.left_open, self.duplicates * self.links])
        doubt = (_FEW / (counts + 1)) ** 2 + (_SPARSE / max(self.overlap, 0.01)) ** 4
        first, further = _RESERVE * np.log1p(doubt)
        return float(first), float(further)

    @property
    def further_prior(self) -> float:
        return float(np.log(self.duplicates + 0.01))

    def first(self, table: Table) -> Floats:
        by_text = weighed(self.weights.first, self.for_first(table)) - self.reserves[0]
        return np.logaddexp(table.first, by_text)

    def odds(self, table: Table) -> Odds:
        first, by_doubts = self.first(table), weighed(self.weights.doubts, self.for_doubts(table))
        by_text = weighed(self.weights.further, self.for_further(table, first))
        by_text = by_text + self.further_prior - self.reserves[1]
        further = np.logaddexp(table.further, by_text)
        return Odds(first + by_doubts, further + by_doubts, first - table.first, by_doubts)

    def for_first(self, table: Table) -> Inputs:
        patterns, texts = table.patterns, table.texts
        is_name = patterns.of_kind(*NAMING)
        is_alone = (patterns.levels[:, ~is_name] == Level.MISSING).all(axis=1)
        is_renamed = patterns.clashes[:, is_name].any(axis=1)
        # For each field, the log of the share of the matches that do as badly in it, or worse.
        usual = patterns.at(np.log(np.cumsum(self.m[:, ::-1], axis=1)[:, ::-1]), 0)
        agreeing = np.maximum(patterns.weights(self.m)[:, ~is_name], 0).sum(axis=1)
        overlap = logit(np.clip(self.overlap, 0.02, 0.9))
        return {
            "start": 1.0,
            "overlap": overlap,
            "exactness": self.exactness,
            "likeness": texts.likeness,
            "lead": np.tanh(4 * np.maximum(texts.lead(table.i), 0)),
            "name_within_target": texts.name_covered - texts.name,
            "target_within_source": texts.target_covered - texts.record,
            "spelling": texts.spelling,
            "same_first_word": texts.same_first_word,
            "shared_number": texts.shared_number,
            "added_number": texts.added_number,
            "other_numbers": texts.other_numbers,
            "name_alone": is_alone,
            "by_fields": np.clip(table.first, -10, 0) / 5 * ~is_alone,
            "date_or_position_clashes": _fixed_clashes(patterns).any(axis=1),
            "facts_agree": np.tanh(agreeing / 10),
            "worst_fact": usual[:, ~is_name].min(axis=1, initial=0) / 3,
            "altered_name": (patterns.name_levels == Level.ALTERED) & ~is_alone,
            "other_name_in_exact_data": self.exactness * (is_renamed & ~is_alone),
            "contrasting_mark": (patterns.levels == Level.CONTRASTING).any(axis=1) & ~is_alone,
            "variants": np.log1p(table.variants),
            "prominence": np.log(patterns.context.prior),
        }

    def for_further(self, table: Table, first: Floats) -> Inputs:
        """`first` are the pairs' log odds by both views."""
        texts = table.texts
        return {
            "start": 1.0,
            "exactness": self.exactness,
            "as_first": np.clip(first, -8, 8) / 4,
            "likeness": texts.likeness,
            "twin": texts.twin,
            "other_numbers": texts.other_numbers,
        }

    def for_doubts(self, table: Table) -> Inputs:
        """Where few sources have a counterpart, links that often clash in one way are stand-ins."""
        shared = (_fixed_clashes(table.patterns) * (self.clashes - _BY_ERROR)).max(
            axis=1, initial=0
        )
        return {"common_clash": 10 * np.maximum(shared, 0) * (1 - self.overlap)}


def signs_of_overlap(table: Table, m: Floats, linked: Floats) -> Inputs:
    """With no counterpart, the best candidate leads by about twice what the second leads the third by."""
    i, likeness = table.i, table.texts.likeness
    ranks = likeness + 0.3 * np.tanh(table.patterns.weights(m).sum(axis=1) / 15)
    first, second, third = _best_three(i, np.maximum(ranks, 0))
    leads, chance = (np.minimum(x, 0.4).sum() + 1 for x in (first - second, 2 * (second - third)))
    sources = len(first) + 1
    return {
        "start": 1.0,
        "by_fields": logit(min(np.minimum(np.bincount(i, linked), 1).sum() / sources + 0.03, 0.98)),
        "best_likeness": 4 * _best_three(i, likeness)[0].sum() / sources,
        "lead": 4 * (first - second).sum() / sources,
        "lead_over_chance": np.log(leads / chance),
    }


def _best_three(i: Indices, scores: Floats) -> Floats:
    """Three rows, with a column for each source. A candidate that it lacks scores 0."""
    best = best_of_each(i, scores, 3)
    _, starts, columns = np.unique(i[best], return_index=True, return_inverse=True)
    found = np.zeros((3, len(starts)))
    found[np.arange(len(best)) - starts[columns], columns] = scores[best]
    return found


def _fixed_clashes(patterns: Patterns) -> Mask:
    return patterns.clashes & patterns.of_kind(*_FIXED)
