"""Fitting each method of `link` to the first batch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparqlcoref.deciding.cardinality import UNLIMITED, Cardinality, Limits
from sparqlcoref.deciding.selection import labels
from sparqlcoref.jobs.ignored_options import note_ignored
from sparqlcoref.jobs.link.batches import Batch
from sparqlcoref.jobs.link.stored_model import StoredModel
from sparqlcoref.jobs.link.targets import Targets
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.judging.columns import columns_of, remarks_on
from sparqlcoref.judging.comparison.fields import Strings
from sparqlcoref.judging.comparison.seeds import likely_matches
from sparqlcoref.judging.doubts import doubts
from sparqlcoref.judging.estimation.rivals import beliefs
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.judging.priors import PRIOR_PAIRS
from sparqlcoref.judging.required import required_fields, ruled_out
from sparqlcoref.judging.scoring import Scorer, Scores
from sparqlcoref.judging.training import train_to_link
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.options import LinkMethod, ObjectCorefOptions, PathOptions
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Column
from sparqlcoref.papers.objectcoref.property_pairs import PropertyPairScorer
from sparqlcoref.papers.song_heflin.paths import PathScorer
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

_SEVERAL = 0.1  # The share of the links with a second at one end, from which that end has no limit.
_CROWDED = 1.2  # Matches for each target, beyond the error of their estimate.
_OBJECTCOREF_READS = ("similarity", "discriminability", "iterations", "pool")


class Fitted(NamedTuple):
    """A method's scorer, what it found out from the first batch, and its scores for that batch."""

    scorer: Scorer
    limits: Limits
    seeds: int
    scores: Scores
    columns: tuple[Column, ...] = ()
    remarks: tuple[str, ...] = ()
    """On how the data was read."""
    doubts: tuple[str, ...] = ()
    overlap: float | None = None


@dataclass(frozen=True)
class Method:
    """What the user has chosen. A `cardinality` takes the place of the estimate."""

    name: LinkMethod = "auto"
    cardinality: Cardinality | None = None
    threshold: float | None = None
    paths: PathOptions | None = None
    objectcoref: ObjectCorefOptions | None = None
    stored: StoredModel | None = None
    """An earlier run's model, which is used as it is."""

    @property
    def is_auto(self) -> bool:
        return self.name == "auto"

    def note_ignored(self, run: Run) -> None:
        note_ignored(None if self.name == "paths" else self.paths, self.name, run)
        read = _OBJECTCOREF_READS if self.name == "objectcoref" else ()
        note_ignored(self.objectcoref, self.name, run, read)

    def fit(self, batch: Batch, task: Task, targets: Targets) -> Fitted:
        if stored := self.stored:
            return Fitted(stored.scorer, stored.limits, 0, stored.scorer.score(batch.pairs))
        if self.is_auto:
            return _fit_auto(batch, task, self.cardinality, targets.describer.is_whole)
        pairs, limits = batch.pairs, Limits(self.cardinality or UNLIMITED)
        same, _ = labels(pairs, batch.known)
        if self.name == "paths":
            stores, likely = (task.source, targets.scope.store), same | likely_matches(pairs)
            paths = PathScorer(stores, self.paths or PathOptions(), pairs, likely)
            return Fitted(paths, limits, 0, paths.score(pairs))
        if not same.any():
            raise UsageError("--method objectcoref needs --seeds, or links that the data states.")
        scorer = PropertyPairScorer(pairs, same, self.objectcoref or ObjectCorefOptions())
        return Fitted(scorer, limits, int(same.sum()), scorer.score(pairs))


def check_options(
    method: LinkMethod, source_class: str | None, all_classes: bool, **only_auto: object
) -> None:
    if all_classes and source_class:
        raise UsageError("Give --all-classes or --source-class, not both.")
    for flag, given in only_auto.items():
        if given and method != "auto":
            raise UsageError(f"--{flag} needs --method auto.")


def _fit_auto(batch: Batch, task: Task, stated: Cardinality | None, are_whole: bool) -> Fitted:
    pairs = batch.pairs
    trained, fit = train_to_link(pairs, *labels(pairs, batch.known), are_whole=are_whole)
    required = required_fields(task.required, trained.model.fields, pairs)
    model = replace(trained.model, required=required)
    model = model.for_all(task.enrichment, has_several=bool(stated and not stated.one_target))
    scores = model.score(pairs, trained.candidates.patterns, trained.texts)
    linked = beliefs(pairs.i, pairs.j, *scores.odds, fit.sharing).linked
    matched = float(np.minimum(np.bincount(pairs.i, linked), 1).sum())
    overlap = matched / max(len(pairs.left), 1) / task.enrichment
    further = max(fit.mixture.further, float(linked.sum() - matched) / (matched + PRIOR_PAIRS))
    is_crowded = 0 < _CROWDED * pairs.right.population < overlap * len(task.members)
    limits = Limits(
        Cardinality(bool(further < _SEVERAL), fit.shared < _SEVERAL), False, fit.sharing, fit.vacant
    )
    # Many strings name one thing, and where the matches outnumber the targets they must share them.
    if is_crowded or any(field.strings is Strings.LEFT for field in model.fields):
        limits = Limits(limits.cardinality._replace(one_source=False), False)
    idle = _on_idle_columns(model, task.source) if len(pairs) else ()
    columns = columns_of(model.fields, pairs)
    remarks = (*model.remarks(), *remarks_on(columns, model.fields), *idle)
    is_out = np.asarray(ruled_out(required, pairs).any(axis=1))
    doubted = tuple(doubts(trained, fit, linked, is_out))
    limits = Limits(stated) if stated else limits
    return Fitted(
        model, limits, trained.matches, scores, columns, remarks, doubted, round(overlap, 2)
    )


def _on_idle_columns(model: MatchModel, source: Store) -> Iterator[str]:
    for predicate in sorted(source.fixed):
        if not any((predicate,) in field.left.all_paths for field in model.fields):
            yield (
                f"The column that is mapped to {shorten(predicate)} was not compared: no candidate has "
                "that property, or it repeats another column."
            )
