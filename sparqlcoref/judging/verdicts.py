"""The match model for one entity and one candidate at a time, as `resolve` and `explain` need it.

There is no table to count values in, so rarity comes from the look-ups. There are no other matches,
so the seeds are the kernel's members, as in ObjectCoref. Each candidate may use another vocabulary,
so each is aligned by itself.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.describing.readings import Reading, Within
from sparqlcoref.identity.axioms import CONFIDENCE
from sparqlcoref.identity.types import is_extended
from sparqlcoref.judging.comparer import Comparer
from sparqlcoref.judging.comparison.alignment import align
from sparqlcoref.judging.comparison.fields import Field, levels_of
from sparqlcoref.judging.comparison.matchability import agreements
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.comparison.rarity import UNSEEN_ENTITIES, Rarity
from sparqlcoref.judging.estimation.mixture import Mixture
from sparqlcoref.judging.evidence import of_field
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.judging.scoring import DOUBTFUL, THRESHOLD
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.positions import REGION_KM
from sparqlcoref.values.vectors import Floats

STATED = float(logit(CONFIDENCE[Kind.SAME_AS]))
"""The log odds of a stated link, before its values are compared."""
_NAMESAKES = 4  # For each match, where no class keeps a jaguar from the car maker.
_SIBLINGS = 0.7  # For each match.
_HOPELESS = 0.02  # Fifty namesakes have so much each, and nobody would look through more.
_RARE = 1e-4  # The chance of a value that singles a thing out.
_COMMONPLACE = (
    0.1  # The chance from which an agreement is no second fact, as of a country or a year.
)


class Verdict(NamedTuple):
    confidence: float
    strength: float
    """In log odds. Rivals are ranked by it."""
    ratio: float
    """The log likelihood ratio: what the values say, without the prior."""
    evidence: tuple[Evidence, ...]
    anchored: bool
    """A name or a code agrees, and not only circumstances."""
    borne_out: bool
    """So does a second fact that is no commonplace."""
    contradiction: Evidence | None
    """A clash that would outweigh a stated link."""
    remarks: tuple[str, ...]

    @property
    def accepted(self) -> bool:
        """A name alone is ObjectCoref's Jaguar mistake (§6.2), so a second fact must agree."""
        return self.anchored and self.borne_out and self.confidence >= THRESHOLD

    @property
    def rejected(self) -> bool:
        if self.hopeless or (not self.anchored and self.confidence < DOUBTFUL):
            return True
        return self.confidence < THRESHOLD and any(one.weight < -STATED for one in self.evidence)

    @property
    def hopeless(self) -> bool:
        return self.confidence < _HOPELESS

    @property
    def clashes(self) -> bool:
        return any(one.weight < 0 for one in self.evidence)


class Verifier:
    """`subject` holds one entity. `frequencies` says how many others have each value in a store."""

    def __init__(
        self,
        subject: Side,
        members: Side | None = None,
        frequencies: Mapping[str, int] | None = None,
    ) -> None:
        self._subject, self._frequencies = subject, frequencies or {}
        members = members or subject
        others = np.arange(1, min(len(members), SAMPLE))
        self._seeds = Pairs(members, members, np.zeros_like(others), others)
        self._known = agreements(self._seeds)
        self._counts = cache(self._from_seeds)

    def name_level(self, candidate: Side) -> int:
        return _level(Field(self._subject.names, candidate.names), self._pair(candidate))

    def _pair(self, candidate: Side) -> Pairs:
        return Pairs(self._subject, candidate, np.zeros(1, np.intp), np.zeros(1, np.intp))

    def verdict(self, candidate: Side, *, stated: bool = False) -> Verdict:
        """With `stated`, somebody has linked the two, and may have meant a whole region."""
        pair = self._pair(candidate)
        fields = self._fields(pair, stated)
        rarities = [Rarity.of_look_ups(field.kind, self._frequencies) for field in fields]
        comparer = Comparer.without_sample(fields, rarities)
        patterns = comparer.patterns(pair)
        is_name = patterns.of_kind(ValueKind.NAME)
        counts = np.array([self._counts(f.left, f.scale) for f in fields])
        mixture = replace(
            Mixture.from_priors(comparer.priors(), UNSEEN_ENTITIES, 0),
            shares=np.zeros(3),
            stand_ins=np.array([_NAMESAKES, _SIBLINGS]),
        ).with_matches(counts.reshape(len(fields), Level.MISSING))
        # An uncounted chance is a guess, by which no likeness may count against a pair.
        most = np.where(patterns.levels <= Level.SIMILAR, patterns.at(mixture.m), 1)
        is_telling = patterns.u[0] < _COMMONPLACE
        patterns = replace(patterns, u=np.minimum(patterns.u, most))
        model = MatchModel(comparer, mixture, has_rivals=False)
        log_odds = float(model.score(pair, patterns).log_odds[0])
        levels, weights = patterns.levels[0], patterns.weights(mixture.m)[0]
        (evidence,) = model.explain(pair, patterns)
        is_rare = (levels <= Level.EQUIVALENT) & (patterns.u[0] < _RARE) & ~is_name
        anchors = is_name & (levels <= (Level.PARTIAL if is_rare.any() else Level.NEAR))
        # Without names, a code of the subject's address may be all that an address node has.
        is_named = (is_name & (levels < Level.MISSING)).any()
        anchors |= (
            patterns.of_kind(ValueKind.CODE)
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
            round(float(expit(log_odds)), 4),
            log_odds,
            float(weights.sum()),
            evidence,
            bool(anchors.any()),
            bool(((weights > 0) & is_telling | anchors).sum() > 1),
            contradiction,
            tuple(model.remarks()),
        )

    def _fields(self, pair: Pairs, stated: bool) -> list[Field]:
        fields = [
            _after_search(f, pair)
            for f in align(pair, self._known)
            if f.left.within is not Within.CODES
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

    def _from_seeds(self, reading: Reading, scale: float) -> Floats:
        """Where the kernel's members differ on a fact, a candidate's difference costs less."""
        levels = levels_of(Field(reading, reading, scale=scale), self._seeds)
        return np.bincount(levels, minlength=len(Level))[: Level.MISSING].astype(np.float64)


def _level(field: Field, pair: Pairs) -> int:
    return int(levels_of(field, pair)[0])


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
