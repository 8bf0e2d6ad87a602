"""The text's view: how alike two records read, with no guess about what their values are."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from sparqlcoref.describing.readings import Reading
from sparqlcoref.judging.comparison.fields import Field
from sparqlcoref.judging.comparison.pairs import Facts, Pairs, Side, best_other, best_others
from sparqlcoref.model.terms import Path
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Value
from sparqlcoref.values.names.words import has_digit
from sparqlcoref.values.text import TELLING_START, compact, in_latin
from sparqlcoref.values.vectors import (
    Floats,
    Indices,
    Matrix,
    Weighting,
    paired_dot,
    summed,
    token_counts,
    trigram_counts,
)

_NAMES_TRIED = 6  # Of a source, against all of a target's.
_COUNTED = 3  # Names of one thing that count towards the frequencies.


class Texts(NamedTuple):
    """Each has a value from 0 to 1 for each pair. Where there is no name, the record takes its place."""

    record: Floats
    """The cosine of the two records' trigrams, weighted by TF-IDF."""
    target_covered: Floats
    """The share of the target's weight that the source has too."""
    name: Floats
    """The cosine of the closest two names."""
    name_covered: Floats
    """The share of the source's name that the target's has too."""
    spelling: Floats
    """By the names' edit distance, without their qualifiers."""
    same_first_word: Floats
    shared_number: Floats
    added_number: Floats
    other_numbers: Floats
    """Each name has a number that the other lacks."""
    twin: Floats
    """The cosine of the target and the source's best other candidate."""

    @property
    def likeness(self) -> Floats:
        return (self.record + self.name) / 2

    def lead(self, sources: Indices) -> Floats:
        """Over the source's best other candidate."""
        return self.likeness - best_other(sources, self.likeness, 0)


@dataclass(frozen=True)
class TextView:
    """Its frequencies are learnt once, so that a pair reads the same in any batch."""

    paths: tuple[tuple[Path, ...], tuple[Path, ...]]
    names: tuple[Reading, Reading]
    of_records: Weighting
    of_names: Weighting

    @classmethod
    def learnt_from(cls, pairs: Pairs, fields: Sequence[Field]) -> "TextView":
        """A record is what its fields hold, or with no field all its own values."""
        sides, readings = (pairs.left, pairs.right), [(f.left, f.right) for f in fields]
        left, right = (_paths(side, [r[n] for r in readings]) for n, side in enumerate(sides))
        worded = (pair for pair in readings if pair[0].kind.is_verbal)
        names = next(worded, (pairs.left.names, pairs.right.names))
        counted = (
            [_plain(name) for some in side.read(reading).distinct for name in some[:_COUNTED]]
            for side, reading in zip(sides, names, strict=True)
        )
        records = Weighting(_trigrams(pairs.left, left), _trigrams(pairs.right, right))
        return cls((left, right), names, records, Weighting(*map(trigram_counts, counted)))

    def vectors(self, pairs: Pairs) -> tuple[Matrix, Matrix]:
        """Those of each side's records."""
        ours = self.of_records(_trigrams(pairs.left, self.paths[0]))
        if pairs.left is pairs.right:
            return ours, ours
        return ours, self.of_records(_trigrams(pairs.right, self.paths[1]))

    def cosines(self, pairs: Pairs) -> Floats:
        """`Texts.record` alone."""
        pairs = pairs.alone()
        return paired_dot(*self.vectors(pairs), pairs.i, pairs.j)

    def names_within(self, pairs: Pairs) -> Floats:
        """Within one set, how much of one record's name stands anywhere in the other record."""
        pairs = pairs.alone()
        names = self.of_records(_trigrams(pairs.left, self.names[0].all_paths))
        records, ends = self.vectors(pairs)[0], (pairs.i, pairs.j)
        return np.maximum(_covered(names, records, *ends), _covered(names, records, *ends[::-1]))

    def compare(self, pairs: Pairs) -> Texts:
        i, j, (ours, theirs) = pairs.i, pairs.j, self.vectors(pairs)
        record = paired_dot(ours, theirs, i, j)
        left, right = (
            _Names(pairs.left.read(self.names[0])),
            _Names(pairs.right.read(self.names[1])),
        )
        named = np.flatnonzero(left.counts[i] * right.counts[j])
        of_names = np.vstack([np.tile(record, (3, 1)), np.zeros((4, len(i)))])
        of_names[:, named] = self._of_names(left, right, *_closest(left, right, i[named], j[named]))
        rivals = best_others(i, record + of_names[0])
        twin = paired_dot(theirs, theirs, j, j[rivals]) * (rivals >= 0)
        return Texts._make([record, _covered(theirs, ours, j, i), *of_names, twin])

    def _of_names(self, left: "_Names", right: "_Names", a: Indices, b: Indices) -> Floats:
        """The rows of `Texts` from `name` to `other_numbers`, for the names at these positions."""
        ours, theirs = (self.of_names(trigram_counts(side.texts)) for side in (left, right))
        x, y = _ones(left.numbers), _ones(right.numbers)
        shared = paired_dot(x, y, a, b)
        more, fewer = np.diff(x.indptr)[a] > shared, np.diff(y.indptr)[b] > shared
        return np.array(
            [
                paired_dot(ours, theirs, a, b),
                _covered(ours, theirs, a, b),
                process.cpdist(left.keys[a], right.keys[b], scorer=OSA.normalized_similarity),
                left.first_words[a] == right.first_words[b],
                *(shared > 0, more ^ fewer, more & fewer),
            ]
        )


