"""The plausible pairs of all batches, kept until the rivals of each are known."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from sparqlcoref.deciding.assignment import assign, without_duplicate_rivals
from sparqlcoref.deciding.cardinality import Limits
from sparqlcoref.deciding.unlinked import Leftovers, best_candidates
from sparqlcoref.describing.captions import Captions
from sparqlcoref.identity.axioms import CONFIDENCE
from sparqlcoref.judging.comparison.outlines import Outline
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.estimation.rivals import beliefs, sum_of_group
from sparqlcoref.judging.scoring import CERTAIN, DECIDED, Scores
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Link, Status, Unlinked, ranked
from sparqlcoref.model.terms import Pair
from sparqlcoref.values.vectors import Floats, Indices, Mask, log_of

_STATED = float(logit(CONFIDENCE[Kind.SAME_AS]))
_ROUNDING = 1e-9

Veto = Callable[[list[tuple[Entity, Entity]]], list[Evidence | None]]
"""For each pair of entities, why they cannot be one thing, whatever their values."""


def labels(pairs: Pairs, known: Mapping[Pair, Evidence]) -> tuple[Mask, Mask]:
    """Which pairs are known to be the same, and which to be different."""
    weights = np.array([known[pair].weight if pair in known else 0 for pair in pairs.iris])
    return weights > 0, weights < 0


class Entry(NamedTuple):
    """A plausible pair. Its link is possible, unless it is settled whatever its rivals are."""

    link: Link
    log_odds: float
    further: float
    outline: Outline
    """Its source's, if the pair is likelier than not."""
    ends: tuple[Entity, Entity]
    """With nothing but their types."""


class Sifted(NamedTuple):
    """What is kept of a batch: its plausible pairs, and for each source why it may get no link."""

    entries: list[Entry]
    leftovers: list[Unlinked]
    dropped: float
    """How many matches to expect among the other pairs."""


def settled_odds(
    pairs: Pairs, scores: Scores, known: Mapping[Pair, Evidence]
) -> tuple[Floats, Floats]:
    """The log odds as a first and as a further link, given what the data or the user says."""
    same, different = labels(pairs, known)
    is_sure = np.array(
        [a == b or _is_decided(known.get((a, b))) for a, b in pairs.iris], dtype=bool
    )
    # A stated link takes the prior's place, so it stands unless the values speak against it.
    said_by_values = (
        np.maximum(scores.log_odds, -2 * _STATED) if scores.ratios is None else scores.ratios
    )
    stated = np.maximum(scores.log_odds, _STATED + said_by_values)
    first, further = (
        np.select(
            [different, is_sure],
            [-DECIDED, DECIDED],
            np.minimum(np.where(same, stated, some), CERTAIN),
        )
        for some in (scores.log_odds, scores.log_odds if scores.further is None else scores.further)
    )
    return first, further


def _is_decided(said: Evidence | None) -> bool:
    return said is not None and said.kind is Kind.DECISION


def sift(pairs: Pairs, scores: Scores, known: Mapping[Pair, Evidence], least: float) -> Sifted:
    """The pairs with the `least` confidence, and those of which something is `known`."""
    _, different = labels(pairs, known)
    log_odds, further = settled_odds(pairs, scores, known)
    is_kept = pairs.among(known) | (expit(np.maximum(log_odds, further)) >= least - _ROUNDING)
    kept, odds = np.flatnonzero(is_kept), np.exp(log_odds) * ~different
    dropped = float((odds / (1 + sum_of_group(pairs.i, odds)))[~is_kept].sum())
    captions, entries = Captions(pairs.right.entities), []
    for n, evidence in zip(kept.tolist(), scores.explain(kept), strict=True):
        a, b = pairs.entities(n)
        said = known.get((a.iri, b.iri))
        both = float(log_odds[n]), float(further[n])
        status = Status.ACCEPTED if both[0] == DECIDED else Status.POSSIBLE
        status = Status.REJECTED if different[n] else status
        names = scores.names[0].label(a), scores.names[1].label(b)
        grounds = (said, *evidence) if said else evidence
        link = Link(a.iri, b.iri, status, 0, grounds, *names, *captions.of(b))
        outline = scores.outline(n) if both[0] > 0 else ()
        entries.append(Entry(link, *both, outline, (a.typed(), b.typed())))
    return Sifted(entries, best_candidates(pairs, scores, kept), dropped)


class Selection(NamedTuple):
    links: list[Link]
    missed: float
    """How many matches to expect among the candidates that were not accepted."""
    contested: Sequence[str] = ()
    """The targets that a person has confirmed for one source, and that another has or would have had."""


