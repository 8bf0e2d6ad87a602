"""Why a source got no link: it had no candidate, or something spoke against the best one."""

import pickle
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import fields
from operator import attrgetter

import numpy as np
from scipy.special import expit

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.scoring import Scores
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Link, Status, Unlinked
from sparqlcoref.values.vectors import Indices

_FIELDS = attrgetter(*(field.name for field in fields(Unlinked)))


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
        self._packed: list[bytes] = []

    def add(self, sources: Iterable[Unlinked]) -> None:
        """They are packed until the batches, whose workers need the memory, are done."""
        self._packed.append(zlib.compress(pickle.dumps(list(map(_FIELDS, sources))), 1))

    @property
    def _sources(self) -> dict[str, Unlinked]:
        for packed in self._packed:
            rows = pickle.loads(zlib.decompress(packed))
            self._unpacked.update((row[0], Unlinked(*row)) for row in rows)
        self._packed.clear()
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
