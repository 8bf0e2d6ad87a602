"""A data set seldom has two IRIs for one thing, so its candidates that differ are rivals."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sparqlcoref.identity.constraints import stated_different
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.judging.estimation.rivals import choice
from sparqlcoref.judging.scoring import THRESHOLD
from sparqlcoref.judging.verdicts import Verdict, Verifier
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.terms import dataset_of

_MEMBER = 100.0  # The log odds of a rival that has joined already.


@dataclass(frozen=True)
class Rivalry:
    """`verified` are the members that were found, and not stated."""

    verdicts: Mapping[str, Verdict]
    described: Mapping[str, Entity]
    side_of: Callable[[str], Side]
    verified: Collection[str]

    def losers(self, good: Sequence[str], members: Sequence[str]) -> dict[str, Evidence]:
        """The `good` candidates that their rivals leave too unlikely, each with the strongest."""
        by_dataset: dict[str, list[str]] = defaultdict(list)
        for iri in (*good, *members):
            by_dataset[dataset_of(iri)].append(iri)
        verdicts, found = self.verdicts, {}
        for iri in good:
            verifier, fellows = Verifier(self.side_of(iri)), by_dataset[dataset_of(iri)]
            others = [o for o in fellows if o != iri and self._differ(verifier, iri, o)]
            odds = [verdicts[o].strength if o in verdicts else _MEMBER for o in (iri, *others)]
            if others and choice(np.array(odds))[0] < THRESHOLD:
                other = others[np.argmax(odds[1:])]
                reason = f"{shorten(other)}, of the same data set, fits as well or better"
                found[iri] = Evidence(Kind.RIVAL, other, iri, reason, -1)
        return found

    def _differ(self, verifier: Verifier, iri: str, other: str) -> bool:
        """A stated member may say little; a found one must bear out that it is a duplicate."""
        twins, described = verifier.verdict(self.side_of(other)), self.described
        unproven = not twins.accepted and (other in self.verdicts or other in self.verified)
        return bool(twins.clashes or unproven or stated_different(described[iri], described[other]))
