"""Why a source got no link: it had no candidate, or something spoke against the best one."""

from collections.abc import Iterable, Mapping

import numpy as np
from scipy.special import expit

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.scoring import Scores
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Kind, clip
from sparqlcoref.model.packed import Packed
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Link, Status, Unlinked
from sparqlcoref.values.vectors import Indices


def without_candidate(source: Entity, names: Reading) -> Unlinked:
    return Unlinked(source.iri, names.label(source), "no candidate")


def best_candidates(pairs: Pairs, scores: Scores, hopeful: Indices) -> list[Unlinked]:
    """Each source's reason so far. `hopeful` are the positions of the pairs that may yet be links."""
    found = [without_candidate(source, scores.names[0]) for source in pairs.left.entities]
    order = np.argsort(-scores.log_odds, kind="stable")
    best = order[np.unique(pairs.i[order], return_index=True)[1]]
    best = best[~np.isin(pairs.i[best], pairs.i[hopeful])]
    chances = expit(scores.log_odds[best]).round(4).tolist()
    for n, chance, evidence in zip(best, chances, scores.explain(best), strict=True):
        a, b = pairs.entities(n)
        link = Link(a.iri, b.iri, Status.REJECTED, chance, evidence, "", scores.names[1].label(b))
        found[pairs.i[n]] = _lost(link, found[pairs.i[n]].source_label)
    return found


def _lost(link: Link, label: str) -> Unlinked:
    if against := sorted(
        (e for e in link.evidence if e.weight < 0), key=lambda e: (e.kind is Kind.CLASH, e.weight)
    ):
        reason = "; ".join(evidence.reason for evidence in against[:2])
    else:
        reason = f"too little agrees: {link.reason}" if link.reason else "nothing agrees"
    name = f' "{clip(link.target_label, 50)}"' * bool(link.target_label)
    reason = f"the best candidate is {shorten(link.target)}{name}, but {reason}"
    return Unlinked(link.source, label, reason, link.target, link.confidence)


class Leftovers:
    """Each source's best candidate so far, in case it ends without a link."""

    def __init__(self) -> None:
        self._unpacked: dict[str, Unlinked] = {}
        self._packed = Packed(Unlinked)

    def add(self, sources: Iterable[Unlinked]) -> None:
        self._packed.extend(sources)

    @property
    def _sources(self) -> dict[str, Unlinked]:
        """They are first needed when the batches are done, whose workers needed the memory."""
        self._unpacked.update((one.source, one) for one in self._packed.taken())
        return self._unpacked

    def lost(self, link: Link) -> None:
        """Take this as its source's best candidate, unless a better one is known."""
        known = self._sources[link.source]
        if not known.candidate or known.confidence < link.confidence:
            self._sources[link.source] = _lost(link, known.source_label)

    def unlinked(self, links: Iterable[Link], crowded: Mapping[str, str]) -> tuple[Unlinked, ...]:
        """The sources with no accepted or possible link. `crowded` gives names that are too common."""
        linked = {link.source for link in links if link.status is not Status.REJECTED}
        return tuple(
            Unlinked(iri, one.source_label, f'"{crowded[iri]}" has too many bearers to compare')
            if iri in crowded
            else one
            for iri, one in sorted(self._sources.items())
            if iri not in linked
        )
