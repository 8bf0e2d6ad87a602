"""The judge for one entity and one candidate at a time, as `resolve` and `explain` need it.

There is no table to count values in, so rarity comes from the look-ups. There are no other matches,
so the seeds are the kernel's members, as in ObjectCoref. Each candidate may use another vocabulary,
so each is aligned by itself.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from math import log
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.describing.readings import Reading
from sparqlcoref.identity.axioms import CONFIDENCE
from sparqlcoref.identity.types import is_extended
from sparqlcoref.judging.comparison.alignment import align
from sparqlcoref.judging.comparison.fields import Field, compare
from sparqlcoref.judging.comparison.matchability import agreements
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.comparison.rarity import LookedUp
from sparqlcoref.judging.evidence import of_field
from sparqlcoref.judging.judge import Judge
from sparqlcoref.judging.learning import likelihoods
from sparqlcoref.judging.priors import NAMESAKES_AT_LARGE, RARE, WORTH_IN_VALUES
from sparqlcoref.judging.scoring import DOUBTFUL, THRESHOLD
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.positions import REGION_KM
from sparqlcoref.values.vectors import Floats

STATED = float(logit(CONFIDENCE[Kind.SAME_AS]))
"""The log odds of a stated link, before its values are compared."""


class Verdict(NamedTuple):
    confidence: float
    strength: float
    """In log odds. Rivals are ranked by it."""
    ratio: float
    """The log likelihood ratio: what the values say, without the prior."""
    evidence: tuple[Evidence, ...]
    anchored: bool
    """A name or a code agrees, and not only circumstances."""
    contradiction: Evidence | None
    """A clash that would outweigh a stated link."""
    remarks: tuple[str, ...]

    @property
    def accepted(self) -> bool:
        """A name alone is ObjectCoref's Jaguar mistake (§6.2), so a second fact must agree."""
        agreeing = sum(one.weight > 0 for one in self.evidence)
        return self.anchored and agreeing > 1 and self.confidence >= THRESHOLD

    @property
    def rejected(self) -> bool:
        if not self.anchored and self.confidence < DOUBTFUL:
            return True
        return self.confidence < THRESHOLD and any(one.weight < -STATED for one in self.evidence)

    @property
    def clashes(self) -> bool:
        return any(one.weight < 0 for one in self.evidence)


class CandidateJudge:
    """`subject` holds one entity. `holders` counts, by value, the others that a store has."""

    def __init__(
        self, subject: Side, members: Side | None = None, holders: Mapping[str, int] | None = None
    ) -> None:
        self._subject, self._holders = subject, holders or {}
        members = members or subject
        others = np.arange(1, min(len(members), SAMPLE))
        self._seeds = Pairs(members, members, np.zeros_like(others), others)
        self._known = agreements(self._seeds)
        self._likelihoods = cache(self._from_seeds)

    def name_level(self, candidate: Side) -> int:
        return _level(Field(self._subject.names, candidate.names), self._pair(candidate))

    def _pair(self, candidate: Side) -> Pairs:
        return Pairs(self._subject, candidate, np.zeros(1, np.intp), np.zeros(1, np.intp))

    def verdict(self, candidate: Side, *, stated: bool = False) -> Verdict:
        """With `stated`, somebody has linked the two, and may have meant a whole region."""
        pair = self._pair(candidate)
        fields = self._fields(pair, stated)
        rarities = [LookedUp(field, self._holders) for field in fields]
        judge = Judge.from_priors(fields, rarities, -log(WORTH_IN_VALUES))
        for n, field in enumerate(fields):
            judge.likelihoods[n] = self._likelihoods(field.left, field.scale, field.is_identifier)
        compared = judge.compare(pair)
        levels, weights = compared.levels[0], judge.weigh(compared)[0]
        is_name = judge.of_kind(ValueKind.NAME)
        bearers = rarities[0].most_holders(pair) if is_name.any() else 0
        judge.namesakes[:] = NAMESAKES_AT_LARGE + bearers
        odds = judge.odds(compared)
        (evidence,) = judge.explain(pair, compared)
        is_rare = (levels <= Level.EQUIVALENT) & (compared.chances[0] < RARE**2) & ~is_name
        anchors = is_name & (levels <= (Level.PARTIAL if is_rare.any() else Level.NEAR))
        # Without names, a code of the subject's address may be all that an address node has.
        is_named = (is_name & (levels < Level.MISSING)).any()
        anchors |= (
            judge.of_kind(ValueKind.CODE)
            & is_rare
            & np.array([is_named or _is_level(field) for field in fields], dtype=bool)
        )
        # Names are left out: equal ones are how most wrong links come about, and unrelated ones
        # may be translations.
        others = np.where(is_name, 0, weights)
        contradiction = None
        if max(others.sum(), others.min(initial=0)) < -STATED:
            (contradiction,) = of_field(fields[others.argmin()], pair, [float(others.min())])
        return Verdict(
            round(float(expit(odds.overall[0])), 4),
            float(odds.strength[0]),
            float(weights.sum()),
            evidence,
            bool(anchors.any()),
            contradiction,
            tuple(judge.remarks()),
        )

    def _fields(self, pair: Pairs, stated: bool) -> list[Field]:
        fields = [
            _after_search(f, pair) for f in align(pair, self._known) if not f.left.codes_within
        ]
        kinds = [field.kind for field in fields]
        if ValueKind.NAME not in kinds or ValueKind.POSITION not in kinds:
            return fields
        n = kinds.index(ValueKind.POSITION)
        name, position = (_level(fields[m], pair) for m in (0, n))
        if name <= Level.PARTIAL and position > Level.NEAR:
            if any(map(is_extended, pair.entities(0))):
                del fields[n]
            elif stated:
                fields[n] = replace(fields[n], scale=REGION_KM)
        return fields

    def _from_seeds(self, reading: Reading, scale: float, is_identifier: bool) -> Floats:
        """Where the kernel's members differ on a fact, a candidate's difference costs less."""
        field = Field(reading, reading, scale=scale, is_identifier=is_identifier)
        levels = compare(field, LookedUp(field, {}), self._seeds).levels
        row: Floats = likelihoods([field], levels[:, None])[0]
        return row


def _level(field: Field, pair: Pairs) -> int:
    return int(compare(field, LookedUp(field, {}), pair).levels[0])


def _is_level(field: Field) -> bool:
    """Whether both sides state the fact equally far from the entity."""
    return len(field.left.all_paths[0]) == len(field.right.all_paths[0])


def _after_search(field: Field, pair: Pairs) -> Field:
    """Among many figures two agree by luck, so trust in such a field is shared among all tried."""
    if field.kind not in (ValueKind.NUMBER, ValueKind.DATE):
        return field
    a, b = pair.left.profiles[field.left.paths[0]], pair.right.profiles[field.right.paths[0]]
    if a.concepts == b.concepts:
        return field
    left, right = (_count(field.kind, side) for side in (pair.left, pair.right))
    return replace(field, trust=field.trust / max(left * right, 1))


def _count(kind: ValueKind, side: Side) -> int:
    return sum(profile.kind is kind and not profile.axis for profile in side.profiles.values())
