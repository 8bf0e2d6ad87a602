"""How many matches the blocking missed, by capture and recapture.

A match is found by its name, or by another fact such as its position or a code. If the two fail
independently, the matches that only one finds show how many both miss. Where they tend to fail
together, as on a record that is wrong throughout, the estimate is too low.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sparqlcoref.blocking.blocker import Finds
from sparqlcoref.model.terms import Pair


class Captures(NamedTuple):
    """The candidate pairs that each of two roughly independent ways found."""

    by_name: frozenset[Pair]
    by_facts: frozenset[Pair]

    def unseen(self, links: Iterable[Pair]) -> float:
        """The matches that neither way found, for each of the `links` that one did.

        This is Chapman's form of the Lincoln and Petersen estimator. It is 0 unless each way found
        a link that the other did not, and both found a third.

        >>> pairs = [(str(n), str(n)) for n in range(19)]
        >>> Captures(frozenset(pairs[:14]), frozenset(pairs[5:])).unseen(pairs) * 19
        2.5
        """
        accepted = set(links)
        first, second = self.by_name & accepted, self.by_facts & accepted
        if not (both := len(first & second)):
            return 0.0
        return len(first - second) * len(second - first) / (both + 1) / len(first | second)


def captures(finds: Finds, leads_to: Mapping[str, str]) -> Captures:
    """`leads_to` has the targets of redirects. A search of whole records counts as one by name."""
    by_name = {*finds.nearby.by_text, *finds.nearby.by_words, *finds.nearby.by_record}
    by_name.update((source, hit) for source, hits in finds.searched.items() for hit in hits)
    by_facts = set(finds.nearby.by_position)
    for source, matches in finds.looked.matches.items():
        for match in matches:
            (by_name if match.key.is_name else by_facts).add((source, match.subject))
    return Captures(
        *(frozenset((a, leads_to.get(b, b)) for a, b in some) for some in (by_name, by_facts))
    )
