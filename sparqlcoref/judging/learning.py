"""Refining the priors on seeds: judge, take the sure matches, count, and judge again.

This is ObjectCoref's self-training, lifted from one entity to a class. Each estimate is its prior plus
what the seeds show, so it moves by degrees, and no number of seeds is too small.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import expit

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.judging import priors
from sparqlcoref.judging.comparison.alignment import align
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.comparison.rarity import Counted
from sparqlcoref.judging.comparison.seeds import likely_matches, shares_of_things
from sparqlcoref.judging.comparison.similarities import similarities_for
from sparqlcoref.judging.judge import FIRM, Compared, Judge
from sparqlcoref.judging.priors import WORTH_IN_SEEDS, WORTH_IN_VALUES
from sparqlcoref.judging.scoring import THRESHOLD, Scores
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Indices, Mask

ROUNDS = 8  # By then the seeds have stopped changing.


_WITNESSES = (*FIRM, ValueKind.TEXT)


class Referee(Protocol):
    """Turns scores into probabilities, given which pairs cannot be right together."""

    def observe(self, pairs: Pairs, scores: Scores) -> None:
        """Revise which pairs are rivals."""

    def probabilities(self, pairs: Pairs, scores: Scores) -> Floats: ...

    def vacancy(self, pairs: Pairs, probabilities: Floats) -> float:
        """The log of the chance that a pair's ends have no other counterpart, where that matters."""


class Lesson(NamedTuple):
    """A judge, and its comparisons of the pairs that it learnt from."""

    judge: Judge
    compared: Compared


def learn(pairs: Pairs, same: Mask, different: Mask, referee: Referee) -> Lesson:
    """`same` and `different` are the pairs that the user or the data has settled."""
    likely = (likely_matches(pairs) | same) & ~different
    once = _in_one_order(pairs)
    judge, compared, least_odds = _start(pairs, likely, graded=False)
    for round_ in range(ROUNDS):
        odds, scores = judge.odds(compared), judge.score(pairs, compared)
        referee.observe(pairs, scores)
        # Close pairs are no strangers. They are matches, or else namesakes or siblings.
        close, matches = (
            np.where(same | different, same, referee.probabilities(pairs, some))
            for some in (scores._replace(log_odds=odds.stranger, strength=odds.stranger), scores)
        )
        if round_ == 1:
            # Close pairs are better examples than likely matches, and show the rarer properties too.
            examples = close >= THRESHOLD
            examples |= likely & (examples.sum() < WORTH_IN_SEEDS)
            judge, compared, least_odds = _start(pairs, examples, graded=True)
        _learn_from_close_pairs(
            judge, pairs, compared, close >= THRESHOLD, matches >= THRESHOLD, once
        )
        bias = max(_prior_odds(pairs, float(close.sum())), least_odds)
        layer = judge.layer.fitted(judge.weigh(compared), compared.similarities, close, bias)
        judge.layer = replace(layer, bias=layer.bias - referee.vacancy(pairs, close))
    return Lesson(judge, compared)


def likelihoods(fields: Sequence[Field], levels: Indices, worth: Floats | None = None) -> Floats:
    """Each level's likelihood for a match, from the priors and from these levels of seeds.

    `worth` is what each seed counts for in each field. With it, the first clash of each level does
    not count, so that no pair excuses its own.
    """
    table = np.ones((len(fields), len(Level)))
    for n, field in enumerate(fields):
        each = None if worth is None else worth[:, n]
        counts = np.bincount(levels[:, n], each, minlength=len(Level))[: Level.MISSING]
        counts[Level.SIMILAR :] = np.maximum(counts[Level.SIMILAR :] - (worth is not None), 0)
        prior = np.array(field.prior.match)
        table[n, : Level.MISSING] = (WORTH_IN_SEEDS * prior + counts) / (
            WORTH_IN_SEEDS + counts.sum()
        )
    return table


def _start(pairs: Pairs, examples: Mask, *, graded: bool) -> tuple[Judge, Compared, float]:
    """A judge that is aligned on the examples, its comparisons, and a floor under the prior odds."""
    judge = _unrefined(align(pairs[examples]), pairs, examples)
    if graded:
        judge.layer = judge.layer.reading(similarities_for(judge.fields, pairs))
    compared = judge.compare(pairs)
    if (shares := shares_of_things(pairs, compared.levels)) is None:
        return judge, compared, -np.inf
    # Most pairs within a crowd are not among the candidates.
    odds = _prior_odds(pairs, float((1 / shares - 1).sum()))
    judge.rarities = _rarities(judge.fields, pairs, shares)
    judge.layer = replace(judge.layer, bias=max(judge.layer.bias, odds))
    return judge, judge.compare(pairs), odds


