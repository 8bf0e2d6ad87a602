"""Choosing the blocking keys that a pilot shows to be needed: a greedy set cover."""

from collections import defaultdict
from collections.abc import Set as AbstractSet
from typing import NamedTuple

from sparqlcoref.blocking.keys import BlockingKey
from sparqlcoref.blocking.lookups import Looked
from sparqlcoref.blocking.spellings import AS_WRITTEN
from sparqlcoref.model.terms import Pair

FAIR_TRIAL = 25  # Tries after which a key may be dropped. A rarer one costs little anyway.
SIGNIFICANCE = 0.05  # A pair is plausible if fewer than this share of wrong pairs are as alike.
CANDIDATES_PER_PAIR = 50  # The most descriptions that one more plausible pair is worth.


class Cover(NamedTuple):
    """The keys that are needed, the pairs that they find, and the keys not to be asked again."""

    keys: tuple[BlockingKey, ...]
    pairs: set[Pair]
    dropped: frozenset[BlockingKey]


def cover(looked: Looked, plausible: AbstractSet[Pair], scanned: AbstractSet[Pair]) -> Cover:
    """A key is dropped if other keys find its plausible pairs, or if it is costly and the scan does."""
    found: dict[BlockingKey, set[Pair]] = defaultdict(set)
    for source, matches in looked.matches.items():
        for match in matches:
            found[match.key].add((source, match.subject))
    # Pairs found times precision, so that a sharp key goes before one that finds everybody.
    merit = {key: len(some & plausible) ** 2 / len(some) for key, some in found.items()}
    needed, covered = [], set[Pair]()
    for key in sorted(found, key=lambda key: (-merit[key], key)):
        new = found[key] - covered
        gain = new & plausible
        if gain - scanned or 0 < len(new) <= CANDIDATES_PER_PAIR * len(gain):
            covered |= new
            needed.append(key)
    # More and more Wikidata items have their name only under "mul", which a pilot may not show.
    spared = {key._replace(form="@mul") for key in needed if key.spelling == AS_WRITTEN}
    tried = (key for key, times in looked.tried.items() if times >= FAIR_TRIAL)
    return Cover(tuple(needed), covered, frozenset(tried).difference(needed, spared))
