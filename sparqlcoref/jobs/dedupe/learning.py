"""Fitting each method of `dedupe` to the first records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.jobs.dedupe.candidates import Candidates
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.doubts import doubts_within
from sparqlcoref.judging.required import required_fields
from sparqlcoref.judging.scoring import Scorer
from sparqlcoref.judging.training import train_to_cluster
from sparqlcoref.model.options import DedupeMethod, PathOptions
from sparqlcoref.papers.sleeman_finin.training import LEAST_LABELS, train_svm
from sparqlcoref.papers.song_heflin.paths import PathScorer
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.values.vectors import Mask


class Fitted(NamedTuple):
    """The method's scorer, if it has enough to go on, and how many matches it has learnt from."""

    scorer: Scorer | None
    examples: int = 0
    doubts: Sequence[str] = ()


@dataclass(frozen=True)
class Learning:
    method: DedupeMethod
    store: Store
    axioms: Axioms
    paths: PathOptions | None
    required: Sequence[str]
    run: Run

    def scorer(self, candidates: Candidates, clusters: Clusters) -> Fitted:
        self.run.progress("Learning")
        if self.method == "paths":
            stores = self.store, self.store
            return Fitted(PathScorer(stores, self.paths or PathOptions(), candidates.all, None))
        pairs = candidates.to_learn_from
        same = np.array([clusters.leader(a) == clusters.leader(b) for a, b in pairs.iris], bool)
        different = np.array([clusters.obstacle(a, b) is not None for a, b in pairs.iris], bool)
        return (self._svm if self.method == "foaf" else self._model)(pairs, same, different)

    def _svm(self, pairs: Pairs, same: Mask, different: Mask) -> Fitted:
        keys = self.axioms.inverse_functional
        if svm := train_svm(pairs, same & (pairs.i < pairs.j), different, keys):
            return Fitted(svm, svm.seeds)
        self.run.gap(
            f"The rules and seeds label only {same.sum() // 2} pairs as the same, and the classifier "
            f"needs {LEAST_LABELS}, so only the rules were applied. Give --seeds, or use --method auto."
        )
        return Fitted(None)

    def _model(self, pairs: Pairs, same: Mask, different: Mask) -> Fitted:
        trained, refused = train_to_cluster(pairs, same, different)
        fields = trained.model.fields
        model = replace(trained.model, required=required_fields(self.required, fields, pairs))
        trained = trained._replace(model=model)
        doubts = list(doubts_within(trained, pairs, refused, of_table=bool(self.store.rows)))
        pairs.left.forget_readings_but({r for f in fields for r in (f.left, f.right)})
        return Fitted(model, trained.matches, doubts)