def _unrefined(fields: Sequence[Field], pairs: Pairs, likely: Mask) -> Judge:
    """The priors, with what the data tells without any seed: how common each value and level is."""
    expected = min(len(np.unique(pairs.i)), len(pairs.right)) / 2
    judge = Judge.from_priors(fields, _rarities(fields, pairs), _prior_odds(pairs, expected))
    drawn = pairs.shuffled()[np.arange(min(len(pairs), WORTH_IN_SEEDS * SAMPLE))]
    matching = drawn.among(pairs[likely].iris) | (
        (drawn.i == drawn.j) & (pairs.left is pairs.right)
    )
    levels = judge.compare(drawn[~matching]).levels
    for n in range(len(fields)):
        counts = np.bincount(levels[:, n], minlength=len(Level))[: Level.MISSING]
        assumed = judge.strangers[n, : Level.MISSING] * WORTH_IN_VALUES
        judge.strangers[n, : Level.MISSING] = (assumed + counts) / (WORTH_IN_VALUES + counts.sum())
    return judge


def _rarities(fields: Sequence[Field], pairs: Pairs, shares: Floats | None = None) -> list[Counted]:
    count = 1 + (pairs.left is not pairs.right)
    sides = ([pairs.left.read(f.left), pairs.right.read(f.right)][:count] for f in fields)
    return [
        Counted(f.kind, *(one.holders if shares is None else one.counted(shares) for one in some))
        for f, some in zip(fields, sides, strict=True)
    ]


def _in_one_order(pairs: Pairs) -> Mask:
    """Within one set a pair may come in both orders, and must not count twice."""
    return (pairs.i < pairs.j) | ~np.isin(pairs.j, pairs.i) | (pairs.left is not pairs.right)


def _prior_odds(pairs: Pairs, matches: float) -> float:
    """The log odds that any two of the entities are one thing."""
    return float(np.log((matches + 1) / ((len(np.unique(pairs.i)) + 1) * (len(pairs.right) + 1))))


def _learn_from_close_pairs(
    judge: Judge, pairs: Pairs, compared: Compared, close: Mask, seeds: Mask, once: Mask
) -> None:
    """Where few entities have a counterpart, the close pairs may be nothing but lookalikes."""
    entities = min(len(np.unique(pairs.i)), len(pairs.right))
    unnoticed = priors.LOOKALIKES * max(entities - len(np.unique(pairs.i[close])), 0)
    close, seeds = close & once, seeds & once
    _learn_levels(judge, compared.rows(np.flatnonzero(close)), compared.rows(np.flatnonzero(seeds)))
    prior = likelihoods(judge.fields, compared.levels[:0])
    genuine = max(1 - unnoticed / max(close.sum(), 1), 0)
    judge.likelihoods = prior * (judge.likelihoods / prior) ** genuine
    _learn_lookalikes(judge, compared, close)
    judge.siblings += unnoticed / (seeds.sum() + 1)
    # A namesake's name is respelt no more often than a match's.
    spelt = np.where(np.arange(len(Level)) == Level.EQUIVALENT, priors.COMMON / priors.USUAL, 1)
    judge.namesakes += spelt * unnoticed / (seeds.sum() + 1)


def _worth(judge: Judge, seeds: Compared) -> Floats:
    """What each seed shows about each field. One that only its name bears out may be a namesake.

    So it counts for less, the more seeds there are that the other facts, on balance, bear out.
    """
    facts = ~judge.of_kind(ValueKind.NAME, ValueKind.NAME_PART, ValueKind.PROSE)
    agrees = (seeds.levels <= Level.PARTIAL) & (seeds.chances < priors.COMMON) & facts
    clashes = (seeds.levels == Level.UNRELATED) & facts & ~judge.of_kind(ValueKind.NUMBER)
    net = agrees.astype(int) - clashes
    vouched = net.sum(axis=1, keepdims=True) > net
    others = (vouched & (seeds.levels != Level.MISSING)).sum(axis=0)
    return np.where(vouched | ~facts, 1, WORTH_IN_SEEDS / (WORTH_IN_SEEDS + others))


