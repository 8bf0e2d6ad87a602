"""Finding the columns whose terms correspond, although they are other words."""

from dataclasses import replace
from itertools import product

import numpy as np

from sparqlcoref.describing.profiles import SAMPLE
from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.fields import Field, levels_of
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
_FOREIGN = 0.2  # The share of the matches that may agree in words, where the vocabularies differ.


def corresponding(likely: Pairs) -> dict[PathPair, Agreement]:
    """The pairs of paths whose terms go together among the likely matches, best first."""
    likely = likely[np.arange(min(len(likely), SAMPLE) if len(likely) > _LEAST_AGREED else 0)]
    left, right = _vocabularies(likely.left, likely.i), _vocabularies(likely.right, likely.j)
    found = {}
    for p, q in product(left, right):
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
    some = likely[np.arange(min(len(likely), SAMPLE))]
    terms = _both(_keys(some.left, field.left, some.i), _keys(some.right, field.right, some.j))
    are_foreign = (levels_of(plain, some) <= Level.PARTIAL).sum() < _FOREIGN * len(terms)
    learnt = correspondence(terms)
    # One term on each side, such as "city" and "Stadt", explains nothing beyond chance.
    is_called_alike = profiles[0].concepts == profiles[1].concepts
    if all(a == b for a, b in learnt.together) or not (is_called_alike or _is_borne_out(learnt)):
        return plain
    synonyms = learnt.synonyms(are_foreign=bool(are_foreign), are_territories=are_territories)
    return replace(field, synonyms=synonyms)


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
