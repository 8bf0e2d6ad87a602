"""Learning a match model from candidate pairs: align the fields, fit, align again on the matches, fit."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from sparqlcoref.judging import weights
from sparqlcoref.judging.comparer import Comparer
from sparqlcoref.judging.comparison.alignment import align
from sparqlcoref.judging.comparison.dependence import dependence_in
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.comparison.rarity import Rarity, chance_of_coincidence
from sparqlcoref.judging.comparison.record_fields import of_the_record
from sparqlcoref.judging.comparison.seeds import likely_matches, shares_of_things
from sparqlcoref.judging.comparison.target_priors import NO_PRIORS, TargetPriors, target_priors
from sparqlcoref.judging.estimation import clustering, linking
from sparqlcoref.judging.estimation.linking import Candidates
from sparqlcoref.judging.estimation.mixture import Mixture, Priors, normalised
from sparqlcoref.judging.estimation.patterns import Patterns
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.judging.priors import PRIOR_PAIRS
from sparqlcoref.judging.scoring import THRESHOLD
from sparqlcoref.judging.text import Texts, TextView
from sparqlcoref.judging.views import Table, Views
from sparqlcoref.judging.within import refused_share
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.vectors import Floats, Indices, Mask

_DRAWN = 2000  # Pairs drawn by chance, for the u probabilities.
_PRIOR_STRANGERS = 100  # Unrelated pairs that are added, so that a small table shows little.
_SERVED = 100  # The matches that are presumed in a column whose cells come a few at a time.


class _Fit(Protocol):
    @property
    def mixture(self) -> Mixture: ...

    @property
    def linked(self) -> Floats: ...


F = TypeVar("F", bound=_Fit)


class Trained(NamedTuple):
    """A model, and the candidates that it was fitted to, as it compares them."""

    model: MatchModel
    candidates: Candidates
    matches: int
    texts: Texts | None = None


def train_to_link(
    pairs: Pairs, same: Mask, different: Mask, *, are_whole: bool = True
) -> tuple[Trained, linking.Fit]:
    """`same` and `different` are the pairs that the user or the data has settled.

    `are_whole` says that all targets, those of later batches too, are described in full.
    """
    trained, fit = _train(pairs, same, different, linking.fit, are_whole)
    text = TextView.learnt_from(pairs, trained.model.fields)
    texts = text.compare(pairs)
    table = table_of(pairs.i, trained.candidates.patterns, texts, fit.mixture)
    views = Views.of(table, fit.mixture, fit.linked, weights.shipped())
    return trained._replace(model=replace(trained.model, text=text, views=views), texts=texts), fit


def table_of(i: Indices, patterns: Patterns, texts: Texts, mixture: Mixture) -> Table:
    found = mixture.likelihoods(patterns)
    odds = linking.log_odds_of(mixture, found, i, patterns)
    return Table(i, patterns, texts, *odds, found.variants)


def train_to_cluster(pairs: Pairs, same: Mask, different: Mask) -> tuple[Trained, float]:
    """With the share of the plain pairs that the fields refuse, if that calls for the text."""
    trained, fit = _train(pairs, same, different, clustering.fit)
    text = TextView.learnt_from(pairs.alone(), trained.model.fields)
    refused = refused_share(text, pairs, trained.candidates.patterns, fit.linked + different)
    trained = trained._replace(model=replace(trained.model, text=text, trusts_text=bool(refused)))
    return trained, refused


def train_on_decoys(pairs: Pairs) -> Mixture:
    """What the lookalikes of a class are like, from candidates that are all known to be wrong."""
    nothing = np.zeros(len(pairs), dtype=bool)
    comparer, candidates = _compared(pairs, nothing, nothing, ~nothing)
    return linking.fit(candidates, comparer.priors()).mixture


def with_lookalikes(pairs: Pairs, same: Mask, different: Mask, learnt: Mixture | None) -> Trained:
    """A model that is not fitted to these pairs: the priors, and the names of the `learnt` lookalikes."""
    likely = (likely_matches(pairs) | same) & ~different
    comparer, candidates = _compared(pairs, likely, same, different)
    mixture = Mixture.from_priors(comparer.priors(), candidates.targets, _SERVED)
    if candidates.patterns.has_names and learnt and learnt.m.size:
        tables = np.concatenate([learnt.lookalikes[:, :1], mixture.lookalikes[:, 1:]], axis=1)
        mixture = replace(mixture, lookalikes=tables, shares=learnt.shares)
    return Trained(MatchModel(comparer, mixture, has_rivals=True), candidates, 0)


def _train(
    pairs: Pairs,
    same: Mask,
    different: Mask,
    fit: Callable[[Candidates, Priors], F],
    are_whole: bool = False,
) -> tuple[Trained, F]:
    likely = (likely_matches(pairs) | same) & ~different
    comparer, candidates = _compared(pairs, likely, same, different)
    # Matches are better examples than likely pairs, and show the rarer properties too.
    examples = fit(candidates, comparer.priors()).linked >= 1 / 2
    examples |= likely & (examples.sum() < PRIOR_PAIRS)  # A few matches show too little.
    priors = NO_PRIORS
    if not (is_one_set := pairs.left is pairs.right):
        priors = target_priors(
            pairs, candidates.patterns.named_alike, examples, are_whole=are_whole
        )
    comparer, candidates = _compared(pairs, examples, same, different, priors)
    found = fit(candidates, comparer.priors())
    typical = (
        found.linked @ candidates.patterns.weights(found.mixture.m) / max(found.linked.sum(), 1)
    )
    model = MatchModel(comparer, found.mixture, not is_one_set, typical.tolist())
    is_counted = (pairs.i < pairs.j) | ~np.isin(pairs.j, pairs.i) | (not is_one_set)
    return Trained(model, candidates, int((found.linked >= THRESHOLD)[is_counted].sum())), found


def _compared(
    pairs: Pairs, examples: Mask, same: Mask, different: Mask, priors: TargetPriors = NO_PRIORS
) -> tuple[Comparer, Candidates]:
    fields = align(pairs[examples])
    comparer = Comparer.without_sample(fields, _rarities(fields, pairs, examples))
    comparer = replace(comparer, u=_by_chance(comparer, pairs, examples), targets=priors)
    if pairs.left is pairs.right:
        comparer = replace(comparer, dependence=dependence_in(pairs.left, fields))
    patterns = comparer.patterns(pairs)
    if (shares := shares_of_things(pairs, patterns.levels)) is not None:
        comparer = replace(comparer, rarities=_rarities(fields, pairs, examples, shares))
        patterns = comparer.patterns(pairs)
    names = np.zeros(len(pairs), dtype=np.intp)
    if fields and fields[0].kind is ValueKind.NAME:
        names = pairs.right.read(fields[0].right).ids[pairs.j]
    changing = of_the_record(fields, pairs, patterns) if pairs.left is pairs.right else None
    return comparer, Candidates(
        patterns, pairs.i, pairs.j, len(pairs.right), names, same, different, changing
    )


def _by_chance(comparer: Comparer, pairs: Pairs, examples: Mask) -> Floats:
    drawn = pairs.shuffled().first(_DRAWN)
    is_itself = (drawn.i == drawn.j) & (pairs.left is pairs.right)
    strangers = comparer.patterns(drawn[~(drawn.among(pairs[examples].iris) | is_itself)])
    return normalised(_PRIOR_STRANGERS * comparer.u + strangers.counts(np.ones(len(strangers))))


def _rarities(
    fields: Sequence[Field], pairs: Pairs, examples: Mask, shares: Floats | None = None
) -> list[Rarity]:
    count = 1 + (pairs.left is not pairs.right)
    sides = ([pairs.left.read(f.left), pairs.right.read(f.right)][:count] for f in fields)
    return [
        Rarity(
            f.kind,
            *(one.frequencies if shares is None else one.counted(shares) for one in some),
            least=chance_of_coincidence(f, pairs, examples),
        )
        for f, some in zip(fields, sides, strict=True)
    ]
