"""Fit the weights that join the two views, and score each task with those fitted without its domain."""

import argparse
import json
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks import hard
from benchmarks.domains import HELD_OUT, INVENTED, domain_of
from benchmarks.tables import tables_of
from benchmarks.tasks import load, table
from sparqlcoref.judging.estimation.rivals import beliefs, sum_of_group
from sparqlcoref.judging.scoring import CERTAIN, DOUBTFUL, THRESHOLD
from sparqlcoref.judging.views import Views, signs_of_overlap
from sparqlcoref.judging.weights import FILE, Weights, weighed
from sparqlcoref.values.joins import best_of_each

TABLES = Path(".bench/tables")
_SOURCES, _CANDIDATES = 300, 4  # Of one table, and of one source, that are learnt from.
_LEAST_SOURCES = 60  # A table with fewer counts for less.
_SHRINKAGE = 0.03
# What a table counts for. Tasks of one maker are much alike, and thinned ones repeat their origin.
_MANY_ALIKE, _THINNED, _INVENTED = 0.35, 0.5, 2.0
_COSTS = {1: (1, 7), 0.4: (1, 2), 0.1: (2, 0.2), 0: (2, 0)}
"""Of a wrong link and of a missed one, by the share of the gold that a table has kept. Where nearly every
source has a counterpart, the text's doubtful pairs are mostly right, and elsewhere mostly wrong."""
# Tasks differ in scale, so one fit to all is flatter than a fit to any one of them.
_SHARPNESS = 2.0
_FURTHER = 3.5  # What a missed further link costs.


class Choices(NamedTuple):
    """Each group chooses one of its rows or none, by the softmax of `x @ weights + offset`."""

    names: list
    x: np.ndarray
    offset: np.ndarray
    groups: np.ndarray
    is_right: np.ndarray
    counts: np.ndarray
    """What the group of each row counts for."""

    @classmethod
    def of(cls, inputs, rows, offset, groups, is_right, counts):
        x = np.column_stack([np.broadcast_to(v, len(offset))[rows] for v in inputs.values()])
        counts = np.broadcast_to(counts, len(offset))
        return cls([*inputs], x * 1.0, offset[rows], groups[rows], is_right[rows], counts[rows])

    def beside(self, log_odds):
        """With a second row for each, whose log odds are given."""
        rows = 0 * self.x, log_odds, *self[3:]
        return Choices(self.names, *map(np.concatenate, zip(self[1:], rows, strict=True)))


def likeliest(parts, start=None):
    """The weights by which the groups most probably choose a right row, or none if they have none."""
    numbers = [np.unique(part.groups, return_inverse=True)[1] for part in parts]
    firsts = np.cumsum([0, *(some.max(initial=-1) + 1 for some in numbers)])
    groups = np.concatenate([some + first for some, first in zip(numbers, firsts, strict=False)])
    x, offset, _, is_right, counts = map(np.concatenate, list(zip(*parts, strict=True))[1:])
    has_right, each = np.bincount(groups, is_right) > 0, counts / np.bincount(groups)[groups]

    def loss(weights):
        odds = np.exp(np.clip(x @ weights + offset, -40, 40))
        whole = 1 + np.bincount(groups, odds)[groups]
        right = np.where(has_right, np.bincount(groups, odds * is_right), 1)[groups]
        slope = (counts * odds * (1 / whole - is_right / right)) @ x + _SHRINKAGE * weights
        return each @ np.log(whole / right) + _SHRINKAGE * weights @ weights / 2, slope

    names = parts[0].names
    start = [(start or {}).get(name, 0) for name in names]
    found = minimize(loss, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-6}).x
    return dict(zip(names, found.tolist(), strict=True))


