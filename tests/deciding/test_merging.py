import numpy as np

from sparqlcoref.deciding.merging import Merger
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.scoring import Scores
from sparqlcoref.sources.executor import Executor
from sparqlcoref.sources.run import Run
from tests.support.tables import entities


class TwoFacts:
    """Two shared facts make a match, and one a near miss."""

    doubtful = 0.15

    def score(self, pairs):
        ends = map(pairs.entities, range(len(pairs)))
        shared = np.array([len({*a.facts()} & {*b.facts()}) for a, b in ends])
        return Scores(4.0 * shared - 6, list)


def test_a_record_that_fits_no_member_may_fit_the_merged_cluster():
    both, born, street = {"name": "Ada", "tel": "1"}, {"born": "1950"}, {"street": "Dock Road"}
    side, clusters = (
        Side(entities([both | born, both | street, born | street])),
        Clusters([], [], []),
    )
    pairs = Pairs(side, side, np.array([0, 0, 1]), np.array([1, 2, 2]))
    with Run() as run:
        merger = Merger(side, clusters, 0.6)
        merger.compare(pairs, TwoFacts(), Executor(run))
        assert clusters.groups() == [["urn:a:0", "urn:a:1"]]
        merger.compare_wholes(TwoFacts(), Executor(run))
    assert clusters.groups() == [["urn:a:0", "urn:a:1", "urn:a:2"]]
