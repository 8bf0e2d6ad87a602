"""Groups of entities that go by one name, and which of the groups are named differently."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from sparqlcoref.describing.readings import Values
from sparqlcoref.identity.clusters import Clusters
from sparqlcoref.judging.comparison.fields import Field, best_match
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.values.levels import Level

_MOST_GROUPS = 40  # The largest are compared, each with each.


def groups_named_apart(sides: Mapping[str, Side]) -> Iterator[tuple[list[str], list[str]]]:
    """Each two groups of several IRIs whose names clash. An IRI's own name does not count."""
    names = {
        iri: values
        for iri, side in sides.items()
        if (side.names.paths or side.names.joined) and (values := side.read(side.names).of(0))
    }
    groups, bearer = Clusters([], [], []), dict[str, str]()
    for iri, values in names.items():
        for value in values:
            groups.join(iri, bearer.setdefault(" ".join(value.text.casefold().split()), iri))
    several = sorted(groups.groups(), key=len, reverse=True)

    def names_of(group: list[str]) -> Values:
        return tuple(dict.fromkeys(value for iri in group for value in names[iri]))

    for first, second in combinations(several[:_MOST_GROUPS], 2):
        field = Field(sides[first[0]].names, sides[second[0]].names)
        level = best_match(field, names_of(first), names_of(second)).match.level
        if Level.NEAR <= level < Level.MISSING:
            yield first, second
