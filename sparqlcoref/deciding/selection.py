"""The plausible pairs of all batches, kept until the rivals of each are known."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from sparqlcoref.deciding.assignment import CERTAIN, after_rivalry, assign, without_duplicate_rivals
from sparqlcoref.deciding.cardinality import Cardinality
from sparqlcoref.deciding.unlinked import Leftovers, best_candidates
from sparqlcoref.describing.captions import Captions
from sparqlcoref.identity.axioms import CONFIDENCE
from sparqlcoref.judging.comparison.outlines import Outline
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.scoring import Scores
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Link, Status, Unlinked, ranked
from sparqlcoref.model.terms import Pair
from sparqlcoref.values.vectors import Floats, Indices, Mask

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
    strength: float
    flawless: bool
    outline: Outline
    """Its source's, if it is flawless."""
    ends: tuple[Entity, Entity]
    """With nothing but their types."""


class Sifted(NamedTuple):
    """What is kept of a batch: its plausible pairs, and for each source why it may get no link."""

    entries: list[Entry]
    leftovers: list[Unlinked]


def sift(pairs: Pairs, scores: Scores, known: Mapping[Pair, Evidence], least: float) -> Sifted:
    """The pairs with the `least` confidence, and those of which something is `known`."""
    same, different = labels(pairs, known)
    # A stated link takes the prior's place, so it stands unless the values speak against it.
    said_by_values = (
        np.maximum(scores.log_odds, -2 * _STATED) if scores.ratios is None else scores.ratios
    )
    stated = np.maximum(scores.log_odds, _STATED + said_by_values)
    log_odds = np.where(same, stated, scores.log_odds)
    strength = (
        log_odds
        if scores.strength is None
        else np.where(same, np.maximum(stated, scores.strength + _STATED), scores.strength)
    )
    kept = np.flatnonzero(same | different | (expit(log_odds) >= least - _ROUNDING))
    captions, entries = Captions(pairs.right.entities), []
    for n, evidence in zip(kept.tolist(), scores.explain(kept), strict=True):
        a, b = pairs.entities(n)
        said = known.get((a.iri, b.iri))
        status, odds = Status.POSSIBLE, (float(log_odds[n]), float(strength[n]))
        if different[n]:
            status, odds = Status.REJECTED, (-CERTAIN, -CERTAIN)
        elif a.iri == b.iri or (said and said.kind is Kind.DECISION):
            status, odds = Status.ACCEPTED, (CERTAIN, CERTAIN**2)
        flawless = status is Status.POSSIBLE and scores.flawless is not None and scores.flawless[n]
        names = scores.names[0].label(a), scores.names[1].label(b)
        grounds = (said, *evidence) if said else evidence
        link = Link(a.iri, b.iri, status, 0, grounds, *names, *captions.of(b))
        outline = scores.outline(n) if flawless else ()
        entries.append(Entry(link, *odds, bool(flawless), outline, (a.typed(), b.typed())))
    return Sifted(entries, best_candidates(pairs, scores, kept))


class LinkSelector:
    """Unless it is `strict`, sources that are duplicates of each other may share a target."""

    def __init__(
        self,
        limits: Cardinality,
        threshold: float,
        doubtful: float,
        *,
        strict: bool,
        veto: Veto | None = None,
    ) -> None:
        self._limits, self._threshold, self.doubtful = limits, threshold, min(doubtful, threshold)
        self._strict, self._veto = strict, veto
        self._entries: list[Entry] = []
        self.leftovers = Leftovers()

    def add(self, sifted: Sifted) -> None:
        entries = sifted.entries
        self.leftovers.add(sifted.leftovers)
        vetoes = self._veto([e.ends for e in entries]) if self._veto else [None] * len(entries)
        for entry, veto in zip(entries, vetoes, strict=True):
            if veto and (link := entry.link).status is not Status.ACCEPTED:
                link = replace(link, status=Status.REJECTED, evidence=(*link.evidence, veto))
                entry = Entry(link, -CERTAIN, -CERTAIN, False, (), entry.ends)
            self._entries.append(entry)

    def links(self) -> list[Link]:
        if not self._entries:
            return []
        links = [entry.link for entry in self._entries]
        log_odds, strength, flawless = np.array([entry[1:4] for entry in self._entries]).T
        i, j = _numbered(link.source for link in links), _numbered(link.target for link in links)
        if not self._strict:
            j = without_duplicate_rivals(
                j, strength, flawless > 0, lambda n: self._entries[n].outline
            )
        chances = after_rivalry(i, j, log_odds, strength, self._limits)
        chosen = assign(i, j, chances, self._limits) & (chances >= self._threshold - _ROUNDING)
        settled = np.zeros(len(links), dtype=bool)
        for ends in self._limits.groups(i, j):
            settled |= np.isin(ends, ends[chosen])
        contested: Mask = np.asarray(expit(log_odds) >= self._threshold)
        rivals = self._strongest_rivals(i, j, chances)
        found = []
        for n, link in enumerate(links):
            confidence = round(float(chances[n]), 4)
            if link.status is not Status.POSSIBLE:
                found.append(replace(link, confidence=float(link.status is Status.ACCEPTED)))
                self.leftovers.lost(found[-1])
            elif chosen[n]:
                found.append(replace(link, status=Status.ACCEPTED, confidence=confidence))
            else:
                is_shown = (
                    chances[n] >= self.doubtful
                    or (contested[n] and not settled[n])
                    or _is_stated(link)
                )
                has_rival = n in rivals and (contested[n] or not is_shown)
                rivalry = [_rivalry(link, links[rivals[n]])] if has_rival else []
                loser = replace(link, confidence=confidence, evidence=(*link.evidence, *rivalry))
                (found.append if is_shown else self.leftovers.lost)(loser)
        return ranked(link for link in found if link.source != link.target)

    def _strongest_rivals(self, i: Indices, j: Indices, chances: Floats) -> dict[int, int]:
        rivals: dict[int, int] = {}
        order = np.argsort(-chances, kind="stable").tolist()
        for ends in self._limits.groups(i, j):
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
    return any(evidence.kind in CONFIDENCE for evidence in link.evidence)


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
