"""Each source's neighbours in a scanned class: by its text, by its rare words and by its position."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparqlcoref.blocking.index import NEAREST, key_text, readable_keys, spellings_of
from sparqlcoref.blocking.pruning import CANDIDATES_PER_PAIR, SIGNIFICANCE
from sparqlcoref.blocking.scan import LARGE, Scan
from sparqlcoref.describing.profiles import Profiles
from sparqlcoref.describing.property_kinds import MOSTLY
from sparqlcoref.describing.readings import (
    Reading,
    guessed_position,
    name_reading,
    position_reading,
    terms_of,
)
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import Literal, Pair, Path
from sparqlcoref.values.positions import REACH_KM

# A source with a close neighbour gets few candidates, and one without gets many. This gap between
# cosines is about what one more word costs a name of three.
_GAP = 0.2
_FEWEST = 5  # By text: a counterpart, and the namesakes or sequels that may come before it.
_BY_WORDS = 3  # An affiliation names about so many organisations.
_BY_RECORD = 3  # A misspelt name is singled out by the rest of its row, or not at all.
_BY_POSITION = 3  # Two sources place one thing differently, so the nearest may be its neighbour.
_NEARLY_ALL = 0.9
_FEW = 0.1  # Of the sources. If no more have a counterpart, nearly all comparisons are wasted.


class Size(NamedTuple):
    """How many sources there are, and the share of them that may have a counterpart."""

    sources: int
    overlap: float


@dataclass(frozen=True)
class Nearby:
    """The pairs that each index gave. Those by text have their cosines."""

    by_text: dict[Pair, float] = field(default_factory=dict)
    by_words: frozenset[Pair] = frozenset()
    by_position: frozenset[Pair] = frozenset()
    by_record: frozenset[Pair] = frozenset()

    @cached_property
    def pairs(self) -> frozenset[Pair]:
        return self.by_words.union(self.by_text, self.by_position, self.by_record)

    def __or__(self, other: "Nearby") -> "Nearby":
        return Nearby(
            self.by_text | other.by_text,
            self.by_words | other.by_words,
            self.by_position | other.by_position,
            self.by_record | other.by_record,
        )


@dataclass(frozen=True)
class Neighbours:
    """A neighbour by text has a cosine of at least `floor`, and within `gap` of its source's best."""

    scan: Scan
    text_paths: Sequence[Path]
    names: Reading
    place: Reading
    gap: float
    record_paths: Sequence[Path] = ()
    """All of a source's words, for a second search where its name is not found: "Norco, California"."""
    floor: float = 0.0
    count: int = NEAREST

    def find(self, sources: Sequence[Entity]) -> Nearby:
        scan = self.scan

        def pairs(numbered: Collection[tuple[int, int]]) -> frozenset[Pair]:
            return frozenset((sources[a].iri, scan.members[b]) for a, b in numbered)

        texts = [key_text(source, self.text_paths) for source in sources]
        near = scan.texts.nearest(texts, self.count, self.floor)
        best = np.zeros(len(sources))
        np.maximum.at(best, near.queries, near.cosines)
        kept = near.cosines >= best[near.queries] - self.gap
        rows = zip(*(column[kept].tolist() for column in near), strict=True)
        by_text = {(sources[a].iri, scan.members[b]): cosine for a, b, cosine in rows}
        # Where a member reads nearly as the source does, shared words would only add its relatives.
        unlike = np.flatnonzero(best < 1 - _GAP).tolist()
        names = ((n, name) for n in unlike for name in self._names_of(sources[n]))
        points = ((n, point) for n, s in enumerate(sources) for point in self.place.read(s))
        wholes = [key_text(sources[n], self.record_paths) for n in unlike if self.record_paths]
        wider = scan.texts.nearest(wholes, _BY_RECORD)
        return Nearby(
            by_text,
            pairs(scan.words.overlapping(names, _BY_WORDS)),
            pairs(scan.positions.nearest(points, _BY_POSITION, REACH_KM) if scan.positions else ()),
            pairs([(unlike[a], b) for a, b in zip(*(c.tolist() for c in wider[:2]), strict=True)]),
        )

    def pruned(
        self,
        pilot: Nearby,
        plausible: Collection[Pair],
        looked_up: Collection[Pair],
        size: Size,
        borne_out: Collection[Pair] = (),
    ) -> "Neighbours":
        """With fewer neighbours by text, as far as other ways find the plausible ones among them.

        `borne_out` are the plausible pairs that agree in most fields, which those by chance do not.
        """
        cosines, ranked = pilot.by_text, defaultdict[str, list[float]](list)
        for (source, _), cosine in sorted(cosines.items(), key=lambda item: -item[1]):
            ranked[source].append(cosine)
        found = [pair for pair in plausible if pair in cosines]
        others = pilot.by_words.union(pilot.by_position, looked_up)
        own = [(ranked[pair[0]], cosines[pair]) for pair in found if pair not in others]
        gap, floor, count, members = self.gap, self.floor, self.count, len(self.scan.members)
        if len(own) <= (1 - _NEARLY_ALL) * len(plausible):
            gap = min(gap, max([_GAP, *((row[0] - cosine) / MOSTLY for row, cosine in own)]))
        # Where most sources have no counterpart, most of their neighbours are described in vain.
        is_sparse = size.overlap < (1 / 2 if members > LARGE else _FEW)
        if found and is_sparse:
            usual = float(np.quantile([cosines[pair] for pair in found], (1 - MOSTLY) / 2))
            floor = min([MOSTLY * usual, *(cosine for _, cosine in own)])
        confirmed = [ranked[pair[0]].index(cosines[pair]) for pair in found if pair in others]
        beyond_chance = len(own) - SIGNIFICANCE * len(ranked)
        if (
            size.sources > LARGE
            and is_sparse
            and beyond_chance < (1 - _NEARLY_ALL) * len(confirmed)
        ):
            # The text only backs up the other ways, and each further rank costs every source.
            count = min(1 + int(np.quantile(confirmed or [0], _NEARLY_ALL)), _FEWEST)
            if beyond_chance <= 0:  # So a neighbour is worth comparing only if it stands out.
                runners_up = [[*row, 0][1] for row in ranked.values()]
                needed = (cosines[p] for p in borne_out if p in cosines and p not in others)
                floor = max(floor, min([float(np.quantile(runners_up, _NEARLY_ALL)), *needed]))
        elif is_sparse or members < _FEW * size.sources:
            count = _worthwhile_count(
                [row.index(x) for row, x in own], list(map(len, ranked.values()))
            )
        further = pilot.by_record.difference(cosines, others)
        pays = len(further) <= CANDIDATES_PER_PAIR * (len(further.intersection(plausible)) - 1)
        is_cheap = len(further) * size.sources <= _FEW * members * len(ranked)
        paths = self.record_paths if pays or is_cheap else ()
        return replace(self, gap=gap, floor=floor, count=count, record_paths=paths)

    def _names_of(self, source: Entity) -> set[str]:
        wholes = [term for path in self.names.paths for term in terms_of(source, path)]
        return spellings_of(wholes or [Literal(name.text) for name in self.names.read(source)])


def _worthwhile_count(ranks: Sequence[int], lengths: Sequence[int]) -> int:
    """How many neighbours to take, given the plausible ones' ranks and how many each source had.

    Among many wrong neighbours a few are plausible by chance, so a rank must pay for its candidates.
    """

    def profit(count: int) -> int:
        gain = sum(rank < count for rank in ranks)
        return CANDIDATES_PER_PAIR * gain - sum(min(length, count) for length in lengths)

    return max(range(_FEWEST, NEAREST + 1), key=profit)


def neighbours_in(scan: Scan, sources: Profiles) -> Neighbours:
    """In a small class, all of which can be described, every source gets all its nearest."""
    names = name_reading(sources)
    paths = (scan.has_only_names and names.all_paths) or readable_keys(sources)
    gap = _GAP if len(scan.members) > LARGE else 1.0
    worded = [p.path for p in sources.values() if p.kind.is_verbal and p.is_own and not p.is_opaque]
    place = position_reading(sources) or guessed_position(sources)
    return Neighbours(scan, paths, names, place, gap, () if {*worded} <= {*paths} else worded)