def _learn_levels(judge: Judge, near: Compared, sure: Compared) -> None:
    """Decide how much of the close pairs' disagreement is noise, and so may occur in a match.

    The seeds alone would say too little, because a pair that disagrees seldom becomes a seed. So a
    disagreement is also put down to noise as far as the rest of the data is noisy: where names are
    often misspelt some are garbled, and where every other fact is sometimes wrong this one is too.
    """
    fields, close, seeds = judge.fields, near.levels, sure.levels
    wrong = _shares(close)[:, Level.SIMILAR :].sum(axis=1)
    witnesses = [
        n
        for n, field in enumerate(fields)
        if field.kind in _WITNESSES
        and (close[:, n] != Level.MISSING).sum() > priors.COMMON * len(close)
    ]
    allowed = np.ones((len(fields), len(Level)))
    for n, (field, own) in enumerate(zip(fields, _shares(seeds), strict=True)):
        others = [wrong[m] for m in witnesses if m != n]
        general = min(others) if len(others) >= 2 else 0.0
        if field.kind is ValueKind.CODE and len(others) >= 2:
            general = np.mean(
                [_shares(seeds)[m, Level.SIMILAR :].sum() for m in witnesses if m != n]
            )
        if field.kind is ValueKind.CODE:
            general += priors.COMMON * (own[Level.NEAR] + own[Level.PARTIAL])
        beyond = general + priors.COMMON * own[Level.SIMILAR]
        allowed[n, Level.CONTRASTING] = priors.COMMON * beyond
        if field.kind in FIRM:
            allowed[n, Level.SIMILAR] = general + 3 * (own[Level.NEAR] + own[Level.PARTIAL])
            allowed[n, Level.ALTERED] = allowed[n, Level.UNRELATED] = beyond
        if field.kind is ValueKind.NAME:
            allowed[n, Level.NEAR] = allowed[n, Level.PARTIAL] = general
    judge.closeness = likelihoods(fields, close)
    judge.likelihoods = np.maximum(
        likelihoods(fields, seeds, _worth(judge, sure)),
        np.minimum(likelihoods(fields, close, _worth(judge, near)), allowed),
    )
    judge.seeds = len(seeds)


def _shares(levels: Indices) -> Floats:
    """Each level's share of each field's comparisons, damped where these are few."""
    counts = (levels[:, :, None] == np.arange(Level.MISSING)).sum(axis=0)
    shares: Floats = counts / (counts.sum(axis=1, keepdims=True) + WORTH_IN_SEEDS)
    return shares


def _learn_lookalikes(judge: Judge, compared: Compared, close: Mask) -> None:
    """Count the candidates that are no strangers and yet plainly no match. They cost no labels."""
    known = WORTH_IN_SEEDS + int(close.sum())
    so_far = judge.odds(compared).namesake
    judge.namesakes = np.full(len(Level), priors.NAMESAKES * WORTH_IN_SEEDS / known)
    judge.siblings = priors.SIBLINGS * WORTH_IN_SEEDS / known
    odds = judge.odds(compared)
    plain = np.log(priors.COMMON)
    # A pair with a clash counts by its chance, or else no namesake would ever become plain.
    clashes = judge.weigh(compared, judge.likelihoods)[:, ~judge.of_kind(ValueKind.NAME)] < plain
    namesakes = np.maximum(odds.namesake < plain, expit(-so_far) * clashes.any(axis=1))[close]
    levels = compared.levels[close]
    if judge.fields:
        judge.namesakes += np.bincount(levels[:, 0], namesakes, minlength=len(Level)) / known
    siblings = np.maximum(odds.sibling[close] < plain, _beyond_noise(judge, levels))
    judge.siblings += siblings.sum() / known
    # What siblings are seen to share, such as a household's phone, no longer speaks for a match.
    for n, field in enumerate(judge.fields):
        if field.kind is not ValueKind.NAME and not field.is_identifier:
            present = siblings[levels[:, n] != Level.MISSING].sum()
            shared = siblings[levels[:, n] <= Level.EQUIVALENT].sum() / (present + WORTH_IN_SEEDS)
            prior = field.prior.sibling[Level.EQUAL]
            judge.relatives[n, Level.EQUAL] = max(prior, shared)


def _beyond_noise(judge: Judge, close: Indices) -> Floats:
    """For each pair, the chance that its clash of names is no error.

    One pair of twins looks like a match with a wrong given name. Many pairs give themselves away,
    since the clash is then several times as common as the data's noise would make it.
    """
    chances = np.zeros(len(close))
    for n in np.flatnonzero(judge.of_kind(ValueKind.NAME, ValueKind.NAME_PART)):
        counts = np.bincount(close[:, n], minlength=len(Level))
        most = judge.likelihoods[n] * counts[: Level.MISSING].sum() / priors.COMMON
        shares = 1 - (most + 1) / (counts + 1)
        shares[: Level.ALTERED] = shares[Level.MISSING] = 0
        chances = np.maximum(chances, shares[close[:, n]])
    return chances
