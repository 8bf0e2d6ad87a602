"""Finding the columns whose terms correspond, although they are other words."""

from collections import Counter
from dataclasses import replace
from itertools import product

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.fields import Field, best_matches, levels_of
from sparqlcoref.judging.comparison.matchability import Agreement, PathPair
from sparqlcoref.judging.comparison.pairs import Pairs, Side
from sparqlcoref.judging.comparison.synonyms import Correspondence, Synonyms, correspondence
from sparqlcoref.model.terms import Path
from sparqlcoref.model.vocabulary import TITLES
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from sparqlcoref.values.vectors import Indices

TERMS = (ValueKind.TEXT, ValueKind.CATEGORY)
_REPEATING = 0.6  # Distinct values over all values, up to which a column is a vocabulary.
_LEAST_KAPPA = 0.4  # Where "moderate" agreement begins, on Landis and Koch's scale.
_LEAST_AGREED = 4
_NEW_TERMS = 0.05  # The share of the matches that may bring a new term to a closed vocabulary.
_FEW_TERMS = 5
# Where more of the matches agree in words, terms that stand together are related and no synonyms.
_SHARED = 0.5
_FOREIGN = 0.2  # The share of the matches that may agree in words, where the vocabularies differ.


def corresponding(likely: Pairs) -> dict[PathPair, Agreement]:
    """The pairs of paths whose terms go together among the likely matches, best first."""
    likely = likely.first(SAMPLE if len(likely) > _LEAST_AGREED else 0)
    left, right = _vocabularies(likely.left, likely.i), _vocabularies(likely.right, likely.j)
    found = {}
    for p, q in product(left, right):
        if likely.left.profiles[p].is_opaque and likely.right.profiles[q].is_opaque:
            continue  # Neighbours are matched in the rounds, where no pair can teach its own excuse.
        terms = _both(left[p], right[q])
        if _is_borne_out(learnt := correspondence(terms)):
            found[p, q] = Agreement(learnt.kappa * len(terms), len(terms))
    return dict(sorted(found.items(), key=lambda item: (-item[1].agreed * item[1].share, item[0])))


def with_synonyms(field: Field, likely: Pairs) -> Field:
    """The field with a table's territories, and with the synonyms that the likely matches show."""
    sides = (likely.left, field.left), (likely.right, field.right)
    profiles = [side.profiles[reading.paths[0]] for side, reading in sides]
    are_territories = any(profile.is_territory for profile in profiles)
    plain = replace(field, synonyms=Synonyms(are_territories=True)) if are_territories else field
    if likely.left is likely.right or max(p.distinctness for p in profiles) > _REPEATING:
        return plain
    some = likely.first(SAMPLE)
    terms = _both(_keys(some.left, field.left, some.i), _keys(some.right, field.right, some.j))
    in_words = (levels_of(plain, some) <= Level.PARTIAL).sum() / max(len(terms), 1)
    if in_words > _SHARED:
        return plain
    learnt = correspondence(terms)
    # One term on each side, such as "city" and "Stadt", explains nothing beyond chance.
    is_called_alike = profiles[0].concepts == profiles[1].concepts
    if all(a == b for a, b in learnt.together) or not (is_called_alike or _is_borne_out(learnt)):
        return plain
    synonyms = learnt.synonyms(
        are_foreign=bool(in_words < _FOREIGN), are_territories=are_territories
    )
    return replace(field, synonyms=synonyms)


def with_usual_terms(field: Field, likely: Pairs) -> Field:
    """Where matches have only a few terms, another one marks another kind of thing: "Audiobook"."""
    found, which = best_matches(field, likely.first(SAMPLE))
    agreeing = (
        best for best in (found[n] for n in which[which >= 0]) if best.match.level <= Level.PARTIAL
    )
    usual = Counter(key for _, a, b in agreeing for key in {a.key, b.key})
    # By Good and Turing, the terms that were seen once show how often a match has a new one.
    is_closed = sum(count == 1 for count in usual.values()) < _NEW_TERMS * usual.total()
    if not is_closed or len(usual) > _FEW_TERMS or likely.left is likely.right:
        return field
    left, right = (
        replace(reading, kind=ValueKind.CATEGORY) for reading in (field.left, field.right)
    )
    synonyms = replace(field.synonyms or Synonyms(), usual=frozenset(usual))
    return replace(field, left=left, right=right, synonyms=synonyms)


def _is_borne_out(learnt: Correspondence) -> bool:
    return learnt.kappa >= _LEAST_KAPPA and learnt.agreed >= _LEAST_AGREED


def _vocabularies(side: Side, rows: Indices) -> dict[Path, list[str]]:
    return {
        p.path: _keys(side, Reading(ValueKind.TEXT, (p.path,)), rows)
        for p in side.profiles.values()
        if p.kind in TERMS and p.distinctness <= _REPEATING
        if p.is_own or (p.path[1:] and p.path[1] in TITLES and p.path[0][0] != "^")
    }


def _keys(side: Side, reading: Reading, rows: Indices) -> list[str]:
    """Each row's first term, or an empty string."""
    found = (reading.read(side.entities[n]) for n in rows.tolist())
    return [some[0].key if some else "" for some in found]


def _both(left: list[str], right: list[str]) -> list[tuple[str, str]]:
    return [(a, b) for a, b in zip(left, right, strict=True) if a and b]
