"""Fitting each method of `link` to the first batch."""

from dataclasses import replace
from math import log
from typing import NamedTuple

from sparqlcoref.deciding.cardinality import UNLIMITED, Cardinality
from sparqlcoref.deciding.referee import CardinalityReferee
from sparqlcoref.deciding.selection import labels
from sparqlcoref.jobs.link.batches import Batch
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.judging.comparison.seeds import likely_matches
from sparqlcoref.judging.learning import learn
from sparqlcoref.judging.scoring import Scorer, Scores
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.options import ObjectCorefOptions, PathOptions
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.papers.objectcoref.property_pairs import PropertyPairScorer
from sparqlcoref.papers.song_heflin.paths import PathScorer
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store


class Fitted(NamedTuple):
    """A method's scorer, what it found out from the first batch, and its scores for that batch."""

    scorer: Scorer
    cardinality: Cardinality
    seeds: int
    scores: Scores


def fit_auto(batch: Batch, task: Task, run: Run) -> Fitted:
    pairs, referee = batch.pairs, CardinalityReferee()
    judge, compared = learn(pairs, *labels(pairs, batch.known), referee)
    judge.layer = replace(judge.layer, bias=judge.layer.bias - log(task.enrichment))
    for remark in judge.remarks():
        run.note(remark)
    for predicate in sorted(task.source.fixed):
        if len(pairs) and not any((predicate,) in field.left.all_paths for field in judge.fields):
            run.note(
                f"The column that is mapped to {shorten(predicate)} was not compared: no candidate has "
                "that property, or it repeats another column."
            )
    return Fitted(judge, referee.cardinality, judge.seeds, judge.score(pairs, compared))


def fit_objectcoref(batch: Batch, options: ObjectCorefOptions) -> Fitted:
    same, _ = labels(batch.pairs, batch.known)
    if not same.any():
        raise UsageError("--method objectcoref needs --seeds, or links that the data states.")
    scorer = PropertyPairScorer(batch.pairs, same, options)
    return Fitted(scorer, UNLIMITED, int(same.sum()), scorer.score(batch.pairs))


def fit_paths(batch: Batch, stores: tuple[Store, Store], options: PathOptions) -> Fitted:
    same, _ = labels(batch.pairs, batch.known)
    scorer = PathScorer(stores, options, batch.pairs, same | likely_matches(batch.pairs))
    return Fitted(scorer, UNLIMITED, 0, scorer.score(batch.pairs))