class _Names:
    """The names of a side in one list. Entity `n` has `counts[n]` of them, from `starts[n]` on."""

    def __init__(self, facts: Facts) -> None:
        sizes = np.array(list(map(len, facts.distinct)))
        self.starts, self.counts = (np.cumsum(sizes) - sizes)[facts.ids], sizes[facts.ids]
        names = list(chain.from_iterable(facts.distinct))
        self.texts = list(map(_plain, names))
        self.keys = np.array([in_latin(v.key[:TELLING_START]).lower() for v in names], object)
        self.first_words = np.array([text.partition(" ")[0] for text in self.texts], object)
        self.numbers = token_counts([[*filter(has_digit, v.parts + v.qualifier)] for v in names])

    def of(self, n: int) -> list[str]:
        return self.texts[self.starts[n] : self.starts[n] + self.counts[n]]


def _closest(left: _Names, right: _Names, i: Indices, j: Indices) -> tuple[Indices, Indices]:
    """For each pair, the positions of its two names that are most alike."""
    a, b = left.starts[i], right.starts[j]
    for n in np.flatnonzero(left.counts[i] + right.counts[j] > 2).tolist():
        theirs, ours = right.of(j[n]), left.of(i[n])[:_NAMES_TRIED]
        found = [process.extractOne(name, theirs, scorer=fuzz.ratio) for name in ours]
        best = max(range(len(found)), key=lambda m: found[m][1])
        a[n], b[n] = a[n] + best, b[n] + found[best][2]
    return a, b


def _paths(side: Side, readings: Sequence[Reading]) -> tuple[Path, ...]:
    read = {path for reading in readings for path in reading.all_paths}
    legible = [
        p.path
        for p in side.profiles.values()
        if not (p.is_opaque or p.axis or p.kind is ValueKind.POSITION)
    ]
    return tuple([p for p in legible if p in read] or [p for p in legible if len(p) <= 1])


def _trigrams(side: Side, paths: Sequence[Path]) -> Matrix:
    return summed([side.column(path).trigrams for path in paths], len(side))


def _plain(name: Value) -> str:
    return in_latin(compact(name.text[:TELLING_START])).lower()


def _ones(counts: Matrix) -> Matrix:
    found: Matrix = counts.sign()
    return found


def _covered(vectors: Matrix, others: Matrix, i: Indices, j: Indices) -> Floats:
    return paired_dot(vectors.power(2), _ones(others), i, j)