class Example:
    """A table, and those of its pairs that are learnt from."""

    def __init__(self, fitted):
        self.fitted, self.table, self.gold = fitted, fitted.table, fitted.gold
        self.domain, i = domain_of(fitted.name), fitted.table.i
        scores = self.table.texts.likeness + np.clip(self.table.first, -5, 5) / 20
        best = best_of_each(i, scores)
        has_right = np.isin(i[best], i[self.gold.is_right])
        sources = i[best][self.gold.is_judged[best] | has_right]
        sources = np.random.default_rng(0).permutation(sources)[:_SOURCES]
        rows = np.union1d(best_of_each(i, scores, _CANDIDATES), np.flatnonzero(self.gold.is_right))
        self.rows = rows[np.isin(i[rows], sources)]
        self.share = {INVENTED: _INVENTED, "autofj": _MANY_ALIKE}.get(self.domain, 1)
        self.share *= 1 if fitted.kept == 1 else _THINNED
        self.count = self.share / max(len(sources), _LEAST_SOURCES)
        vacancy = self._beliefs(self.table.first, self.table.further).vacancy
        self.taken = np.log(np.maximum(vacancy, 0.1))
        self.signs = signs_of_overlap(self.table, fitted.mixture.m, fitted.linked)
        self._views = None

    def views(self, weights):
        if self._views is None:
            self._views = Views.of(self.table, self.fitted.mixture, self.fitted.linked, weights)
        overlap = float(expit(weighed(weights.overlap, self.signs)))
        return Views(**vars(self._views) | {"weights": weights, "overlap": overlap})

    def of_overlap(self):
        """A source with a right candidate, and one without."""
        share = len(set(self.table.i[self.gold.is_right])) / len(set(self.table.i))
        both, counts = np.arange(2), self.share * np.array([1 - share, share])
        return Choices.of(self.signs, both, np.zeros(2), both, both == 1, counts)

    def _of_sources(self, inputs, offset):
        i, is_right = self.table.i, self.gold.is_right
        wrong, missed = (1, 1) if self.domain == INVENTED else _COSTS[self.fitted.kept]
        counts = self.count * np.where(np.isin(i, i[is_right]), missed, wrong)
        return Choices.of(inputs, self.rows, offset, i, is_right, counts)

    def of_first(self, views):
        return self._of_sources(views.for_first(self.table), self.taken)

    def of_doubts(self, views):
        offset = self.taken + np.minimum(views.first(self.table), 20)
        return self._of_sources(views.for_doubts(self.table), offset)

    def of_further(self, views):
        """The pairs whose source has another right one, beside the fields' own odds."""
        table, is_right, first = self.table, self.gold.is_right, views.first(self.table)
        rows = self.rows[(sum_of_group(table.i, is_right * 1.0) > is_right)[self.rows]]
        counts, each = self.count * np.where(is_right, _FURTHER, 1), np.arange(len(first))
        inputs, offset = views.for_further(table, first), self.taken + views.further_prior
        found = Choices.of(inputs, rows, offset, each, is_right, counts)
        return found.beside((self.taken + np.clip(table.further, -30, 30))[rows])

    def _beliefs(self, first, further):
        odds = (np.exp(np.minimum(some, CERTAIN)) for some in (first, further))
        return beliefs(self.table.i, self.fitted.j, *odds, self.fitted.sharing, sweeps=12)

    def scores(self, weights=None):
        """F1, wrong links, and how far confidence is off. With no weights, by the fields alone."""
        odds = self.views(weights).odds(self.table) if weights else self.table
        is_right, is_judged, size = self.gold
        chances = self._beliefs(odds.first, odds.further).linked * is_judged
        links = chances >= THRESHOLD
        bands = np.digitize(chances, [DOUBTFUL, THRESHOLD, 0.9])
        off = np.abs(np.bincount(bands, chances - is_right)[1:]).sum() / max((bands > 0).sum(), 1)
        right = int((links & is_right).sum())
        return 2 * right / max(links.sum() + size, 1), int(links.sum()) - right, float(off)


def fit(examples, start=None):
    """Each set of weights in turn, given those before it."""
    weights = start or Weights({}, {}, {}, {})
    real = [one for one in examples if one.domain != INVENTED and one.gold.is_judged.all()]
    weights = weights._replace(overlap=likeliest([x.of_overlap() for x in real], weights.overlap))
    flat = {name: weight / _SHARPNESS for name, weight in weights.first.items()}
    flat = likeliest([x.of_first(x.views(weights)) for x in examples], flat)
    weights = weights._replace(first={name: _SHARPNESS * weight for name, weight in flat.items()})
    whole = [one for one in examples if one.gold.is_judged.all()]
    return weights._replace(
        further=likeliest([x.of_further(x.views(weights)) for x in whole], weights.further),
        doubts=likeliest([x.of_doubts(x.views(weights)) for x in examples], weights.doubts),
    )


def as_toml(weights):
    sections = (
        f"[{name}]\n" + "".join(f"{key} = {value:.2f}\n" for key, value in some.items())
        for name, some in weights._asdict().items()
    )
    heading = (
        "# Log odds for each input of views.py. `python -m benchmarks.fitting` writes this file.\n"
    )
    return "\n".join([heading, *sections])


def report(examples, held_out):
    """Tasks of one domain that were made in one way share a row."""
    groups = {}
    for one in examples:
        name, kept = one.fitted.name, one.fitted.kept
        name = "names alone" if name.endswith(".names") else name
        name = one.domain if one.domain in (INVENTED, "autofj") else name
        name = name if kept == 1 else f"{kept:.0%} of the gold kept"
        groups.setdefault(name, []).append([*one.scores(), *one.scores(held_out[one.domain])])
    rows = (
        (
            name,
            len(some),
            *((mean, sum, mean)[n % 3](c) for n, c in enumerate(zip(*some, strict=True))),
        )
        for name, some in sorted(groups.items())
    )
    columns = ["F1", "Wrong links", "Confidence is off by"]
    header = ["Task", "Tables", *(f"{c}, {by}" for by in ("fields", "both") for c in columns)]
    table("First batches, with weights fitted without the task's domain", header, rows)


def examples_in(folders):
    tasks = [task for folder in folders for task in load(folder).values() if task.job == "link"]
    with TemporaryDirectory() as place:
        invented = [
            t for task in hard.family(place) for t in tables_of(task, TABLES, is_real=False)
        ]
    real = (t for task in tasks if domain_of(task.name) for t in tables_of(task, TABLES))
    return list(map(Example, (*real, *invented)))


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fitting", description=__doc__)
    parser.add_argument("folders", nargs="+", help="each with one subfolder for each task")
    parser.add_argument("--write", action="store_true", help="replace the weights that are shipped")
    arguments = parser.parse_args()
    examples = examples_in(arguments.folders)
    weights, domains = fit(examples), sorted({one.domain for one in examples} - {INVENTED})
    held_out = {d: fit([x for x in examples if x.domain != d], weights) for d in domains}
    report(examples, held_out | {INVENTED: weights})
    if arguments.write:
        FILE.write_text(as_toml(weights), encoding="utf-8")
        HELD_OUT.write_text(json.dumps(held_out), encoding="utf-8")


if __name__ == "__main__":
    main()
