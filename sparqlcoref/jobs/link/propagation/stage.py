"""From the pairs of all batches to their odds in the graph: start the rounds, and amend the entries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparqlcoref.deciding.selection import Entry, LinkSelector
from sparqlcoref.describing.captions import Captions
from sparqlcoref.describing.graph import Graph
from sparqlcoref.jobs.link.first_batch import FirstBatch
from sparqlcoref.jobs.link.propagation.compared import Compared
from sparqlcoref.jobs.link.propagation.comparing import Members
from sparqlcoref.jobs.link.propagation.correspondences import correspondences
from sparqlcoref.jobs.link.propagation.pool import Pool
from sparqlcoref.jobs.link.propagation.reasons import Reasons
from sparqlcoref.jobs.link.propagation.rounds import MOST_ROUNDS, Rounds
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.judging.relations.estimation import Estimate
from sparqlcoref.judging.relations.likeness import Likenesses
from sparqlcoref.model.errors import BudgetError
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.results import Correspondence, Link, Status
from sparqlcoref.model.terms import Pair, is_valid_iri, local_name
from sparqlcoref.sources.run import Run
from sparqlcoref.values.joins import best_of_each
from sparqlcoref.values.text import texts

_WORTH_NAMING = 0.02  # The probability from which a best candidate explains a missing link.


@dataclass(frozen=True)
class Propagated:
    """The last round of a run in which the graph, the embeddings or the types had a say."""

    rounds: Rounds
    estimate: Estimate
    first: FirstBatch

    @property
    def reasons(self) -> Reasons:
        return Reasons(self.rounds.pool, self.estimate, self.rounds.known)

    def amend(self, selector: LinkSelector, run: Run) -> None:
        """Give its entries their new odds and evidence, and add those that have become plausible."""
        pool, estimate, entries = self.rounds.pool, self.estimate, selector.entries
        linked, are_members = estimate.beliefs.linked, estimate.candidates.are_members
        is_kept = linked >= self.first.model.least
        best = best_of_each(estimate.candidates.i, linked)
        is_kept[best] |= linked[best] >= _WORTH_NAMING
        kept = np.flatnonzero(is_kept & are_members)
        new = sorted(set(pool.iris(pool.i[kept], pool.j[kept])) - set(map(_pair, entries)))
        added = self._entries(new, run)
        positions = [pool.position.get(_pair(entry)) for entry in (*entries, *added)]
        weighed = {n for n in positions if n is not None and n < len(linked)}
        shown = np.array(sorted(weighed), dtype=np.intp)
        evidence = self.reasons.of(shown)

        # The rounds build on the fields. Where the text says more than both, it stands, as it would alone.
        # Not so for the added pairs, which were scored without their rivals.
        by_text = {
            n
            for entry, n in zip(entries, positions, strict=False)
            if n in weighed
            and entry.log_odds > max(pool.values.log_odds[n] + 1, estimate.log_odds[n], 0)
        }

        def amended(entry: Entry, n: int | None) -> Entry:
            if (
                n is None
                or n not in weighed
                or n in by_text
                or entry.link.status is not Status.POSSIBLE
            ):
                return entry
            link = replace(entry.link, evidence=_merged(entry.link.evidence, evidence.get(n, ())))
            odds = estimate.log_odds.item(n), estimate.further.item(n)
            return Entry(link, *odds, entry.outline, entry.ends)

        found = list(map(amended, (*entries, *added), positions))
        dropped = float(linked[are_members].sum() - linked[shown].sum())
        # A pair that its values make likely may be a duplicate's, which only the selector can tell.
        some = np.setdiff1d(shown[pool.values.log_odds[shown] <= 0], [*by_text]).astype(np.intp)
        caps = dict(zip(pool.iris(pool.i[some], pool.j[some]), linked[some].tolist(), strict=True))
        selector.revise(found[: len(entries)], found[len(entries) :], max(dropped, 0), caps)

    def _entries(self, pairs: Sequence[Pair], run: Run) -> list[Entry]:
        members = self.rounds.members
        try:
            return members.entries(pairs)
        except BudgetError as error:
            run.gap(f"{error} Some pairs that their neighbours speak for were left out.")
            return members.entries(list(filter(members.are_described, pairs)))

    def neighbours(self) -> list[Link]:
        """The links between neighbours outside the class, other than those of an IRI with itself."""
        pool, estimate, linked = self.rounds.pool, self.estimate, self.estimate.beliefs.linked
        some = np.flatnonzero(
            ~estimate.candidates.are_members & (linked >= self.first.estimated.threshold)
        )
        evidence, captions, links = self.reasons.of(some), Captions(pool.right.nodes), []
        for n, pair in zip(some.tolist(), pool.iris(pool.i[some], pool.j[some]), strict=True):
            labels = pool.left.labels[pool.i[n]], pool.right.labels[pool.j[n]]
            said = [self.rounds.known[pair]] if pair in self.rounds.known else []
            if (weight := round(pool.values.name_weight.item(n), 2)) > 0:
                reason = 'name "{1}" is like "{0}"'.format(*(clip(label, 50) for label in labels))
                said.append(
                    Evidence(Kind.AGREEMENT, *pair, reason, weight, "name", "name", *labels)
                )
            grounds, confidence = _merged(said, evidence.get(n, ())), round(linked.item(n), 4)
            link = Link(*pair, Status.ACCEPTED, confidence, grounds, *labels)
            links.append(captions.added(link, pool.right.nodes[pool.j[n]]))
        return [link for link in links if link.source != link.target]

    def has_found_most(self, accepted: Sequence[Link]) -> bool:
        """Whether the values alone would not have given half of these links."""
        pool = self.rounds.pool
        known = (pool.position.get((link.source, link.target)) for link in accepted)
        return 2 * sum(n is not None and pool.values.log_odds[n] < 0 for n in known) > len(accepted)

    def alignment(self, accepted: Sequence[Link]) -> tuple[Correspondence, ...]:
        return correspondences(self.rounds.pool, self.estimate, accepted)


def propagate(task: Task, first: FirstBatch, compared: Compared, run: Run) -> Propagated | None:
    """None if the graph has nothing to say, or if the budget does not last for one round."""
    done = None
    try:
        run.progress("Reading the neighbours")
        rounds = _started(task, first, compared)
        for number, estimate in enumerate(rounds, 1):
            done, is_link = (
                Propagated(rounds, estimate, first),
                estimate.beliefs.linked >= first.estimated.threshold,
            )
            linked = np.unique(estimate.candidates.i[is_link & estimate.candidates.are_members])
            run.progress("Following the neighbours", len(linked), len(task.members))
            run.budget.check_time()
            if number == MOST_ROUNDS:
                run.gap(
                    f"The neighbours still gave new links after {number} rounds. More --seeds would help."
                )
    except BudgetError as error:
        run.gap(f"{error} The neighbours were not followed to the end; run again to go on.")
    has_agreed = done and done.estimate.support.tally.total.any()
    return done if has_agreed or task.always_propagates else None


def _started(task: Task, first: FirstBatch, compared: Compared) -> Rounds:
    targets, members, limits = first.plan.targets, set(task.members), first.estimated.limits
    left = Graph(task.source, lambda node: node.iri in members, first.namings[0])
    right = Graph(targets.scope.store, targets.admits, first.namings[1])
    sources = left.numbers(task.members)
    if first.model.relations:
        left.read(sources)
    right.numbers(
        [*first.listed, *(b for a, b in task.decisions if a in left.number and is_valid_iri(b))]
    )
    model = first.model.scorer
    assert isinstance(model, MatchModel)
    pool = Pool(left, right, targets.scope, model)
    pool.add(compared)
    sharing = limits.sharing * (not limits.cardinality.one_source)
    return Rounds(
        pool, Members(first), Likenesses(left, right, task.embed), task.decisions, sharing
    )


def _pair(entry: Entry) -> Pair:
    return entry.link.source, entry.link.target


def _merged(earlier: Sequence[Evidence], added: Sequence[Evidence]) -> tuple[Evidence, ...]:
    """What is stated or decided stays ahead of the comparisons, which go by their weights."""
    kept, said = list(earlier), []
    for new in added:
        labels = [e for e in kept if _is_about_the_same_neighbour(e, new)]
        kept = [e for e in kept if e not in labels]
        weight = new.weight + sum(max(e.weight, 0) for e in labels)
        said.append(replace(new, weight=round(weight, 2)))
    compared = Kind.AGREEMENT, Kind.CLASH, Kind.PROMINENCE
    return tuple(sorted((*kept, *said), key=lambda e: (e.kind in compared, -abs(e.weight))))


def _is_about_the_same_neighbour(compared: Evidence, agreement: Evidence) -> bool:
    """A comparison of its IRI or its label says what the agreement says, or wrongly the opposite."""
    relation, iri = agreement.right_property, agreement.left_value
    if agreement.weight <= 0 or not relation or compared.right_property.split("/")[0] != relation:
        return False
    is_quoted = f'"{clip(compared.left_value, 50)}"' in agreement.reason
    return is_quoted or compared.left_value in (iri, local_name(iri), *texts([iri]))
