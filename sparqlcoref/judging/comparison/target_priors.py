"""Which targets are likelier to be meant, whatever the source says: the prominent, of the usual class."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import pdtr

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.priors import PRIOR_PAIRS
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import iris, shorten
from sparqlcoref.model.terms import Path
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.vectors import Floats, Indices, Mask

_FIGURES_OF_FAME = iris("dbo:wikiPageLength dbo:wikiPageInDegree") | {
    "http://wikiba.se/ontology#sitelinks"
}
_COVERAGE = 0.3  # The least share of the targets that must have a figure.
_CONVINCING = 10.0  # The log likelihood by which the matches must favour any other figure.
_NOISE = 2.0  # The log likelihood by which they may speak against the number of statements.
_SHARES = np.linspace(0.05, 0.95, 19)  # Of the sources that mean a thing by its prominence.
_PRESUMED = 0.8  # That share, before any match is seen.
_POWERS = (0.5, 0.75, 1, 2, 3)
_SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Prominence:
    """A `share` of the sources mean a thing in proportion to a power of its size, and the others any."""

    reading: Reading | None
    """Where its size is. With none, it is the number of its statements."""
    power: float = 1.0
    mean: float = 1.0
    share: float = 0.0

    def size(self, target: Entity) -> float:
        """NaN where it is not known."""
        if self.reading is None:
            return float(sum(len(terms) for path, terms in target.values.items() if not path[1:]))
        sizes = (value.figures[0] for value in self.reading.read(target))
        return max((size for size in sizes if size >= 0), default=np.nan)

    def weights(self, targets: Sequence[Entity]) -> Floats:
        sizes = np.array([self.size(target) for target in targets]) ** self.power
        found: Floats = np.nan_to_num(1 - self.share + self.share * sizes / self.mean, nan=1)
        return found


@dataclass(frozen=True)
class TargetPriors:
    prominence: Prominence | None = None
    classes: Mapping[str, float] = field(default_factory=dict)
    """Those whose members are seldom matches although they bear the name, with how seldom."""

    @property
    def counts_statements(self) -> bool:
        """Whether the targets must be described in full."""
        return self.prominence is not None and self.prominence.reading is None

    def of_classes(self, targets: Sequence[Entity]) -> Floats:
        return np.array(
            [min((self.classes.get(c, 1) for c in t.types), default=1) for t in targets], float
        )

    def reason(self, target: Entity) -> str:
        """Why its odds were changed."""
        if unlikely := sorted(
            self.classes.keys() & target.types, key=lambda c: (self.classes[c], c)
        ):
            return f"a {shorten(unlikely[0])} is seldom the counterpart here"
        measure = self.prominence or Prominence(None)
        size = f"{measure.size(target):,.0f}"
        by = f"{measure.reading} {size}" if measure.reading else f"{size} statements"
        return f"{'more' if measure.weights([target])[0] > 1 else 'less'} prominent than most, with {by}"

    def of(self, pairs: Pairs, is_open: Mask) -> Floats:
        """Factors on the odds. Prominence counts only where the name fits and nothing clashes."""
        factors = np.ones(len(pairs))
        if self.classes:
            targets, which = np.unique(pairs.j, return_inverse=True)
            factors *= self.of_classes(_entities(pairs.right, targets))[which]
        if self.prominence:
            some = np.flatnonzero(is_open)
            factors[some] *= self.prominence.weights(_entities(pairs.right, pairs.j[some]))
        return factors


NO_PRIORS = TargetPriors()


def target_priors(
    pairs: Pairs, named_alike: Mask, matches: Mask, *, are_whole: bool
) -> TargetPriors:
    """`are_whole` says that every target is described in full, so that its statements can be counted."""
    found, right = pairs[named_alike], matches[named_alike]
    classes = _unlikely_classes(_entities(pairs.right, found.j), right)
    if np.bincount(found.i).max(initial=0) <= 1:
        return TargetPriors(None, classes)
    return TargetPriors(prominence_among(found, right, are_whole=are_whole), classes)


def prominence_among(namesakes: Pairs, matches: Mask, *, are_whole: bool) -> Prominence | None:
    """By the figure that best explains which of the namesakes are matches.

    A population or a count of links is presumed to count. Any other figure must be shown to.
    """
    side = namesakes.right
    everyone = _entities(side, np.unique(namesakes.j))
    meant = _entities(side, namesakes.j[matches])
    least_gains: dict[Path, float] = {(p,): -np.inf for p in sorted(_FIGURES_OF_FAME)} | {
        p.path: -np.inf if "population" in p.concepts else _CONVINCING
        for p in side.profiles.values()
        if p.kind is ValueKind.NUMBER and len(p.path) == 1 and not p.axis
    }
    readings = (
        Reading(ValueKind.NUMBER, (p,), vocabulary=side.vocabulary or {}) for p in least_gains
    )
    tried = [*zip(readings, least_gains.values(), strict=True), *[(None, -_NOISE)] * are_whole]
    fits = [fit for r, least in tried if (fit := _fitted(r, everyone, meant))[1] > least]
    # Statements are counted only for want of a figure.
    return max(fits, key=lambda fit: (bool(fit[0].reading), fit[1]))[0] if fits else None


def _fitted(
    reading: Reading | None, everyone: Sequence[Entity], meant: Sequence[Entity]
) -> tuple[Prominence, float]:
    """The most probable share and power, and its log likelihood."""
    measure = Prominence(reading)
    known = [size for size in map(measure.size, everyone) if size >= 0]
    if len(known) < _COVERAGE * len(everyone) or len(set(known)) < 2:
        return measure, -np.inf
    sizes, fits = np.array([size for size in map(measure.size, meant) if size >= 0]), []
    for power in _POWERS:
        mean = float(np.mean(np.power(known, power)))
        gains = np.log(1 - _SHARES[:, None] + _SHARES[:, None] * sizes**power / mean).sum(axis=1)
        best = (
            gains
            + PRIOR_PAIRS * (_PRESUMED * np.log(_SHARES) + (1 - _PRESUMED) * np.log1p(-_SHARES))
        ).argmax()
        fits.append((Prominence(reading, power, mean, float(_SHARES[best])), float(gains[best])))
    # A few matches cannot show the power.
    return max(fits, key=lambda fit: fit[1] + (fit[0].power == (1 if reading else 2)))


def _unlikely_classes(targets: Sequence[Entity], matches: Mask) -> dict[str, float]:
    """Those with fewer matches than chance would give, by a Poisson test."""
    bearers = Counter(cls for target in targets for cls in target.types)
    right = Counter(cls for n in np.flatnonzero(matches).tolist() for cls in targets[n].types)
    expected = {cls: count * matches.mean() for cls, count in bearers.items()}
    return {
        cls: float((right[cls] + 1 / 2) / (count + 1 / 2))
        for cls, count in expected.items()
        if pdtr(right[cls], count) < _SIGNIFICANCE and right[cls] < count / 2
    }


def _entities(side: Side, numbers: Indices) -> list[Entity]:
    return [side.entities[n] for n in numbers.tolist()]
