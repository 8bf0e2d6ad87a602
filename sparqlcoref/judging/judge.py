"""The judge: how likely it is that two descriptions are of one thing.

Each field's level is weighed as Fellegi and Sunter (1969) do: its likelihood for a match against its
chance. They compare a match only with a stranger. Two things that get as far as being compared are
often related, so here a match must also beat two more accounts of the same evidence:

- a namesake has the name, and shares anything else only by chance;
- a sibling shares the address, the phone, the director and more, so all that counts once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_expit

from sparqlcoref.describing.readings import NO_NAMES
from sparqlcoref.judging import evidence
from sparqlcoref.judging.comparison.fields import Field, Rarity, compare
from sparqlcoref.judging.comparison.outlines import outline_of
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.priors import NAMESAKES, RARE, SIBLINGS, SOME, WORTH_IN_SEEDS, row
from sparqlcoref.judging.regression import LastLayer
from sparqlcoref.judging.scoring import DOUBTFUL, THRESHOLD, Scores
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Weight
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

_IDENTIFYING = (ValueKind.NAME, ValueKind.NAME_PART, ValueKind.CODE)
FIRM = (*_IDENTIFYING, ValueKind.DATE, ValueKind.POSITION)


class Compared(NamedTuple):
    """A row for each pair. `levels` and `chances` have a column for each field."""

    levels: Indices
    chances: Floats
    similarities: Floats
    """What the last layer reads besides."""

    def rows(self, some: Indices) -> "Compared":
        return Compared(self.levels[some], self.chances[some], self.similarities[some])


class Odds(NamedTuple):
    """For each pair, the log odds of a match against each other account of it."""

    stranger: Floats
    namesake: Floats
    sibling: Floats

    @property
    def overall(self) -> Floats:
        odds: Floats = -np.logaddexp(-self.stranger, -self._related)
        return odds

    @property
    def strength(self) -> Floats:
        """What rivals are ranked by. `overall` would not do, since it levels off."""
        odds: Floats = self.stranger + log_expit(self._related)
        return odds

    @property
    def _related(self) -> Floats:
        odds: Floats = -np.logaddexp(-self.namesake, -self.sibling)
        return odds


@dataclass
class Judge:
    """As made by `from_priors`, it is complete. `learning.py` refines its numbers on seeds."""

    fields: Sequence[Field]
    rarities: Sequence[Rarity]
    likelihoods: Floats
    """Of each field's levels, for a match."""
    closeness: Floats
    """The same for pairs that are no strangers: matches, namesakes and siblings together."""
    strangers: Floats
    """Of each field's levels, for pairs drawn by chance."""
    relatives: Floats
    """Of each field's levels, for siblings."""
    layer: LastLayer
    namesakes: Floats
    """For each level of the name."""
    siblings: float = SIBLINGS
    seeds: int = 0

    threshold, doubtful = THRESHOLD, DOUBTFUL

    @classmethod
    def from_priors(
        cls, fields: Sequence[Field], rarities: Sequence[Rarity], odds: float
    ) -> "Judge":
        """`odds` are the log odds that any two entities are one thing."""
        likelihoods = _table([field.prior.match for field in fields])
        strangers = np.zeros_like(likelihoods)
        strangers[:, Level.UNRELATED :] = 1
        return cls(
            fields,
            rarities,
            likelihoods,
            likelihoods,
            strangers,
            _table([field.prior.sibling for field in fields]),
            LastLayer.plain(len(fields), odds),
            np.full(len(Level), NAMESAKES),
        )

    def compare(self, pairs: Pairs) -> Compared:
        levels = np.empty((len(pairs), len(self.fields)), dtype=np.intp)
        chances = np.empty(levels.shape)
        for n, (field, rarity) in enumerate(zip(self.fields, self.rarities, strict=True)):
            levels[:, n], chances[:, n] = compare(field, rarity, pairs)
        return Compared(levels, chances, self.layer.similarities(pairs, levels))

    def weigh(self, compared: Compared, table: Floats | None = None) -> Floats:
        """What each field adds to each pair's log odds against a stranger."""
        levels = compared.levels
        # A value's own rarity says more than the rate of its level, where anything is shared.
        specific = (compared.chances > 0) & (levels != Level.NEAR) & self.of_kind(*_WITH_PARTS)
        chances = np.maximum(compared.chances, np.where(specific, 0, _at(self.strangers, levels)))
        likelihoods = _ordered(self.closeness if table is None else table)
        weights = self._doubted(_at(likelihoods, levels) / np.clip(chances, 1e-300, 1))
        return np.where(levels == Level.UNRELATED, np.minimum(weights, 0), weights)

    def odds(self, compared: Compared) -> Odds:
        weights = self.weigh(compared)
        stranger = self.layer.log_odds(weights, compared.similarities)
        sibling = self._against_sibling(compared.levels)
        # Without a telling agreement a match is at best as likely as not.
        sibling = np.where(
            self._is_telling(compared.levels, weights), sibling, np.minimum(sibling, 0)
        )
        return Odds(stranger, self._against_namesake(compared), sibling)

    def score(self, pairs: Pairs, compared: Compared | None = None) -> Scores:
        found = compared or self.compare(pairs)
        odds = self.odds(found)
        agreed = (found.levels <= Level.EQUIVALENT) | (found.levels == Level.MISSING)
        agreed |= (found.levels == Level.NEAR) & self.of_kind(ValueKind.POSITION)
        agreed |= (found.levels == Level.PARTIAL) & self.of_kind(ValueKind.DATE)
        facts = found.levels[:, ~self.of_kind(ValueKind.NAME)]
        return Scores(
            odds.overall,
            lambda some: self.explain(pairs[some], found.rows(some)),
            odds.strength,
            self.weigh(found, self.likelihoods).sum(axis=1),
            agreed[:, self.of_kind(*FIRM)].all(axis=1) & (odds.overall > 0),
            odds.sibling < np.log(SOME),
            next(
                ((f.left, f.right) for f in self.fields if f.kind is ValueKind.NAME),
                (NO_NAMES, NO_NAMES),
            ),
            lambda n: outline_of(pairs.left, pairs.i[n], self.fields),
            facts.min(axis=1, initial=Level.MISSING) <= Level.PARTIAL,
        )

    def explain(self, pairs: Pairs, compared: Compared) -> list[tuple[Evidence, ...]]:
        """For each pair, what each field said, the weightiest first."""
        levels, weights = compared.levels, self.weigh(compared)
        shares = self.layer.shares(weights, compared.similarities)
        shown = _signed(levels, shares, weights, self._costs(levels))
        shown[(shown == 0) & self.of_kind(ValueKind.NAME)] = RARE  # The names are always quoted.
        shown[levels == Level.MISSING] = 0
        found: list[list[Evidence]] = [[] for _ in range(len(pairs))]
        for f, field in enumerate(self.fields):
            is_said = field.left.codes_within & (levels[:, 0] <= Level.EQUIVALENT)
            some = np.flatnonzero((shown[:, f] != 0) & ~is_said)
            quotes = evidence.of_field(field, pairs[some], shown[some, f].tolist())
            for n, quote in zip(some.tolist(), quotes, strict=True):
                found[n].append(quote)
        return [tuple(sorted(some, key=lambda one: -abs(one.weight))) for some in found]

    def weights(self) -> tuple[Weight, ...]:
        """What an agreement on each field adds for a typical match."""
        found = zip(self.fields, self.layer.typical.tolist(), strict=True)
        ranked = sorted(found, key=lambda item: -item[1])
        return tuple(Weight(str(f.left), str(f.right), round(w, 2)) for f, w in ranked if w > SOME)

    def remarks(self) -> Iterator[str]:
        """What the user should know about how the data was read."""
        if any(field.left.swapped or field.right.swapped for field in self.fields):
            yield (
                "Latitude and longitude seem to be swapped on one side, and were compared the other "
                "way round. Check the data."
            )

    def _doubted(self, ratios: Floats) -> Floats:
        """The logs of likelihood ratios, given that a field's two readings may be unrelated."""
        trust = np.array([field.trust for field in self.fields])
        logs: Floats = np.log(trust * ratios + 1 - trust)
        return logs

    def of_kind(self, *kinds: ValueKind) -> Mask:
        return np.array([field.kind in kinds for field in self.fields], dtype=bool)

    def _costs(self, levels: Indices) -> Floats:
        """What each field says for a match against a sibling."""
        is_name = self.of_kind(ValueKind.NAME)
        # How a phone number is written depends on the source, for a sibling too.
        levels = np.where((levels == Level.EQUIVALENT) & ~is_name, Level.EQUAL, levels)
        ratios = _at(_ordered(self.likelihoods), levels) / _at(self.relatives, levels)
        costs = self._doubted(ratios)
        costs = np.where(levels <= Level.EQUIVALENT, np.maximum(costs, 0), costs)
        # Outside names, a sibling is as likely to be roughly alike, and only a clash tells.
        costs = np.where((levels > Level.PARTIAL) & ~is_name, np.minimum(costs, 0), costs)
        return np.where((levels <= Level.PARTIAL) & ~self.of_kind(*FIRM), 0, costs)

    def _against_sibling(self, levels: Indices) -> Floats:
        costs, is_name = self._costs(levels), self.of_kind(ValueKind.NAME)
        is_date = self.of_kind(ValueKind.DATE)
        is_identifier = np.array([field.is_identifier for field in self.fields], dtype=bool)
        # Siblings share their circumstances all at once. A date or an identifier is a further step.
        groups = (is_date, is_identifier, ~(is_name | is_date))
        odds: Floats = (
            costs[:, is_name].sum(axis=1)
            + sum(costs[:, group].max(axis=1, initial=0) for group in groups)
            + costs[:, ~is_name].min(axis=1, initial=0)
            - np.log(self.siblings)
        )
        return odds

    def _against_namesake(self, compared: Compared) -> Floats:
        weights = self.weigh(compared, self.likelihoods)
        if not self.of_kind(ValueKind.NAME).any():
            return np.full(len(weights), np.inf)
        level, others = compared.levels[:, 0], weights[:, 1:]
        # Namesakes often share a country and a trade too, so commonplace values count once.
        commonplace = (compared.chances[:, 1:] > SOME) & (others > 0)
        odds = (
            np.log(_ordered(self.likelihoods)[0, level] / self.namesakes[level])
            + np.where(commonplace, 0, np.maximum(others, 0)).sum(axis=1)
            + others.min(axis=1, initial=0)
            + np.where(commonplace, others, 0).max(axis=1, initial=0)
        )
        # A few seeds cannot show that a name alone should outweigh a clash.
        is_bare = (others <= 0).all(axis=1) & (others < -1).any(axis=1)
        odds = np.where(
            is_bare, np.minimum(odds, np.log((self.seeds / WORTH_IN_SEEDS + 1) / 3)), odds
        )
        return np.where(level <= Level.PARTIAL, odds, np.inf)

    def _is_telling(self, levels: Indices, weights: Floats) -> Mask:
        """Whether a name or a code agrees. Unless the names are unrelated, any two facts will do."""
        agrees = (weights > 0) & (levels < Level.UNRELATED)
        unrefuted = (levels[:, self.of_kind(ValueKind.NAME)] != Level.UNRELATED).all(axis=1)
        telling: Mask = agrees[:, self.of_kind(*_IDENTIFYING)].any(axis=1) | (
            unrefuted & (agrees.sum(axis=1) >= 2)
        )
        return telling


_WITH_PARTS = tuple(kind for kind in ValueKind if kind is not ValueKind.POSITION)


def _table(rows: Sequence[tuple[float, ...]]) -> Floats:
    return np.array(list(map(row, rows))).reshape(-1, len(Level))


def _at(table: Floats, levels: Indices) -> Floats:
    return table[np.arange(levels.shape[1]), levels]


def _signed(levels: Indices, shares: Floats, weights: Floats, costs: Floats) -> Floats:
    """The weight that evidence shows: for an agreement never negative, for a clash never positive."""
    worst = np.minimum(shares, costs)
    return np.select(
        [levels <= Level.PARTIAL, (levels >= Level.CONTRASTING) | (worst < 0)],
        [np.where(shares > 0, shares, np.maximum(weights, 0)), np.minimum(worst, -SOME)],
        shares,
    )


def _ordered(likelihoods: Floats) -> Floats:
    """The table so changed that an equal value never counts for less than a looser agreement."""
    table = likelihoods.copy()
    for level in (Level.EQUAL, Level.EQUIVALENT):
        table[:, level] = likelihoods[:, level : Level.ALTERED].max(axis=1)
    return table
