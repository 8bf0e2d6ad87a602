"""Signs that a fit cannot be trusted, each with what would help."""

from collections.abc import Iterator

import numpy as np

from sparqlcoref.describing.property_kinds import DATE_ROLES
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.comparison.record_fields import alike_but_for, is_telling
from sparqlcoref.judging.estimation import linking
from sparqlcoref.judging.estimation.patterns import NAMING
from sparqlcoref.judging.estimation.rivals import sum_of_group
from sparqlcoref.judging.priors import PRIOR_PAIRS
from sparqlcoref.judging.required import ruled_out
from sparqlcoref.judging.scoring import THRESHOLD
from sparqlcoref.judging.training import Trained
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Floats, Mask

_DISPUTED = 0.25  # The share of the links that may depend on how the fit was started.
_DISTINCTIVE = 0.01  # How seldom strangers share a value of a field that can tell things apart.
_HELP = "A few right pairs, given as --seeds, would help"


def doubts(trained: Trained, fit: linking.Fit, linked: Floats, is_out: Mask) -> Iterator[str]:
    """`linked` are the pairs' probabilities by both views, and `is_out` those that the user rules out."""
    candidates = trained.candidates
    if candidates.sources < PRIOR_PAIRS:
        return
    yield from _on_equal_names(trained, fit, linked, is_out)
    if disagreement := _on_the_views(trained, fit.linked, linked):
        yield disagreement
        return
    ours = fit.linked >= THRESHOLD
    theirs = linking.fit(candidates, fit.mixture.priors, lookalike_rounds=0).linked >= THRESHOLD
    if (ours ^ theirs).sum() > max(_DISPUTED * (ours | theirs).sum(), PRIOR_PAIRS):
        yield (
            "The fit is doubtful, because matches and lookalikes are hard to tell apart here: it gives "
            f"{ours.sum():,} links from one start and {theirs.sum():,} from another. {_HELP}, as would "
            "an identifier that both sides have."
        )
    elif not (linked >= THRESHOLD).any():
        yield (
            "No pair was likely enough to learn from, so the confidences rest on the priors. If the two "
            f"sides do overlap, check the classes. {_HELP}."
        )


def _on_the_views(trained: Trained, by_fields: Floats, by_both: Floats) -> str:
    candidates, views = trained.candidates, trained.model.views
    sure, linked = (
        len(np.unique(candidates.i[some >= THRESHOLD])) for some in (by_fields, by_both)
    )
    seeming = round(views.overlap * candidates.sources) if views else 0
    if linked - sure > max(_DISPUTED * linked, PRIOR_PAIRS):
        what = f"the fields link {sure:,}, and the text {linked - sure:,} more"
    elif seeming - linked > max(_DISPUTED * candidates.sources, PRIOR_PAIRS):
        what = f"{linked:,} are linked, and by the text about {seeming:,} have a counterpart"
    else:
        return ""
    return (
        f"The fields and the text disagree. Of {candidates.sources:,} sources that the model learnt from, "
        f"{what}. So the missed links cannot be counted; look through the possible ones."
    )


def doubts_within(
    trained: Trained, pairs: Pairs, refused: float, *, of_table: bool
) -> Iterator[str]:
    """Those about a fit to one data set, whose fields have `refused` this share of the plain pairs."""
    if refused:
        yield (
            f"The fields and the text disagree: the fields refuse {refused:.0%} of the pairs that read "
            "alike and clash in nothing. So records were joined by how alike they read, and the missed "
            "links cannot be counted. If some column tells such records apart, name it with --require."
        )
        return
    is_apart = trained.model.score(pairs, trained.candidates.patterns).log_odds < 0
    yield from _on_namesakes(trained, ~is_apart)
    if of_table:
        is_out = ruled_out(trained.model.required, pairs).any(axis=1)
        yield from _on_series(trained, pairs, is_apart & ~is_out)


def _on_series(trained: Trained, pairs: Pairs, is_apart: Mask) -> Iterator[str]:
    """Only a person can tell a series of things from one thing that was entered again."""
    model, patterns = trained.model, trained.candidates.patterns
    for f, field in enumerate(model.fields):
        profiles = filter(None, map(pairs.left.profiles.get, field.left.paths))
        if is_telling(field) and not any(p.concepts & DATE_ROLES for p in profiles):
            parted = pairs[alike_but_for(f, patterns)[1] & is_apart]
            count = len(set(map(frozenset, parted.iris)))
            if count > max(_DISPUTED * trained.matches, PRIOR_PAIRS):
                yield (
                    f"At least {count:,} pairs are alike in all but {field.left}, and were taken for "
                    "different things. If that column only describes the record, --ignore leaves it out."
                )


def _on_namesakes(trained: Trained, is_match: Mask) -> Iterator[str]:
    """Where namesakes outnumber the duplicates, the fit can take their differences for normal ones."""
    model, matches = trained.model, trained.candidates.patterns[is_match]
    is_fact = ~matches.of_kind(*NAMING, ValueKind.NUMBER, ValueKind.PROSE)
    is_bare = ~(matches.rare_agreements & is_fact).any(axis=1)
    clashes = matches.clashes
    counts = (is_bare * 1) @ (clashes & is_fact & (model.comparer.u[:, Level.EQUAL] < _DISTINCTIVE))
    if counts.max(initial=0) > max(_DISPUTED * len(matches), 2 * PRIOR_PAIRS):
        field = model.fields[int(counts.argmax())]
        yield (
            f"The fit is doubtful: {counts.max() / len(matches):.0%} of the pairs that were taken for "
            f"duplicates differ in {field.left} and share no rare fact. If such pairs are different "
            "things, far more links are wrong than their confidences say."
        )


def _on_equal_names(
    trained: Trained, fit: linking.Fit, linked: Floats, is_out: Mask
) -> Iterator[str]:
    """Things with the same rare name, both left alone, are mostly matches that some fact holds apart."""
    candidates, fields = trained.candidates, trained.model.fields
    i, j, patterns = candidates.i, candidates.j, candidates.patterns
    is_equal = patterns.names_alone.anchored & (patterns.name_levels <= Level.EQUIVALENT)
    is_free = (sum_of_group(i, linked) < 1 / 2) & (sum_of_group(j, linked) < 1 / 2)
    left = is_equal & is_free & ~(candidates.different | is_out)
    if (count := len(np.unique(i[left]))) > max(trained.matches, PRIOR_PAIRS):
        costs = np.minimum(patterns[left].weights(fit.mixture.m), 0).sum(axis=0)
        cause = f" Most often {fields[costs.argmin()].left} differs." if costs.min() < 0 else ""
        yield (
            f"The fit is doubtful: {count:,} sources have a candidate with the same rare name, and no "
            f"link.{cause} {_HELP}."
        )
