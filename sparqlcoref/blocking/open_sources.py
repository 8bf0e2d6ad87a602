"""Which sources without a candidate are worth a search of their own.

Where a birth date or a code finds most of what the names find, a counterpart escapes the look-ups only
if its name and that value both differ. A source for which both find nothing most likely has none. That
is checked by searching for some of them, since a record that is wrong in one field may be in others.
"""

from collections import Counter
from collections.abc import Sequence

from sparqlcoref.blocking.index import Found
from sparqlcoref.blocking.lookups import Looked
from sparqlcoref.model.entity import Entity

TRIAL = 50  # If one search in ten has hits, so many show it 97 times in 100.
_STRAY_HITS = 1  # The start of some name fits a stranger's now and then.
_LEAST_AGREEMENTS = 5  # Fewer may be chance.


def telling_fields(looked: Looked) -> set[str]:
    """The fields that lead to the same thing as the name, for most sources that the name finds."""
    asked, agreeing = Counter[str](), Counter[str]()
    for source, matches in looked.matches.items():
        if named := {match.subject for match in matches if match.key.is_name}:
            asked.update(fields := looked.answered.get(source, set()))
            agreeing.update(fields & {m.key.field for m in matches if m.subject in named})
    return {f for f, n in agreeing.items() if n >= _LEAST_AGREEMENTS and n > asked[f] / 2}


def open_and_settled(
    unmatched: Sequence[Entity], looked: Looked
) -> tuple[list[Entity], list[Entity]]:
    """The settled ones are those for which a telling field has found nothing either."""
    telling = telling_fields(looked)
    settled = {
        source
        for source, fields in looked.answered.items()
        if fields & telling and source not in looked.crowded
    }
    return [e for e in unmatched if e.iri not in settled], [
        e for e in unmatched if e.iri in settled
    ]


def was_in_vain(trial: Sequence[Entity], found: Found) -> bool:
    """A search that got no answer shows nothing, and counts as one with hits."""
    return sum(found.get(source.iri) != set() for source in trial) <= _STRAY_HITS
