"""The pairs of neighbours that need no proposer: one IRI, stated or decided to be one, or named alike."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from sparqlcoref.describing.graph import Graph
from sparqlcoref.identity.axioms import CONFIDENCE
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.terms import Literal, Pair, dataset_of, is_iri, is_valid_iri
from sparqlcoref.model.vocabulary import IDENTITY_PROPERTIES, TITLES
from sparqlcoref.values.vectors import Indices

_MOST_SHARERS = 5  # More things of one side with one "other IRI" show a default value.


def known_pairs(
    left: Graph, right: Graph, decisions: Mapping[Pair, Evidence]
) -> dict[Pair, Evidence]:
    """Among the left's nodes outside the class, and any of the right's. A third IRI may join two."""
    ours = _by_alias(node for node, m in zip(left.nodes, left.members, strict=True) if not m)
    theirs = _by_alias(right.nodes if ours else ())
    known: dict[Pair, Evidence] = {}
    for alias in sorted(ours.keys() & theirs.keys()):
        if max(len(ours[alias]), len(theirs[alias])) <= _MOST_SHARERS:
            for (a, p), (b, q) in ((x, y) for x in ours[alias] for y in theirs[alias]):
                if (a, b) not in known or known[a, b].weight < _evidence(a, b, p, q).weight:
                    known[a, b] = _evidence(a, b, p, q)
    return known | {
        (a, b): said
        for (a, b), said in decisions.items()
        if a in left.number and not left.members[left.number[a]] and b in right.number
    }


def stated_in(graph: Graph, nodes: Sequence[Entity]) -> list[str]:
    """The things of a graph's store that may be stated to be these nodes of the other."""
    aliases = {alias for node in nodes for alias, _ in _aliases(node) if is_valid_iri(alias)}
    own = {dataset_of(node.iri) for node in graph.nodes}
    stating = graph.store.holders(aliases, IDENTITY_PROPERTIES, _MOST_SHARERS).values()
    subjects = {s for edges in stating for _, s in edges or () if is_iri(s) and is_valid_iri(s)}
    return sorted(subjects | {alias for alias in aliases if dataset_of(alias) in own})


def namesakes_in(graph: Graph, nodes: Sequence[Entity]) -> list[str]:
    """The things of a graph's store that bear the very name of one of these nodes of the other."""
    titles = (term for node in nodes for term in node.objects(TITLES) if isinstance(term, Literal))
    terms = {
        t._replace(language=tag) for t in titles if not t.datatype for tag in (t.language, "", "en")
    }
    bearers = graph.store.holders(terms, graph.naming.properties, _MOST_SHARERS).values()
    return sorted({s for some in bearers for _, s in some or () if is_iri(s) and is_valid_iri(s)})


def named_alike(left: Graph, right: Graph) -> tuple[Indices, Indices]:
    """The left's nodes outside the class, each with those of the right that have its name."""
    bearers = defaultdict(list)
    for n, label in enumerate(right.labels if not left.members.all() else ()):
        bearers[label.casefold()].append(n)
    ends = [
        (n, other)
        for n in np.flatnonzero(~left.members).tolist()
        if (label := left.labels[n]) and len(some := bearers[label.casefold()]) <= _MOST_SHARERS
        for other in some
    ]
    i, j = np.array(ends, dtype=np.intp).reshape(-1, 2).T
    return i, j


def _by_alias(nodes: Iterable[Entity]) -> dict[str, list[tuple[str, str]]]:
    found = defaultdict(list)
    for node in nodes:
        for alias, predicate in _aliases(node):
            found[alias].append((node.iri, predicate))
    return found


def _aliases(node: Entity) -> Iterator[tuple[str, str]]:
    """Its IRIs, each with the property that states it. Its own has none."""
    yield node.iri, ""
    for (step,), value in node.facts():
        if (predicate := step.removeprefix("^")) in IDENTITY_PROPERTIES and is_iri(value):
            yield value, predicate


def _evidence(a: str, b: str, p: str, q: str) -> Evidence:
    if not (steps := [predicate for predicate in (p, q) if predicate]):
        return Evidence(Kind.SAME_AS, a, b, "they are one IRI", 1)
    weakest = min(steps, key=lambda predicate: CONFIDENCE[IDENTITY_PROPERTIES[predicate]])
    kind = IDENTITY_PROPERTIES[weakest]
    return Evidence(kind, a, b, f"{shorten(weakest)} joins them", CONFIDENCE[kind], weakest)
