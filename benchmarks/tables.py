"""Each task's table of pairs, saved once, so that a change to the weights is scored in seconds.

A real task gives more tables without another run: with few counterparts, and with its names alone.
"""

import pickle
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import sparqlcoref
from benchmarks.outcomes import COLD
from sparqlcoref.deciding.selection import labels
from sparqlcoref.jobs.link.estimating import Model
from sparqlcoref.judging import training
from sparqlcoref.judging.comparison.fields import Strings
from sparqlcoref.judging.estimation import linking
from sparqlcoref.judging.estimation.mixture import Mixture, Priors
from sparqlcoref.judging.estimation.patterns import Patterns
from sparqlcoref.judging.text import Texts
from sparqlcoref.judging.views import Table
from sparqlcoref.values.levels import Level

SHARES = (0.4, 0.1, 0)  # Of the gold that a thinned table keeps.
_LEAST_GOLD = 60
_MOST_NAMES = 800


class Gold(NamedTuple):
    """For each pair: whether it is right, and whether the gold can tell. `size` counts the missed too."""

    is_right: np.ndarray
    is_judged: np.ndarray
    size: int


class Fitted(NamedTuple):
    """A table under the fields' view. `kept` is the share of the gold that it has."""

    name: str
    kept: float
    table: Table
    j: np.ndarray
    gold: Gold
    mixture: Mixture
    linked: np.ndarray
    sharing: float


@dataclass(frozen=True)
class Compared:
    """The pairs of a run's first batch, before anything is fitted to them."""

    name: str
    i: np.ndarray
    j: np.ndarray
    target_names: np.ndarray
    patterns: Patterns
    texts: Texts
    priors: Priors
    gold: Gold
    has_strings: bool

    def at(self, some):
        """Gold that is no candidate is forgotten."""
        is_right, is_judged, _ = self.gold
        return replace(
            self,
            i=self.i[some],
            j=self.j[some],
            target_names=self.target_names[some],
            patterns=self.patterns[some],
            texts=Texts(*(column[some] for column in self.texts)),
            gold=Gold(is_right[some], is_judged[some], int(is_right[some].sum())),
        )

    def thinned(self, share):
        right = np.random.default_rng(0).permutation(np.flatnonzero(self.gold.is_right))
        gone = right[round(share * len(right)) :]
        return self.at(~np.isin(self.i, self.i[gone[::2]]) & ~np.isin(self.j, self.j[gone[1::2]]))

    def by_names(self):
        """The sources whose counterpart has another name, with nothing but their names."""
        patterns, texts, is_right = self.patterns, self.texts, self.gold.is_right
        is_equal = is_right & (patterns.name_levels == Level.EQUAL)
        sources = np.setdiff1d(self.i[is_right], self.i[is_equal])[:_MOST_NAMES]
        context = patterns.context._replace(is_shared=patterns.context.is_shared[:, :1])
        return replace(
            self,
            name=f"{self.name}.names",
            patterns=Patterns(
                patterns.kinds[:1], patterns.levels[:, :1], patterns.u[:, :1], context
            ),
            texts=texts._replace(record=texts.name),
            priors=Priors(*(rows[:1] for rows in self.priors[:-1]), self.priors.related[:1, :1]),
        ).at(np.isin(self.i, sources))

    def fitted(self, kept=1):
        unknown, targets = np.zeros(len(self.i), dtype=bool), len(np.unique(self.j))
        candidates = linking.Candidates(
            self.patterns, self.i, self.j, targets, self.target_names, unknown, unknown
        )
        fit = linking.fit(candidates, self.priors)
        table = training.table_of(self.i, self.patterns, self.texts, fit.mixture)
        table = table._replace(patterns=self.patterns[~unknown])  # Without what it has cached.
        sharing = 1 if self.has_strings else fit.sharing
        return Fitted(self.name, kept, table, self.j, self.gold, fit.mixture, fit.linked, sharing)


def first_batch(task):
    batches, outcome = [], Model.outcome

    def watched(model, sources, batch, *rest):
        batches.append(batch)
        return outcome(model, sources, batch, *rest)

    # A forked worker could not tell what it has seen.
    with patch.object(Model, "outcome", watched), patch("os.sched_getaffinity", lambda _: {0}):
        sparqlcoref.link(task.source, task.target, options=COLD, **task.classes)
    return batches[0]


def compared(task, pairs, known):
    (model, candidates, _, texts), _ = training.train_to_link(pairs, *labels(pairs, known))
    gold = {pair for pair in task.gold if pair[0] in pairs.left.position}
    sources, targets = ({pair[n] for pair in task.gold} for n in (0, 1))
    is_judged = np.array([not task.partial or a in sources or b in targets for a, b in pairs.iris])
    return Compared(
        *(task.name, pairs.i, pairs.j, candidates.target_names, candidates.patterns, texts),
        model.comparer.priors(),
        Gold(pairs.among(gold), is_judged, len(gold)),
        any(field.strings is Strings.LEFT for field in model.fields),
    )


def derived(whole, is_real):
    wholes = [whole]
    if is_real and whole.patterns.has_names and whole.patterns.kinds[1:]:
        wholes += [names for names in [whole.by_names()] if names.gold.size >= _LEAST_GOLD]
    for one in wholes:
        yield one.fitted()
        if is_real and one.gold.is_judged.all() and one.gold.size >= _LEAST_GOLD:
            thinned = ((one.thinned(share), share) for share in SHARES)
            yield from (thin.fitted(share) for thin, share in thinned if len(thin.i))


def tables_of(task, folder, is_real=True):
    """Delete the folder after a change to blocking, to the comparisons or to the mixture."""
    if not (file := Path(folder, f"{task.name}.pickle")).exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(pickle.dumps(list(derived(compared(task, *first_batch(task)), is_real))))
    return pickle.loads(file.read_bytes())
