"""Why a source got no link: it had no candidate, or something spoke against the best one."""

from collections.abc import Iterable, Mapping

import numpy as np
from scipy.special import expit

from sparqlcoref.judging.pairs import Pairs
from sparqlcoref.judging.scoring import Scores
from sparqlcoref.model.evidence import Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Link, Status, Unlinked
from sparqlcoref.values.vectors import Indices


class Leftovers:
    """Each source's best candidate so far, in case it ends without a link."""

    def __init__(self) -> None:
        self._sources: dict[str, Unlinked] = {}

    def add(self, pairs: Pairs, scores: Scores, hopeful: Indices) -> None:
        """`hopeful` are the positions of the pairs that may yet become links."""
        for source in pairs.left.entities:
            self._sources[source.iri] = Unlinked(
                source.iri, scores.names[0].label(source), "no candidate"
            )
        order = np.argsort(
            -(scores.log_odds if scores.strength is None else scores.strength), kind="stable"
        )
        best = order[np.unique(pairs.i[order], return_index=True)[1]]
        best = best[~np.isin(pairs.i[best], pairs.i[hopeful])]
        for n, evidence in zip(best, scores.explain(best), strict=True):
            a, b = pairs.entities(n)
            confidence = round(float(expit(scores.log_odds[n])), 4)
            self.lost(
                Link(
                    a.iri,
                    b.iri,
                    Status.REJECTED,
                    confidence,
                    evidence,
                    "",
                    scores.names[1].label(b),
                )
            )

    def lost(self, link: Link) -> None:
        """Take this as its source's best candidate, unless a better one is known."""
        known = self._sources[link.source]
        if known.candidate and known.confidence >= link.confidence:
            return
        if against := sorted(
            (e for e in link.evidence if e.weight < 0),
            key=lambda e: (e.kind is Kind.CLASH, e.weight),
        ):
            reason = "; ".join(evidence.reason for evidence in against[:2])
        else:
            reason = f"too little agrees: {link.reason}" if link.reason else "nothing agrees"
        name = f' "{clip(link.target_label, 50)}"' * bool(link.target_label)
        reason = f"the best candidate is {shorten(link.target)}{name}, but {reason}"
        self._sources[link.source] = Unlinked(
            link.source, known.source_label, reason, link.target, link.confidence
        )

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