class LinkSelector:
    def __init__(
        self, limits: Limits, threshold: float, doubtful: float, veto: Veto | None = None
    ) -> None:
        self._limits, self._threshold, self.doubtful = limits, threshold, min(doubtful, threshold)
        self._veto, self._dropped = veto, 0.0
        self.entries: list[Entry] = []
        self._caps: Mapping[Pair, float] = {}
        self.leftovers = Leftovers()

    def add(self, sifted: Sifted) -> None:
        entries = sifted.entries
        self.leftovers.add(sifted.leftovers)
        self._dropped += sifted.dropped
        vetoes = self._veto([e.ends for e in entries]) if self._veto else [None] * len(entries)
        for entry, veto in zip(entries, vetoes, strict=True):
            if veto and (link := entry.link).status is not Status.ACCEPTED:
                link = replace(link, status=Status.REJECTED, evidence=(*link.evidence, veto))
                entry = Entry(link, -DECIDED, -DECIDED, (), entry.ends)
            self.entries.append(entry)

    def revise(
        self, entries: list[Entry], new: list[Entry], dropped: float, caps: Mapping[Pair, float]
    ) -> None:
        """Take these in the place of its entries, and some `new` ones.

        `caps` are the most probability that pairs have beside rivals that are no entries.
        """
        self.entries, self._dropped, self._caps = entries, 0, caps
        self.add(Sifted(new, [], dropped))

    def select(self) -> Selection:
        if not self.entries:
            return Selection([], self._dropped)
        links = [entry.link for entry in self.entries]
        log_odds, further = np.array([entry[1:3] for entry in self.entries]).T
        i, j = _numbered(link.source for link in links), _numbered(link.target for link in links)
        cardinality, is_strict, sharing, vacant = self._limits
        if cardinality.one_source and not is_strict:
            targets, j = (
                j,
                without_duplicate_rivals(j, log_odds, lambda n: self.entries[n].outline),
            )
            # A duplicate takes a target that is taken, so it gains nothing from few being left.
            log_odds = log_odds + np.log(vacant) * ((j != targets) & (log_odds < DECIDED))
        is_single = cardinality.one_target & (is_strict | np.isin(i, i[log_odds == DECIDED]))
        odds = np.exp(log_odds), np.exp(further) * ~is_single
        believed = log_of(beliefs(i, j, *odds, sharing * (not cardinality.one_source)).odds)
        believed = np.minimum(
            believed, logit([self._caps.get((x.source, x.target), 1) for x in links])
        )
        chances: Floats = expit(believed)
        chosen = assign(i, j, chances, cardinality) | ((chances > 1 / 2) & (not is_strict))
        chosen &= chances >= self._threshold - _ROUNDING
        settled = np.zeros(len(links), dtype=bool)
        for ends in cardinality.groups(i, j):
            settled |= np.isin(ends, ends[chosen])
        contested: Mask = np.asarray(expit(log_odds) >= self._threshold)
        rivals = self._strongest_rivals(i, j, chances)
        found = []
        for n, link in enumerate(links):
            weighed = partial(
                replace,
                link,
                confidence=round(chances.item(n), 4),
                log_odds=round(max(believed.item(n), -DECIDED), 2),
            )
            if link.status is not Status.POSSIBLE:
                found.append(replace(link, confidence=float(link.status is Status.ACCEPTED)))
                self.leftovers.lost(found[-1])
            elif chosen[n]:
                found.append(weighed(status=Status.ACCEPTED))
            else:
                is_shown = (
                    chances[n] >= self.doubtful
                    or (contested[n] and not settled[n])
                    or _is_stated(link)
                )
                has_rival = n in rivals and (contested[n] or not is_shown)
                rivalry = [_rivalry(link, links[rivals[n]])] if has_rival else []
                loser = weighed(evidence=(*link.evidence, *rivalry))
                (found.append if is_shown else self.leftovers.lost)(loser)
        missed = float(chances[~chosen & (log_odds < DECIDED)].sum()) + self._dropped
        is_confirmed, has_link = log_odds == DECIDED, np.isin(i, i[chosen])
        are_claims = (is_confirmed | (contested & ~has_link)) & cardinality.one_source
        claims = Counter(links[n].target for n in np.flatnonzero(are_claims))
        confirmed = {links[n].target for n in np.flatnonzero(is_confirmed)}
        return Selection(
            ranked(link for link in found if link.source != link.target),
            missed,
            sorted(target for target in confirmed if claims[target] > 1),
        )

    def _strongest_rivals(self, i: Indices, j: Indices, chances: Floats) -> dict[int, int]:
        rivals: dict[int, int] = {}
        order = np.argsort(-chances, kind="stable").tolist()
        for ends in self._limits.cardinality.groups(i, j):
            leaders: dict[int, int] = {}
            for n in order:
                leader = leaders.setdefault(ends[n], n)
                for one, other in ((n, leader), (leader, n)) if leader != n else ():
                    if one not in rivals or chances[other] > chances[rivals[one]]:
                        rivals[one] = other
        return rivals


def _numbered(iris: Iterable[str]) -> Indices:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(iri, len(numbers)) for iri in iris], dtype=np.intp)


def _is_stated(link: Link) -> bool:
    return any(
        evidence.kind in CONFIDENCE or evidence.kind is Kind.AUDITED for evidence in link.evidence
    )


def _rivalry(link: Link, rival: Link) -> Evidence:
    for_source = rival.source == link.source
    iri, label = (
        (rival.target, rival.target_label) if for_source else (rival.source, rival.source_label)
    )
    named = f'{shorten(iri)} "{clip(label, 50)}"' if label else shorten(iri)
    reason = f"{named} fits the {'source' if for_source else 'target'} as well or nearly"
    return Evidence(
        Kind.RIVAL, link.source, link.target, f"{reason} (--cardinality can allow both)", -1
    )
